import numpy as np
import pytest
from pytest import approx
from scipy.optimize import linprog

from models.market.euphemia import approximate_prices


def prices(duals, floors, ceilings, output, cost):
    tables = (np.array(table, dtype=float) for table in (duals, floors, ceilings, output, cost))
    return approximate_prices(*tables, [range(len(duals))])


def test_a_loss_is_made_good_in_proportion_to_output():
    # 500 short on outputs of 10 and 20: the nearest prices add 10 and 20.
    result = prices([40, 40], [[0, 0]], [[100, 100]], [[10, 20]], [[900, 800]])
    assert result.price_eur_per_mwh == approx([50, 60])


def test_a_price_taker_with_room_caps_the_price():
    result = prices([40, 40], [[0, 0]], [[100, 45]], [[10, 20]], [[900, 800]])
    assert result.price_eur_per_mwh == approx([80, 45])


def test_a_loss_that_cannot_be_covered_is_made_least_and_idle_hours_keep_their_dual():
    result = prices([40, 30], [[0, 0]], [[55, 99]], [[10, 0]], [[900, 0]])
    assert result.price_eur_per_mwh == approx([55, 30])


def test_contradictory_conditions_are_relaxed_and_reported():
    result = prices([35], [[50], [0]], [[30], [3000]], [[0]], [[0]])
    assert result.price_eur_per_mwh == approx([35])
    assert result.relaxation_eur_per_mwh == approx([20])


@pytest.mark.parametrize("seed", range(60))
def test_loss_is_the_papers_lp_optimum_never_above_the_duals_and_prices_are_nearest(seed):
    rng = np.random.default_rng(seed)
    units, hours = 4, 24
    duals = rng.uniform(20, 60, hours)
    low = duals - rng.uniform(0, 10, hours) * rng.integers(0, 2, hours)
    high = duals + rng.uniform(0, 40, hours) * rng.integers(0, 2, hours)
    output = rng.uniform(100, 400, (units, hours)) * rng.integers(0, 2, (units, hours))
    cost = output * rng.uniform(35, 50, (units, 1))
    found = prices(duals, [low], [high], output, cost).price_eur_per_mwh

    def loss(price):
        return (cost.sum(axis=1) - output @ price).clip(0)

    box = list(zip(low, high, strict=True))
    stated = linprog(
        [0] * hours + [1] * units,
        -np.hstack([output, np.eye(units)]),
        -cost.sum(axis=1),
        bounds=box + [(0, None)] * units,
    )
    assert loss(found).sum() == approx(stated.fun, abs=1e-3)
    assert loss(found).sum() <= loss(duals).sum() + 1e-6
    assert (low <= found).all() and (found <= high).all()
    # At the nearest point, no other optimum lies in a direction that leads towards the duals.
    other = linprog(found - duals, -output, loss(high) - cost.sum(axis=1) + 1e-6, bounds=box)
    assert other.fun >= (found - duals) @ found - 1e-3
