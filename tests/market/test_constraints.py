"""Each family of constraints on a case solved by hand."""

import pytest
from pytest import approx

from models.errors import ModelError
from models.market.system import InitialState
from tests.market.agents import OFF, market, reserve, solved, storage, supply, unit

NO_SPILL = {"spill_eur_per_mwh": None}


def outputs(solution, resource=0):
    return solution.schedule.output_mw[resource].tolist()


@pytest.mark.parametrize(
    ("lost_mw", "must_take_mw", "fuel", "cleared_mw"),
    [(0, 0, 1, 2500), (500, 0, 1, 2000), (0, 500, 1, 3000), (0, 0, 1.1, 2273)],
)
def test_supply_function_shifts_as_in_the_2016_annex(lost_mw, must_take_mw, fuel, cleared_mw):
    curve = supply(1, high=4000, cost=0.01 * lost_mw, slope=0.01 * fuel, steps=4000)
    must_take = supply(1, "must-take", low=must_take_mw, high=must_take_mw, cost=0)
    buyer_at_25 = supply(1, "buyer", low=-9000, high=0, cost=25)
    solution = solved(market([0], buyer_at_25, curve, must_take))
    assert -outputs(solution)[0] == approx(cleared_mw, abs=0.6)
    assert solution.price_eur_per_mwh == approx([25])


def test_minimum_load_keeps_a_cheap_unit_off():
    solution = solved(market([40, 80], unit(2), supply(2), **NO_SPILL))
    assert outputs(solution) == approx([0, 80])
    assert solution.price_eur_per_mwh == approx([50, 10])
    assert solution.schedule.cost_eur == approx(40 * 50 + 80 * 10)


def test_segments_fill_in_order_and_set_the_price():
    solution = solved(market([60, 90], unit(2, cost=(10, 30)), supply(2)))
    assert solution.price_eur_per_mwh == approx([10, 30])
    assert solution.schedule.cost_eur == approx(600 + 750 + 15 * 30)


@pytest.mark.parametrize(("extra", "output"), [(3100, 80), (3300, 0)])
@pytest.mark.parametrize("kind", ["start", "no_load"])
def test_a_unit_runs_only_if_it_saves_its_fixed_cost(kind, extra, output):
    system = market([80], unit(1, initial=OFF, **{kind: extra}), supply(1))
    assert outputs(solved(system)) == approx([output])  # running saves 80 x 40 = 3,200


def test_changing_fuel_cost_changes_the_merit_order():
    assert outputs(solved(market([80, 80], unit(2, cost=[10, 60]), supply(2)))) == approx([80, 0])


def test_minimum_up_time():
    system = market([80, 80, 0, 80], unit(4, min_up_h=3, initial=OFF), supply(4), **NO_SPILL)
    assert outputs(solved(system)) == approx([0, 0, 0, 80])


def test_minimum_down_time():
    system = market([90, 0, 70, 80], unit(4, min_down_h=2), supply(4), **NO_SPILL)
    assert outputs(solved(system)) == approx([90, 0, 0, 80])


def test_initial_state_counts_towards_minimum_times():
    dear = unit(4, cost=99, min_up_h=3, initial=InitialState(True, 1, 50))
    assert outputs(solved(market([80] * 4, dear, supply(4)))) == approx([50, 50, 0, 0])
    cheap = unit(4, min_down_h=3, initial=InitialState(False, 2))
    assert outputs(solved(market([80] * 4, cheap, supply(4)))) == approx([0, 80, 80, 80])


def test_an_outage_overrides_minimum_up_time_and_the_ramp_down():
    failing = unit(3, high=[100, 0, 0], min_up_h=3, ramp_down_mw_per_h=5, initial=OFF)
    assert outputs(solved(market([100] * 3, failing, supply(3)))) == approx([100, 0, 0])


def test_ramps():
    slow = unit(4, ramp_up_mw_per_h=20, ramp_down_mw_per_h=10, must_run=True)
    system = market([50, 100, 100, 70], slow, supply(4), **NO_SPILL)
    assert outputs(solved(system)) == approx([50, 70, 80, 70])


@pytest.mark.parametrize("min_up_h", [1, 2])
def test_start_up_and_shut_down_limits(min_up_h):
    limited = unit(4, start_limit_mw=60, stop_limit_mw=70, initial=OFF, min_up_h=min_up_h)
    system = market([100, 100, 100, 0], limited, supply(4), **NO_SPILL)
    assert outputs(solved(system)) == approx([60, 100, 70, 0])


@pytest.mark.parametrize(("rest_h", "start_eur"), [(1, 100), (2, 200), (3, 200), (4, 700)])
def test_start_cost_rises_with_time_off(rest_h, start_eur):
    costs = {1: 100, 2: 200, 4: 700}
    demand = [80, *[0] * rest_h, 80]
    within = market(demand, unit(len(demand), start=costs), supply(len(demand)), **NO_SPILL)
    assert solved(within).schedule.cost_eur == approx(1600 + start_eur)
    before = market([80], unit(1, start=costs, initial=InitialState(False, rest_h)), supply(1))
    assert solved(before).schedule.cost_eur == approx(800 + start_eur)


def test_must_run():
    assert outputs(solved(market([80], unit(1, cost=99, must_run=True), supply(1)))) == [50]


def test_storage_buys_low_and_sells_high_at_its_efficiency():
    solution = solved(market([0, 200], supply(2, cost=[10, 50]), storage(2)))
    assert outputs(solution, 1) == approx([0, 80])
    assert solution.schedule.cost_eur == approx(100 * 10 + 120 * 50)
    assert solution.water_value_eur_per_mwh[0, 1] == approx(50)


def test_storage_is_limited_by_its_reservoir_and_its_ramp():
    prices = supply(2, cost=[10, 50])
    assert outputs(solved(market([0, 200], prices, storage(2, reservoir=30))), 1) == approx([0, 30])
    slow = storage(2, ramp_mw_per_h=20)  # its pumps may drop by 20 only, so 20 more are lost
    assert solved(market([0, 200], prices, slow)).schedule.output_mw[1, 1] <= 20 + 1e-6


def test_storage_carries_nothing_into_the_next_day():
    system = market([0, 0, 200, 200], supply(4, cost=[10, 10, 50, 50]), storage(4), day_h=2)
    assert outputs(solved(system), 1) == approx([0] * 4)


def test_lost_load_and_surplus_set_the_price():
    solution = solved(market([1200, -100], supply(2), spill_eur_per_mwh=20))
    assert solution.price_eur_per_mwh == approx([3000, -20])
    assert solution.schedule.cost_eur == approx(1000 * 50 + 200 * 3000 + 100 * 20)


def test_up_reserve_is_priced_at_the_energy_that_it_displaces():
    solution = solved(market([200, 200], unit(2, ramp_mw_per_min=5), supply(2), reserve(2, 30)))
    assert outputs(solution) == approx([70, 70])
    assert solution.reserve_price_eur_per_mw_h[0] == approx([40, 40])


def test_an_idle_unit_sells_no_down_reserve():
    dear = unit(1, cost=60, ramp_mw_per_min=5)
    solution = solved(market([200], dear, supply(1), reserve(1, 30, upward=False)))
    assert outputs(solution) == approx([80])
    assert solution.reserve_price_eur_per_mw_h[0] == approx([10])


def test_reserve_is_limited_to_minutes_of_ramp_and_a_shortfall_is_priced():
    solution = solved(market([0], supply(1, ramp_mw_per_min=2), reserve(1, 30, minutes=7)))
    assert solution.schedule.reserve_shortfall_mw[0] == approx([16])
    assert solution.reserve_price_eur_per_mw_h[0] == approx([100])


def test_storage_reserve_needs_idle_turbines_unless_it_is_barred():
    agents = (supply(2, cost=[10, 50]), reserve(2, 40))
    solution = solved(market([0, 200], *agents, storage(2, ramp_mw_per_min=50)))
    assert outputs(solution, 1) == approx([0, 60])
    barred = storage(2, ramp_mw_per_min=50, barred_reserves=("up",))
    assert solved(market([0, 200], *agents, barred)).schedule.reserve_shortfall_mw[0, 0] == 40


@pytest.mark.parametrize("method", ["rolling", "receding", "direct"])
@pytest.mark.parametrize(("lasting", "cost_eur"), [(False, 2000), (True, 2000 + 30 * 20)])
def test_reserve_changes_hands_daily_but_not_within_a_month(method, lasting, cost_eur):
    first = supply(2, "first", high=100, cost=[10, 30], ramp_mw_per_min=9)
    second = supply(2, "second", high=100, cost=[30, 10], ramp_mw_per_min=9)
    system = market(
        [100, 100], first, second, reserve(2, 30), day_h=1, same_reserves_throughout=lasting
    )
    assert solved(system, method).schedule.cost_eur == approx(cost_eur)


@pytest.mark.parametrize("method", ["rolling", "direct"])
def test_an_infeasible_day_is_named(method):
    system = market([60, 60, 60, 60, -5, 60], unit(6), day_h=2, **NO_SPILL)
    with pytest.raises(ModelError, match="day 3: no schedule"):
        solved(system, method)
