"""`units.csv`, `fuels.csv` and `availability.csv`."""

from pathlib import Path

import pandas as pd

from models.plants import (
    BATTERY,
    CO2_PRICE,
    DISPATCHED,
    FUELS,
    TECHNOLOGIES,
    ccgt_technologies,
    technologies,
)
from scarcity_monitor.errors import suggestion
from scarcity_monitor.inputs.faults import Faults, quoted
from scarcity_monitor.inputs.headers import key_of
from scarcity_monitor.inputs.sheet import Sheet
from scarcity_monitor.inputs.table import (
    Day,
    Month,
    Number,
    Text,
    find_sheet,
    left_blank,
    read_columns,
)

_FUELS = tuple(dict.fromkeys(fuel for kind in TECHNOLOGIES.values() for fuel in kind.fuels))
_OPERATING = (
    Number("min_load_share", blank=True, ge=0, le=1, aliases=("min_load", "minimum_load")),
    Number("ramp_share_per_min", blank=True, gt=0, le=1),
    Number("min_up_h", blank=True, ge=0, le=744),
    Number("min_down_h", blank=True, ge=0, le=744),
    Number("efficiency_lhv", blank=True, gt=0, le=1, aliases=("efficiency",)),
)
UNIT_COLUMNS = (
    Text("unit", aliases=("name", "unit_name", "plant")),
    Text("technology", choices=tuple(TECHNOLOGIES)),
    Text("fuel", choices=_FUELS),
    Number("capacity_mw", gt=0, le=50_000),
    *_OPERATING,
    Number("start_cost_eur", optional=True, blank=True, ge=0),
    Number("min_load_cost_eur_per_h", optional=True, blank=True, ge=0),
    Number("storage_mwh", optional=True, blank=True, gt=0),
    Number("pump_mw", optional=True, blank=True, gt=0),
)
_FUEL_PRICES = {name: fuel.price_column for name, fuel in FUELS.items()}
PRICES = (*_FUEL_PRICES.values(), CO2_PRICE)
FUEL_COLUMNS = (Month("month"), *(Number(name, blank=True, ge=0, le=10_000) for name in PRICES))
DAILY_FUEL_COLUMNS = (
    Day("date", aliases=("day",)),
    *(Number(n, optional=True, blank=True, ge=0, le=10_000) for n in PRICES),
)
QUOTE_LASTS = pd.Timedelta(days=6)  # over a weekend with holidays on both sides
AVAILABILITY_COLUMNS = (Day("date", aliases=("day",)),)
_REMARKS = Text("remarks", optional=True, blank=True, aliases=("notes", "comment", "comments"))


def units_in(sheet: Sheet) -> pd.DataFrame:
    table = read_columns(sheet, UNIT_COLUMNS, key=["unit"])
    technology, faults = table["technology"], sheet.faults
    storage = technology.isin(technologies("storage"))
    burns_priced_fuel = technology.isin(technologies(*DISPATCHED)) & table["fuel"].isin(FUELS)
    dispatched = burns_priced_fuel | (storage & (technology != BATTERY))
    for field in _OPERATING:
        needed = dispatched & ~storage if field.name == "efficiency_lhv" else dispatched
        rule = f"{field.name} needs a value for a unit of this technology"
        faults.rows(needed & left_blank(sheet, field), rule, technology)
    for name, kind in TECHNOLOGIES.items():
        wrong = (technology == name) & table["fuel"].isin(set(_FUELS) - set(kind.fuels))
        rule = f"the fuel of a {name} unit is one of {', '.join(kind.fuels)}"
        faults.rows(wrong, rule, table["fuel"])
    for name in {"storage_mwh", "pump_mw"} & set(table):
        rule = f"{name} is for {' and '.join(technologies('storage'))} only"
        faults.rows(table[name].notna() & ~storage, rule)
    faults.raise_any()
    return table.set_index("unit")


def fuels_in(sheet: Sheet) -> pd.DataFrame:
    table = read_columns(sheet, FUEL_COLUMNS, key=["month"])
    sheet.faults.raise_any()
    return table.set_index("month")


def remarks_on(units: pd.DataFrame) -> list[str]:
    others = units[units["technology"].isin(ccgt_technologies()) & ~units["fuel"].isin(FUELS)]
    fuels = " or ".join(others["fuel"].unique())
    remark = (
        f"units.csv: what is typed as a CCGT but burns {fuels} counts as nominated plant "
        f"({len(others)} of the units)."
    )
    return [remark] if len(others) else []


def daily_fuels_in(sheet: Sheet) -> pd.DataFrame:
    table = read_columns(sheet, DAILY_FUEL_COLUMNS, key=["date"])
    absent = [name for name in PRICES if name not in table]
    for header in sheet.headers:
        # Each price is optional, so a slip in a name would otherwise drop it unnoticed.
        if key_of(header) not in PRICES and (meant := suggestion(key_of(header), absent, 0.85)):
            sheet.faults.add(f"unknown column {quoted(header)}{meant}", sheet.header_row)
    if len(absent) == len(PRICES):
        sheet.faults.add(f"has none of the columns {', '.join(PRICES)}", sheet.header_row)
    sheet.faults.raise_any()
    return table.set_index("date")


def read_daily_fuels(path: Path) -> pd.DataFrame:
    return daily_fuels_in(find_sheet(path, DAILY_FUEL_COLUMNS))


def quoted_each_day(quotes: pd.DataFrame, days: pd.DatetimeIndex, notes: list[str]) -> pd.DataFrame:
    """The last quote on or before each day. One that is too old leaves the day blank."""
    daily = pd.DataFrame(
        {
            name: prices.dropna().sort_index().reindex(days, method="ffill", tolerance=QUOTE_LASTS)
            for name, prices in quotes.dropna(axis="columns", how="all").items()
        },
        index=days,
    )
    for name, count in daily.isna().sum().items():
        if count:
            notes.append(
                f"fuels-daily.csv: {count:,} of {len(days):,} days have no recent quote of {name}, "
                "and take the month’s price."
            )
    return daily


def with_monthly_means(fuels: pd.DataFrame | None, daily: pd.DataFrame) -> pd.DataFrame:
    """What `fuels.csv` leaves out is the mean of that month's days."""
    means = daily.groupby(daily.index.strftime("%Y-%m").rename("month")).mean()
    return (means if fuels is None else fuels.combine_first(means)).reindex(columns=list(PRICES))


def availability_in(sheet: Sheet) -> pd.DataFrame:
    share = Number("", blank=True, ge=0, le=1)
    table = read_columns(sheet, [*AVAILABILITY_COLUMNS, _REMARKS], key=["date"], others=share)
    sheet.faults.raise_any()
    return table.set_index("date").drop(columns=_REMARKS.name, errors="ignore")


def read_units(path: Path) -> pd.DataFrame | None:
    """None for a table that is still to be filled in."""
    units = units_in(find_sheet(path, UNIT_COLUMNS))
    return units if len(units) else None


def read_fuels(path: Path) -> pd.DataFrame | None:
    """None for a table that is still to be filled in."""
    fuels = fuels_in(find_sheet(path, FUEL_COLUMNS))
    return fuels if fuels.notna().any(axis=None) else None


def read_availability(path: Path) -> pd.DataFrame:
    return availability_in(find_sheet(path, AVAILABILITY_COLUMNS))


def check_fuel_months(
    fuels: pd.DataFrame, name: str, months: pd.Index, units: pd.DataFrame | None
) -> None:
    """Each month needs the price of gas, of CO2 and of every other fuel that a unit burns."""
    burnt = {"gas"} | set(() if units is None else units["fuel"])
    needed = [price for fuel, price in _FUEL_PRICES.items() if fuel in burnt] + [CO2_PRICE]
    faults = Faults(name)
    for month, blank in fuels.reindex(months)[needed].isna().iterrows():
        if blank.any():
            faults.add(f"the month {month} has no value for {', '.join(blank.index[blank])}")
    faults.raise_any()


def completed_availability(
    table: pd.DataFrame, name: str, days: pd.DatetimeIndex, units: pd.Index, notes: list[str]
) -> pd.DataFrame:
    """A share for every day and unit. What the file leaves out counts as fully available."""
    by_key = {key_of(unit): unit for unit in units if unit not in table}
    table = table.rename(columns={h: by_key.pop(key_of(h), h) for h in table if h not in units})
    unlisted = [unit for unit in units if unit not in table]
    faults = Faults(name)
    strangers = [header for header in table if header not in units]
    for header in strangers:
        # Ignoring a misspelt name would ignore that unit's outages.
        if meant := suggestion(header, unlisted, 0.8):
            faults.add(f"the column {quoted(header)} names no unit of units.csv{meant}")
    faults.raise_any()
    table = table.drop(columns=strangers)
    never_out = (table == 1).all().sum()
    table = table.reindex(days)
    absent_days = table.isna().all(axis=1).sum()
    blank_cells = table.isna().sum().sum() - absent_days * table.shape[1]
    for count, what in (
        (len(unlisted), f"{len(unlisted)} of {len(units)} units have no column"),
        (absent_days, f"{absent_days} of {len(days)} days have no values"),
        (blank_cells, f"{blank_cells:,} of {table.size:,} cells are blank"),
    ):
        if count:
            notes.append(f"availability.csv: {what}; those count as fully available.")
    if strangers:
        notes.append(
            f"availability.csv: {len(strangers)} of its columns name no listed unit and go unused."
        )
    if never_out:
        notes.append(
            f"availability.csv: {never_out} of {len(units)} units have no outage on any day, "
            "so the record of outages may be incomplete."
        )
    return table.reindex(columns=list(units)).fillna(1.0).rename_axis("date")
