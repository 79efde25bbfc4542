"""Exhibits that compare scenarios with the edition's own assumptions."""

import altair as alt
import pandas as pd

from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.adders import adder_axis, adder_price, is_material
from scarcity_monitor.figures.exhibits import SIMULATION, Column, Figure, Table, summary_of
from scarcity_monitor.study.session import Study

BASE = "This edition"
ADDER = "adder_eur_per_mwh"
_ADDER_COLUMN = Column(ADDER, "Mean adder", "EUR/MWh", 2)
_RISK_COLUMN = Column("loss_of_load_hours", "Expected loss of load", "hours", 2)
_PROFIT_COLUMN = Column("profit_with_adder_eur_per_mwh", "CCGT profit with adder", "EUR/MWh", 2)


def _with_base(results: pd.DataFrame) -> pd.DataFrame:
    """Scenarios of one period, below a row for the edition itself."""
    base = results.filter(regex="^base_").head(1).rename(columns=lambda c: c.removeprefix("base_"))
    table = pd.concat([base.set_axis([BASE]), results[base.columns]])
    return table.rename_axis("scenario").reset_index()


# Only the chapters of release 0.1.0 call this.
def adder_range(study: Study, results: pd.DataFrame) -> Figure:
    table = _with_base(results)
    base = table[ADDER].iloc[0]
    # Scenarios that change only who is paid leave the adder as it is.
    moved = (table[ADDER] != base) | (table.index == 0)
    data = table.loc[moved, ["scenario", ADDER]].sort_values(ADDER, ascending=False, kind="stable")
    rows = alt.Chart(data.assign(base=base)).encode(
        x=adder_axis(ADDER, data[ADDER].max()),
        y=alt.Y("scenario:N", title=None, sort=data["scenario"].tolist()),
        tooltip=charts.tooltips(data, {"scenario": None, ADDER: "Mean adder (EUR/MWh)"}),
    )
    links = rows.mark_rule(color=theme.LIGHT_GREY, strokeWidth=3).encode(x2="base:Q")
    own = alt.when(alt.datum.scenario == BASE)
    points = rows.mark_point(size=70, opacity=1).encode(
        color=own.then(alt.value(theme.INK)).otherwise(alt.value(theme.BLUE)),
        shape=own.then(alt.value("diamond")).otherwise(alt.value("circle")),
    )
    return Figure(
        (links + charts.rule(x=base) + points).properties(height=20 * max(len(data), 3)),
        data,
        headline="On one schedule, the mean adder runs from "
        f"{say.number(data[ADDER].min(), 2)} to {say.price(data[ADDER].max(), 2)}",
        alt="The mean adder of each scenario as a point, joined to a line at this edition’s "
        f"{adder_price(base)}.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def rules_table(study: Study, results: pd.DataFrame) -> Table:
    data = _with_base(results)
    data["cost_million_eur_per_year"] = data["consumer_cost_eur_per_year"] / 1e6
    low, high = (
        say.number(cost, 1) for cost in data["cost_million_eur_per_year"].agg(["min", "max"])
    )
    return Table(
        data,
        [
            Column("scenario", "Scenario"),
            _ADDER_COLUMN,
            _RISK_COLUMN,
            Column("cost_million_eur_per_year", "Yearly cost", "EUR million", 1),
            _PROFIT_COLUMN,
            Column("viable_with_adder", "Viable CCGTs", "", 0),
        ],
        headline=f"The yearly cost to consumers runs from EUR\xa0{low} to {high}\xa0million"
        if data["cost_million_eur_per_year"].notna().any()
        else "Without an imbalance series, the cost of these scenarios is not computable",
        note="Loss of load is over the period. Profit is that of the fleet, per MW of capacity "
        "and hour."
        + " A dash marks what this dataset cannot give."
        * bool(data.isna().any(axis=None)),
        **summary_of(study, SIMULATION, "simulated"),
    )


def period_name(month: str | None) -> str:
    return "the whole period" if pd.isna(month) else str(say.month(str(month)))


def market_table(study: Study, results: pd.DataFrame) -> Table:
    periods = results.groupby(results["month"].map(period_name), sort=False)
    data = pd.concat(_with_base(rows).assign(period=period) for period, rows in periods)
    change = (
        results["profit_with_adder_eur_per_mwh"] - results["base_profit_with_adder_eur_per_mwh"]
    )
    several = periods.ngroups > 1
    shift = (results[ADDER] - results[f"base_{ADDER}"]).abs()
    row = results.iloc[shift.argmax()]
    return Table(
        data.reset_index(drop=True),
        [
            Column("scenario", "Scenario"),
            *[Column("period", "Period")] * several,
            Column("price_eur_per_mwh", "Mean price", "EUR/MWh", 1),
            _ADDER_COLUMN,
            _RISK_COLUMN,
            Column("profit_eur_per_mwh", "CCGT profit, no adder", "EUR/MWh", 2),
            *[_PROFIT_COLUMN] * bool(change.notna().any()),
        ],
        headline=f"“{row.name}” moves the adder most, from {adder_price(row[f'base_{ADDER}'])} "
        f"to {adder_price(row[ADDER])}"
        if is_material(shift.max())
        else "No scenario moves the adder noticeably",
        note=("" if several else f"All rows cover {period_name(row['month'])}. ")
        + "Profit is that of the CCGTs that remain, per MW of capacity and hour.",
        **summary_of(study, SIMULATION, "simulated"),
    )
