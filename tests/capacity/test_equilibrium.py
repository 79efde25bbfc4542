"""The lecture's exercise (Schäfer), and what must hold for any fleet."""

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from models.capacity import equilibrium as eq
from models.capacity.equilibrium import DECEIVER, Plant
from models.capacity.rents import Capital, rents
from models.errors import ModelError

PER = 500_000
PEAK = Plant(490_000, peak_failure_rate=0.02)
BASE = Plant(871_000, 400_000, peak_failure_rate=0.03, inframarginal_failure_rate=0.035)


@pytest.mark.parametrize("plant", [PEAK, BASE])
def test_both_plants_of_the_exercise_bid_the_peak_rent(plant):
    assert eq.rational_bid(plant, PER) == approx(500_000)
    assert eq.missing_money(plant, PER) == approx(0, abs=1e-6)


@pytest.mark.parametrize(
    ("plant", "error", "without", "with_market"),
    [
        (PEAK, -0.1, 441_000, 491_000),
        (BASE, -0.1, 783_900, 833_900),
        (PEAK, 0.1, 539_000, 489_000),
        (BASE, 0.1, 958_100, 908_100),
    ],
)
def test_revenue_under_forecast_error(plant, error, without, with_market):
    assert eq.revenue_under_error(plant, 500_000, PER, error) == approx((without, with_market))


def test_consumers_pay_the_same_when_no_money_is_missing():
    cost = eq.consumer_cost([(PEAK, 2), (BASE, 3)], 500_000, PER)
    assert cost == approx((2 * 490_000 + 3 * 871_000,) * 2)


def test_missing_money_of_100000():
    peaker = Plant(588_000, peak_failure_rate=0.02)
    missing = eq.missing_money(peaker, PER)
    assert missing == approx(100_000)
    assert eq.rational_bid(peaker, PER) == approx(598_000)
    assert eq.rational_bid(peaker, PER, eq.optimal_penalty(peaker, missing)) == approx(600_000)
    assert eq.penalty_factor(600_000, PER) == approx(1.2)
    assert eq.contract_gain(DECEIVER, 598_000, PER, penalty=0) == approx(98_000)
    penalty = eq.optimal_penalty(DECEIVER, missing)
    assert eq.contract_gain(DECEIVER, 600_000, PER, penalty) == approx(0, abs=1e-6)
    assert eq.consumer_cost([(peaker, 1)], 600_000, PER) == approx((490_000, 588_000))


def test_without_peak_rent_the_factor_is_undefined_and_the_penalty_is_per_mw():
    plant = Plant(45_000, peak_failure_rate=0.1)
    assert eq.penalty_factor(50_000, 0) is None
    assert eq.optimal_penalty(plant, eq.missing_money(plant, 0)) == approx(5_000)


money, rate = st.floats(0, 1e6), st.floats(0, 0.9)


@settings(derandomize=True, deadline=None)
@given(money, money, st.lists(st.tuples(money, rate, rate), min_size=2, max_size=6), rate)
def test_equilibrium_bids_are_equal_and_deceiving_gains_nothing(per, missing, fleet, pretended):
    price = eq.equilibrium_price(per, missing)
    for rent, x_peak, x_rent in fleet:
        # Free entry: capital recovery is what rents and missing money together pay.
        recovery = (1 - x_rent) * rent + (1 - x_peak) * (per + missing)
        plant = Plant(recovery, rent, x_peak, x_rent)
        penalty = eq.optimal_penalty(plant, missing)
        assert eq.rational_bid(plant, per, penalty) == approx(price, abs=1e-3)

        # A contract backed in part by no plant at all is a plant that fails more often.
        real = 1 - pretended
        padded = Plant(real * recovery, real * rent, 1 - real * (1 - x_peak), x_rent)
        penalty = eq.optimal_penalty(padded, missing)
        assert eq.contract_gain(padded, price, per, penalty) == approx(0, abs=1e-3)
    assert eq.contract_gain(DECEIVER, price, per, 0) == approx(missing, abs=1e-3)
    penalty = eq.optimal_penalty(DECEIVER, missing)
    assert eq.contract_gain(DECEIVER, price, per, penalty) == approx(0, abs=1e-3)


def test_capital_falls_at_both_rates():
    capital = Capital(1000, compound_rate=0.1, linear_rate=0.02)
    assert [capital.stock(t) for t in (0, 1, 2)] == approx([1000, 880, 770])
    assert [capital.recovery(t) for t in (1, 2)] == approx([120, 110])
    with pytest.raises(ModelError, match="rates"):
        Capital(1000, 1.0)


def test_rents_split_at_the_strike_and_scale_to_a_year():
    prices = pd.Series([20.0, 80.0, 150.0, 400.0])
    cheap, dear = rents(prices, 50, 100), rents(prices, 200, 100)
    assert (cheap.inframarginal, cheap.peak) == approx((130 * 2190, 350 * 2190))
    assert (dear.inframarginal, dear.peak) == approx((0, 200 * 2190))


def test_a_missing_price_is_not_a_zero_rent():
    with pytest.raises(ModelError, match="every period"):
        rents(pd.Series([20.0, None]), 50, 100)
