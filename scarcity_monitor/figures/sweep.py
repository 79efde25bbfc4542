"""Exhibits of the ranges that a sweep gives. Its sentences serve the chapters of release 0.1.0."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import altair as alt
import pandas as pd

from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.exhibits import Column, Figure, Table, summary_of
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import scarcity, sweep


class Measure(NamedTuple):
    name: str
    unit: str
    scale: float = 1.0

    def show(self, value: float) -> str:
        """Two decimals, or up to four where those would hide it; less still is a plain 0."""
        size = abs(value / self.scale)
        digits = next((n for n in (2, 3, 4) if round(size, n)), 0)
        return say.quantity(value / self.scale, self.unit, digits)


ADDER = "mean_adder_eur_per_mwh"
PROFIT = "ccgt_profit_with_adder_eur_per_mwh"
MISSING = "missing_money_with_adder_eur_per_year"
LOSS = "loss_of_load_hours"
MEASURES = {
    ADDER: Measure("Mean adder", "EUR/MWh"),
    "ccgt_profit_eur_per_mwh": Measure("CCGT profit, no adder", "EUR/MWh"),
    PROFIT: Measure("CCGT profit with adder", "EUR/MWh"),
    "missing_money_eur_per_year": Measure("Missing money, no adder", "EUR million a year", 1e6),
    MISSING: Measure("Missing money with adder", "EUR million a year", 1e6),
    LOSS: Measure("Expected loss of load", "hours"),
}
_FAMILIES = {
    "grid": "Grid",
    "imbalance": "Imbalance draws",
    "market": "Joint draws",
    "grid+imbalance": "Imbalance draws on the grid",
    "grid+market": "Joint draws on the grid",
}
_DRAWN = {"outages": "plant outages", "fuels": "fuel prices", "imbalance": "the imbalance"}
_SOURCE = "This report’s sweep of the market simulation"
_MOST_POINTS = 400  # of one family in a chart
_MOST_ROWS = 16


def varied(study: Study, family: str | None = None) -> pd.DataFrame:
    """The cases that finished, without the edition's own."""
    cases = sweep.results(study)
    chosen = cases["family"] == family if family else cases["family"] != "edition"
    return cases[chosen & cases["error"].isna()]


def extreme(study: Study, figure: str, which: str) -> str:
    """The `lowest` or `highest` value over the whole span, the edition's own included."""
    values = sweep.results(study)[f"span_{figure}"]
    value = values.min() if which == "lowest" else values.max()
    return say.headline(
        f"{which}_{figure}",
        value,
        shown=_shown(figure, value),
        label=f"{MEASURES[figure].name}, {which} in the sweep",
        method="sec-ranges-method",
        data="tbl-ranges",
        inputs=scarcity.inputs(study),
    )


def own(study: Study, figure: str) -> str:
    return say.text(_shown(figure, sweep.results(study)[figure].iloc[0]))


def _shown(figure: str, value: float) -> str:
    return f"{say.euros(value)} a year" if figure == MISSING else MEASURES[figure].show(value)


def verdict(study: Study) -> str:
    """Whether the finding on the fleet's profit holds in every case."""
    profits = varied(study)[f"span_{PROFIT}"].dropna()
    cost = study.edition.scarcity.investment_cost_eur_per_mwh
    if profits.empty:
        return say.text("No case gives a CCGT profit to compare with the investment cost")
    covered, total = int((profits >= cost).sum()), say.count(len(profits), "case")
    share = "every one" if covered == len(profits) else say.number(covered) if covered else "none"
    return say.text(
        f"With the adder, the CCGT fleet as a whole earns the edition’s investment cost in {share} "
        f"of the {total}"
    )


def tail(study: Study) -> str:
    """How much of the upper ends rests on a single case."""
    cases = sweep.results(study)
    parts = []
    for figure in (ADDER, LOSS):
        values, measure = cases[f"span_{figure}"].dropna(), MEASURES[figure]
        if len(values) > 2:
            second = measure.show(values.nlargest(2).iloc[1])
            parts.append(f"the {measure.name.lower()} would reach {second}")
    opening = "Each end of a range is a single case. Without its highest case,"
    return say.text(f"{opening} {say.listing(parts)}." if parts else "")


def luck(study: Study) -> str:
    """Where the edition's own adder ranks among the imbalance draws."""
    draws = varied(study, "imbalance")[ADDER]
    if draws.empty:
        return say.text("")
    lower = int((draws < sweep.results(study)[ADDER].iloc[0]).sum())
    share = "all" if lower == len(draws) else say.number(lower) if lower else "none"
    return say.text(
        f"The recorded imbalance gives a higher adder than {share} of the "
        f"{say.count(len(draws), 'imbalance draw')}. Those draws deal out short days "
        "without regard to how tight the schedule is. If shortages come more often on tight "
        "days than chance would have it, the draws understate the adder."
    )


def design(study: Study) -> str:
    """What each family of cases varies, and over which days."""
    return say.text(" ".join(_design(study)))


def _design(study: Study) -> Iterator[str]:
    plan, cases = study.edition.sweep, sweep.results(study)
    for family, group in cases[cases["family"] != "edition"].groupby("family", sort=False):
        size, days = say.count(len(group), "case"), days_of(study, group)
        if family == "grid":
            keys = say.count(len(plan.grid), "assumption")
            yield f"The grid ({size}) varies {keys} over {days}."
        elif family == "imbalance":
            yield f"The imbalance draws ({size}) keep the schedule and cover {days}."
        elif family == "market":
            yield f"The joint draws ({size}) vary {say.listing(drawn(study))} over {days}."
        else:
            yield f"The {_FAMILIES[str(family)].lower()} add {size}."
    if not _has_imbalance(study):
        yield "The imbalance is not drawn, since the dataset has no imbalance.csv for this period."
    failed = cases.dropna(subset="error")
    if len(failed):
        first = failed.iloc[0]
        yield (
            f"The ranges leave out {say.count(len(failed), 'case')} that failed, and so may be too "
            f"narrow. The first was “{first['case']}”: {first['error']}."
        )


def ranges_table(study: Study) -> Table:
    table = _ranges(sweep.results(study), over_span=True)
    widths = (table["highest"] - table["lowest"])[table["figure"] == ADDER].dropna()
    headline = "No varied case finished"
    if len(widths):
        widest = table.loc[widths.idxmax()]
        headline = (
            f"The mean adder varies most across the {widest['varied'].lower()}: from "
            f"{say.price(widest['lowest'], 2)} to {say.price(widest['highest'], 2)}"
        )
    return Table(
        table,
        [Column("measure", "Figure"), Column("varied", "Cases"), *_spread_columns(table)],
        headline=headline,
        note="A case that covers part of the period changes only that part.",
        **summary_of(study, _SOURCE, "simulated"),
    )


def period_table(study: Study) -> Table:
    cases = sweep.results(study)
    table = _ranges(cases[cases["family"].isin(["edition", "market"])], over_span=False)
    # A few days' profit says nothing about a year's investment.
    table = table[~table["figure"].str.startswith("missing_money")]
    adder = table[table["figure"] == ADDER].iloc[0]
    return Table(
        table,
        [Column("measure", "Figure"), *_spread_columns(table)],
        headline=f"Over {days_of(study, table)}, the draws give a mean adder of "
        f"{say.number(adder['lowest'], 2)} to {say.price(adder['highest'], 2)}",
        **summary_of(study, _SOURCE, "simulated"),
    )


def grid_table(study: Study) -> Table:
    cases = sweep.results(study)
    points = cases[cases["family"] == "grid"].sort_values(ADDER, kind="stable")
    note = ""
    if len(points) > _MOST_ROWS:
        note = f"Only the ends of the grid's {say.count(len(points), 'point')} are listed."
        points = pd.concat([points.head(_MOST_ROWS // 2), points.tail(_MOST_ROWS // 2)])
    grid = study.edition.sweep.grid
    units = {each.key: each.unit.removeprefix("share") for each in study.edition.assumptions()}
    axes = [Column(key, _heading(key), units[key]) for key in grid]
    shown = (ADDER, PROFIT, LOSS)
    return Table(
        points,
        [*axes, *(Column(f, *MEASURES[f][:2], 2) for f in shown)],
        headline=f"Over {days_of(study, points)}, the grid gives a mean adder of "
        f"{say.number(points[ADDER].min(), 2)} to {say.price(points[ADDER].max(), 2)}",
        note=note,
        **summary_of(study, _SOURCE, "simulated"),
    )


def adder_figure(study: Study) -> Figure:
    usual = sweep.results(study)[ADDER].iloc[0]
    values = varied(study)[f"span_{ADDER}"]
    headline = (
        f"The mean adder exceeds the edition’s {say.price(usual, 2)} in "
        f"{say.number((values > usual + 1e-9).sum())} of {say.count(len(values), 'case')}"
    )
    return _strip(study, ADDER, usual, "This edition", headline)


def profit_figure(study: Study) -> Figure:
    cost = study.edition.scarcity.investment_cost_eur_per_mwh
    return _strip(study, PROFIT, cost, "Investment cost", verdict(study))


def _strip(study: Study, figure: str, mark: float, mark_name: str, headline: str) -> Figure:
    cases, measure = varied(study), MEASURES[figure]
    data = pd.DataFrame(
        {
            "cases": cases["family"].map(_FAMILIES),
            "case": cases["case"],
            figure: cases[f"span_{figure}"],
        }
    ).dropna()
    ranked = data.groupby("cases", sort=False)[figure]
    rank, size = ranked.rank(method="first") - 1, ranked.transform("size")
    shown = data[(rank % (size // _MOST_POINTS + 1) == 0) | (rank == size - 1)]
    title = f"{measure.name} ({measure.unit})"
    families = list(data["cases"].unique())
    points = (
        alt.Chart(shown, height=50 * max(len(families), 1) + 20)
        .mark_point(size=70, opacity=0.6, color=theme.BLUE)
        .encode(
            x=alt.X(figure, type="quantitative", title=title, axis=alt.Axis(grid=True)),
            y=alt.Y("cases", type="nominal", title=None, sort=families),
            tooltip=charts.tooltips(shown, {"case": "Case", figure: title}),
        )
    )
    spans = (
        f"{name}: {say.number(values.min(), 2)} to {measure.show(values.max())}"
        for name, values in ranked
    )
    return Figure(
        points + charts.rule(x=mark, label=mark_name, before=mark > 0.8 * data[figure].max()),
        data,
        headline=headline,
        alt=f"A dot for each case, in a row for each kind. {'; '.join(spans)}.",
        **summary_of(study, _SOURCE, "simulated"),
    )


def _ranges(cases: pd.DataFrame, *, over_span: bool) -> pd.DataFrame:
    table = sweep.ranges(cases, over_span=over_span)
    table = table.sort_values("figure", key=lambda f: f.map(list(MEASURES).index), kind="stable")
    measures = [MEASURES[figure] for figure in table["figure"]]
    values = ["edition", "lowest", "p05", "median", "p95", "highest"]
    table[values] = table[values].div([measure.scale for measure in measures], axis=0)
    return table.assign(
        measure=[f"{measure.name} ({measure.unit})" for measure in measures],
        varied=table["family"].map(_FAMILIES),
    )


def _heading(key: str) -> str:
    """`Storage share` for `scarcity.storage_share`; the unit goes below it."""
    name = re.sub(r"_(eur_per_mwh|mw|h)$", "", key.partition(".")[2])
    return name.replace("_", " ").capitalize().replace("Voll", "VOLL")


def _spread_columns(table: pd.DataFrame) -> list[Column]:
    headings = {"edition": "Edition", "lowest": "Lowest", "p05": "5th percentile"}
    headings |= {"median": "Median", "p95": "95th percentile", "highest": "Highest"}
    has_tails = table["p05"].notna().any()
    return [Column(k, h, digits=2) for k, h in headings.items() if has_tails or k[0] != "p"]


def days_of(study: Study, cases: pd.DataFrame) -> str:
    first, last = cases["first_day"].iloc[0], cases["last_day"].iloc[0]
    whole = sweep.results(study).iloc[0]
    if (first, last) == (whole["first_day"], whole["last_day"]):
        return "the whole period"
    return f"the tightest days only, {say.day(first)} to {say.day(last)}"


def drawn(study: Study) -> list[str]:
    """What the joint draws vary."""
    return [
        _DRAWN[w] for w in study.edition.sweep.drawn if w != "imbalance" or _has_imbalance(study)
    ]


def _has_imbalance(study: Study) -> bool:
    return not study.missing("real_time")
