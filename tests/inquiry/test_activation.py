import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog

from models.errors import ModelError
from models.inquiry import shortage
from models.inquiry.activation import CLASSES, activate, class_totals, quarter_hours

NOW = pd.Timestamp("2025-01-21 18:00Z")
STACK = [
    ("r3_production", "up", 290, 300),
    ("free_bids", "up", 135, 800),
    ("free_bids", "up", 50, 120),
    ("afrr", "up", 140, 60),
    ("free_bids", "down", 100, -40),
    ("free_bids", "down", 100, 35),
    ("afrr", "down", 140, 20),
]


def bids(rows):
    columns = ["class", "direction", "volume_mw", "price_eur_per_mwh"]
    return pd.DataFrame(rows, columns=columns).assign(time=NOW)


def settle(rows, regulation_mw, **options):
    needed = pd.Series([float(regulation_mw)], [NOW])
    activated = activate(bids(rows), needed, **options)
    return activated.activated_mw.tolist(), quarter_hours(activated, needed).iloc[0]


def test_a_dear_free_bid_runs_before_cheaper_contracted_reserve():
    mw, quarter = settle(STACK, 300)
    assert mw == pytest.approx([0, 110, 50, 140, 0, 0, 0])
    assert quarter.marginal_eur_per_mwh == 800
    assert quarter.cost_eur == pytest.approx((140 * 60 + 50 * 120 + 110 * 800) / 4)


def test_the_marginal_price_is_the_highest_and_not_the_last():
    mw, quarter = settle(STACK, 400)
    assert mw[0] == pytest.approx(75)
    assert quarter.marginal_eur_per_mwh == 800


def test_one_merit_order_ignores_classes():
    mw, quarter = settle(STACK, 300, by_class=False)
    assert mw == pytest.approx([110, 0, 50, 140, 0, 0, 0])
    assert quarter.marginal_eur_per_mwh == 300


def test_downward_bids_go_from_the_highest_price_and_their_providers_pay():
    mw, quarter = settle(STACK, -260)
    assert mw == pytest.approx([0, 0, 0, 0, 20, 100, 140])
    assert quarter.marginal_eur_per_mwh == -40
    assert quarter.cost_eur == pytest.approx(-(140 * 20 + 100 * 35 - 20 * 40) / 4)


def test_equal_bids_share_and_an_untouched_bid_sets_no_price():
    rows = [
        ("afrr", "up", 0, 900),
        ("afrr", "up", 30, 50),
        ("afrr", "up", 90, 50),
        ("afrr", "up", 9, 70),
    ]
    assert settle(rows, 40)[0] == pytest.approx([0, 10, 30, 0])
    assert settle(rows, 120)[1].marginal_eur_per_mwh == 50
    assert settle(rows, 200)[1][["marginal_eur_per_mwh", "uncovered_mw"]].tolist() == [70, 71]
    assert np.isnan(settle(rows, 0)[1].marginal_eur_per_mwh)


def test_totals_follow_the_order_of_activation():
    totals = class_totals(activate(bids(STACK), pd.Series([300.0], [NOW])))
    assert totals["class"].tolist() == ["afrr", "free_bids", "r3_production", "afrr", "free_bids"]
    assert totals.quarter_hours.tolist() == [1, 1, 0, 0, 0]
    assert totals.mean_eur_per_mwh[1] == pytest.approx((50 * 120 + 110 * 800) / 160)


def test_an_unknown_class_is_refused_by_name():
    with pytest.raises(ModelError, match="'r4'"):
        settle([("r4", "up", 1, 1)], 1)


@pytest.mark.parametrize("seed", range(5))
def test_many_quarter_hours_agree_with_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    times = pd.date_range(NOW, periods=4, freq="15min")
    offers = pd.DataFrame(
        {
            "time": rng.permutation(times.repeat(12)),
            "class": rng.choice(CLASSES, 48),
            "direction": "up",
            "volume_mw": rng.uniform(20, 80, 48),
            "price_eur_per_mwh": rng.uniform(-50, 900, 48),
        }
    )
    needed = pd.Series(rng.uniform(0, 240, 4), times)
    weight = 10_000 * offers["class"].map(CLASSES.index) + offers.price_eur_per_mwh
    balance = [offers.time == time for time in times]
    best = linprog(weight, A_eq=balance, b_eq=needed, bounds=[(0, mw) for mw in offers.volume_mw])
    assert activate(offers, needed).activated_mw.to_numpy() == pytest.approx(best.x, abs=1e-6)


def test_shortage_triggers():
    generation, free, reserve, load = (
        pd.Series(pair) for pair in ([9500, 9500], [458, 100], [850, 1200], [9700, 9700])
    )
    margins = shortage.shortage_triggers(generation, free, reserve, load, 1000)
    assert margins.to_dict("list") == {"S1": [258, -100], "S2": [108, 100]}


def test_forecast_errors_are_positive_when_they_leave_the_system_short():
    actual = pd.DataFrame({"load": [9100, 9000, 9000], "wind": [200, 350, 0], "solar": [90, 0, 0]})
    forecast = pd.DataFrame(
        {"load": [9000, 9050, 9000], "wind": [500, 300, None], "solar": [40, 0, 0]}
    )
    errors = shortage.split_forecast_error(actual, forecast)
    assert errors.to_dict("list") == {"wind": [300, -50], "solar": [-50, 0], "load": [100, -50]}
    shares = shortage.error_shares(errors)
    assert shares.share.tolist() == pytest.approx(np.array([110, -17.5, 40, 132.5]) / 132.5)
    assert shares.loc["total"].tolist()[:3] == [125, 225, 350]
    assert list(shortage.split_forecast_error(actual, forecast[["load"]])) == ["load"]
    beyond = shortage.uncovered_error(errors.sum(axis=1), pd.Series([200, 200, 200]))
    assert beyond.tolist() == [150, 0]


def test_price_bands_include_their_lower_edge_and_skip_gaps():
    values = pd.DataFrame({"share": [1.0, 0.8, 0.5, None]})
    bands = shortage.by_price_band(values, pd.Series([-5, 99.99, 400, 200]), [100, 400])
    assert bands.to_dict("list") == {"share": [0.9, 0.5], "periods": [2, 1]}
