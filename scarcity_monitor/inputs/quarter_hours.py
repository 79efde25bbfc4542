"""Day-ahead prices by quarter-hour: from `prices-15min.csv`, or from such rows in `series.csv`."""

from pathlib import Path

import pandas as pd

from models.clock import hourly_means, local_days
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.resolution import averaged
from scarcity_monitor.inputs.series import PRICE, series_field
from scarcity_monitor.inputs.table import Time, read_table
from scarcity_monitor.tidy import stamp

QUARTERS_FILE = "prices-15min.csv"
_ROUNDING_EUR_PER_MWH = 0.51  # an hourly price may have been rounded to a whole euro


def read_quarters(path: Path) -> pd.Series:
    table = read_table(path, [Time("time"), series_field(PRICE, optional=False)], key=["time"])
    return table.set_index("time")[PRICE]


def whole_hours(prices: pd.Series) -> pd.Series:
    """The quarter-hours of those hours that have all four."""
    quarters = averaged(prices.to_frame(), 15).iloc[:, 0].dropna()
    return quarters[quarters.groupby(quarters.index.floor("h")).transform("size") == 4]


def truly_finer(quarters: pd.Series) -> pd.Series:
    """Without the days on which an export merely repeats each hour's price four times."""
    varies = quarters.groupby(quarters.index.floor("h")).transform("nunique") > 1
    return quarters[varies.groupby(local_days(quarters.index)).transform("any")]


def as_traded(hourly: pd.Series, finer: pd.Series, name: Path, notes: list[str]) -> pd.Series:
    """`hourly`, with four quarter-hours in place of each hour for which `finer` has them."""
    finer = finer[finer.index.floor("h").isin(hourly.index)].dropna()
    quarters = whole_hours(finer)
    means = hourly_means(quarters)
    differs = (means - hourly[means.index]).abs() > _ROUNDING_EUR_PER_MWH
    if differs.any():
        hour = differs.idxmax()
        raise InputError(
            f"{name}: the quarter-hours from {stamp(hour)} average {means[hour]:.2f} EUR/MWh, but "
            f"series.csv has {hourly[hour]:.2f} ({differs.sum():,} of {len(means):,} hours "
            "differ); both must hold the same auction's prices, on the same clock"
        )
    parts = finer.index[finer.index.minute > 0].floor("h").unique()
    if broken := len(parts.difference(means.index)):
        notes.append(f"{name.name}: the hourly price stands in where quarters lack ({broken:,} h).")
    quarters = truly_finer(quarters)
    hours = hourly.drop(quarters.index.floor("h").unique())
    return pd.concat([hours, quarters]).sort_index().rename_axis("time")
