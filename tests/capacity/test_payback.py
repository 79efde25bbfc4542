import pandas as pd
import pytest
from pytest import approx

from models.capacity.payback import indexed_strike, payback
from models.errors import ModelError

# The first two hours are in January on the Belgian clock, the last two in February.
HOURS = pd.date_range("2025-01-31 21:00", periods=4, freq="h", tz="UTC")
PRICES = pd.Series([300.0, 500.0, 100.0, 400.0], HOURS)


def test_only_the_excess_over_the_strike_is_paid_back():
    assert payback(PRICES, 300, contracted_mw=10).payback_eur.tolist() == [0, 2000, 0, 1000]


def test_quarter_hours_pay_what_hours_do():
    quarters = PRICES.reindex(pd.date_range(HOURS[0], periods=16, freq="15min"), method="ffill")
    assert payback(quarters, 300, period_h=0.25).payback_eur.sum() == 300


def test_declared_unavailability_lowers_the_payback_and_spare_capacity_never_raises_it():
    availability = pd.Series([1, 0.25, 1, 1.5], HOURS)
    assert payback(PRICES, 300, availability=availability).payback_eur.tolist() == [0, 50, 0, 100]


def test_undelivered_energy_pays_the_penalty_factor():
    result = payback(PRICES, 300, delivered=pd.Series([0, 0.5, 0, 1], HOURS), penalty_factor=1.2)
    assert result.penalty_eur.tolist() == approx([0, 20, 0, 0])


def test_the_stop_loss_ends_the_payback_in_time_order_but_not_the_penalty():
    result = payback(PRICES[::-1], 300, stop_loss_eur=230, delivered=0, penalty_factor=2)
    assert result.payback_eur.tolist() == [0, 200, 0, 30]
    assert result.penalty_eur.sum() == 300


def test_an_indexed_strike_follows_each_local_months_mean():
    strike = indexed_strike(PRICES, 300, base_price_eur_per_mwh=250)
    assert strike.tolist() == [450, 450, 300, 300]
    assert payback(PRICES, strike).payback_eur.sum() == 150


def test_a_gap_in_prices_is_refused():
    with pytest.raises(ModelError, match="no price for 2025-01-31 22:00"):
        payback(PRICES.where(PRICES < 500), 300)
