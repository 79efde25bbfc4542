"""Pieces that the exhibits on price spikes and on balancing share."""

import altair as alt
import pandas as pd

from scarcity_monitor.figures import charts
from scarcity_monitor.figures.exhibits import Column

_ZONES = {
    "be": "Belgium",
    "fr": "France",
    "nl": "Netherlands",
    "de": "Germany",
    "gb": "Great Britain",
    "lu": "Luxembourg",
}


def zone_name(code: str) -> str:
    return _ZONES.get(code.lower(), code.upper())


def long(wide: pd.DataFrame, name: str, value: str) -> pd.DataFrame:
    """A row for each cell of `wide`, with its column under `name`."""
    return wide.melt(ignore_index=False, var_name=name, value_name=value).reset_index()


def stacked_periods(wide: pd.DataFrame, length: pd.Timedelta, y_title: str) -> alt.Chart:
    """Stacked steps, each as long as its period. A period without data stays empty."""
    times = pd.date_range(wide.index[0], wide.index[-1] + length, freq=length, name="time")
    data = long(wide.reindex(times, fill_value=0.0), "series", "mw")
    chart = charts.areas(data, "time", "mw", y_title=y_title, by="series")
    return chart.mark_area(interpolate="step-after", stroke="white", strokeWidth=0.4)


def known_columns(data: pd.DataFrame, columns: list[Column]) -> list[Column]:
    """The columns for which there is any value."""
    known = data.reset_index().dropna(axis="columns", how="all")
    return [column for column in columns if column.key in known]
