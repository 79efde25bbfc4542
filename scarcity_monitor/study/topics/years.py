"""Years side by side, from prices and fuels alone."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from models.clock import local_days
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.earlier import check_apart, earlier_folders
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import margins, market_year, spikes


def _folders(study: Study) -> list[Path]:
    return earlier_folders(study.dataset.folder, study.edition.earlier)


def _lacks_years(study: Study) -> list[str]:
    if _folders(study) or len(study.dataset.days) > 366:
        return []
    return ["earlier (datasets of past years, named in the edition)"]


NEEDS = {"years": _lacks_years}


def whole_dataset(folder: Path) -> dict[str, object]:
    """Changes to an edition that open all of a dataset, whatever gaps it has beside its prices."""
    return {"dataset": folder.absolute(), "start": None, "end": None, "data.long_gaps": "drop"}


def _daily(study: Study) -> pd.DataFrame:
    price = market_year.prices(study)
    hours = pd.DataFrame({"hours": 1, "price_sum": price, "negative_hours": price < 0})
    days = hours.groupby(local_days(price.index)).sum()
    money = margins.daily(study)
    money = money.set_axis([f"{kind}_{what}_eur_per_mw" for what, kind in money], axis=1)
    return days.assign(days=1, spike_days=spikes.days(study)["is_spike"]).join(money)


def _joined(parts: Sequence[tuple[Study, pd.DatetimeIndex]]) -> pd.DataFrame:
    check_apart([(study.dataset, days) for study, days in parts])
    return pd.concat(_daily(study).loc[days] for study, days in parts).sort_index()


def _by_year(daily: pd.DataFrame) -> pd.DataFrame:
    years = daily.groupby(daily.index.year.rename("year"))
    table = years.sum(skipna=False)
    mean_price = table.pop("price_sum") / table["hours"]
    span = daily.index.to_series().groupby(daily.index.year).agg(first_day="min", last_day="max")
    whole = table["days"] == 365 + span["first_day"].dt.is_leap_year
    return table.assign(mean_price_eur_per_mwh=mean_price, whole_year=whole).join(span)


def trend(studies: Sequence[Study]) -> pd.DataFrame:
    """By calendar year, over the days that the studies cover. Nothing is scaled to a whole year."""
    return _by_year(_joined([(study, study.dataset.days) for study in studies]))


@remembered
def earlier(study: Study) -> list[Study]:
    """The past years, under this edition's own values and their own dated ones."""
    return [study.varied(whole_dataset(folder)) for folder in _folders(study)]


@prepared("years")
def compared(study: Study) -> pd.DataFrame:
    """The `trend` up to the study's last year, over that year's days of the calendar.

    A year is `comparable` if it has all of them.
    """
    own = study.dataset.days
    parts = [(past, past.dataset.days[past.dataset.days < own[0]]) for past in earlier(study)]
    for past, days in parts:
        if days.empty:
            raise InputError(f"earlier: {past.dataset.folder} has no day before {own[0]:%Y-%m-%d}")
    daily = _joined([*parts, (study, own)])
    first, last = own[own.year == own[-1].year][[0, -1]].strftime("%m-%d")
    dates = daily.index.strftime("%m-%d")
    daily = daily[(first <= dates) & (dates <= last)]
    common_days = (daily.index.strftime("%m-%d") != "02-29").astype(int)
    counts = pd.Series(common_days).groupby(daily.index.year).sum()
    return _by_year(daily).assign(comparable=counts == counts.iloc[-1])
