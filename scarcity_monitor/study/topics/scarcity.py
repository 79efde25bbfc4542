"""Scarcity adders on the simulated schedule, and what they pay and cost."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from models.market.checker import TOLERANCE_MW
from models.market.fleet import roles
from models.plants import ccgt_technologies
from models.scarcity import profits, shortage
from models.scarcity.adders import Adders, compute_adders
from models.scarcity.anatomy import Anatomy, anatomy
from models.scarcity.demand_curve import SLOW_MINUTES
from models.scarcity.outcome import outcome
from models.scarcity.reserves import reserve_by_source
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import margins, market

_TAIL_STEP_MW = 25


def _lacks_fit(study: Study) -> list[str]:
    if shortage.fit_shortage(study.dataset.imbalance)["fitted"].any():
        return []
    return study.dataset.lacks("imbalance.csv") or ["imbalance.csv (a week or more in one season)"]


def _lacks_real_time(study: Study) -> list[str]:
    imbalance, hours = study.dataset.imbalance, study.dataset.series.index
    lacking = study.missing("simulation") + study.dataset.lacks("imbalance.csv")
    if imbalance is not None and not imbalance.index.floor("h").isin(hours).any():
        lacking.append("imbalance.csv (rows within the period)")
    return lacking


def _lacks_ccgts(study: Study) -> list[str]:
    if lacking := study.missing("simulation"):
        return lacking
    assert study.dataset.units is not None
    rules = study.edition.market
    units = study.dataset.units.drop(list(rules.retired_units), errors="ignore")
    assessed = (roles(units, rules) == "committed") & units["technology"].isin(ccgt_technologies())
    return [] if assessed.any() else ["units.csv (a CCGT)"]


NEEDS = {"imbalance_fit": _lacks_fit, "real_time": _lacks_real_time, "ccgts": _lacks_ccgts}


@prepared("simulation")
def adders(study: Study, month: str | None = None) -> Adders:
    """Over the whole span, or over one month such as `2013-01`."""
    simulation = market.simulation_job(study, month, study.edition.market.price_model)
    job = Job(compute_adders, (simulation, study.dataset.imbalance, study.edition.scarcity))
    return study.run([job], "Scarcity adders")[0]


def outcomes(study: Study, cases: Iterable[tuple[Study, str | None]], label: str) -> pd.DataFrame:
    """A row of `outcome` for each variation of the study, over the span or one month."""

    def job(varied: Study, month: str | None) -> Job:
        rules = varied.edition.market
        scheduled = study if rules.commits_as(study.edition.market) else varied
        simulation = market.simulation_job(scheduled, month, rules.price_model)
        return Job(outcome, (simulation, study.dataset.imbalance, varied.edition.scarcity))

    return pd.DataFrame(study.run([job(*case) for case in cases], label))


def mean_adders(study: Study, changes: Iterable[dict[str, Any]]) -> list[float]:
    """The simulated adder over the whole span, with each of these sets of keys changed."""
    cases = [(study.varied(each), None) for each in changes]
    return outcomes(study, cases, "Adder under other rules")["adder_eur_per_mwh"].tolist()


def expected_adder_eur_per_mwh(study: Study) -> float:
    """The mean adder over the imbalances that could have occurred, for a period without any."""
    changes = {"scarcity.reserve_after_imbalance": True, "scarcity.expect_imbalance": True}
    return mean_adders(study, [changes])[0]


# Only the chapters of release 0.1.0 call this.
def adder_with_ample_water_eur_per_mwh(study: Study) -> float:
    return mean_adders(study, [{"scarcity.storage_sustain_h": 0.0}])[0]


def inputs(study: Study) -> list[str]:
    """The dataset's files on which the adders rest."""
    files = ["series.csv", "units.csv", "fuels.csv", "availability.csv", "imbalance.csv"]
    return [name for name in files if not study.dataset.lacks(name)]


@remembered
def shortage_statistics(study: Study) -> pd.DataFrame:
    """The normal of each season and block that the adders use."""
    return shortage.assumed_statistics(study.dataset.imbalance, study.edition.scarcity)


@remembered
def shortage_tail(study: Study) -> pd.DataFrame:
    """The fitted and the empirical tail, up to the largest shortage seen."""
    imbalance = study.dataset.imbalance
    assert imbalance is not None
    levels_mw = np.arange(0, max(-imbalance.min(), 0) + 1, _TAIL_STEP_MW)
    return shortage.tail_comparison(imbalance, levels_mw)


@remembered
def reserve_sources(study: Study) -> pd.DataFrame:
    """Hourly scheduled 15-minute reserve by kind of resource, in MW."""
    return reserve_by_source(market.simulation(study), study.edition.scarcity, SLOW_MINUTES)


@remembered
def adder_anatomy(study: Study) -> Anatomy:
    return anatomy(market.simulation(study), adders(study))


@remembered
def viability(study: Study) -> pd.DataFrame:
    """`ccgt_profits` at simulated prices."""
    return profits.ccgt_profits(market.simulation(study), adders(study), study.edition.scarcity)


def ccgt_income_while_reserve_is_short(study: Study) -> tuple[int, float]:
    """The hours in which the operator goes without some reserve, and what reserve then pays the
    CCGTs, per MW and hour of the period. An assumed price sets that, and no plant's cost."""
    simulation, size_mw = market.simulation(study), viability(study)["capacity_mw"]
    is_short = simulation.hourly["reserve_shortfall_mw"] > TOLERANCE_MW
    income_eur = simulation.reserve_revenue_eur.loc[is_short, size_mw.index].to_numpy().sum()
    return int(is_short.sum()), float(income_eur / size_mw.sum() / len(is_short))


@remembered
def viability_at_observed_prices(study: Study) -> pd.DataFrame:
    """The same columns, with each unit dispatched against the dataset's prices.

    It then sells energy alone. What the adder would add is taken from the simulation.
    """
    hours, rules = len(study.dataset.series), study.edition.scarcity
    return profits.redispatched(viability(study), margins.units(study), hours, rules)


def ccgt_profit_at_raised_efficiency(study: Study) -> float:
    """The fleet's profit at the dataset's prices, with the simulation's efficiencies."""
    units = margins.units(study, raised_efficiency=True).loc[viability(study).index]
    return float(units["margin_eur"].sum() / units["capacity_mw"].sum() / len(study.dataset.series))


@remembered
def consumer_cost(study: Study) -> profits.ConsumerCost:
    return profits.consumer_cost(market.simulation(study), adders(study), study.edition.scarcity)
