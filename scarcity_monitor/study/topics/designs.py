"""The strike, and the open-loop comparison: contracts on one simulated fleet that never changes.

The report ranks designs with `investment`. It shows this only for terms that the equilibrium lacks.
"""

import math
from typing import Any

import pandas as pd

from models.capacity import designs, fleet
from models.capacity.assumptions import CapacityAssumptions
from models.capacity.designs import Comparison, Terms
from models.capacity.outlook import Outlook
from models.market.fleet import roles
from models.scarcity.profits import missing_eur_per_year
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import market, scarcity, scenarios
from scarcity_monitor.study.topics.cases import OPTIONS

AS_SIMULATED = "As simulated"
STRIKES_EUR_PER_MWH = (75, 90, 100, 125, 150, 200, 250, 300, 400, 500, 650, 800, 1000)
ADDER_MULTIPLES = (0, 0.25, 0.5, 1, 1.5, 2, 3, 4)
_OPEN_LOOP_ONLY = (
    "stop_loss",
    "indexation_base_eur_per_mwh",
    "scenario_probability",
    "storage_derating",
    "demand_curve",
    "existing_cap_eur_per_mw_year",
    "target_mw",
)


def _lacks_fleet(study: Study) -> list[str]:
    if lacking := study.missing("simulation"):
        return lacking
    has_plant = len(fleet.variable_costs(market.simulation(study))) > 0
    return [] if has_plant else ["units.csv (a gas, coal or oil plant)"]


def _lacks_terms(study: Study) -> list[str]:
    rules, usual = study.edition.capacity, CapacityAssumptions()
    is_set = any(getattr(rules, name) != getattr(usual, name) for name in _OPEN_LOOP_ONLY)
    stated = (key for scenario in study.edition.scenarios or () for key in scenario.changes)
    if is_set or any(key.startswith("capacity") for key in stated):
        return _lacks_fleet(study)
    return ["a scenario that changes the terms of the options"]


NEEDS = {"designs": _lacks_fleet, "contract_terms": _lacks_terms}


@remembered
def strike_price(study: Study) -> float:
    """The edition's strike in EUR/MWh. That of the last plant is its cost, with no mark-up,
    when its fuel was dearest, rounded up to a whole euro."""
    rules = study.edition.capacity
    if rules.strike_eur_per_mwh != "last plant":
        return rules.strike_eur_per_mwh
    if study.missing("designs"):
        return rules.reference_strike_eur_per_mwh
    units, prices = study.dataset.units, study.edition.market
    assert units is not None
    thermal = units[roles(units, prices).isin(["committed", "peaker"])]
    dearest = market.heat_cost_eur_per_mwh(study).max()[thermal["fuel"]].to_numpy()
    return float(math.ceil((dearest / thermal["efficiency_lhv"]).max() + prices.upkeep_eur_per_mwh))


@remembered
def target_mw(study: Study) -> float:
    target = study.edition.capacity.target_mw
    return round(fleet.peak_need_mw(market.simulation(study))) if target == "peak need" else target


@remembered
def outlook(study: Study) -> Outlook:
    """The year as simulated, and as each scenario of the market would have made it.

    A scenario that covers one month leaves the other months as they were. Scenarios that only
    change a rule are other designs, not other years, and so are left out.
    """
    year = _ledger(study, None)
    years = {AS_SIMULATED: year}
    for case in scenarios.cases(study):
        if case.is_another_year:
            own = _ledger(case.study(), case.month)
            name = case.name + " (scenario)" * (case.name == AS_SIMULATED)
            years[name] = year.replacing(_ledger(study, case.month), own)
    edition = study.edition
    return Outlook(
        fleet.bidders(market.simulation(study), edition.scarcity, edition.capacity), years
    )


@remembered
def comparison(study: Study) -> Comparison:
    return _run(study, designs.compare, _terms(study))


@prepared("contract_terms")
def variants(study: Study) -> pd.DataFrame:
    """Reliability options alone under the edition's terms, with one of them changed, and under
    each of the edition's scenarios that changes them."""
    terms = _terms(study)
    rules = terms.rules
    pricing = "pay-as-cleared" if rules.pricing == "pay-as-bid" else "pay-as-bid"
    curve = "sloped" if rules.demand_curve == "fixed" else "fixed"
    indexed = rules.indexation_base_eur_per_mwh != "none"
    mean_price = float(outlook(study).scenarios[AS_SIMULATED].hourly.price.mean())

    def changed(**changes: Any) -> Terms:
        return terms._replace(rules=rules.model_copy(update=changes))

    reference = rules.reference_strike_eur_per_mwh
    listed = {
        "This edition": terms,
        pricing.capitalize(): changed(pricing=pricing),
        f"{curve.capitalize()} demand": changed(demand_curve=curve),
        f"Strike of {reference:,.0f} EUR/MWh": terms._replace(strike_eur_per_mwh=reference),
        "No stop-loss" if rules.stop_loss else "Stop-loss": changed(stop_loss=not rules.stop_loss),
        "Fixed strike" if indexed else "Indexed strike": changed(
            indexation_base_eur_per_mwh="none" if indexed else mean_price
        ),
    }
    if (count := len(outlook(study).scenarios)) > 1:
        listed["Bidders ignore the scenarios"] = changed(scenario_probability=0.0)
        listed["All years equally likely"] = changed(scenario_probability=1 - 1 / count)
    tables = [_run(study, designs.options_under, listed)]
    for case in scenarios.cases(study):
        if case.keys(OPTIONS):
            own = case.study()
            tables.append(_run(own, designs.options_under, {f"Scenario: {case.name}": _terms(own)}))
    return pd.concat(tables)


# Only the chapters of release 0.1.0 call the next three.
@remembered
def bid_by_strike(study: Study) -> pd.DataFrame:
    strikes = sorted({*STRIKES_EUR_PER_MWH, strike_price(study)})
    cases = [(adder, strike) for adder in (0, 1) for strike in strikes]
    return _run(study, designs.bid_response, study.edition.capacity, cases)


@remembered
def bid_by_adder(study: Study) -> pd.DataFrame:
    cases = [(adder, strike_price(study)) for adder in ADDER_MULTIPLES]
    return _run(study, designs.bid_response, study.edition.capacity, cases)


def ccgt_missing_money_eur(study: Study) -> tuple[float, float]:
    """What the CCGTs lack in a year under energy only, at simulated and at the dataset's prices."""
    simulated, recorded = (
        missing_eur_per_year(ccgts, "profit_eur_per_mwh", study.edition.scarcity)
        for ccgts in (scarcity.viability(study), scarcity.viability_at_observed_prices(study))
    )
    return simulated, recorded


def _terms(study: Study) -> Terms:
    return Terms(study.edition.capacity, strike_price(study), target_mw(study))


def _run(study: Study, function: Any, *arguments: Any) -> Any:
    return study.run([Job(function, (outlook(study), *arguments))], "Market designs")[0]


@remembered
def _ledger(study: Study, month: str | None) -> fleet.Ledger:
    simulation, adders = market.simulation(study, month), scarcity.adders(study, month)
    return fleet.ledger(simulation, adders, study.edition.scarcity)
