import csv
import io
import re
from dataclasses import replace
from types import SimpleNamespace

import altair as alt
import numpy as np
import pandas as pd
import pytest

from scarcity_monitor.figures import charts, drawing, say, theme
from scarcity_monitor.figures.adequacy import lole
from scarcity_monitor.figures.exhibits import Column, Figure, Table, provenance
from scarcity_monitor.figures.sweep import Measure
from scarcity_monitor.tidy import csv_text

STATED = {"headline": "A finding", "source": "series.csv", "provenance": "observed"}


@pytest.mark.parametrize(
    ("said", "expected"),
    [
        (say.number(np.float64(-1234.56), 1), "−1,234.6"),
        (say.number(-0.04, 1), "0.0"),
        (say.price(float("nan")), "n/a"),
        (say.price(45.26), "45.3 EUR/MWh"),
        (say.mw(1249.6), "1,250 MW"),
        (say.percent(0.1234, 1), "12.3%"),
        (say.euros(0), "EUR 0"),
        (say.euros(7.5), "EUR 7.50"),
        (say.euros(-45_678), "EUR −45,700"),
        (say.euros(999_999), "EUR 1.00 million"),
        (say.euros(12_345_678), "EUR 12.3 million"),
        (say.euros(2.5e11), "EUR 250 billion"),
        (say.count(1, "hour"), "1 hour"),
        (say.count(8760, "hour"), "8,760 hours"),
        (say.day(pd.Timestamp("2025-03-04 23:00Z")), "5 March 2025"),
        (say.hour(pd.Timestamp("2025-07-01 16:00Z")), "18:00 on 1 July 2025"),
        (say.month("2013-01"), "January 2013"),
        (say.listing("abc"), "a, b and c"),
        (say.listing([]), "none"),
    ],
)
def test_wording(said, expected):
    assert said.replace("\xa0", " ") == expected


def test_an_inline_expression_must_give_text_or_a_number():
    with pytest.raises(TypeError, match="text or a number"):
        say.inline(None)


def test_a_small_risk_is_not_shown_as_none():
    shown = [str(lole(hours)).replace("\xa0", " ") for hours in (0.002, 0.25, 3.04)]
    assert shown == ["under 0.01 hours", "0.25 hours", "3.0 hours"]


def test_the_ends_of_a_range_show_the_digits_that_they_need():
    shown = [str(Measure("Risk", "h").show(hours)) for hours in (1e-7, 0.002, 1.5)]
    assert shown == ["0\xa0h", "0.002\xa0h", "1.50\xa0h"]


def test_synthetic_data_is_never_called_observed(study):
    made_up, real = (
        SimpleNamespace(dataset=replace(study.dataset, synthetic=s)) for s in (True, False)
    )
    assert provenance(made_up, "observed", "simulated", "published") == "synthetic and published"
    assert provenance(real, "observed", "simulated") == "observed and simulated"


@pytest.mark.parametrize("fault", [{"provenance": "guessed"}, {"source": " "}, {"alt": ""}])
def test_a_figure_cannot_lack_its_labels(fault):
    with pytest.raises(ValueError, match=next(iter(fault))):
        Figure(alt.Chart(), pd.DataFrame(), **{"alt": "A line", **STATED, **fault})


def test_a_table_publishes_only_its_columns():
    data = pd.DataFrame({"mw": [1234.56, np.nan], "cost": 9.0}, pd.Index(["a", "b"], name="unit"))
    record = Table(data, [Column("unit", "Unit"), Column("mw", "P", "MW", 1)], **STATED).record()
    assert record["cells"] == [["a", "1,234.6"], ["b", "–"]]
    assert record["rows"] == [["unit", "mw"], ["a", 1234.56], ["b", None]]


def test_csv_has_no_formula_and_keeps_numbers():
    time = pd.Timestamp("2025-07-01 18:00", tz="Europe/Brussels")
    frame = pd.DataFrame({"=name": ["=1+1", " @x", "-y", "a,b"], "mw": -2.5, "time": time})
    rows = list(csv.reader(io.StringIO(csv_text(frame))))
    assert [row[0] for row in rows] == ["'=name", "'=1+1", "' @x", "'-y", "a,b"]
    assert rows[1][1:] == ["-2.5", "2025-07-01T16:00:00Z"]


def test_series_never_share_a_colour():
    colours = theme.colours(["Base", "Simulated", "Gas", "CCGT", "pumped_storage"])
    assert colours[1:3] == [theme.SIMULATED, theme.ORANGE]
    assert len(set(colours)) == 5


def test_thinned_labels_leave_no_text():
    times = pd.date_range("2025-07-01 22:00", periods=24, freq="h", tz="UTC")
    chart = charts.lines(pd.DataFrame({"time": times, "p": 1}), "time", "p", y_title="P")
    drawn = drawing.svg(drawing.vega(drawing.vega_lite(chart)))
    assert ">12:00<" in drawn
    assert ">01:00<" not in drawn


def test_charts_show_belgian_time_and_draw_the_same_twice():
    times = pd.date_range("2025-07-01 10:00", periods=4, freq="h", tz="UTC")
    chart = charts.lines(pd.DataFrame({"time": times, "p": range(4)}), "time", "p", y_title="P")
    clipped = chart + alt.Chart(pd.DataFrame({"p": [1]})).mark_rule(clip=True).encode(y="p")
    first, second = (drawing.svg(drawing.vega(drawing.vega_lite(clipped))) for _ in range(2))
    clock = re.findall(r">(\d\d:\d\d)<", first)
    assert clock[0] == "12:00"
    assert "clipPath" in first
    assert first == second
