import numpy as np
import pandas as pd
import pytest

from models.clock import local, local_days
from models.errors import ModelError
from models.scarcity.assumptions import ScarcityAssumptions
from models.sweep.draws import draw_availability, draw_fuels, draw_imbalance, generator
from models.sweep.outcome import Outcome


def test_outages_have_the_stated_rate_and_mean_length():
    drawn = draw_availability(
        pd.DataFrame(np.ones((2000, 100))), 0.08, 5.0, 14, generator(1, 1, "outages")
    )
    out = drawn.to_numpy() == 0
    assert out.mean() == pytest.approx(0.08, abs=0.005)
    assert out.sum() / (out[1:] & ~out[:-1]).sum() == pytest.approx(5.0, rel=0.06)


def test_short_recorded_outages_are_undone_and_long_or_cut_off_ones_kept():
    recorded = pd.DataFrame(
        {
            "short": [1, 0, 0.5, 1, 1, 1],
            "long": [1, 0, 0, 0.5, 1, 1],
            "cut off": [0, 1, 1, 1, 1, 0],
            "derated": [0.9, 0.9, 0, 0.9, 0.9, 0.9],
            "closed": [0.0] * 6,
        }
    )
    drawn = draw_availability(recorded, 0.0, 4.0, 3, generator(1, 1, "outages"))
    expected = recorded.assign(short=1.0, derated=0.9)
    pd.testing.assert_frame_equal(drawn, expected, check_dtype=False)


def test_fuel_factors_have_mean_one_and_the_stated_spread():
    fuels, rng = pd.DataFrame({"gas": [10.0, 20.0], "coal": [1.0, 1.0]}), generator(1, 1, "fuels")
    factors = np.array([draw_fuels(fuels, 0.4, 0.6, rng) / fuels for _ in range(800)])
    assert factors[:, 0] == pytest.approx(factors[:, 1])
    assert factors.mean() == pytest.approx(1, abs=0.04)  # without the −σ²/2 it is 1.083
    assert np.log(factors).std() == pytest.approx(0.4, abs=0.03)
    assert np.corrcoef(np.log(factors[:, 0]).T)[0, 1] == pytest.approx(0.6, abs=0.07)


def coded_year():
    """Each value tells its day of the year and its local time."""
    times = pd.date_range("2024-12-31 23:00", "2025-12-31 22:45", freq="15min", tz="UTC")
    clock = local(times)
    return pd.Series(10_000.0 * clock.day_of_year + 100 * clock.hour + clock.minute, times)


def test_imbalance_days_come_whole_from_the_same_season_at_the_same_local_time():
    recorded = coded_year().drop(pd.Timestamp("2025-06-10 12:00", tz="UTC"))
    drawn = draw_imbalance(recorded, generator(1, 1, "imbalance"))
    assert (drawn % 10_000).equals(recorded % 10_000)  # the days of 23 and 25 hours too
    source = pd.Timestamp("2024-12-31") + pd.to_timedelta(drawn // 10_000, "D")
    days = local_days(drawn.index)
    assert (source.groupby(days).nunique() == 1).all()
    assert (source.dt.month % 12 // 3 == days.month % 12 // 3).all()
    assert not source.isin(pd.to_datetime(["2025-03-30", "2025-06-10", "2025-10-26"])).any()
    assert 200 < source.nunique() < 260  # a bootstrap repeats: about 1 − 1/e of 365


def test_a_draw_depends_on_its_seed_and_number_alone():
    draws = [generator(s, d, "fuels").random() for s, d in ((1, 1), (1, 1), (1, 2), (2, 1))]
    assert draws[0] == draws[1] and len(set(draws)) == 3


def test_imbalance_without_a_whole_day_cannot_be_drawn():
    with pytest.raises(ModelError, match="no day with all 96"):
        draw_imbalance(coded_year().iloc[::4], generator(1, 1, "imbalance"))


def outcome(hours, adder, loss, profits):
    ccgts = pd.DataFrame({"capacity_mw": [100.0, 300.0], "profit_eur_per_mwh": profits})
    with_adder = ccgts["profit_eur_per_mwh"] + adder
    rules = ScarcityAssumptions(investment_cost_eur_per_mwh=5.0)
    return Outcome(
        hours, adder, loss, ccgts.assign(profit_with_adder_eur_per_mwh=with_adder), rules
    )


def test_one_units_surplus_does_not_fill_anothers_missing_money():
    assert outcome(100, 1.0, 0.5, [1.0, 9.0]).figures() == {
        "mean_adder_eur_per_mwh": 1.0,
        "ccgt_profit_eur_per_mwh": 7.0,
        "ccgt_profit_with_adder_eur_per_mwh": 8.0,
        "missing_money_eur_per_year": 4 * 100 * 8760,
        "missing_money_with_adder_eur_per_year": 3 * 100 * 8760,
        "loss_of_load_hours": 0.5,
    }


def test_a_part_moves_the_span_by_its_share_of_the_hours():
    span, usual = outcome(100, 1.0, 0.5, [1.0, 9.0]), outcome(10, 4.0, 0.2, [20.0, 30.0])
    carried = outcome(10, 14.0, 0.9, [30.0, 30.0]).within(span, usual).figures()
    assert list(carried.values()) == pytest.approx([2.0, 7.25, 9.25, 2_628_000, 876_000, 1.2])
