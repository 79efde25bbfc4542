"""Exhibits of the open-loop comparison. Only the chapters of release 0.1.0 call them."""

from typing import Any

import altair as alt
import pandas as pd

from models.capacity.designs import ADDERS, BOTH, ENERGY_ONLY, OPTIONS, Comparison
from scarcity_monitor.figures import charts, say
from scarcity_monitor.figures.capacity import CAPACITY_PRICE, in_millions, per_mw
from scarcity_monitor.figures.exhibits import SIMULATION, Column, Figure, Table, summary_of
from scarcity_monitor.figures.parts import bars_of, lines_of, long
from scarcity_monitor.study.session import Study

_MEASURES = {
    "missing_money_million_eur": ("Missing money", "EUR million"),
    "expected_missing_money_million_eur": ("Missing money, expected", "EUR million"),
    "contracted_mw": ("Capacity contracted", "derated MW"),
    "capacity_price_eur_per_mw_year": ("Mean capacity price", "EUR/MW"),
    "energy_million_eur": ("Energy bill", "EUR million"),
    "adder_million_eur": ("plus adder", "EUR million"),
    "capacity_pay_million_eur": ("plus capacity pay", "EUR million"),
    "payback_million_eur": ("less payback", "EUR million"),
    "consumer_cost_million_eur": ("Consumers’ cost", "EUR million"),
    "extra_cost_eur_per_mwh": ("Above energy only", "EUR/MWh"),
    "expected_extra_cost_million_eur": ("Above energy only, expected", "EUR million"),
    "income_spread_eur_per_mw_year": ("Spread of {focus} income", "EUR/MW"),
}
_PER_MW_YEAR = "EUR per MW and year"
_BID = "break_even_eur_per_mw_year"


_HEADLINES = {
    "missing": ("missing_money_eur", "missing_money", "Missing money"),
    "cost": ("extra_cost_eur", "extra_cost", "Consumers’ extra cost"),
}


def headline(comparison: Comparison, design: str, measure: str) -> say.Words:
    """A design's `missing` money or extra `cost` as a recorded number, for any chapter."""
    column, key, label = _HEADLINES[measure]
    value = comparison.summary.loc[design, column]
    name = "adders and options" if design == BOTH else design.lower()
    return say.headline(
        f"{key}_{name.replace(' ', '_')}_eur_per_year",
        value,
        shown=say.euros(round(value)),
        label=f"{label}, {name}",
        method="sec-designs-method",
        data="tbl-designs",
        inputs=["series.csv", "units.csv", "fuels.csv"],
    )


def reach(comparison: Comparison) -> say.Words:
    """How much of what consumers pay under each instrument closes missing money."""
    results = comparison.summary
    closed = results.missing_money_eur[ENERGY_ONLY] - results.missing_money_eur
    shares = [
        f"{say.percent(closed[design] / cost)} under {design.lower()}"
        for design in (ADDERS, OPTIONS)
        if (cost := results.extra_cost_eur[design]) >= max(closed[design] - 1, 1)
    ]
    return say.either(
        shares, f"Of consumers’ extra cost, the share that closes a gap is {say.listing(shares)}."
    )


def summary(study: Study, comparison: Comparison) -> Table:
    results = comparison.summary
    shown = in_millions(results)[list(_MEASURES)].T
    table = pd.DataFrame(
        {"measure": name.format(focus=comparison.focus), "unit": unit} | shown.loc[key].to_dict()
        for key, (name, unit) in _MEASURES.items()
    )
    missing = results.missing_money_eur
    return Table(
        table,
        [Column("measure", "Measure"), Column("unit", "Unit")]
        + [_MixedColumn(design, design, digits=0) for design in results.index],
        headline=f"Of {say.euros(missing[ENERGY_ONLY])} missing each year, adders leave "
        f"{say.euros(missing[ADDERS])} and options {say.euros(missing[OPTIONS])}"
        if missing[ENERGY_ONLY]
        else "No plant lacks money under the energy-only design",
        note="Figures are for the year as simulated, but for the spread and the expected values, "
        "which cover all scenarios. Reserve purchases, equal in all designs, are left out.",
        **summary_of(study, SIMULATION, "simulated"),
    )


class _MixedColumn(Column):
    """Rows with different units: a large number shows no decimals, a small one up to two."""

    def show(self, value: Any) -> str:
        if pd.isna(value):
            return super().show(value)
        return str(say.number(value, 0 if not 1e-6 < abs(value) < 100 else 1 + (abs(value) < 10)))


def missing_money(study: Study, comparison: Comparison) -> Figure:
    table = comparison.missing_money.dropna().rename_axis(columns="design")
    data = table.stack().rename("missing_eur_per_mw_year").reset_index()
    chart = bars_of(data, _PER_MW_YEAR, horizontal=True)
    # Leave room for the label of the longest bar.
    room = alt.Scale(domain=[0, 1.35 * max(data.missing_eur_per_mw_year.max(), 1)], nice=False)
    chart = chart.encode(x=alt.X("missing_eur_per_mw_year:Q", title=_PER_MW_YEAR, scale=room))
    labels = (
        alt.Chart(data.assign(label=[f"{d}: {say.number(v)}" for _, d, v in data.to_numpy()]))
        .mark_text(align="left", baseline="middle", dx=4, fontSize=10)
        .encode(x=chart.encoding.x, y=chart.encoding.y, yOffset=chart.encoding.yOffset)
        .encode(text="label:N")
    )
    own = comparison.missing_money.loc[comparison.focus]
    finding = (
        f"{comparison.focus} plant lacks {per_mw(own[ENERGY_ONLY])} under energy only, "
        f"and {say.euros(own[BOTH])} with adders and options"
    )
    uncosted = comparison.missing_money.index.difference(table.index)
    return Figure(
        (chart + labels).properties(height=72 * len(table)),
        data,
        headline=finding,
        alt=f"Bars for each technology and design. {finding}.",
        note=f"No investment cost is assumed for {say.listing(uncosted.str.lower())}."
        * bool(len(uncosted)),
        **summary_of(study, SIMULATION, "simulated"),
    )


def income(study: Study, comparison: Comparison, capital_eur_per_mw_year: float) -> Figure:
    table = comparison.income.rename_axis(columns="design")
    data = table.stack().rename("income_eur_per_mw_year").reset_index()
    x = alt.X("income_eur_per_mw_year:Q", title=_PER_MW_YEAR)
    base = alt.Chart(data).encode(y=alt.Y("design:N", title=None, sort=list(table.columns)))
    shapes = alt.Shape("scenario:N", title=None, scale=alt.Scale(domain=list(table.index)))
    marks = base.mark_point(size=70).encode(
        x=x,
        color=charts.colour(data, "scenario"),
        shape=shapes,
        tooltip=charts.tooltips(
            data, {"design": None, "scenario": None, "income_eur_per_mw_year": "EUR per MW"}
        ),
    )
    cost = charts.rule(x=capital_eur_per_mw_year, label="Investment cost")
    spread = comparison.summary.income_spread_eur_per_mw_year
    finding = (
        f"{comparison.focus} income spreads over {per_mw(spread[ENERGY_ONLY])} under energy only, "
        f"{say.euros(spread[ADDERS])} with adders and {say.euros(spread[OPTIONS])} with options"
    )
    return Figure(
        (marks + cost).properties(height=190),
        data,
        headline=finding if len(table) > 1 else "With one scenario, income has no spread",
        alt="A row for each design, with a mark for the income in each scenario and a line at the "
        f"investment cost of {per_mw(capital_eur_per_mw_year)}.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def bid_by_strike(study: Study, comparison: Comparison, bids: pd.DataFrame) -> Figure:
    data = bids.assign(design=bids.adder_multiple.map({0: "Without adders", 1: "With adders"}))
    data = data[["design", "strike_eur_per_mwh", _BID]]
    chart = charts.lines(
        data,
        "strike_eur_per_mwh",
        _BID,
        by="design",
        x_title="Strike price (EUR/MWh)",
        y_title=CAPACITY_PRICE,
    )
    first, last = bids[bids.adder_multiple == 0].iloc[[0, -1]].itertuples()
    finding = (
        f"Without adders the bid is {per_mw(getattr(first, _BID))} at a strike of "
        f"{say.price(first.strike_eur_per_mwh, 0)} and {say.euros(getattr(last, _BID))} at "
        f"{say.number(last.strike_eur_per_mwh)}"
    )
    strike = charts.rule(x=comparison.terms.strike_eur_per_mwh, label="This edition’s strike")
    return Figure(
        (chart + strike).properties(height=180),
        data,
        headline=finding,
        alt=f"Lines of the bid against the strike, with and without adders. {finding}.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def bid_by_adder(study: Study, bids: pd.DataFrame, mean_adder_eur_per_mwh: float) -> Figure:
    parts = {_BID: "Bid", "missing_eur_per_mw_year": "Bid less expected payback"}
    data = long(bids.set_index("adder_multiple"), "part", "eur_per_mw_year", parts)
    x_title = f"Multiple of the computed adder (mean {say.price(mean_adder_eur_per_mwh, 2)})"
    at = bids.set_index("adder_multiple")[_BID]
    finding = f"The bid is {per_mw(at[0])} without the adder and {say.euros(at[1])} with it"
    return Figure(
        lines_of(data, CAPACITY_PRICE, x_title).properties(height=180),
        data,
        headline=finding,
        alt=f"Lines of the bid, and of its missing-money part, against the adder. {finding}.",
        **summary_of(study, SIMULATION, "simulated"),
    )
