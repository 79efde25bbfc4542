"""`series.csv` and `imbalance.csv`: read, cut to whole days, and their gaps settled."""

import re
from collections.abc import Iterable
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from models import home
from models.clock import QUARTER_HOUR, TIME_ZONE, local, local_days
from models.plants import GENERATION
from scarcity_monitor.edition.data import DataAssumptions
from scarcity_monitor.errors import InputError, suggestion
from scarcity_monitor.inputs import limits
from scarcity_monitor.inputs.faults import SHOWN_PER_RULE, Faults, quoted
from scarcity_monitor.inputs.headers import in_project_units
from scarcity_monitor.inputs.resolution import averaged, runs
from scarcity_monitor.inputs.sheet import Sheet
from scarcity_monitor.inputs.table import Number, Time, find_sheet, read_columns, read_table
from scarcity_monitor.tidy import stamp

PRICE, LOAD, NET_IMPORT = "price_eur_per_mwh", "load_mw", "net_import_mw"
IMBALANCE = "system_imbalance_mw"
_BALANCE = (*GENERATION, "wind_total_mw", "pumping_mw", NET_IMPORT)
_CONTEXT = ("load_forecast_mw", "wind_forecast_mw", "solar_forecast_mw", "import_capacity_mw")
_OF_A_NEIGHBOUR = re.compile(r"price_[a-z]{2}(_?[a-z0-9]+)?_eur_per_mwh|import_[a-z]{2}_mw")
_NAMED = (PRICE, LOAD, *_BALANCE, *_CONTEXT)
_LARGEST = 1_000_000  # MW or EUR/MWh; more means another unit


def is_series_column(name: str) -> bool:
    return name in _NAMED or bool(_OF_A_NEIGHBOUR.fullmatch(name))


def series_field(name: str, optional: bool = True) -> Number:
    lowest = 0 if name in (LOAD, "pumping_mw") else -_LARGEST
    return Number(name, optional=optional, blank=True, ge=lowest, le=_LARGEST)


def in_series_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda n: (_NAMED.index(n) if n in _NAMED else len(_NAMED), n))


def check_span(times: pd.DatetimeIndex, name: str) -> None:
    if len(times) and (times.max() - times.min()).days > 366 * limits.MAX_YEARS:
        raise InputError(
            f"{name}: runs from {stamp(times.min())} to {stamp(times.max())}, "
            f"which exceeds the limit of {limits.MAX_YEARS} years"
        )


def read_series(path: Path, needs_load: bool, notes: list[str]) -> tuple[pd.DataFrame, pd.Series]:
    """Hourly values, with their gaps; and the price at the steps that the file has."""
    required = (PRICE, LOAD) if needs_load else (PRICE,)
    sheet = find_sheet(path, [Time("time"), *map(series_field, _NAMED)])
    present = [in_project_units(key)[0] for key in sheet.keys]
    names = dict.fromkeys([*filter(is_series_column, present), *required])
    fields = [series_field(name, optional=name not in required) for name in names]
    table = read_columns(sheet, [Time("time"), *fields], key=["time"])
    _check_unknown_columns(sheet, present, notes)
    off_grid = table["time"] != table["time"].dt.floor("5min")
    sheet.faults.rows(off_grid, "time must start an hour or a part of one", table["time"])
    sheet.conclude(table)
    table = table.set_index("time")
    check_span(table.index, str(path))
    hourly = averaged(table, 60)
    if hourly is not table:
        notes.append(
            "series.csv: values for parts of an hour were averaged to hours. Spikes, payback and "
            "margins keep the price by quarter-hour."
        )
    return hourly, table[PRICE]


def _check_unknown_columns(sheet: Sheet, present: list[str], notes: list[str]) -> None:
    absent = [name for name in _NAMED if name not in present]
    for header, name in zip(sheet.headers, present, strict=True):
        if not header or is_series_column(name) or Time("time").factor(header):
            continue
        # A slip in a name, or a missing unit, would leave that output out of the balance.
        meant = suggestion(name, absent, 0.85) or suggestion(f"{name}_mw", absent, 1)
        if meant:
            sheet.faults.add(f"unknown column {quoted(header)}{meant}", sheet.header_row)
        notes.append(f"series.csv: the column {quoted(header)} is not one that the report uses.")


def settled(
    table: pd.DataFrame,
    name: str,
    start: date | None,
    end: date | None,
    rules: DataAssumptions,
    notes: list[str],
) -> pd.DataFrame:
    """Every hour from the local day `start` to `end`, with no value missing."""
    hours = _hours(table, name, start, end, rules.max_gap_h, notes)
    everything = pd.date_range(
        min(hours[0], table.index[0]), max(hours[-1], table.index[-1]), freq="h", name="time"
    )
    without_row = pd.Series(~everything.isin(table.index), index=everything)
    table = table.reindex(everything)
    faults = Faults(name)
    for gap in _gaps(without_row, hours, longer_than=rules.max_gap_h)[:SHOWN_PER_RULE]:
        faults.add(f"no rows for {_described(gap)}; {_remedy(rules)}")
    faults.raise_any()
    if rules.one_way_storage:
        _complete_storage(table, hours, notes)
    # Batteries are small and often metered from some day on only. Without thermal output, nothing
    # rests on a balance.
    weather = ("wind_mw", "wind_total_mw", "solar_mw")
    dispensable = ("battery_mw", *weather * {"nuclear_mw", "gas_mw"}.isdisjoint(table))
    for column in table.columns[table.loc[hours].isna().any()]:
        long = _gaps(table[column].isna(), hours, longer_than=rules.max_gap_h)
        droppable = column in _BALANCE and (rules.long_gaps == "drop" or column in dispensable)
        if not long:
            notes.append(_filling_note(column, _gaps(table[column].isna(), hours)))
            table[column] = table[column].interpolate(limit_direction="both")
        elif droppable or column not in (PRICE, LOAD, *_BALANCE):
            notes.append(f"series.csv: {column} is left out, as it lacks {_described(long[0])}.")
            del table[column]
        else:
            for gap in long[:SHOWN_PER_RULE]:
                faults.add(f"{column} lacks {_described(gap)}; {_remedy(rules)}")
    faults.raise_any()
    return table.loc[hours].set_axis(hours)


def _hours(
    table: pd.DataFrame,
    name: str,
    start: date | None,
    end: date | None,
    slack_h: int,
    notes: list[str],
) -> pd.DatetimeIndex:
    """The span: unless stated, the whole days from the first to the last price and load."""
    essential = table[[column for column in (PRICE, LOAD) if column in table]]
    known = essential.index[essential.notna().all(axis=1)]
    if known.empty:
        raise InputError(f"{name}: no hour has a value for {' and '.join(essential)}")
    # Rows with a short run of blanks at either end still count, and are filled like any gap.
    slack = pd.Timedelta(hours=slack_h)
    rows = table.loc[known[0] - slack : known[-1] + slack].index
    hour = pd.Timedelta(hours=1)
    first = local_days(rows[:1] - hour)[0].date() + timedelta(1)
    last = local_days(rows[-1:] + hour)[0].date() - timedelta(1)
    if first > last:
        raise InputError(f"{name}: the data do not cover one whole day in {home.CITY} time")
    for key, day in (("start", start), ("end", end)):
        if day and not first <= day <= last:
            raise InputError(f"{name}: covers {first} to {last}, but the edition's {key} is {day}")
    days = str(start or first), str((end or last) + timedelta(1))
    hours = pd.date_range(*days, freq="h", tz=TIME_ZONE, inclusive="left", name="time")
    before = 0 if start else (table.index < hours[0]).sum()
    after = 0 if end else (table.index > hours[-1]).sum()
    if before or after:
        notes.append(
            f"series.csv: {_count(before + after, 'hour')} outside {first} to {last}, the whole "
            f"days with {' and '.join(essential)}, went unused."
        )
    return hours.tz_convert("UTC")


def idle_storage(table: pd.DataFrame) -> pd.DataFrame:
    """The blank cells of turbining or pumping in hours for which the other one is reported."""
    idle = pd.DataFrame(False, index=table.index, columns=table.columns)
    blank = table.filter(["pumped_storage_mw", "pumping_mw"]).isna()
    if len(blank.columns) == 2 and not blank.all().any():
        idle[blank.columns] = blank.mul(~blank.all(axis=1), axis=0)
    return idle


def _complete_storage(table: pd.DataFrame, hours: pd.DatetimeIndex, notes: list[str]) -> None:
    idle = idle_storage(table)
    if count := idle.loc[hours].sum().sum():
        table[idle] = 0.0
        notes.append(
            f"series.csv: in {_count(count, 'hour')} only turbining or only pumping is reported; "
            "the other was taken as zero."
        )


Gap = tuple[pd.Timestamp, int]


def _gaps(missing: pd.Series, hours: pd.DatetimeIndex, longer_than: int = 0) -> list[Gap]:
    """The gaps that touch `hours`, each at its full length."""
    return [
        (first, length)
        for first, length in runs(missing)
        if length > longer_than and hours[0] - pd.Timedelta(hours=length) < first <= hours[-1]
    ]


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def _described(gap: Gap) -> str:
    first, length = gap
    shown = local(pd.DatetimeIndex([first]))[0]
    return f"{_count(length, 'hour')} from {stamp(first)} ({shown:%Y-%m-%d %H:%M} in {home.CITY})"


def _remedy(rules: DataAssumptions) -> str:
    return (
        f"a gap is filled only up to {rules.max_gap_h} h (data.max_gap_h), so add the values or "
        "set the edition's start and end"
    )


def _filling_note(column: str, gaps: list[Gap]) -> str:
    starts = ", ".join(stamp(first) for first, _ in gaps[:5]) + (" and later" * (len(gaps) > 5))
    return (
        f"series.csv: {_count(sum(length for _, length in gaps), 'missing hour')} of {column} "
        f"filled by linear interpolation ({_count(len(gaps), 'gap')}, starting {starts})."
    )


def read_imbalance(path: Path, notes: list[str]) -> pd.Series:
    """The quarter-hours that have a value. Nothing is filled."""
    table = read_table(path, [Time("time"), series_field(IMBALANCE, False)], key=["time"])
    table = table.set_index("time")
    check_span(table.index, str(path))
    quarters = averaged(table, 15)
    if quarters is not table:
        notes.append("imbalance.csv: finer values were averaged to quarter-hours.")
    values = quarters[IMBALANCE].dropna()
    if len(values) < 2 or not (values.index.minute % 30).any():
        raise InputError(f"{path}: {IMBALANCE} needs values by quarter-hour")
    expected = (values.index[-1] - values.index[0]) // QUARTER_HOUR + 1
    if missing := expected - len(values):
        notes.append(f"imbalance.csv: {_count(missing, 'quarter-hour')} missing, and not filled.")
    return values
