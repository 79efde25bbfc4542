"""Exhibits of CCGT profits and of the adder's cost to consumers."""

import altair as alt
import pandas as pd

from models.scarcity.profits import ConsumerCost
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.adders import adder_bill, adder_price, adder_scale, is_material
from scarcity_monitor.figures.exhibits import SIMULATION, Column, Figure, Table, summary_of
from scarcity_monitor.figures.parts import known_columns, long
from scarcity_monitor.study.session import Study

PER_MW = "Profits are per MW of capacity and hour of the period, before investment cost."
PROFIT = "Profit per MW of capacity (EUR/MWh)"
WITHOUT, WITH = "Without the adder", "With the adder in day-ahead prices"


def how_many(count: int, total: int) -> say.Words:
    """`none of the 8`, `3 of the 8` or `all 8`."""
    return say.text(f"all {total}" if count == total > 1 else f"{count or 'none'} of the {total}")


def _ranked(profits: pd.DataFrame) -> pd.DataFrame:
    return profits.sort_values("profit_full_eur_per_mwh", ascending=False, kind="stable")


def profit_points(data: pd.DataFrame, row: str, hurdle: float) -> alt.LayerChart:
    """Profits without and with the adder, side by side for each value of `row`."""
    rows = data[row].drop_duplicates().tolist()
    points = (
        alt.Chart(data)
        .mark_point(opacity=0.85)
        .encode(
            x=alt.X("profit_eur_per_mwh:Q", title=PROFIT, axis=alt.Axis(grid=True)),
            y=alt.Y(f"{row}:N", title=None, sort=rows, axis=alt.Axis(grid=False)),
            color=charts.colour(data, "case"),
            shape=alt.Shape("case:N", title=None, scale=alt.Scale(domain=[WITHOUT, WITH])),
            # Where the adder brings nothing, the smaller mark lies within the larger.
            size=alt.when(alt.datum.case == WITH).then(alt.value(45)).otherwise(alt.value(130)),
            tooltip=charts.tooltips(
                data, {"unit": None, "case": None, "profit_eur_per_mwh": PROFIT}
            ),
        )
    )
    return points + charts.rule(x=hurdle)


def both_cases(profits: pd.DataFrame) -> pd.DataFrame:
    """Tidy: a row for each unit without the adder, and one with it."""
    cases = {"profit_eur_per_mwh": WITHOUT, "profit_full_eur_per_mwh": WITH}
    return long(profits, "case", "profit_eur_per_mwh", cases)


def profits_figure(study: Study, profits: pd.DataFrame) -> Figure:
    hurdle = study.edition.scarcity.investment_cost_eur_per_mwh
    data = both_cases(_ranked(profits))
    covered = (data["profit_eur_per_mwh"] >= hurdle).groupby(data["case"]).sum()
    links = (
        alt.Chart(data)
        .mark_line(color=theme.LIGHT_GREY, strokeWidth=2.5)
        .encode(x="profit_eur_per_mwh:Q", y=alt.Y("unit:N", sort=_ranked(profits).index.tolist()))
        .encode(detail="unit:N")
    )
    chart = links + profit_points(data, "unit", hurdle)
    return Figure(
        chart.properties(height=24 * max(len(profits), 3)),
        data,
        headline=f"Investment is repaid at {how_many(covered[WITHOUT], len(profits))} CCGTs "
        f"without the adder, and at {covered[WITH] or 'none'} with it",
        alt="For each CCGT, two points show its profit without and with the adder, against a "
        f"line at the investment cost of {say.price(hurdle)}.",
        note=f"The dashed line is the investment cost, {say.price(hurdle)}. {PER_MW}",
        **summary_of(study, SIMULATION, "simulated"),
    )


def _profit_columns(profits: pd.DataFrame) -> list[Column]:
    columns = [
        Column("profit_eur_per_mwh", "Profit, no adder", "EUR/MWh", 2),
        Column("profit_none_eur_per_mwh", "Profit, adder in real time only", "EUR/MWh", 2),
        Column("profit_full_eur_per_mwh", "Profit, adder a day ahead too", "EUR/MWh", 2),
    ]
    return known_columns(profits, columns)


def viability_table(study: Study, profits: pd.DataFrame) -> Table:
    data = _ranked(profits).assign(utilisation_percent=100 * profits["utilisation"])
    low, high = profits["utilisation"].agg(["min", "max"])
    return Table(
        data,
        [
            Column("unit", "Unit"),
            Column("utilisation_percent", "Utilisation", "%", 0),
            *_profit_columns(profits),
            Column("adder_benefit_eur_per_mwh", "Adder benefit", "EUR/MWh", 2),
        ],
        headline=f"The units produce from {say.percent(low)} to {say.percent(high)} of what "
        "their capacity allows",
        note=f"{PER_MW} The adder benefit is per MWh produced.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def observed_table(study: Study, profits: pd.DataFrame, simulated: pd.DataFrame) -> Table:
    """`profits` are at the dataset's prices, and are listed in the order of `simulated`."""
    return Table(
        profits.loc[_ranked(simulated).index],
        [
            Column("unit", "Unit"),
            *_profit_columns(profits),
            Column("viable", "Viable, no adder"),
            Column("viable_with_adder", "Viable with adder"),
        ],
        headline="At the dataset’s prices, investment is repaid at "
        f"{how_many(profits['viable'].sum(), len(profits))} CCGTs without the adder",
        note=f"{PER_MW} Each unit is dispatched anew against these prices and sells energy alone; "
        "the adder’s part is that of the simulated schedule.",
        **summary_of(study, f"{SIMULATION}; series.csv", "simulated", "observed"),
    )


def benefit_figure(study: Study, profits: pd.DataFrame, mean_adder: float) -> Figure:
    benefit = "adder_benefit_eur_per_mwh"
    data = profits.assign(utilisation_percent=100 * profits["utilisation"])
    data = data[["utilisation_percent", benefit]].dropna().reset_index()
    titles = {"utilisation_percent": "Utilisation (%)", benefit: "Adder benefit (EUR/MWh produced)"}
    highest = max([mean_adder, *data[benefit]])
    points = (
        alt.Chart(data)
        .mark_point(size=70, color=theme.ORANGE, opacity=0.9)
        .encode(
            x=alt.X("utilisation_percent:Q", title=titles["utilisation_percent"]),
            y=alt.Y(f"{benefit}:Q", title=titles[benefit], scale=adder_scale(highest)),
            tooltip=charts.tooltips(data, {"unit": None, **titles}),
        )
    )
    above = (data[benefit] > mean_adder).sum()
    return Figure(
        points + charts.rule(y=mean_adder),
        data,
        headline=f"Per MWh, {how_many(above, len(profits))} CCGTs gain more than a plant that "
        "always runs"
        if is_material(highest)
        else "No CCGT gains noticeably from the adder",
        alt="A point for each CCGT that produces: its utilisation against the adder that it "
        "earns per MWh, with a line at the mean adder.",
        note="Each point is a unit. The dashed line is the gain of a plant that always runs, "
        f"{adder_price(mean_adder)}.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def consumer_table(study: Study, cost: ConsumerCost) -> Table:
    yearly_eur = pd.Series(
        {
            "Full: in day-ahead prices too": cost.full_eur_per_year,
            "None: in real time only": cost.none_eur_per_year,
        }
    )
    data = pd.DataFrame(
        {
            "cost_million_eur_per_year": yearly_eur / 1e6,
            "cost_eur_per_mwh": yearly_eur / cost.consumption_mwh_per_year,
        }
    )
    return Table(
        data.rename_axis("back_propagation"),
        [
            Column("back_propagation", "Back-propagation"),
            Column("cost_million_eur_per_year", "Yearly cost", "EUR million", 1),
            Column("cost_eur_per_mwh", "Per MWh consumed", "EUR/MWh", 2),
        ],
        headline="Paid on all consumption, the adder costs "
        f"{adder_bill(cost.full_eur_per_year)} a year",
        note="The period is scaled to a year."
        + " A dash marks a case that needs an imbalance series." * bool(yearly_eur.isna().any()),
        **summary_of(study, SIMULATION, "simulated"),
    )
