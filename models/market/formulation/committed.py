"""Units that are on or off: one function per family of constraints.

Output is minimum x on plus what the cost segments add. Only `on` is binary; with the minimum
times written as Rajan and Takriti (2005) do, starts come out whole by themselves.
"""

from itertools import pairwise

import numpy as np

from models.market.formulation.terms import Held, Terms, holds
from models.market.system import CommittedUnit, System
from models.solver.hourly import HourlyModel
from models.solver.program import Expression, Mask


class _Unit:
    """One unit's data and its variables, now or `lag_h` hours ago."""

    def __init__(self, model: HourlyModel, g: int, data: CommittedUnit, held: Held) -> None:
        self.model, self.data, self.held = model, data, held
        self.is_available = data.maximum_mw > 0
        self.range_mw = data.maximum_mw - data.minimum_mw
        self.has_past = (model.hours > 0) | (data.initial is not None)
        # An outage forces a unit off, must-run or not.
        must_run = np.full(len(model.hours), data.must_run)
        must_run[0] |= data.initial is not None and data.initial.output_mw > data.stop_limit_mw
        self._on = model.track(
            "on", g, lower=must_run & self.is_available, upper=self.is_available, integer=True
        )
        self._start = model.track("start", g, upper=self.has_past)
        self.segments = [
            model.track("segment", g, k, upper=width_mw)
            for k, (width_mw, _) in enumerate(data.segments)
        ]
        self.on, self.start = self._on.now, self._start.now

    def was_on(self, lag_h: int) -> Expression:
        """Before the first hour it follows the initial state, or else the first hour."""
        if self.data.initial is None:
            return self._on.at((self.model.hours - lag_h).clip(0))
        return self._on.before(lag_h) + self.model.given(self._on_before_the_run(lag_h))

    def started(self, lag_h: int) -> Expression:
        if self.data.initial is None:
            return self._start.before(lag_h)
        earlier = self._on_before_the_run(lag_h) & ~self._on_before_the_run(lag_h + 1)
        return self._start.before(lag_h) + self.model.given(earlier)

    def stopped(self, lag_h: int) -> Expression:
        return self.was_on(lag_h + 1) - self.was_on(lag_h) + self.started(lag_h)

    def above_minimum(self, lag_h: int = 0) -> Expression:
        above_mw = sum(segment.before(lag_h) for segment in self.segments)
        if self.data.initial is None or not self.data.initial.on:
            return above_mw
        at_first_mw = self.data.initial.output_mw - self.data.minimum_mw[0]
        return above_mw + self.model.given(at_first_mw * (self.model.hours < lag_h))

    def _on_before_the_run(self, lag_h: int) -> Mask:
        assert self.data.initial is not None
        on, hours, _ = self.data.initial
        ago_h = lag_h - self.model.hours
        return (ago_h > 0) & ((ago_h <= hours) == bool(on))


def add_committed_units(model: HourlyModel, system: System, terms: Terms) -> None:
    for g, data in enumerate(system.units):
        unit = _Unit(model, g, data, terms.held[data.name])
        terms.on.append(unit.on)
        _output_and_cost(model, unit, terms)
        _minimum_times(model, unit)
        _capacity(model, unit)
        _reserve_needs_a_running_unit(model, unit, system)
        _ramps(model, unit)
        _starts(model, unit, g, terms)


def _output_and_cost(model: HourlyModel, unit: _Unit, terms: Terms) -> None:
    """output = minimum x on + segments; segment <= width x on."""
    terms.supply_mw.append(model.given(unit.data.minimum_mw) * unit.on + unit.above_minimum())
    terms.cost_eur.append(model.given(unit.data.minimum_load_cost_eur_per_h) * unit.on)
    for segment, (width_mw, cost) in zip(unit.segments, unit.data.segments, strict=True):
        terms.cost_eur.append(model.given(cost) * segment.now)
        if segment is not unit.segments[-1]:  # that one fills last, so the capacity limit holds it
            model.require(segment.now - model.given(width_mw) * unit.on <= 0)


def _minimum_times(model: HourlyModel, unit: _Unit) -> None:
    """Starts in the last UT hours <= on; starts in the last DT hours <= 1 - on before them."""
    data = unit.data
    # An outage overrides the minimum up time.
    last_outage = np.maximum.accumulate(np.where(unit.is_available, -np.inf, model.hours))
    starts = sum(
        model.given(model.hours - lag > last_outage) * unit.started(lag)
        for lag in range(data.min_up_h)
    )
    model.require(starts - unit.on <= 0, where=unit.is_available)
    # With one start cost nothing rewards a start that never was, so DT = 1 needs no row.
    if data.min_down_h > 1 or len(data.start_costs) > 1:
        starts = sum(map(unit.started, range(data.min_down_h)))
        model.require(starts + unit.was_on(data.min_down_h) <= 1)


def _capacity(model: HourlyModel, unit: _Unit) -> None:
    """minimum x on + down reserve <= output <= maximum x on - up reserve,
    with a lower ceiling in the first and the last hour of a run."""
    data = unit.data
    excess_mw = unit.above_minimum() + unit.held.up_mw - model.given(unit.range_mw) * unit.on
    first_mw = (data.maximum_mw - data.start_limit_mw).clip(0)
    last_mw = (data.maximum_mw - data.stop_limit_mw).clip(0) * np.append(unit.is_available[1:], 0)
    first_cut_mw = model.given(first_mw) * unit.start
    last_cut_mw = model.given(last_mw) * unit.stopped(-1)
    # No hour is both first and last of a longer run, so one tighter row serves.
    apart = (first_mw > 0) & (last_mw > 0) & (data.min_up_h == 1)
    model.require(excess_mw + first_cut_mw + last_cut_mw <= 0, where=~apart)
    model.require(excess_mw + first_cut_mw <= 0, where=apart)
    model.require(excess_mw + last_cut_mw <= 0, where=apart)
    if holds(unit.held.down_mw):
        model.require(unit.above_minimum() - unit.held.down_mw >= 0)


def _reserve_needs_a_running_unit(model: HourlyModel, unit: _Unit, system: System) -> None:
    """down reserve <= its limit x on. The capacity limits imply it for whole values of `on`, but
    without it the LP holds reserve on a sliver of a unit."""
    minutes = sum(product.minutes for product in system.reserves if not product.upward)
    most_mw = minutes * unit.data.ramp_mw_per_min
    if holds(unit.held.down_mw):
        model.require(unit.held.down_mw - most_mw * unit.on <= 0, where=most_mw < unit.range_mw)


def _ramps(model: HourlyModel, unit: _Unit) -> None:
    """rise + up reserve <= ramp x on; fall <= ramp x on before, unless an outage forces it."""
    data, before = unit.data, (model.hours - 1).clip(0)
    rise_mw = unit.above_minimum() - unit.above_minimum(1)
    model.require(
        rise_mw + unit.held.up_mw - data.ramp_up_mw_per_h * unit.on <= 0,
        where=unit.has_past & (data.ramp_up_mw_per_h < unit.range_mw),
    )
    is_derated = (data.maximum_mw < data.maximum_mw[before]) | ~unit.is_available
    model.require(
        -rise_mw - data.ramp_down_mw_per_h * unit.was_on(1) <= 0,
        where=unit.has_past & (data.ramp_down_mw_per_h < unit.range_mw[before]) & ~is_derated,
    )


def _starts(model: HourlyModel, unit: _Unit, g: int, terms: Terms) -> None:
    """start >= on - on before. It pays the cold cost, less a rebate after a short enough rest."""
    model.require(unit.start - unit.on + unit.was_on(1) >= 0, where=unit.has_past)
    costs, warm_starts = unit.data.start_costs, []
    terms.cost_eur.append(model.given(costs[-1].cost_eur) * unit.start)
    for s, (warm, colder) in enumerate(pairwise(costs)):
        warm_starts.append(model.track("warm_start", g, s, upper=1).now)
        rests_h = range(warm.hours_off if s else 1, colder.hours_off)
        model.require(warm_starts[s] <= sum(map(unit.stopped, rests_h)))
        terms.cost_eur.append(model.given(warm.cost_eur - costs[-1].cost_eur) * warm_starts[s])
    if warm_starts:
        model.require(sum(warm_starts) <= unit.start)
