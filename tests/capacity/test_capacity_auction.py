from itertools import product

import highspy
import numpy as np
import pandas as pd
import pytest
from pytest import approx

from models.capacity.auction import Demand, clear
from models.errors import ModelError


def bids(*rows, **columns):
    table = pd.DataFrame(rows, columns=["bid", "capacity_mw", "derating", "price_eur_per_mw_year"])
    return table.set_index("bid").assign(**columns)


THREE = bids(("a", 100, 0.9, 10_000), ("b", 200, 0.5, 20_000), ("c", 20, 1, 30_000))


def test_derated_capacity_counts_and_the_two_pricing_rules_differ():
    as_bid, as_cleared = (
        clear(THREE, Demand(190, 75_000), f"pay-as-{x}") for x in ("bid", "cleared")
    )
    assert as_bid.bids.accepted_mw.tolist() == [90, 100, 0]
    assert (as_bid.cost_eur, as_cleared.cost_eur) == (2_900_000, 3_800_000)
    assert as_bid.marginal_price == as_cleared.mean_price == 20_000


def test_a_small_dear_bid_beats_a_large_cheaper_one_unless_that_is_divisible():
    assert clear(THREE, Demand(105, 75_000)).bids.accepted_mw.tolist() == [90, 0, 20]
    divisible = clear(THREE.assign(divisible=True), Demand(105, 75_000))
    assert divisible.bids.accepted_mw.tolist() == approx([90, 15, 0])


def test_price_caps_exclude_bids_and_the_shortfall_is_reported():
    capped = clear(THREE, Demand(200, 20_000))
    assert (capped.bids.eligible.tolist(), capped.short_mw) == ([True, True, False], 10)
    existing = THREE.assign(existing=[True, True, False])
    outcome = clear(existing, Demand(200, 75_000), existing_cap=15_000)
    assert outcome.bids.accepted_mw.tolist() == [90, 0, 20]


def test_the_auction_gets_on_with_other_solves_in_the_process():
    def solves(threads):
        other = highspy.Highs()
        other.silent()
        other.setOptionValue("threads", threads)
        other.addVariable()
        return other.run() == highspy.HighsStatus.kOk

    highspy.Highs.resetGlobalScheduler(True)
    assert solves(threads=2)
    assert clear(THREE, Demand(105, 75_000)).contracted_mw == 110
    assert solves(threads=1)  # as the market simulation does


def test_nothing_eligible_buys_nothing():
    outcome = clear(THREE, Demand(100, 5_000), "pay-as-cleared")
    assert (outcome.cost_eur, outcome.short_mw) == (0, 100)
    assert np.isnan(outcome.marginal_price)


def test_sloped_demand_stops_where_it_meets_a_divisible_bid():
    offer = bids(("a", 2000, 1, 50_000), divisible=True)
    outcome = clear(offer, Demand(1000, 80_000, knee_mw=800, target_price=40_000))
    assert outcome.contracted_mw == approx(950, abs=0.2)


def test_free_bids_beyond_the_target_are_not_bought():
    free = bids(("a", 60, 1, 0), ("b", 50, 1, 0), ("c", 70, 1, 0))
    assert clear(free, Demand(100, 75_000)).contracted_mw == 110


def test_the_order_of_equal_bids_changes_nothing():
    equal = bids(*((name, 50, 1, 9_000) for name in "abcd"))
    winners = [clear(table, Demand(100, 75_000)).bids.accepted_mw for table in (equal, equal[::-1])]
    assert winners[0].to_dict() == winners[1].to_dict()


@pytest.mark.parametrize("seed", range(12))
def test_the_selection_is_the_best_of_all(seed):
    rng = np.random.default_rng(seed)
    mw, price = rng.integers(10, 400, 9), rng.integers(0, 75_000, 9)
    table = bids(*zip("abcdefghi", mw, np.ones(9), price, strict=True))
    target = int(0.7 * mw.sum())
    knee = target // 2
    selections = np.array(list(product([0, 1], repeat=9)))
    volume, cost = selections @ mw, selections @ (mw * price)
    assert clear(table, Demand(target, 75_000)).cost_eur == cost[volume >= target].min()

    worth = np.interp(np.arange(mw.sum()) + 0.5, [knee, target], [75_000, 20_000], right=0)
    area = np.concatenate([[0], worth.cumsum()])
    outcome = clear(table, Demand(target, 75_000, knee, 20_000))
    welfare = area[round(outcome.contracted_mw)] - outcome.cost_eur
    assert welfare == approx((area[volume] - cost).max(), abs=2)


@pytest.mark.parametrize(
    ("row", "rule"),
    [(("a", 1, 1, 1), "twice"), (("d", 1, 90, 1), "derating"), (("d", 1, 1, None), "price")],
)
def test_a_bad_bid_is_named(row, rule):
    with pytest.raises(ModelError, match=f"bid {row[0]}: .*{rule}"):
        clear(pd.concat([THREE, bids(row)]), Demand(100, 75_000))
