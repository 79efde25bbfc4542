"""From quotes as published to the euros of `fuels.csv` and `fuels-daily.csv`."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.exports.quotes import QUOTES, RATE
from scarcity_monitor.inputs.exports.reading import Reading
from scarcity_monitor.inputs.headers import currency_of
from scarcity_monitor.inputs.importing.merge import combined


def file_of(reading: Reading) -> str | None:
    """The dataset's file that takes these quotes. None takes a rate alone."""
    if list(reading.table) == [RATE]:
        return None
    return "fuels.csv" if reading.table.index.name == "month" else "fuels-daily.csv"


def in_euros(reading: Reading, quotes: Sequence[Reading], usd_per_eur: float | None) -> Reading:
    """At the rates among `quotes`, and at `usd_per_eur` where they give none."""
    table, notes = reading.table.drop(columns=RATE, errors="ignore").dropna(how="all"), []
    if dollars := [name for name in table if currency_of(name) == "usd"]:
        rates = _rates(table.index, quotes)
        how = ["the imported exchange rates"] * bool(rates.notna().any())
        if usd_per_eur and rates.hasnans:
            rates, how = rates.fillna(usd_per_eur), [*how, f"a fixed {usd_per_eur:g} to the euro"]
        if rates.isna().all():
            raise InputError(
                f"{reading.name}: the prices are in US dollars, and a dataset needs euros; add the "
                "ECB's reference rates for that time to the same import, or give --usd-per-eur"
            )
        notes.append(f"prices in US dollars were converted at {', or else '.join(how)}")
        if len(lost := rates.index[rates.isna()].astype(str)):
            notes.append(
                f"left out for want of an exchange rate: {len(lost):,} {table.index.name}s, "
                f"the first {lost[0]} and the last {lost[-1]}"
            )
        table[dollars] = table[dollars].div(rates, axis="index")
    columns = {QUOTES[name][0]: values * QUOTES[name][1] for name, values in table.items()}
    if len(columns) < len(table.columns):
        raise InputError(f"{reading.name}: gives one fuel both in euros and in dollars; keep one")
    table = pd.DataFrame(columns).round(4).dropna(how="all")
    if table.index.name == "date":
        return replace(reading, table=table, kind="fuels-daily", notes=tuple(notes))
    table = table.reindex(columns=list(plants.PRICES))
    return replace(reading, table=table, kind="fuels", notes=tuple(notes))


def _rates(periods: pd.Index, quotes: Sequence[Reading]) -> pd.Series:
    """A day's last rate, or a whole month's mean. A month's own rate serves where days lack."""
    monthly, daily = (_given(quotes, step) for step in ("month", "date"))
    months = periods if periods.name == "month" else periods.strftime("%Y-%m")
    rates = monthly.reindex(months).set_axis(periods)
    if daily.empty:
        return rates
    if periods.name == "date":
        return daily.reindex(periods, method="ffill", tolerance=plants.QUOTE_LASTS).fillna(rates)
    days = pd.date_range(daily.index[0].replace(day=1), daily.index[-1] + pd.offsets.MonthEnd(0))
    near = daily.reindex(days, method="nearest", tolerance=plants.QUOTE_LASTS)
    whole = near.notna().groupby(days.strftime("%Y-%m")).all()
    means = daily.groupby(daily.index.strftime("%Y-%m")).mean().where(whole)
    return rates.fillna(means.reindex(periods))


def _given(quotes: Sequence[Reading], step: str) -> pd.Series:
    found = [
        replace(reading, table=reading.table[[RATE]])
        for reading in quotes
        if RATE in reading.table and reading.table.index.name == step
    ]
    return combined(found)[RATE].dropna().sort_index() if found else pd.Series(dtype=float)
