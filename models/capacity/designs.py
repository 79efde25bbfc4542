"""Energy only, scarcity adders, reliability options and both, on one fleet and one schedule.

The comparison is open-loop: a design moves money, and changes neither dispatch nor fleet.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from models.capacity.assumptions import CapacityAssumptions
from models.capacity.auction import Outcome, clear_under
from models.capacity.outlook import Outlook

ENERGY_ONLY, ADDERS, OPTIONS, BOTH = "Energy only", "Scarcity adders", "Reliability options", "Both"


class Terms(NamedTuple):
    """The edition's rules, with the two numbers that they may leave to the simulation."""

    rules: CapacityAssumptions
    strike_eur_per_mwh: float
    target_mw: float


@dataclass(frozen=True, eq=False)
class Design:
    """One design's yearly money. Scenario columns start with the year as simulated."""

    auction: Outcome | None
    income_eur_per_mw: pd.DataFrame  # by bidder and scenario, with pay and payback
    consumers_eur: pd.DataFrame  # by scenario: energy, adder, capacity_pay, payback


@dataclass(frozen=True, eq=False)
class Comparison:
    terms: Terms
    hours: int
    scenarios: list[str]
    focus: str  # the technology with the most capital to recover
    summary: pd.DataFrame  # by design
    missing_money: pd.DataFrame  # EUR per MW and year, technology by design
    income: pd.DataFrame  # of the focus technology, EUR per MW and year, scenario by design
    auctions: dict[str, Outcome]


def settle(outlook: Outlook, terms: Terms, *, adder: bool, options: bool) -> Design:
    """Bids rest on what the fleet expects; each scenario then settles the same contracts.

    Where the adder reaches the day-ahead price, its part above the strike is paid back like any
    other price, so no plant keeps both the adder and the option's pay for the same hour.
    """
    rules, strike, target_mw = terms
    income = outlook.income(adder)
    consumers = pd.DataFrame(
        {
            "energy": ledger.hourly.served_mw @ ledger.hourly.price / ledger.years,
            "adder": adder * ledger.adder_cost_eur / ledger.years,
            "capacity_pay": 0.0,
            "payback": 0.0,
        }
        for ledger in outlook.scenarios.values()
    ).set_axis(income.columns)
    if not options:
        return Design(None, income, consumers)

    auction = clear_under(outlook.bids(adder, strike, rules), target_mw, rules)
    bids = auction.bids
    due_eur = np.outer(bids.accepted_mw, outlook.payback_due(adder, strike, rules))
    pay_eur = bids[["pay_eur"]].to_numpy()
    paid_back_eur = np.minimum(due_eur, pay_eur) if rules.stop_loss else due_eur
    income = income + (pay_eur - paid_back_eur) / bids[["capacity_mw"]].to_numpy()
    consumers = consumers.assign(capacity_pay=auction.cost_eur, payback=paid_back_eur.sum(axis=0))
    return Design(auction, income, consumers)


def compare(outlook: Outlook, terms: Terms) -> Comparison:
    designs = {
        name: settle(outlook, terms, adder=name in (ADDERS, BOTH), options=name in (OPTIONS, BOTH))
        for name in (ENERGY_ONLY, ADDERS, OPTIONS, BOTH)
    }
    fleet, focus = outlook.fleet, focus_technology(outlook.fleet)
    missing = pd.DataFrame({name: _missing(fleet, design) for name, design in designs.items()})
    summary = {name: summarise(outlook, terms, design) for name, design in designs.items()}
    return Comparison(
        terms,
        hours=len(next(iter(outlook.scenarios.values())).hourly),
        scenarios=list(outlook.scenarios),
        focus=focus,
        summary=pd.DataFrame(summary).T.rename_axis("design"),
        missing_money=by_technology(fleet, missing),
        income=pd.DataFrame(
            {n: by_technology(fleet, d.income_eur_per_mw).loc[focus] for n, d in designs.items()}
        ).rename_axis("scenario"),
        auctions={name: design.auction for name, design in designs.items() if design.auction},
    )


def summarise(outlook: Outlook, terms: Terms, design: Design) -> dict[str, float]:
    """A design in the year as simulated, but for the `expected_` figures and the spread."""
    fleet, auction = outlook.fleet, design.auction
    missing_eur = _missing(fleet, design) * fleet.capacity_mw
    chances = outlook.probabilities(terms.rules)
    expected_gap = fleet.capital_eur_per_mw_year - design.income_eur_per_mw @ chances
    bill = design.consumers_eur
    extra = bill.adder + bill.capacity_pay - bill.payback
    year = next(iter(outlook.scenarios.values()))
    income = by_technology(fleet, design.income_eur_per_mw).loc[focus_technology(fleet)]
    figures = {
        "missing_money_eur": missing_eur.sum(),
        "expected_missing_money_eur": (expected_gap.clip(lower=0) * fleet.capacity_mw).sum(),
        **{f"{part}_eur": eur for part, eur in bill.iloc[0].items()},
        "extra_cost_eur": extra.iloc[0],
        "extra_cost_eur_per_mwh": extra.iloc[0] * year.years / year.hourly.served_mw.sum(),
        "expected_extra_cost_eur": extra @ chances,
        "consumer_cost_eur": bill.energy.iloc[0] + extra.iloc[0],
        "income_spread_eur_per_mw_year": income.max() - income.min(),
    }
    if auction is None:
        return figures
    return figures | {
        "uncontracted_missing_eur": missing_eur[auction.bids.accepted_mw == 0].sum(),
        "contracted_mw": auction.contracted_mw,
        "short_mw": auction.short_mw,
        "capacity_price_eur_per_mw_year": auction.mean_price,
        "marginal_price_eur_per_mw_year": auction.marginal_price,
    }


def options_under(outlook: Outlook, variants: dict[str, Terms]) -> pd.DataFrame:
    """The summary of reliability options alone, under each set of terms."""
    rows = {
        name: summarise(outlook, terms, settle(outlook, terms, adder=False, options=True))
        for name, terms in variants.items()
    }
    return pd.DataFrame(rows).T.rename_axis("variant")


def bid_response(
    outlook: Outlook, rules: CapacityAssumptions, cases: Sequence[tuple[float, float]]
) -> pd.DataFrame:
    """The focus technology's break-even bid, and the part of it that is missing money, for each
    pair of adder multiple and strike. No price cap applies."""
    parts = ["break_even_eur_per_mw_year", "missing_eur_per_mw_year"]
    focus = focus_technology(outlook.fleet)
    rows = [
        by_technology(outlook.fleet, outlook.bids(adder, strike, rules)[parts]).loc[focus]
        for adder, strike in cases
    ]
    index = pd.MultiIndex.from_tuples(cases, names=["adder_multiple", "strike_eur_per_mwh"])
    return pd.DataFrame(rows, index).reset_index()


def focus_technology(fleet: pd.DataFrame) -> str:
    capital_eur = fleet.capital_eur_per_mw_year * fleet.capacity_mw
    return str(capital_eur.groupby(fleet.technology).sum().idxmax())


def by_technology(fleet: pd.DataFrame, per_mw: pd.DataFrame) -> pd.DataFrame:
    """Means weighted by capacity, the largest technology first."""
    capacity = fleet.capacity_mw.groupby(fleet.technology).sum().sort_values(ascending=False)
    total = per_mw.mul(fleet.capacity_mw, axis=0).groupby(fleet.technology).sum(min_count=1)
    return total.loc[capacity.index].div(capacity, axis=0)


def _missing(fleet: pd.DataFrame, design: Design) -> pd.Series:
    """Per MW in the year as simulated. One plant's surplus does not fill another's gap."""
    return (fleet.capital_eur_per_mw_year - design.income_eur_per_mw.iloc[:, 0]).clip(lower=0)
