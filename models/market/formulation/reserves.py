"""The system operator buys each reserve product for blocks of hours.

A block's variables and rows belong to its first hour.
"""

from functools import partial

import numpy as np

from models.market.formulation.terms import Held, Terms
from models.market.system import CommittedUnit, Dispatchable, Hourly, System, span_of_each_hour
from models.solver.hourly import HourlyModel
from models.solver.program import Expression, Mask

_LEAST_CUT_MW = 1.0


def add_reserves(model: HourlyModel, system: System, terms: Terms) -> None:
    """Leaves in `terms.held` what each resource holds, so it comes before the resources."""
    first, _ = span_of_each_hour(system.blocks)
    opens = model.hours == first
    sold_mw = {}
    for offer, most_mw in _offers(system).items():
        reserve = model.track("reserve", *offer, upper=most_mw, where=opens)
        sold_mw[offer] = reserve.at(first)
        if system.same_reserves_throughout:
            earlier_mw = reserve.at(first[model.hours - 1])
            model.require(reserve.now == earlier_mw, where=opens & (first > 0))
    for p in range(len(system.reserves)):
        bought_mw = sum(mw for (_, product), mw in sold_mw.items() if product == p)
        _add_requirement(model, system, terms, p, bought_mw)
    for r, resource in enumerate(system.resources):
        own = [
            (system.reserves[p].upward, mw) for (seller, p), mw in sold_mw.items() if seller == r
        ]
        terms.held[resource.name] = Held(
            sum(mw for upward, mw in own if upward), sum(mw for upward, mw in own if not upward)
        )
    if system.same_reserves_throughout:
        _fit_the_worst_hour(model, system, terms, opens)


def _fit_the_worst_hour(model: HourlyModel, system: System, terms: Terms, opens: Mask) -> None:
    """Lasting reserve must survive every outage. The hourly limits imply these rows, but a
    window that misses the outage needs them."""
    require = partial(model.require, where=opens)
    first_hours = [day.start for day in system.days.values()]
    thermal: list[CommittedUnit | Dispatchable] = [*system.units, *system.dispatchables]
    for unit in thermal:
        up_mw, down_mw = terms.held[unit.name]
        require(up_mw + down_mw <= float((unit.maximum_mw - unit.minimum_mw).min()))
    for plant in system.storages:
        up_mw, down_mw = terms.held[plant.name]
        require(up_mw <= float(plant.maximum_mw.min()))
        # A day may start without water, so then only the pumps can give down reserve.
        require(down_mw <= float(plant.pump_mw[first_hours].min()))
        if plant.sustain_h:
            # It starts empty, and holds down reserve while it charges for its up reserve.
            room_mw = plant.sustain_h * up_mw / plant.efficiency + down_mw
            require(room_mw <= float(plant.pump_mw.min()))
            backing_mwh = plant.sustain_h * (up_mw + plant.efficiency * down_mw)
            require(backing_mwh <= float(plant.reservoir_mwh.min()))
            if not plant.carries_over:
                require(up_mw <= 0)


def _offers(system: System) -> dict[tuple[int, int], float]:
    """reserve <= minutes x ramp, for each resource and each product that it may sell."""
    return {
        (r, p): product.minutes * resource.ramp_mw_per_min
        for r, resource in enumerate(system.resources)
        for p, product in enumerate(system.reserves)
        if resource.ramp_mw_per_min > 0 and product.name not in resource.barred_reserves
    }


def _add_requirement(
    model: HourlyModel, system: System, terms: Terms, p: int, bought_mw: Expression
) -> None:
    """sum of reserve + shortfall = requirement. Its dual is the reserve price of the block."""
    price = system.reserve_shortfall_eur_per_mw_h
    first, _ = span_of_each_hour(system.blocks)
    opens = model.hours == first
    shortfall = model.track("shortfall", p, upper=0 if price is None else np.inf, where=opens)
    met = bought_mw + shortfall.now == model.given(_requirement_mw(system, p))
    model.require(met, "requirement", p, where=opens)
    terms.shortfall_mw.append(shortfall.at(first))
    terms.cost_eur.append((price or 0) * terms.shortfall_mw[p])


def _requirement_mw(system: System, p: int) -> Hourly:
    """In each hour, the largest of its block."""
    first, _ = span_of_each_hour(system.blocks)
    largest_mw = np.zeros(len(first))
    np.maximum.at(largest_mw, first, system.reserves[p].requirement_mw)
    return largest_mw[first]


def add_whole_units(model: HourlyModel, system: System, terms: Terms) -> None:
    """If reserve needs 1.3 running units, two run, or the last 0.3 falls short.

    Every schedule meets these mixed-integer rounding cuts. They only bring the LP nearer to one,
    so prices are found without them.
    """
    offers, units = _offers(system), len(system.units)
    pools = range(units, units + len(system.dispatchables))
    products = [p for p in range(len(system.reserves)) if not any((r, p) in offers for r in pools)]
    if not (products and units):
        return

    def most_mw(r: int, range_mw: Hourly) -> Hourly:
        return np.minimum(range_mw, sum(offers.get((r, p), 0) for p in products))

    needed_mw = np.sum([_requirement_mw(system, p) for p in products], axis=0)
    for r, plant in enumerate(system.storages, pools.stop):
        needed_mw -= most_mw(r, plant.maximum_mw + plant.pump_mw)
    each_mw = np.array(
        [most_mw(r, u.maximum_mw - u.minimum_mw) for r, u in enumerate(system.units)]
    )
    largest_mw = each_mw.max(axis=0).clip(_LEAST_CUT_MW)
    count = np.ceil(needed_mw / largest_mw)
    last_mw = needed_mw - (count - 1) * largest_mw
    covered_mw = sum(terms.shortfall_mw[p] for p in products) + sum(
        model.given(np.minimum(mw, last_mw)) * on for mw, on in zip(each_mw, terms.on, strict=True)
    )
    is_worth_it = (count > 0) & (last_mw > _LEAST_CUT_MW)
    model.require(covered_mw >= model.given(count * last_mw), "whole_units", where=is_worth_it)
