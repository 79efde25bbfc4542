"""Exhibits of the reserve demand curves and of the shortage distribution behind them."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from models.scarcity.demand_curve import Shortage, adder
from models.scarcity.shortage import published_statistics
from scarcity_monitor.figures import charts, say
from scarcity_monitor.figures.exhibits import Column, Figure, Table, summary_of
from scarcity_monitor.figures.parts import lines_of, long
from scarcity_monitor.study.session import Study

EXAMPLE_PRICE_EUR_PER_MWH = 50.0
EXAMPLE_MARGIN_MW = 300.0  # of reserve above the threshold
_ENOUGH_EVENTS = 10  # for a frequency to be worth quoting


def cell_name(cell: tuple[str, str]) -> str:
    season, block = cell
    return f"{season}, {block_clock(block)}"


def block_clock(block: str) -> str:
    first, last = map(int, block.split("-"))
    return f"{say.clock(first - 1)}–{say.clock(last)}"


def example_adder(study: Study, cell: pd.Series, margin_mw: float | np.ndarray) -> np.ndarray:
    """The one-horizon adder of a season and block, at this reserve above the threshold."""
    lolp = Shortage(cell["mean_mw"], cell["deviation_mw"]).lolp(margin_mw)
    return adder(study.edition.scarcity.voll_eur_per_mwh, EXAMPLE_PRICE_EUR_PER_MWH, lolp)


def _credit(study: Study, statistics: pd.DataFrame) -> dict[str, Any]:
    if not statistics["fitted"].any():
        return summary_of(study, "Papavasiliou (2017)", "published")
    return summary_of(study, "imbalance.csv; Papavasiliou (2017)", "observed", "published")


def demand_curves(study: Study, statistics: pd.DataFrame) -> Figure:
    deviation = statistics["deviation_mw"]
    source = _credit(study, statistics)["source"]
    widest, narrowest = deviation.idxmax(), deviation.idxmin()
    threshold_mw = study.edition.scarcity.minimum_reserve_mw
    margins_mw = np.r_[0, 0.01, np.arange(10, 3.6 * deviation.max(), 10)]
    names = {"Most uncertain": widest, "Least uncertain": narrowest}
    data = pd.concat(
        pd.DataFrame(
            {
                "hours": f"{name}: {cell_name(cell)}",
                "reserve_mw": threshold_mw + margins_mw,
                "adder_eur_per_mwh": example_adder(study, statistics.loc[cell], margins_mw),
            }
        )
        for name, cell in names.items()
    )
    high, low = (
        float(example_adder(study, statistics.loc[cell], EXAMPLE_MARGIN_MW))
        for cell in names.values()
    )
    chart = charts.lines(
        data,
        "reserve_mw",
        "adder_eur_per_mwh",
        x_title="Reserve within 15 minutes (MW)",
        y_title="Adder (EUR/MWh)",
        by="hours",
    )
    return Figure(
        chart,
        data.reset_index(drop=True),
        headline=f"With {say.mw(threshold_mw + EXAMPLE_MARGIN_MW)} of reserve the adder is "
        f"{say.price(high)} in the most uncertain hours and {say.price(low)} in the least",
        alt="Two curves that drop from the value of lost load less the price, at the threshold, "
        "and then fall towards zero as reserve grows.",
        note=f"One horizon, at an energy price of {say.price(EXAMPLE_PRICE_EUR_PER_MWH, 0)}.",
        **summary_of(study, source, "illustrative", *["observed"] * study.dataset.synthetic),
    )


def lolp_table(study: Study, statistics: pd.DataFrame) -> Table:
    shortage = Shortage(statistics["mean_mw"].to_numpy(), statistics["deviation_mw"].to_numpy())
    data = statistics.join(published_statistics().add_prefix("published_")).reset_index()
    data["season"], data["hours"] = data["season"].str.capitalize(), data["block"].map(block_clock)
    data["lolp_percent"] = 100 * shortage.lolp(EXAMPLE_MARGIN_MW)
    reserve_mw = study.edition.scarcity.minimum_reserve_mw + EXAMPLE_MARGIN_MW
    columns = [
        Column("season", "Season"),
        Column("hours", "Local time"),
        Column("mean_mw", "Mean", "MW", 0),
        Column("deviation_mw", "Deviation", "MW", 0),
        Column("lolp_percent", f"LOLP at {say.mw(reserve_mw)}", "%", 2),
    ]
    fitted = statistics["fitted"]
    if fitted.any():
        columns += [
            Column("published_mean_mw", "Published mean", "MW", 0),
            Column("published_deviation_mw", "Published deviation", "MW", 0),
        ]
    if fitted.any() and not fitted.all():
        columns.append(Column("fitted", "Fitted"))
    deviation, scale = statistics["deviation_mw"], study.edition.scarcity.deviation_scale
    widened = float((deviation / published_statistics()["deviation_mw"])[~fitted].round(6).max())
    return Table(
        data,
        columns,
        headline=f"The deviation of the shortage ranges from {say.mw(deviation.min())} to "
        f"{say.mw(deviation.max())}",
        note="A positive mean is a shortage on average. Winter is December to February."
        + f" This edition multiplies the deviations by {scale:g}." * (scale != 1)
        + f" Those not fitted are {widened:g} times the published ones." * (widened > scale),
        **_credit(study, statistics),
    )


def deepest_level(tail: pd.DataFrame) -> pd.Series:
    """The row of the highest shortage that was reached often enough to judge the fit by."""
    return tail.iloc[max((tail["quarter_hours"] >= _ENOUGH_EVENTS).sum() - 1, 0)]


def tail_figure(study: Study, tail: pd.DataFrame) -> Figure:
    level = deepest_level(tail)
    rarest = min([0.1, *tail.loc[tail["quarter_hours"] > 0, "empirical_probability"]])
    floor = 10 ** np.floor(np.log10(rarest) - 1)
    names = {"empirical_probability": "In the data", "normal_probability": "Fitted normals"}
    data = long(tail.set_index("shortage_mw"), "tail", "probability", names)
    drawn = data[data["probability"] >= floor]
    title = "Share of quarter-hours (log scale)"
    chart = lines_of(drawn, title, "Shortage reached or exceeded (MW)")
    decades = [10.0**power for power in range(round(np.log10(floor)), 1)]
    for layer in chart.layer:
        layer.encoding.y = alt.Y(
            "probability:Q",
            title=title,
            scale=alt.Scale(type="log", domain=[floor, 1]),
            axis=alt.Axis(values=decades, format="~%", tickCount=2 * len(decades)),
        )
        layer.encoding.tooltip[-1] = alt.Tooltip("probability:Q", title="Share", format=".3~p")
    return Figure(
        chart,
        data,
        headline=f"A shortage of {say.mw(level['shortage_mw'])} or more came in "
        f"{say.percent(level['empirical_probability'], 3)} of quarter-hours; the normal fit "
        f"expects {say.percent(level['normal_probability'], 3)}",
        alt="Two falling lines on a logarithmic scale: how often each shortage was reached in "
        "the data, and how often the fitted normal distributions expect it.",
        note="The whole imbalance series; each quarter-hour has the normal of its own block.",
        **summary_of(study, "imbalance.csv", "observed"),
    )
