"""Local time, periods, resolution, and what is ambiguous."""

import pandas as pd
import pytest

from scarcity_monitor.inputs.resolution import averaged
from tests.inputs.made_up import instants, lines, utc, wall

DAYS = [
    ("2025-03-30", 60, 23),
    ("2025-10-26", 60, 25),
    ("2025-03-30", 15, 92),
    ("2025-10-26", 15, 100),
]


@pytest.mark.parametrize(("day", "minutes", "count"), DAYS)
@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
def test_short_and_long_days_keep_every_period(read, day, minutes, count, step):
    times = instants(day, 1, minutes)
    rows = [(wall(time), n) for n, time in enumerate(times)][::step]
    table = read(lines("time,load_mw", rows), time_zone="Europe/Brussels")
    assert list(table.index) == times and table["load_mw"].tolist() == list(range(count))


@pytest.mark.parametrize(("day", "minutes", "count"), DAYS)
def test_numbered_periods_count_against_the_length_of_the_day(read, day, minutes, count):
    table = read(lines("Date (CET),Period,load_mw", [(day, n + 1, n) for n in range(count)]))
    assert list(table.index) == instants(day, 1, minutes)


def test_a_day_cut_short_is_not_stretched(refusal):
    text = lines("Date (CET),Period,load_mw", [("2025-10-26", n + 1, n) for n in range(96)])
    assert "last period does not fit" in refusal(text)


def test_hours_from_zero_are_clock_hours(read):
    times = instants("2025-10-26")
    table = read(
        lines("Date,Hour (CET),load_mw", [("2025-10-26", wall(t, "%H"), 1) for t in times])
    )
    assert list(table.index) == times


def test_a_range_across_both_changes(read):
    times = instants("2025-03-29", 213)
    rows = [(wall(t, "%d/%m/%Y"), wall(t, "%H:%M"), n) for n, t in enumerate(times)]
    table = read(lines("date,time,load_mw", rows), time_zone="Europe/Brussels")
    assert list(table.index) == times and table["load_mw"].is_monotonic_increasing


def test_a_long_day_sorted_by_its_labels(read):
    times = instants("2025-10-26", 1, 15)
    rows = sorted((wall(time), n) for n, time in enumerate(times))
    assert read(lines("time (CET),load_mw", rows))["load_mw"].tolist() == list(range(100))


@pytest.mark.parametrize(
    ("day", "fault"), [("2025-03-30", "does not exist"), ("2025-10-26", "comes twice")]
)
def test_24_local_hours_on_a_day_of_another_length_are_refused(read, refusal, day, fault):
    text = lines("time,load_mw", [(f"{day} {hour:02}:00", hour) for hour in range(24)])
    assert "row 4: " in (message := refusal(text, time_zone="Europe/Brussels")) and fault in message
    assert read(text, time_zone="UTC+01:00").index[1] == pd.Timestamp(f"{day} 00:00Z")


def test_ambiguities_name_their_options_together(read, refusal):
    text = "time;load_mw\n01/02/2025 00:00;9.500\n"
    assert all(option in refusal(text) for option in ("--timezone", "--date-order", "--decimal"))
    table = read(text, time_zone="UTC", date_order="mdy", decimal=",")
    assert table["load_mw"].to_dict() == {pd.Timestamp("2025-01-02 00:00Z"): 9500}


def test_an_option_meant_for_another_file_overrides_nothing(read):
    text = "Date;Time of day;Germany[€/MWh];France[€/MWh]\n01.02.2025;01:00;1.234;0.5\n"
    table = read(text, time_zone="UTC", date_order="mdy", decimal=",")
    assert table["price_de_eur_per_mwh"].to_dict() == {pd.Timestamp("2025-02-01 00:00Z"): 1.234}


def test_times_that_end_their_interval_are_refused(refusal):
    assert "start" in refusal("Hour ending (UTC),load_mw\n2025-01-13 01:00,1\n")


def test_two_values_for_one_period_are_an_error_but_a_repeat_is_not(read, refusal):
    text = "time,load_mw\n2025-01-13T00:00Z,1\n2025-01-13T01:00+01:00,{}\n"
    assert len(read(text.format(1))) == 1
    assert "row 3: two different values for load_mw at 2025-01-13T00:00:00Z" in refusal(
        text.format(2)
    )


def test_a_switch_to_quarter_hours_within_a_file(read):
    times = instants("2025-09-30") + instants("2025-10-01", 1, 15)
    table = read(lines("time,Price (EUR/MWh)", [(utc(t), 10 + t.minute) for t in times]))
    assert len(table) == 24 + 96
    assert averaged(table, 60)["price_eur_per_mwh"].tolist() == [10] * 24 + [32.5] * 24


@pytest.mark.parametrize("lost", [[5], [5, 6, 7], [5, 7], [4]])
def test_an_hour_that_lacks_a_quarter_has_no_mean(lost):
    times = pd.DatetimeIndex(instants("2025-01-13", 1, 15)[:12]).delete(lost)
    means = averaged(pd.DataFrame({"a": 1.0}, index=times), 60)["a"]
    assert means.isna().tolist() == [False, True, False]
