"""Reliability options on a dataset's prices, the lecture's exercise, and submitted bids."""

from dataclasses import replace
from typing import Any

import pandas as pd

from models.capacity import equilibrium as eq
from models.capacity.auction import Outcome, clear_under
from models.capacity.payback import indexed_strike, payback
from models.capacity.rents import rents
from models.clock import HOURS_PER_YEAR, durations_h, hourly_means
from scarcity_monitor.inputs.capacity_bids import read_capacity_bids
from scarcity_monitor.inputs.published import published_figures
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import designs, investment, market_year

BIDS_FILE = "capacity_bids.csv"


def _lacks_bids(study: Study) -> list[str]:
    lacking = study.dataset.lacks(BIDS_FILE)
    if study.edition.capacity.target_mw == "peak need" and study.missing("designs"):
        lacking.append("capacity.target_mw in the edition (or a fleet to simulate)")
    return lacking


NEEDS = {"capacity_bids": _lacks_bids}


def sought_mw(study: Study) -> float:
    """Unless the edition sets it, what the auction of the equilibrium seeks, if there is one."""
    if study.edition.capacity.target_mw != "peak need" or study.missing("equilibrium"):
        return designs.target_mw(study)
    return round(investment.contracts(study).sought_mw)


@prepared("capacity_bids")
def submitted_auctions(study: Study) -> dict[tuple[str, str], Outcome]:
    """The file's bids by demand curve and pricing rule."""
    bids, rules = read_capacity_bids(study.dataset.path(BIDS_FILE)), study.edition.capacity
    formats = [(c, p) for c in ("fixed", "sloped") for p in ("pay-as-bid", "pay-as-cleared")]
    each = [rules.model_copy(update={"demand_curve": c, "pricing": p}) for c, p in formats]
    jobs = [Job(clear_under, (bids, sought_mw(study), own)) for own in each]
    return dict(zip(formats, study.run(jobs, "Capacity auctions"), strict=True))


@remembered
def technology_bids(study: Study) -> pd.DataFrame:
    """Rents and rational bids of a price taker of each technology, on the dataset's prices.

    Plants pay the period's fuel prices where those are known, and otherwise a benchmark cost.
    They fail as often as their derating implies, and the penalty is the optimal one.
    """
    price, strike = study.dataset.prices, designs.strike_price(study)
    failure_rate = 1 - study.edition.capacity.thermal_derating
    at_fuel_prices = market_year.marginal_costs(study, price.index)
    costs, rules = market_year.missing_money(study), study.edition.scarcity
    if rules.technology_investment_eur_per_mwh == type(rules)().technology_investment_eur_per_mwh:
        costs.loc["gas", "investment_eur_per_mwh"] = rules.investment_cost_eur_per_mwh  # dated
    rows = {}
    for name, cost in costs.iterrows():
        marginal = at_fuel_prices.get(name, cost.marginal_eur_per_mwh)
        own = rents(price, marginal + cost.minimum_load_eur_per_mwh, strike)
        capital = cost.investment_eur_per_mwh * HOURS_PER_YEAR
        plant = eq.Plant(capital, own.inframarginal, failure_rate, failure_rate)
        missing = max(eq.missing_money(plant, own.peak), 0.0)
        rows[str(name).capitalize()] = {
            "capital": capital,
            "inframarginal_rent": own.inframarginal,
            "peak_rent": own.peak,
            "missing_money": missing,
            "penalty": eq.optimal_penalty(plant, missing),
            "bid": eq.equilibrium_price(peak_rent(study), missing),
        }
    return pd.DataFrame(rows).T.rename_axis("technology")


def peak_rent(study: Study) -> float:
    """What an option on one MW pays back in a year of the dataset's prices."""
    strike = designs.strike_price(study)
    return rents(study.dataset.prices, strike, strike).peak


@remembered
def paybacks(study: Study) -> pd.DataFrame:
    """One MW's payback over the span as it stands, under the contract's optional clauses."""
    price, strike = study.dataset.prices, designs.strike_price(study)
    rules = study.edition.capacity
    base, duration_h = rules.indexation_base_eur_per_mwh, durations_h(price.index)
    base = hourly_means(price).mean() if base == "none" else base
    contracts = {
        "strike": (strike, 1.0),
        "reference": (rules.reference_strike_eur_per_mwh, 1.0),
        "indexed": (indexed_strike(price, strike, base), 1.0),
        "unavailable": (strike, rules.thermal_derating),
    }
    rows = {}
    for name, (level, availability) in contracts.items():
        due = payback(price, level, availability=availability, period_h=duration_h).payback_eur
        rows[name] = {
            "strike_eur_per_mwh": hourly_means(pd.Series(level)).mean(),
            "hours": duration_h @ (due > 0),
            "largest_hour_eur_per_mw": due.groupby(due.index.floor("h")).sum().max(),
            "payback_eur_per_mw": due.sum(),
        }
    return pd.DataFrame(rows).T


def exercise() -> dict[str, Any]:
    return published_figures("capacity-exercise")


def exercise_plants(missing: float = 0.0) -> dict[str, eq.Plant]:
    """The lecture's plants, with capital costs raised until `missing` money is missing."""
    plants = {name: eq.Plant(**fields) for name, fields in exercise()["plants"].items()}
    return {
        name: replace(p, capital_recovery=p.capital_recovery + (1 - p.peak_failure_rate) * missing)
        for name, p in plants.items()
    }


def exercise_bids() -> pd.DataFrame:
    """With money missing: each bidder's break-even bid without and with the optimal penalty."""
    per, missing = exercise()["peak_rent"], exercise()["extension"]["missing_money"]
    bidders = exercise_plants(missing) | {"Bidder without a plant": eq.DECEIVER}
    rows = {
        name: {
            "capital": plant.capital_recovery,
            "energy_revenue": eq.energy_revenue(plant, per),
            "bid_without_penalty": eq.rational_bid(plant, per),
            "penalty": eq.optimal_penalty(plant, missing),
            "bid": eq.rational_bid(plant, per, eq.optimal_penalty(plant, missing)),
        }
        for name, plant in bidders.items()
    }
    return pd.DataFrame(rows).T.rename_axis("bidder")


def exercise_revenues() -> pd.DataFrame:
    """The lecture's plants when rents fall short of the forecast, meet it or exceed it."""
    per, error = exercise()["peak_rent"], exercise()["forecast_error"]
    return pd.DataFrame(
        {"plant": name, "error": miss}
        | eq.revenue_under_error(plant, eq.rational_bid(plant, per), per, miss)._asdict()
        for name, plant in exercise_plants().items()
        for miss in (-error, 0.0, error)
    )


def exercise_cost(missing: float) -> eq.ByDesign:
    """What consumers pay for one MW of each of the lecture's plants."""
    per = exercise()["peak_rent"]
    fleet = [(plant, 1.0) for plant in exercise_plants(missing).values()]
    return eq.consumer_cost(fleet, eq.equilibrium_price(per, missing), per)
