"""The figures that the CREG published, typed here apart from the file that the report quotes."""

import pandas as pd
import pytest

from models.inquiry.profile import widest_spreads
from scarcity_monitor.edition import Edition
from scarcity_monitor.study.session import load_study
from scarcity_monitor.study.topics import spikes


@pytest.fixture(scope="module")
def autumn(real_data):
    return load_study(Edition(dataset=real_data / "belgium-autumn-2015"), workers=1)


def test_the_rule_finds_the_two_days_of_the_study(autumn):
    assert spikes.spike_days(autumn).index.strftime("%m-%d").tolist() == ["09-22", "10-16"]


def test_baseload_and_peaks(autumn):
    days = spikes.days(autumn)
    baseload = days.baseload_eur_per_mwh.round(2)
    assert baseload["2015-09-21":"2015-09-23"].tolist() == [48.65, 188.74, 53.64]
    assert baseload["2015-10-14":"2015-10-16"].tolist() == [81.85, 122.91, 207.92]
    assert days.highest_eur_per_mwh["2015-09-22"] == 448.70
    assert days.highest_hours["2015-09-22"] == (8, 9, 15)


def test_spreads_to_germany(autumn):
    assert spikes.daytime(autumn).spread_de["2015-09-22"] == pytest.approx(240.8, abs=0.05)
    widest = widest_spreads(spikes.spreads(autumn)[["de"]]).loc["2015-10-16"]
    assert (round(widest.widest_eur_per_mwh, 1), widest.hour) == (387.7, 12)


def test_only_one_paragraph_of_the_study_disagrees_with_the_data(autumn):
    table = spikes.against_published(autumn)
    assert table.computed.notna().all()
    assert set(table.paragraph[~table.agrees]) == {115}
    placed = table.dropna(subset="at")
    assert placed["at"].tolist() == placed["computed_at"].tolist() == [[8, 9, 15], [12]]


@pytest.mark.parametrize(("year", "count"), [(2013, 0), (2014, 0), (2017, 3), (2018, 6)])
def test_real_years_against_a_plain_loop(real_data, year, count):
    study = load_study(Edition(dataset=real_data / f"belgium-{year}"), workers=1)
    price = study.dataset.series.price_eur_per_mwh.tz_convert("Europe/Brussels")
    by_day = [hours for _, hours in price.groupby(price.index.date)]
    baseload = pd.Series([hours.mean() for hours in by_day])
    expected = []
    for at, hours in enumerate(by_day):
        usual = baseload[max(at - 14, 0) : at + 15].median()
        if hours.max() >= 3 * usual and hours.max() >= usual + 200:
            expected.append(hours.index[0].date())
    assert list(spikes.spike_days(study).index.date) == expected
    assert len(expected) == count
