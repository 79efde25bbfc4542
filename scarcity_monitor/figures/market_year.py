"""Exhibits of the market year: prices, supply and missing money."""

import altair as alt
import numpy as np
import pandas as pd

from models.clock import local_days, local_weeks
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.exhibits import Column, Figure, Table, rows_of, summary_of
from scarcity_monitor.figures.parts import by_period, duration_curve, lines_of, long, period_bars
from scarcity_monitor.study.session import Study

PRICE = "Price (EUR/MWh)"
_MOST_DAYS = 750  # that a chart shows singly


def daily_prices(study: Study, price: pd.Series) -> Figure:
    days = local_days(price.index)
    span = "day" if days.nunique() <= _MOST_DAYS else "week"
    starts = days if span == "day" else local_weeks(price.index)
    data = price.groupby(starts).agg(["mean", "min", "max"])
    data = data.add_suffix("_eur_per_mwh").reset_index()
    band = (
        alt.Chart(data)
        .mark_area(color=theme.SKY, opacity=0.4)
        .encode(x=charts.time_axis(span), y=alt.Y("min_eur_per_mwh:Q", title=PRICE))
        .encode(y2="max_eur_per_mwh:Q")
    )
    dearest = data.loc[data["mean_eur_per_mwh"].idxmax()]
    return Figure(
        band + charts.lines(data, span, "mean_eur_per_mwh", y_title=PRICE),
        data,
        headline=f"The dearest {span}, {'from ' * (span == 'week')}{say.day(dearest[span])}, "
        f"averaged {say.price(dearest['mean_eur_per_mwh'])}",
        alt=f"Line of each {span}’s mean price inside a band from its lowest to its highest hour. "
        f"Hourly prices run from {say.price(price.min())} to {say.price(price.max())}.",
        note=f"The line is the mean of the {span}; the band spans its cheapest and dearest hour.",
        **rows_of(study, "series.csv", "observed"),
    )


def price_duration(study: Study, price: pd.Series) -> Figure:
    data = duration_curve(price, "price_eur_per_mwh")
    line = lines_of(data, PRICE, "Share of hours with at least this price (%)")
    low, high = price.quantile([0.05, 0.95])
    return Figure(
        line + charts.rule(y=price.mean(), label=f"Mean: {say.price(price.mean())}"),
        data,
        headline=f"Nine hours in ten cleared between {say.number(low)} and {say.price(high, 0)}",
        alt=f"Hourly prices sorted from the highest, {say.price(price.max())}, to the lowest, "
        f"{say.price(price.min())}.",
        **rows_of(study, "series.csv", "observed"),
    )


def supply_mix(study: Study, supply_mw: pd.DataFrame) -> Figure:
    means, period = by_period(supply_mw / 1000)
    data = long(means, "source", "mean_gw")
    largest = supply_mw.mean().nlargest(2) / study.dataset.series["load_mw"].mean()
    shares = [f"{name.lower()} {say.percent(share)}" for name, share in largest.items()]
    return Figure(
        period_bars(data, period, "mean_gw", "Mean supply (GW)", "source"),
        data,
        headline=f"The largest sources, as a share of load, were {say.listing(shares)}",
        alt=f"Stacked bars of mean supply in each {period} from "
        f"{say.listing(name.lower() for name in supply_mw)}.",
        note="Hydro includes the output of pumped storage. Other is biomass, waste, oil, "
        "batteries and unclassified plant. Net imports below zero are exports.",
        **summary_of(study, "series.csv", "observed"),
    )


def missing_money_table(study: Study, money: pd.DataFrame) -> Table:
    short = money.index[money["profit_eur_per_mwh"] < 0]
    data = money.assign(name=money.index.str.capitalize(), runs=100 * money["running_share"])
    return Table(
        data.rename(columns={"runs": "running_percent"}),
        [
            Column("name", "Technology"),
            Column("marginal_eur_per_mwh", "Marginal cost", "EUR/MWh", 1),
            Column("minimum_load_eur_per_mwh", "Minimum-load cost", "EUR/MWh", 1),
            Column("running_percent", "Hours running", "%", 1),
            Column("market_profit_eur_per_mwh", "Market profit", "EUR/MWh", 1),
            Column("investment_eur_per_mwh", "Investment cost", "EUR/MWh", 1),
            Column("profit_eur_per_mwh", "Left over", "EUR/MWh", 1),
        ],
        headline=f"At benchmark costs, money is missing for {say.listing(short)}"
        if len(short)
        else "At benchmark costs, prices cover the investment in every technology",
        note="The last three columns are per MW of capacity and hour of the period. "
        "A negative amount left over is missing money.",
        **summary_of(
            study, "series.csv, fuels.csv; costs as listed among the assumptions", "observed"
        ),
    )


# Only the chapters of release 0.1.0 call this.
def gas_margin(study: Study, margin: pd.DataFrame) -> Figure:
    """`margin` is hourly, with `price_eur_per_mwh`, `cost_eur_per_mwh` and `profit_eur_per_mwh`."""
    means, period = by_period(margin)
    hurdle = study.edition.scarcity.investment_cost_eur_per_mwh
    data = means.reset_index()
    profit = data["profit_eur_per_mwh"]
    covered, short = "Covers the investment cost", "Falls short of it"
    data["verdict"] = np.where(profit >= hurdle, covered, short)
    bars = period_bars(data, period, "profit_eur_per_mwh", "Market profit (EUR/MWh)", "verdict")
    return Figure(
        bars.encode(color=alt.value(theme.ORANGE)) + charts.rule(y=hurdle),
        data,
        headline="A perfectly flexible CCGT would have covered its investment cost in "
        f"{(profit >= hurdle).sum()} of {say.count(len(data), period)}",
        alt=f"Bars of market profit in each {period}, from {say.price(profit.min())} to "
        f"{say.price(profit.max())}, against a line at the investment cost.",
        note=f"The dashed line is the investment cost, {say.price(hurdle)}. Profit is per MW of "
        "capacity and hour, after fuel and CO₂ only.",
        **rows_of(study, "series.csv, fuels.csv", "observed"),
    )
