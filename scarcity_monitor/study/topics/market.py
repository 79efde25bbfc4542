"""The market simulation of a study: one cached job per month."""

from collections.abc import Sequence

import pandas as pd

from models.market.assumptions import MarketAssumptions
from models.market.month import Month, split_months
from models.market.reconcile import REQUIRED_COLUMNS
from models.market.simulate import baseline_rules, simulate_month, whole_period
from models.market.simulation import Simulation
from scarcity_monitor.errors import InputError, suggestion
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered

SIMULATION_INPUTS = ("units.csv", "fuels.csv", *(f"series.csv:{c}" for c in REQUIRED_COLUMNS))

NEEDS = {"simulation": lambda study: study.dataset.lacks(*SIMULATION_INPUTS)}


def require_listed(key: str, named: Sequence[str], units: pd.DataFrame) -> None:
    names = list(units.index)
    if unknown := [name for name in named if name not in names]:
        raise InputError(
            *(f"{key}: {name!r} is not in units.csv{suggestion(name, names)}" for name in unknown)
        )


@remembered
def months(study: Study) -> dict[str, Month]:
    dataset = study.dataset
    if missing := dataset.lacks(*SIMULATION_INPUTS):
        raise InputError(*(f"{dataset.folder}: the simulation needs {name}" for name in missing))
    assert dataset.units is not None and dataset.fuels is not None
    require_listed("market.retired_units", study.edition.market.retired_units, dataset.units)
    return split_months(
        dataset.series,
        dataset.units,
        dataset.fuels,
        dataset.availability,
        dataset.daily_fuels,
        outages_recorded=not dataset.lacks("availability.csv"),
    )


@remembered
def balance(study: Study) -> pd.DataFrame:
    """The dataset's hours after reconciliation."""
    return pd.concat(month.balance(study.edition.market) for month in months(study).values())


@remembered
def heat_cost_eur_per_mwh(study: Study) -> pd.DataFrame:
    """Of each fuel with its CO2, by hour."""
    rules = study.edition.market
    return pd.concat(month.heat_cost_eur_per_mwh(rules) for month in months(study).values())


def month_job(month: Month, rules: MarketAssumptions) -> Job:
    """A month is priced both ways, so one job serves either price model."""
    rules = rules.in_month(month.fuels.index[0]).model_copy(update={"price_model": "dual"})
    if baseline := baseline_rules(month, rules):
        return Job(simulate_month, (month, rules, Job(simulate_month, (month, baseline))))
    return Job(simulate_month, (month, rules))


@remembered
def month_jobs(study: Study) -> dict[str, Job]:
    return {name: month_job(month, study.edition.market) for name, month in months(study).items()}


@prepared("simulation")
def simulation(study: Study, month: str | None = None) -> Simulation:
    """The whole span, or one month of it such as `2013-01`."""
    parts = study.run(jobs_of(study, month), "Simulating months")
    return whole_period(study.edition.market.price_model, *parts)


@remembered
def simulation_job(study: Study, month: str | None, price_model: str) -> Job:
    """Stands for `simulation` in other jobs, whose keys are then quick to work out."""
    return Job(whole_period, (price_model, *jobs_of(study, month)))


def jobs_of(study: Study, month: str | None) -> list[Job]:
    jobs = month_jobs(study)
    if month is None:
        return list(jobs.values())
    if month not in jobs:
        raise InputError(
            f"month {month!r} is not in the data, which covers {min(jobs)} to {max(jobs)}"
        )
    return [jobs[month]]


def solver_gaps(study: Study) -> dict[str, float]:
    """The largest relative gap that any MILP of each month left open."""
    if study.missing("simulation"):
        return {}
    jobs = month_jobs(study)
    results = study.run(list(jobs.values()), "Simulating months")
    return {name: result.gap for name, result in zip(jobs, results, strict=True)}
