"""The comparison on a fleet small enough to settle by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models.capacity import equilibrium as eq
from models.capacity.assumptions import CapacityAssumptions
from models.capacity.designs import ADDERS, BOTH, ENERGY_ONLY, OPTIONS, Terms, bid_response, compare
from models.capacity.fleet import Ledger
from models.capacity.outlook import Outlook, break_even_price

FLEET = pd.DataFrame(
    {
        "technology": ["CCGT", "Turbojet", "Pumped storage"],
        "capacity_mw": [100.0, 50.0, 40.0],
        "derating": [0.8, 0.8, 0.5],
        "divisible": False,
        "capital_eur_per_mw_year": [40_000, 16_000, np.nan],
    },
    index=["gas", "oil", "water"],
)


def year(market, adder=(0, 0, 0), peak=50.0, peak_adder=0.0, hours=8760):
    """Incomes are per MW and year. One hour in 876 has the peak price; load is 1,000 MW."""
    times = pd.date_range("2025-01-01", periods=hours, freq="h", tz="UTC")
    at_peak = np.arange(hours) % 876 == 0
    hourly = {"price": np.where(at_peak, peak, 50), "adder": at_peak * peak_adder, "served_mw": 1e3}
    income = pd.DataFrame({"market": market, "adder": adder}, FLEET.index)
    income = income.mul(FLEET.capacity_mw, axis=0) * hours / 8760
    return Ledger(income, pd.DataFrame(hourly, times), 1e3 * peak_adder * at_peak.sum())


def compared(*years, target_mw=140, **rules):
    rules = CapacityAssumptions(**{"stop_loss": False, "scenario_probability": 0.5} | rules)
    outlook = Outlook(FLEET, {str(n): ledger for n, ledger in enumerate(years)})
    return compare(outlook, Terms(rules, 300, target_mw))


MILD = year([8_000, 0, 90_000])
# Ten hours at 1,300 pay the gas and oil plants' firm capacity 10,000 above the strike.
TIGHT = year([16_000, 8_000, 90_000], peak=1300)


def test_a_year_that_never_reaches_the_strike_makes_the_option_a_plain_payment():
    result = compared(MILD)
    options = result.summary.loc[OPTIONS]
    assert result.auctions[OPTIONS].bids.price_eur_per_mw_year.tolist() == [40_000, 20_000, 0]
    assert result.summary.missing_money_eur[ENERGY_ONLY] == 3_200_000 + 800_000
    assert (options.payback_eur, options.missing_money_eur, options.extra_cost_eur) == (0, 0, 4e6)
    assert options.consumer_cost_eur == 50 * 1000 * 8760 + 4e6
    assert result.missing_money[ENERGY_ONLY].tolist() == approx(
        [32_000, 16_000, np.nan], nan_ok=True
    )


def test_a_short_span_gives_the_same_yearly_figures():
    same = {"market": [16_000, 8_000, 0], "adder": [900, 0, 0], "peak": 1300, "peak_adder": 200}
    whole, part = (compared(year(**same, hours=hours)).summary for hours in (8760, 876))
    pd.testing.assert_frame_equal(whole, part)


def test_options_swap_the_peak_rent_for_a_fixed_payment():
    result = compared(MILD, TIGHT)
    # The gas plant expects 12,000 and a payback of 5,000: (40,000 - 12,000) / 0.8 + 5,000.
    assert result.auctions[OPTIONS].bids.price_eur_per_mw_year["gas"] == 40_000
    assert result.income[ENERGY_ONLY].tolist() == [8_000, 16_000]
    assert result.income[OPTIONS].tolist() == [40_000, 40_000]
    assert result.summary.expected_extra_cost_eur[OPTIONS] == 2_800_000 + 600_000


def test_the_stop_loss_keeps_the_expected_income_and_limits_the_payback():
    extreme = year([48_000, 0, 0], peak=5300)  # a payback of 50,000 per MW
    result = compared(MILD, extreme, stop_loss=True)
    # p - min(p, 50,000) / 2 = (40,000 - 28,000) / 0.8
    assert result.auctions[OPTIONS].bids.price_eur_per_mw_year["gas"] == 30_000
    assert result.income[OPTIONS].tolist() == [32_000, 48_000]


@pytest.mark.parametrize("seed", range(5))
def test_the_break_even_price_breaks_even(seed):
    rng = np.random.default_rng(seed)
    due, chances = rng.choice([0, 10, 40, 90], 4), rng.dirichlet(np.ones(4))
    missing = np.array([0, 1, 5, 20, 200.0])
    for price, lacking in zip(break_even_price(missing, due, chances, True), missing, strict=True):
        assert price - np.minimum(price, due) @ chances == approx(lacking, abs=1e-9)


def test_adder_and_option_never_pay_for_the_same_gap():
    # The adder lifts ten hours to 800: 7,500 per MW running, of which 5,000 is above the strike.
    result = compared(year([8_000, 0, 90_000], adder=[6_000, 0, 0], peak_adder=750))
    summary = result.summary
    assert summary.missing_money_eur[ADDERS] == 4e6 - 600_000
    assert summary.payback_eur[[OPTIONS, BOTH]].tolist() == [0, 140 * 5_000]
    assert result.income[BOTH].tolist() == [40_000]
    assert summary.extra_cost_eur[BOTH] == 7.5e6 + 4e6 - 600_000


def test_a_plant_without_a_contract_keeps_its_missing_money():
    options = compared(MILD, target_mw=60).summary.loc[OPTIONS]
    assert options.missing_money_eur == options.uncontracted_missing_eur == 3_200_000


def test_a_plant_bids_the_cap_unless_the_payback_exceeds_it():
    capped = compared(MILD, existing_cap_eur_per_mw_year=30_000).summary.loc[OPTIONS]
    assert (capped.contracted_mw, capped.missing_money_eur) == (140, 800_000)
    assert compared(TIGHT, price_cap_eur_per_mw_year=9_000).summary.contracted_mw[OPTIONS] == 0


def test_derating_does_the_work_of_the_optimal_penalty():
    plant = eq.Plant(40_000, 10_000, peak_failure_rate=0.2, inframarginal_failure_rate=0.2)
    penalty = eq.optimal_penalty(plant, eq.missing_money(plant, 10_000))
    bid = compared(TIGHT).auctions[OPTIONS].bids.price_eur_per_mw_year["gas"]
    assert bid == approx(eq.rational_bid(plant, 10_000, penalty))


def test_the_bid_falls_with_the_strike_by_the_payback_alone():
    rules = CapacityAssumptions(stop_loss=False)
    bids = bid_response(Outlook(FLEET, {"": TIGHT}), rules, [(0, 300), (0, 800), (0, 2000)])
    assert bids.break_even_eur_per_mw_year.tolist() == [40_000, 35_000, 30_000]
    assert set(bids.missing_eur_per_mw_year) == {30_000}


def test_a_scenario_of_one_month_replaces_only_that_month():
    before, after = year([10, 0, 0], hours=876), year([30, 0, 0], peak=900, peak_adder=7, hours=876)
    after = Ledger(after.income_eur.drop("water"), after.hourly, after.adder_cost_eur)
    spliced = year([10, 0, 0]).replacing(before, after)
    assert spliced.income_eur.market.tolist() == [1200, 0, 0]
    assert (spliced.years, spliced.adder_cost_eur, (spliced.hourly.price > 50).sum()) == (1, 7e3, 1)
