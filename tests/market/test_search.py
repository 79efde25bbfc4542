"""The three methods and the bound, against brute force on seeded small systems."""

from dataclasses import replace
from itertools import groupby, product

import highspy
import numpy as np
import pytest
from pytest import approx

from models.market.assumptions import MarketAssumptions
from models.market.program import Window, compile_market
from models.market.solve import solve
from models.market.system import InitialState
from tests.market.agents import market, reserve, solved, supply, unit

HOURS = 6


def random_system(seed, hours=HOURS, day_h=2):
    rng = np.random.default_rng(seed)

    def whole(low, high):
        return int(rng.integers(low, high + 1))

    units = [
        unit(
            hours,
            f"unit {n}",
            low=whole(20, 70),
            cost=whole(10, 45),
            no_load=whole(0, 600),
            start={1: whole(0, 400), 3: whole(400, 1500)},
            min_up_h=whole(1, 4),
            min_down_h=whole(1, 3),
            initial=InitialState(on := bool(whole(0, 1)), whole(1, 4), 80.0 * on),
        )
        for n in range(2)
    ]
    demand = rng.integers(0, 220, hours)
    return market(demand, *units, supply(hours), day_h=day_h, spill_eur_per_mwh=30)


def allowed_patterns(plant):
    """Every on/off pattern that keeps the minimum times, with what its starts cost."""
    for pattern in product((False, True), repeat=HOURS):
        history = [plant.initial.on] * plant.initial.hours + list(pattern)
        runs = [(on, len(list(hours))) for on, hours in groupby(history)][:-1]
        if all(length >= (plant.min_up_h if on else plant.min_down_h) for on, length in runs):
            rests = [length for on, length in runs if not on]
            yield pattern, sum(plant.start_costs[rest >= 3].cost_eur[0] for rest in rests)


def merit_order_cost(demand, running):
    left = demand - sum(plant.minimum_mw[0] for plant in running)
    cost = sum(plant.minimum_load_cost_eur_per_h[0] for plant in running) + 30 * max(-left, 0)
    for price, width in sorted((p.segments[0][1][0], p.segments[0][0][0]) for p in running):
        cost += price * min(max(left, 0), width)
        left -= width
    return cost + 50 * max(left, 0)


def brute_force(system):
    a, b = system.units
    hourly = {
        (t, x, y): merit_order_cost(demand, [a] * x + [b] * y)
        for t, demand in enumerate(system.demand_mw)
        for x, y in product((False, True), repeat=2)
    }
    return min(
        starts_a + starts_b + sum(hourly[t, on_a[t], on_b[t]] for t in range(HOURS))
        for (on_a, starts_a), (on_b, starts_b) in product(*map(allowed_patterns, (a, b)))
    )


@pytest.mark.parametrize("seed", range(30))
def test_direct_is_optimal_and_the_bound_and_heuristics_lie_either_side(seed):
    system = random_system(seed)
    best = brute_force(system)
    assert solved(system).schedule.cost_eur == approx(best)
    rolling = solved(system, "rolling", prove_bound=True)
    assert rolling.bound_eur - 1e-3 <= best <= rolling.schedule.cost_eur + 1e-3
    assert solved(system, "receding").schedule.cost_eur >= best - 1e-3


@pytest.mark.parametrize("seed", range(30))
def test_a_whole_lookahead_to_the_end_finds_the_optimum(seed):
    system = random_system(seed)
    assert solved(system, "rolling", whole_lookahead=True).schedule.cost_eur == approx(
        brute_force(system)
    )


def test_reserve_goes_to_one_unit_that_the_lp_leaves_off():
    # Running costs only its no-load. The LP takes one small unit and half of the other, for 1,500
    # an hour. Both whole would cost 2,000, and the large one alone 1,800.
    def holder(name, range_mw, no_load):
        return unit(4, name, 0, range_mw, cost=60, no_load=no_load, ramp_mw_per_min=10)

    units = holder("small", 40, 1000), holder("twin", 40, 1000), holder("large", 60, 1800)
    system = market([100] * 4, *units, supply(4), reserve(4, 60))
    schedule = solve(system, MarketAssumptions()).schedule
    assert schedule.on.all(axis=1).tolist() == [False, False, True]
    assert schedule.cost_eur == approx(4 * (1800 + 50 * 100))


def test_a_poor_search_of_the_hours_in_doubt_is_widened():
    # Here those hours alone end 0.8% above the optimum.
    system = random_system(147, hours=12, day_h=12)
    optimum_eur = solved(system, "direct").schedule.cost_eur
    assert solve(system, MarketAssumptions()).schedule.cost_eur == approx(optimum_eur)


def test_the_bound_sees_what_the_lp_misses():
    # The LP would run 60 % of the unit and pay 60 % of its no-load cost: 2 x 1,200.
    system = market([60, 60], unit(2, no_load=1000), supply(2), day_h=1)
    assert solved(system, "rolling", prove_bound=True).bound_eur == approx(2 * 1600)


def test_the_bound_counts_the_cost_of_a_minimum_once():
    system = market([70, 70], unit(2, no_load=1000), supply(2, low=10), day_h=1)
    assert solved(system, "rolling", prove_bound=True).bound_eur == approx(2 * (1600 + 500))


@pytest.mark.parametrize("method", ["rolling", "receding"])
def test_a_start_that_pays_only_tomorrow_is_made_today(method):
    plant = unit(4, start=7000, initial=InitialState(False, 9))  # each day saves 6,400
    system = market([80] * 4, plant, supply(4), day_h=2)
    assert solved(system, method).schedule.cost_eur == approx(7000 + 3200)


def test_rolling_reopens_yesterday_when_it_blocks_today():
    # Blind to day 2, day 1 would stop the only unit, which must then rest.
    plant = unit(4, cost=60, min_down_h=3, initial=InitialState(True, 9, 50))
    agents = (plant, supply(4, high=[99, 99, 0, 0]))
    system = market([80] * 4, *agents, day_h=2, voll_eur_per_mwh=None)
    assert solve(system, MarketAssumptions(lookahead_h=0)).schedule.on.all()


def test_a_larger_thread_pool_left_by_other_code_is_no_infeasibility():
    highspy.Highs.resetGlobalScheduler(True)
    other = highspy.Highs()
    other.setOptionValue("output_flag", False)
    other.setOptionValue("threads", 3)
    other.addVar(0, 1)
    other.run()
    assert solved(market([80], unit(1)), "rolling").schedule.cost_eur == approx(800)


@pytest.mark.parametrize("needed_mw, cost_eur, price", [(65, 2000, 0), (55, 1500, 100)])
def test_the_lp_already_runs_whole_units_for_reserve(needed_mw, cost_eur, price):
    # Missing reserve costs 100 a MW, so 15 MW are worth a second unit and 5 MW are not.
    units = [unit(1, name, 0, 50, cost=60, no_load=1000, ramp_mw_per_min=10) for name in "ab"]
    system = market([0], *units, supply(1), reserve(1, needed_mw))
    relaxation = Window.whole(compile_market(system))
    relaxation.solve()
    solution = solved(system, "rolling")
    assert (relaxation.objective, solution.schedule.cost_eur) == approx((cost_eur, cost_eur))
    assert solution.reserve_price_eur_per_mw_h[0] == approx([price])


def test_lasting_reserve_goes_to_the_unit_that_can_hold_it_all():
    # The LP prefers the small unit, at 10 a MW against 11. With it, 10 MW would fall short at 100
    # each: 1,900 an hour, against 1,100 for the large one alone.
    units = [
        unit(4, name, 0, mw, cost=60, no_load=no_load, ramp_mw_per_min=10)
        for name, mw, no_load in (("small", 90, 900), ("large", 100, 1100))
    ]
    system = market([0] * 4, *units, supply(4), reserve(4, 100), day_h=2)
    schedule = solve(replace(system, same_reserves_throughout=True), MarketAssumptions()).schedule
    assert schedule.cost_eur == approx(4 * 1100)
