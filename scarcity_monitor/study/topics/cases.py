"""A case: the edition with something varied, over some period. Scenarios and sweeps are cases."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple

import pandas as pd
from pydantic import ValidationError

from models.clock import local_days, local_months
from models.market.costs import heat_cost_eur_per_mwh
from models.market.simulation import Simulation
from models.sweep.draws import draw_availability, draw_fuels, generator
from scarcity_monitor.edition import Scenario
from scarcity_monitor.edition.sweep import Period
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import Dataset
from scarcity_monitor.inputs.faults import validation_faults
from scarcity_monitor.study.session import Study, remembered
from scarcity_monitor.study.topics import market

TIGHT_SHARE = 0.05  # of a month's hours
_WEEK_DAYS = 7

SCHEDULE, ADDER, OPTIONS = "schedule", "adder", "options"
# The first of the compared results that a key can move. The longest entry that fits decides.
_REACH = {
    "market.": SCHEDULE,
    "market.price_model": ADDER,
    "scarcity.": ADDER,
    "scarcity.technology_": None,
    "scarcity.technology_investment_eur_per_mwh": OPTIONS,
    "capacity.": OPTIONS,
    "capacity.reference_strike_eur_per_mwh": None,
}
_RULES = {
    f"market.{name}"
    for name in (
        *("reserves", "fcr_mw", "afrr_mw", "mfrr_mw", "voll_eur_per_mwh", "strict"),
        *("afrr_needs_running_plant", "storage_sells_fast_reserve", "surplus_price_eur_per_mwh"),
        *("method", "gap", "lookahead_h", "receding_passes", "time_limit_s", "prove_bound"),
        "whole_lookahead",
    )
}


class Days(NamedTuple):
    first: date
    last: date


@dataclass(frozen=True, eq=False)
class Case:
    base: Study
    family: str  # edition, scenario, grid, imbalance, market, grid+imbalance or grid+market
    name: str
    period: Period = "span"
    changes: dict[str, Any] = field(default_factory=dict)
    draw: int | None = None
    drawn: tuple[str, ...] = ()

    @property
    def days(self) -> Days:
        return period_days(self.base, self.period)

    @property
    def month(self) -> str | None:
        """The month in which it lies, unless it covers the span."""
        return None if self.period == "span" else tightest_month(self.base)

    @property
    def new_schedule(self) -> bool:
        """Whether it needs a commitment of its own."""
        edition = self.base.edition
        varied = edition.varied(self.changes)
        return self._draws_data or not varied.market.commits_as(edition.market)

    @property
    def is_another_year(self) -> bool:
        """Whether it is something that could happen, and not a rule or a way of solving."""
        return self.new_schedule and not set(self.keys(SCHEDULE)) <= _RULES

    def keys(self, *reaching: str | None) -> list[str]:
        """The changed keys that reach one of these results; for `None`, those that reach none."""
        return [key for key in self.changes if reach(key) in reaching]

    def study(self) -> Study:
        """Made anew each time, so that a large sweep does not hold them all."""
        try:
            varied = self.base.varied(self.changes)
        except ValidationError as error:
            raise InputError(*validation_faults(error, "edition")) from None
        if not self._draws_data:
            return varied
        return Study(varied.edition, self._drawn_dataset(), varied.runner)

    @property
    def _draws_data(self) -> bool:
        return bool(set(self.drawn) - {"imbalance"})

    def _drawn_dataset(self) -> Dataset:
        plan, dataset = self.base.edition.sweep, self.base.dataset
        assert self.draw and dataset.units is not None and dataset.fuels is not None
        if "outages" in self.drawn:
            days = dataset.days
            recorded = pd.DataFrame() if dataset.availability is None else dataset.availability
            availability = draw_availability(
                recorded.reindex(index=days, columns=dataset.units.index).astype(float).fillna(1.0),
                plan.forced_outage_rate,
                plan.repair_days,
                plan.planned_outage_days,
                generator(plan.seed, self.draw, "outages"),
            )
            dataset = replace(dataset, availability=availability)
        if "fuels" in self.drawn:
            rng = generator(plan.seed, self.draw, "fuels")
            fuels = draw_fuels(dataset.fuels, plan.fuel_deviation, plan.fuel_correlation, rng)
            factors = (fuels / dataset.fuels).mean()
            daily = None if dataset.daily_fuels is None else dataset.daily_fuels * factors
            # The neighbours burn the same fuels, so their prices move with a CCGT's cost.
            rules = self.base.edition.market
            drawn, usual = (heat_cost_eur_per_mwh(f, rules)["gas"] for f in (fuels, dataset.fuels))
            abroad = dataset.series.filter(regex="^price_.+_eur_per_mwh$")
            series = dataset.series.assign(**abroad * drawn.mean() / usual.mean())
            dataset = replace(dataset, series=series, fuels=fuels, daily_fuels=daily)
        return dataset


def reach(key: str) -> str | None:
    return _REACH.get(max(filter(key.startswith, _REACH), key=len, default=""))


def scenario_cases(study: Study, scenarios: tuple[Scenario, ...]) -> list[Case]:
    """Refuses a key that could only be reported, wrongly, as having no effect."""
    cases = [Case(study, "scenario", each.name, changes=each.changes) for each in scenarios]
    if faults := [f"scenario {case.name!r}: {fault}" for case in cases for fault in _faults(case)]:
        raise InputError(*faults)
    return [
        replace(case, period="month") if case.new_schedule and not each.whole_span else case
        for case, each in zip(cases, scenarios, strict=True)
    ]


def _faults(case: Case) -> Iterator[str]:
    for key in case.keys(None):
        yield (
            f"{key}: no figure that scenarios compare depends on it; set it in another edition, "
            "and compare the two renders with `diff`"
        )
    if case.keys(SCHEDULE):
        # Such a scenario is one of the years that bidders weigh, under the edition's own terms.
        for key in case.keys(OPTIONS):
            yield f"{key}: it cannot change together with [market]; give it a scenario of its own"


@remembered
def tightest_month(study: Study) -> str:
    """The month whose tightest hours leave the least thermal capacity unused, running or not.

    No `scarcity` assumption enters, so changing one never calls for a new commitment. A stub of
    less than half the longest month is passed over.
    """
    spare_mw = _spare_mw(market.simulation(study))
    months = spare_mw.groupby(local_months(spare_mw.index))
    margin = months.apply(lambda mw: mw[mw <= mw.quantile(TIGHT_SHARE)].mean())
    return str(margin[2 * months.size() >= months.size().max()].idxmin())


@remembered
def period_days(study: Study, period: Period) -> Days:
    """The span, its tightest month, or the seven days of that month with the least thermal
    capacity unused at their daily low."""
    hours = study.dataset.series.index
    if period != "span":
        hours = hours[local_months(hours) == tightest_month(study)]
    days = local_days(hours).unique()
    if period == "week" and len(days) > _WEEK_DAYS:
        spare_mw = _spare_mw(market.simulation(study, tightest_month(study)))
        lows = spare_mw.groupby(local_days(hours)).min()
        days = days[days <= lows.rolling(_WEEK_DAYS).mean().idxmin()][-_WEEK_DAYS:]
    return Days(days[0].date(), days[-1].date())


def _spare_mw(simulation: Simulation) -> pd.Series:
    thermal = simulation.resources["kind"].isin(["committed", "dispatchable"])
    unused = (simulation.available_mw - simulation.output_mw).loc[:, thermal].sum(axis=1)
    return unused - simulation.hourly["unserved_mw"]
