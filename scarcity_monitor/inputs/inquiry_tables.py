"""The optional tables of a dataset that the chapters on spikes, balancing and scarcity read."""

import re
from pathlib import Path

import pandas as pd

from models.home import BORDERS
from models.inquiry.activation import CLASSES, DOWNWARD_CLASSES, SIGNS
from scarcity_monitor.errors import suggestion
from scarcity_monitor.inputs.content import table_name
from scarcity_monitor.inputs.faults import Faults, quoted
from scarcity_monitor.inputs.table import Number, Text, Time, find_sheet, read_columns

BIDS_FILE = "balancing_bids.csv"
RESERVE_FILE = "reserve-left.csv"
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
    RESERVE_FILE: ("left_slow_mw", "left_fast_mw", "available_slow_mw", "available_fast_mw"),
}
_ALIASES = {
    "marginal_incremental_price_eur_per_mwh": ("marginal_up_eur_per_mwh",),
    "marginal_decremental_price_eur_per_mwh": ("marginal_down_eur_per_mwh",),
}
_SIGNED = re.compile(r".*_eur_per_mwh|(net|left)_.*")
_MOST_RESERVE_MW = 50_000
_TIME = Time("time", quarter_hours=True)
_NEARLY_THE_SAME = 0.9


def read_periods(path: Path) -> pd.DataFrame:
    """One of the files in `LAYOUTS` on its UTC index, with the columns that hold any value."""
    file = table_name(path.name)
    known = LAYOUTS[file]
    columns = [
        Number(
            name,
            optional=True,
            blank=True,
            aliases=_ALIASES.get(name, ()),
            ge=None if _SIGNED.fullmatch(name) else 0,
            le=_MOST_RESERVE_MW if file == RESERVE_FILE else None,
        )
        for name in known
    ]
    sheet = find_sheet(path, [_TIME, *columns])
    table = read_columns(sheet, [_TIME, *columns], key=("time",))
    absent = [name for name in known if name not in table]
    if len(absent) == len(known):
        sheet.faults.add(f"has none of the columns {', '.join(known)}", sheet.header_row)
    for header in sheet.headers:
        # Every column is optional, so a slip of the pen would otherwise drop one unnoticed.
        is_read = any(column.factor(header) for column in columns)
        if not is_read and (meant := suggestion(header, absent, _NEARLY_THE_SAME)):
            sheet.faults.add(f"unknown column {quoted(header)}{meant}", sheet.header_row)
    if file in ("balancing.csv", RESERVE_FILE):
        _refuse_hourly(table["time"], sheet.faults)
    if file == RESERVE_FILE:
        _refuse_fast_beyond_slow(table.reindex(columns=list(known)), sheet.faults)
    sheet.faults.raise_any()
    return table.set_index("time").dropna(axis="columns", how="all")


def read_bids(path: Path) -> pd.DataFrame:
    """Balancing bids, one row for each bid and quarter-hour."""
    columns = [
        _TIME,
        Text("class", choices=CLASSES),
        Text("direction", choices=tuple(SIGNS)),
        Number("volume_mw", ge=0),
        Number("price_eur_per_mwh"),
    ]
    sheet = find_sheet(path, columns)
    bids = read_columns(sheet, columns)
    _refuse_hourly(bids["time"], sheet.faults)
    upward_only = bids["class"].isin(set(CLASSES) - set(DOWNWARD_CLASSES))
    sheet.faults.rows(
        (bids["direction"] == "down") & upward_only,
        f"only {', '.join(DOWNWARD_CLASSES)} regulate downward",
        bids["class"],
    )
    sheet.faults.raise_any()
    return bids.reset_index(drop=True)


def _refuse_fast_beyond_slow(record: pd.DataFrame, faults: Faults) -> None:
    for when in ("left", "available"):
        fast, slow = f"{when}_fast_mw", f"{when}_slow_mw"
        faults.rows(record[fast] > record[slow], f"{fast} exceeds {slow}, which must include it")


def _refuse_hourly(times: pd.Series, faults: Faults) -> None:
    if times.nunique() > 1 and (times.dt.minute == 0).all():
        faults.add("has whole hours only, but balancing is settled by the quarter-hour")
