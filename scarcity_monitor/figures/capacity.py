"""Exhibits of the capacity market: bids, auctions and payback."""

from typing import Any

import altair as alt
import pandas as pd

from models.capacity.auction import Outcome
from models.clock import HOURS_PER_YEAR
from scarcity_monitor.figures import charts, say, theme
from scarcity_monitor.figures.exhibits import SIMULATION, Column, Figure, Table, rows_of, summary_of
from scarcity_monitor.figures.parts import hour_digits
from scarcity_monitor.study.session import Study

CAPACITY_PRICE = "EUR per derated MW and year"


def per_mw(eur: float) -> say.Words:
    return say.text(f"{say.euros(eur)} per MW")


def scaling(hours: int) -> say.Words:
    """How a period becomes a year; nothing for a common or a leap year."""
    return say.either(
        not 0 <= hours - HOURS_PER_YEAR <= 24,
        f"The period has {say.count(hours, 'hour')}, so every yearly figure is its total times "
        f"{say.number(HOURS_PER_YEAR / hours, 2)}, as if the whole year were like it.",
    )


def in_millions(table: pd.DataFrame) -> pd.DataFrame:
    """Adds a column ending in `_million_eur` for each that ends in `_eur`."""
    totals = table.filter(regex="_eur$")
    return table.join(totals.rename(columns=lambda name: f"{name[:-4]}_million_eur") / 1e6)


def exercise_bids(table: pd.DataFrame, source: str) -> Table:
    headings = {
        "capital": "Capital recovery",
        "energy_revenue": "Energy revenue",
        "bid_without_penalty": "Bid without penalty",
        "penalty": "Optimal penalty",
        "bid": "Bid with penalty",
    }
    return Table(
        table,
        [Column("bidder", "Bidder"), *_money(headings)],
        headline=f"With the optimal penalty every bidder needs {per_mw(table.bid.max())}, "
        "with or without a plant",
        source=f"{source}, with capital costs raised so that money is missing",
        provenance="illustrative",
    )


def forecast_error(table: pd.DataFrame, source: str) -> Table:
    swing = table.groupby("plant", sort=False)[["energy_only", "with_options"]].agg(
        lambda revenue: revenue.max() - revenue.min()
    )
    return Table(
        table.assign(error_percent=100 * table.error),
        [
            Column("plant", "Plant"),
            Column("error_percent", "Rents against forecast", "%", 0),
            *_money({"energy_only": "Energy only", "with_options": "With options"}),
        ],
        headline=f"Options change the swing in the {swing.index[0].lower()}’s revenue from "
        f"{say.euros(swing.energy_only.iloc[0])} to {per_mw(swing.with_options.iloc[0])}",
        source=source,
        provenance="illustrative",
    )


def technology_bids(study: Study, table: pd.DataFrame) -> Table:
    headings = {
        "capital": "Capital recovery",
        "inframarginal_rent": "Rent below strike",
        "peak_rent": "Peak rent",
        "missing_money": "Missing money",
        "penalty": "Optimal penalty",
        "bid": "Rational bid",
    }
    lacking = [name.lower() for name in table.index[table.missing_money > 0]]
    return Table(
        table,
        [Column("technology", "Technology"), *_money(headings)],
        headline=f"At these prices money is missing for {say.listing(lacking)}"
        if lacking
        else "At these prices no technology lacks money",
        note="Rents are those of a plant that never fails and starts for free, scaled to a year. "
        "Gas and oil follow the period’s fuel prices, unless the dataset lacks them or the edition "
        "sets their cost. Missing money allows for a failure rate of "
        f"{say.percent(1 - study.edition.capacity.thermal_derating)}.",
        **summary_of(
            study, "series.csv, fuels.csv and the edition’s costs by technology", "observed"
        ),
    )


def paybacks(study: Study, table: pd.DataFrame) -> Table:
    available = say.percent(study.edition.capacity.thermal_derating)
    names = {
        "strike": "This edition’s strike",
        "reference": "Reference strike",
        "indexed": "Strike indexed monthly",
        "unavailable": f"Declared {available} available",
    }
    own = table.loc["strike"]
    return Table(
        table.rename(names).rename_axis("contract"),
        [
            Column("contract", "Contract"),
            Column("strike_eur_per_mwh", "Mean strike", "EUR/MWh", 0),
            Column("hours", "Hours with payback", digits=hour_digits(table.hours)),
            Column("largest_hour_eur_per_mw", "Largest hour", "EUR/MW", 0),
            Column("payback_eur_per_mw", "Payback", "EUR/MW", 0),
        ],
        headline=f"An option would have paid back {per_mw(own.payback_eur_per_mw)} over the period"
        if own.hours
        else "Prices never passed the strike, so an option would have paid nothing back",
        note="Not scaled to a year, and before any stop-loss. Unless the edition sets a base, the "
        "indexed strike moves with each month’s mean price less the period’s.",
        **rows_of(study, "series.csv", "observed"),
    )


# Only the chapters of release 0.1.0 call this.
def supply_curve(outcome: Outcome, **origin: Any) -> Figure:
    bids = outcome.bids.sort_index().sort_values("price_eur_per_mw_year", kind="stable")
    parts = {"Accepted": bids.accepted_mw, "Not accepted": bids.derated_mw - bids.accepted_mw}
    data = pd.DataFrame(parts).rename_axis(columns="result").stack().rename("derated_mw")
    data = data[data > 1e-6].reset_index("result")
    data = data.join(bids[["technology", "price_eur_per_mw_year"]]).reset_index(drop=True)
    data["to_mw"] = data.derated_mw.cumsum()
    data["from_mw"] = data.to_mw - data.derated_mw
    titles: dict[str, str | None] = {"technology": None, "result": None, "derated_mw": "Derated MW"}
    base = alt.Chart(data).encode(
        x=alt.X("from_mw:Q", title="Derated capacity (MW)"),
        x2="to_mw:Q",
        y=alt.Y("price_eur_per_mw_year:Q", title=CAPACITY_PRICE),
        color=charts.colour(data, "technology"),
        tooltip=charts.tooltips(data, titles | {"price_eur_per_mw_year": "Bid"}),
    )
    solid = alt.when(alt.datum.result == "Accepted").then(alt.value(1)).otherwise(alt.value(0.25))
    blocks = base.mark_rect(stroke="white", strokeWidth=0.6).encode(y2=alt.datum(0), opacity=solid)
    # A line along each top keeps a bid of zero visible.
    tops = base.mark_rule(strokeWidth=3, strokeDash=[1, 0])
    volumes, prices = outcome.demand.corners()
    corners = pd.DataFrame({"mw": [*volumes, volumes[-1]], "price": [*prices, 0], "n": range(4)})
    demand = (
        alt.Chart(corners)
        .mark_line(color=theme.INK, strokeDash=[6, 3], strokeWidth=1.5)
        .encode(x="mw:Q", y="price:Q", order="n:Q")
    )
    headline = "No bid is accepted"
    if outcome.contracted_mw:
        headline = (
            f"The auction buys {say.mw(outcome.contracted_mw)} of the "
            f"{say.mw(bids.derated_mw.sum())} offered, at a mean of {per_mw(outcome.mean_price)}"
        )
    return Figure(
        blocks + tops + demand,
        data,
        headline=headline,
        alt=f"Bids as blocks in rising order of price, under a demand for "
        f"{say.mw(outcome.demand.target_mw)}. {headline}.",
        note="The dashed line is the demand curve. Pale blocks, if any, are not accepted.",
        derived_from="rows",
        **origin,
    )


def variants(study: Study, table: pd.DataFrame) -> Table:
    cost, has_scenario = table.extra_cost_eur, any(table.index.str.startswith("Scenario: "))
    return Table(
        in_millions(table),
        [
            Column("variant", "Terms"),
            Column("contracted_mw", "Bought", "MW", 0),
            Column("capacity_price_eur_per_mw_year", "Mean price", "EUR/MW", 0),
            Column("capacity_pay_million_eur", "Pay", "EUR m", 1),
            Column("payback_million_eur", "Payback", "EUR m", 1),
            Column("extra_cost_million_eur", "Net cost", "EUR m", 1),
            Column("missing_money_million_eur", "Still missing", "EUR m", 1),
        ],
        headline=f"Depending on the terms, the options cost consumers from "
        f"{say.euros(cost.min())} to {say.euros(cost.max())} a year",
        note=f"Each row{' but a scenario' * has_scenario} changes one term. Payback and missing "
        "money are those of the year as simulated, without adders.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def auction_formats(study: Study, outcomes: dict[tuple[str, str], Outcome]) -> Table:
    table = pd.DataFrame(
        {
            "demand": curve.capitalize(),
            "pricing": pricing.capitalize(),
            "contracted_mw": outcome.contracted_mw,
            "short_mw": outcome.short_mw,
            "marginal_price": outcome.marginal_price,
            "mean_price": outcome.mean_price,
            "cost_eur": outcome.cost_eur,
        }
        for (curve, pricing), outcome in outcomes.items()
    )
    return Table(
        in_millions(table),
        [
            Column("demand", "Demand"),
            Column("pricing", "Pricing"),
            Column("contracted_mw", "Bought", "MW", 0),
            Column("short_mw", "Short", "MW", 0),
            *_money({"marginal_price": "Highest accepted bid", "mean_price": "Mean price"}),
            Column("cost_million_eur", "Pay", "EUR m", 1),
        ],
        headline=f"The same bids cost from {say.euros(table.cost_eur.min())} to "
        f"{say.euros(table.cost_eur.max())} a year, depending on the auction’s form",
        **rows_of(study, "capacity_bids.csv", "observed"),
    )


def _money(headings: dict[str, str]) -> list[Column]:
    return [Column(key, heading, "EUR/MW", 0) for key, heading in headings.items()]
