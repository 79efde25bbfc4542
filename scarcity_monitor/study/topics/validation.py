"""The simulation beside the dataset: its errors, its rival, and what was reconciled."""

import pandas as pd

from models.clock import local, local_days, local_months
from models.market import fit
from models.market.fleet import roles
from models.market.month import listed_and_shown_mw
from models.market.price_taking import dispatch_against
from models.market.simulate import whole_period
from models.market.simulation import Simulation
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import market
from scarcity_monitor.study.topics.cases import tightest_month
from scarcity_monitor.study.topics.market import balance
from scarcity_monitor.study.topics.market_year import prices as observed_prices

_TRACE_MW = 1e-3


@remembered
def price_errors(study: Study) -> pd.DataFrame:
    yardsticks = fit.yardsticks(market.months(study).values(), study.edition.market)
    return fit.price_errors(market.simulation(study).hourly, observed_prices(study), yardsticks)


def trades_at_neighbours_prices(study: Study) -> bool:
    first = next(iter(market.months(study).values()))
    return first.neighbours(study.edition.market) is not None


@remembered
def scorecard(study: Study) -> pd.DataFrame:
    hourly, months = market.simulation(study).hourly, list(market.months(study).values())
    return fit.scorecard(hourly, observed_prices(study), months, study.edition.market)


def output_errors(study: Study) -> pd.DataFrame:
    return fit.output_errors(market.simulation(study).hourly, balance(study))


def is_in_sample(study: Study) -> bool:
    """Whether the calibration may have seen the prices that the simulation is judged on."""
    rules = study.edition.market
    if study.dataset.synthetic and "market.calibrated_years" not in study.edition.sources:
        return False
    return bool(local(study.dataset.series.index).year.isin(rules.calibrated_years).any())


@prepared("simulation")
def against_prices(study: Study) -> Simulation:
    """The tightest month with each plant dispatched against the observed prices."""
    month = market.months(study)[tightest_month(study)]
    prices = observed_prices(study).loc[month.series.index]
    job = Job(dispatch_against, (month, prices, study.edition.market))
    return whole_period("dual", *study.run([job], "Dispatching against observed prices"))


def rival_gas_error_mw(study: Study) -> tuple[float, float]:
    """In the tightest month: the simulation's mean absolute error, and its rival's."""
    rival = against_prices(study).hourly
    own = market.simulation(study).hourly.loc[rival.index]
    observed = balance(study).loc[rival.index]
    first, second = (float((s["gas_mw"] - observed["gas_mw"]).abs().mean()) for s in (own, rival))
    return first, second


@remembered
def ccgt_losses(study: Study) -> pd.DataFrame:
    """By CCGT and price model: the days with a loss, and their sum."""
    simulation = market.simulation(study)
    columns: dict[str, pd.Series] = {}
    for name in fit.PRICE_MODELS:
        price = simulation.hourly[f"price_{name}_eur_per_mwh"]
        losses = fit.ccgt_daily_losses_eur(simulation, price)
        columns |= {f"{name}_days": (losses > 1).sum(), f"{name}_eur": losses.sum()}
    return pd.DataFrame(columns)


@remembered
def adjustments(study: Study) -> pd.DataFrame:
    """Each quantity that the simulation adds to the data or fails to supply."""
    simulation, reconciled = market.simulation(study), balance(study)
    unlisted = simulation.resources["technology"] == "unlisted"
    estimated = "pumping_mw" not in study.dataset.series
    quantities = {
        "Pumping, estimated from turbining": reconciled["pumping_mw"] * estimated,
        "Imports added to cover pumping": reconciled["added_import_mw"],
        "Unmetered generation, net of losses": reconciled["unmetered_mw"],
        "Capacity that the unit list lacks": simulation.available_mw.loc[:, unlisted].sum(axis=1),
        "Gas output taken as must-take": simulation.hourly["must_take_mw"],
        "Wind and solar output curtailed": simulation.hourly["curtailed_mw"],
        "Demand response": simulation.hourly["demand_response_mw"],
        "Emergency imports": simulation.hourly["emergency_import_mw"],
        "Surplus spilled": simulation.hourly["spill_mw"],
        "Reserve not procured": simulation.hourly["reserve_shortfall_mw"],
        "Demand not served": simulation.hourly["unserved_mw"],
    }
    table = pd.DataFrame(quantities)
    return pd.DataFrame(
        {
            "hours": (table.abs() > _TRACE_MW).sum(),
            "mean_mw": table.mean(),
            "largest_mw": table.abs().max(),
        }
    ).rename_axis("quantity")


@remembered
def ruled_out(study: Study) -> pd.DataFrame:
    """The units that metered output takes anything from: the days on which each was listed and on
    which nothing was left of it, its longest run of those, and the mean MW taken."""
    rules, columns = study.edition.market, ["listed_days", "days", "longest_days", "mean_mw"]
    if not rules.rule_out_by_metering:
        return pd.DataFrame(columns=columns)
    parts = [listed_and_shown_mw(month, rules) for month in market.months(study).values()]
    listed_mw, shown_mw = (pd.concat(tables).fillna(0.0) for tables in zip(*parts, strict=True))
    is_listed, is_shown = (
        mw.groupby(local_days(mw.index)).max() > 0 for mw in (listed_mw, shown_mw)
    )
    absent = is_listed & ~is_shown
    longest = absent.apply(lambda days: days.groupby((~days).cumsum()).sum().max())
    figures = [is_listed.sum(), absent.sum(), longest, (listed_mw - shown_mw).mean()]
    table = pd.concat(figures, axis=1, keys=columns).rename_axis("unit")
    return table[table["mean_mw"] > _TRACE_MW].sort_values("mean_mw", ascending=False)


def fleet(study: Study) -> pd.DataFrame:
    """The unit list by the part that each unit plays."""
    units = study.dataset.units
    assert units is not None
    capacity = units["capacity_mw"].groupby(roles(units, study.edition.market).rename("role"))
    return capacity.agg(units="size", capacity_mw="sum")


def monthly_errors(study: Study) -> pd.DataFrame:
    errors = price_errors(study)
    return errors.abs().groupby(local_months(errors.index)).mean()
