from datetime import date

import numpy as np
import pandas as pd
import pytest

from models.clock import local_days
from models.inquiry import profile
from models.inquiry.assumptions import InquiryAssumptions
from models.inquiry.spikes import days_to_profile, delivery_hours, find_spikes, neighbours

RULES = InquiryAssumptions()
Day = pd.Timestamp


def prices(level, peaks=None, start="2025-03-03", end="2025-04-28"):
    """A flat price with `peaks` at local times."""
    times = pd.date_range(start, end, freq="h", tz="Europe/Brussels", inclusive="left")
    price = pd.Series(float(level), times)
    for when, value in (peaks or {}).items():
        price[when] = value
    return price.tz_convert("UTC").rename_axis("time")


def spike_days(price):
    days = find_spikes(price, RULES)
    return [f"{day:%m-%d}" for day in days.index[days.is_spike]]


@pytest.mark.parametrize(
    ("level", "threshold"), [(50, 250), (0, 200), (-20, 180), (100, 300), (400, 1200)]
)
def test_the_threshold_is_the_larger_of_ratio_and_excess(level, threshold):
    peaks = {"2025-03-18 18:00": threshold, "2025-04-08 18:00": threshold - 0.01}
    assert spike_days(prices(level, peaks)) == ["03-18"]


def test_a_lasting_rise_is_no_spike():
    price = prices(50)
    price[local_days(price.index) >= "2025-03-29"] = 600
    assert spike_days(price) == []


def test_a_day_is_local_and_its_hours_count_from_one():
    peaks = {"2025-04-08 00:00": 900, "2025-04-08 23:00": 900, "2025-04-08 12:00": 300}
    day = find_spikes(prices(50, peaks), RULES).loc["2025-04-08"]
    assert day.highest_hours == (1, 24)
    assert day.hours_above_threshold == 3
    assert day.baseload_eur_per_mwh == pytest.approx((21 * 50 + 2100) / 24)


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_clock_change_days_have_their_own_length(day, hours):
    price = prices(50, {f"{day} 18:00": 1050}, "2025-03-01", "2025-11-30")
    found = find_spikes(price, RULES, pd.Series(10.0, price.index)).loc[day]
    assert found.baseload_eur_per_mwh == pytest.approx(50 + 1000 / hours)
    assert found.highest_hours == (19,)
    assert found.extra_cost_eur == pytest.approx(10_000)


def test_extra_cost_is_against_the_same_hour_and_unknown_without_load():
    price = prices(40)
    price[delivery_hours(price.index) == 19] = 90
    price["2025-04-08 16:00Z"] = 590
    load = pd.Series(8000.0, price.index)
    assert find_spikes(price, RULES, load).extra_cost_eur["2025-04-08"] == 500 * 8000
    assert find_spikes(price, RULES).extra_cost_eur.isna().all()


def test_the_costliest_days_are_profiled_after_those_named():
    peaks = {"2025-03-11 18:00": 400, "2025-03-18 18:00": 900, "2025-04-08 18:00": 600}
    rules = InquiryAssumptions(profiled_days=2, extra_days=(date(2025, 4, 1), date(2030, 1, 1)))
    chosen = days_to_profile(find_spikes(prices(50, peaks), rules), rules)
    assert chosen == [Day("2025-04-01"), Day("2025-03-18"), Day("2025-04-08")]


def test_without_a_spike_the_closest_day_is_profiled():
    days = find_spikes(prices(50, {"2025-03-11 18:00": 120, "2025-03-20 18:00": 180}), RULES)
    assert days_to_profile(days, RULES) == [Day("2025-03-20")]


def test_neighbours_skip_spikes_weekends_and_holidays():
    days = find_spikes(prices(50, {"2025-04-17 18:00": 900, "2025-04-18 18:00": 900}), RULES)
    # 21 April 2025 is Easter Monday.
    assert [day.day for day in neighbours(Day("2025-04-18"), days, RULES)] == [15, 16, 22, 23]
    assert [day.day for day in neighbours(Day("2025-04-20"), days, RULES)] == [13, 19, 21, 26]


def test_a_day_without_neighbours_is_compared_with_nothing():
    daily = pd.DataFrame({"x": [1.0, 5.0, 3.0]}, pd.date_range("2025-01-01", periods=3))
    a, b, c = daily.index
    table = profile.against_neighbours(daily, {b: [a, c], c: []})
    assert table.loc[b].tolist() == [5, 2]
    assert np.isnan(table.at[c, "neighbours_x"])


def test_the_widest_spread_names_its_zone_and_hour():
    home = prices(50, {"2025-04-08 11:00": 400})
    abroad = pd.DataFrame({"fr": prices(45), "de": prices(48, {"2025-04-08 11:00": 20})})
    widest = profile.widest_spreads(profile.spreads(home, abroad)).loc["2025-04-08"]
    assert widest.to_dict() == {"zones": ("de",), "widest_eur_per_mwh": 380, "hour": 12}


def test_margin_is_capacity_and_imports_less_net_load_and_reserves():
    times = pd.date_range(
        "2025-01-01 22:00", periods=2, freq="h", tz="UTC"
    )  # either side of midnight
    units = pd.DataFrame(
        {"fuel": ["gas", "gas", "oil"], "capacity_mw": [400, 600, 100]}, list("abc")
    )
    outages = pd.DataFrame({"b": [1.0, 0.5]}, pd.date_range("2025-01-01", periods=2))
    available = profile.available_by_fuel(units, outages, times)
    output = pd.DataFrame({"gas": [800.0, 750.0], "oil": [20.0, 0.0]}, times)
    # First a net load of 1320 with imports of 500; then gas beyond its 700 MW, from unlisted plant.
    assert profile.margin(available, output, 150).tolist() == [1100 + 500 - 1320 - 150, 100 - 150]


def test_reservoir_use_has_no_total_for_a_day_with_a_gap():
    turbining = prices(
        0, {"2025-03-04 08:00": 1000, "2025-03-04 18:00": 2748, "2025-03-05 03:00": np.nan}
    )
    use = profile.reservoir_use(turbining.to_frame("turbining_mw"), 4500)
    assert use.loc["2025-03-04", ["turbined_mwh", "unused_mwh"]].tolist() == [3748, 752]
    assert use.loc["2025-03-05"].isna().all()
    assert use.pumped_mwh.isna().all()
