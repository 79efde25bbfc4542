"""The optional tables of a dataset that the chapters on price spikes and balancing read."""

import re
from pathlib import Path

import pandas as pd

from models.inquiry.activation import CLASSES, DOWNWARD_CLASSES, SIGNS
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.faults import Faults
from scarcity_monitor.inputs.table import Number, Text, Time, read_table

BIDS_FILE = "balancing_bids.csv"
BORDERS = ("fr", "nl", "de", "gb", "lu")
TRIGGER_INPUTS = (
    "generation_forecast_mw",
    "incremental_bids_mw",
    "balancing_reserve_mw",
    "load_forecast_mw",
)
LAYOUTS = {
    "balancing.csv": (
        "net_regulation_volume_mw",
        "marginal_incremental_price_eur_per_mwh",
        "marginal_decremental_price_eur_per_mwh",
        "alpha_eur_per_mwh",
        "positive_imbalance_price_eur_per_mwh",
        "negative_imbalance_price_eur_per_mwh",
        "imbalance_price_eur_per_mwh",
    ),
    "intraday.csv": (
        "price_eur_per_mwh",
        "volume_mw",
        "net_purchase_mw",
        "load_forecast_mw",
        "wind_forecast_mw",
        "solar_forecast_mw",
        *(f"{use}_{zone}_mw" for use in ("capacity", "nominated") for zone in BORDERS),
    ),
    "reserves.csv": (
        *TRIGGER_INPUTS,
        *(f"intraday_{name}" for name in TRIGGER_INPUTS),
        "interruptible_contracted_mw",
        "interruptible_day_ahead_mw",
        "interruptible_real_time_mw",
    ),
    "reservoir.csv": ("turbining_mw", "pumping_mw", "level_mwh"),
}
_SIGNED = re.compile(r".*_eur_per_mwh|net_.*")
_QUARTER_HOUR = "15min"


def read_periods(path: Path) -> pd.DataFrame:
    """One of the files in `LAYOUTS` on its UTC index, with the columns that hold any value."""
    known = LAYOUTS[path.name]
    columns = [
        Number(name, optional=True, blank=True, ge=None if _SIGNED.fullmatch(name) else 0)
        for name in known
    ]
    table = read_table(path, [Time("time"), *columns], key=("time",))
    if len(table.columns) == 1:
        raise InputError(f"{path.name}: has none of the columns {', '.join(known)}")
    faults = Faults(path.name)
    _check_quarter_hours(table, faults)
    faults.raise_any()
    return table.set_index("time").dropna(axis="columns", how="all")


def read_bids(path: Path) -> pd.DataFrame:
    """Balancing bids, one row for each bid and quarter-hour."""
    bids = read_table(
        path,
        [
            Time("time"),
            Text("class", choices=CLASSES),
            Text("direction", choices=tuple(SIGNS)),
            Number("volume_mw", ge=0),
            Number("price_eur_per_mwh"),
        ],
    )
    faults = Faults(path.name)
    _check_quarter_hours(bids, faults)
    faults.rows(
        (bids["direction"] == "down") & ~bids["class"].isin(DOWNWARD_CLASSES),
        f"only {', '.join(DOWNWARD_CLASSES)} regulate downward",
        bids["class"],
    )
    faults.raise_any()
    return bids.reset_index(drop=True)


def _check_quarter_hours(table: pd.DataFrame, faults: Faults) -> None:
    times = table["time"]
    faults.rows(times != times.dt.floor(_QUARTER_HOUR), "time must start a quarter-hour", times)
