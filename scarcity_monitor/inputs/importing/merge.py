"""Adding new values to a dataset's table without losing any that it has."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.cross_border import DOMAIN_COLUMNS, DOMAINS_FILE
from scarcity_monitor.inputs.dataset import table_path
from scarcity_monitor.inputs.exports.plain import timed_reading, timed_sheet
from scarcity_monitor.inputs.exports.reading import Options, Piece, Reading, by_column, joined
from scarcity_monitor.inputs.faults import SHOWN_PER_RULE
from scarcity_monitor.inputs.grid import opened
from scarcity_monitor.inputs.headers import in_project_units, key_of
from scarcity_monitor.inputs.importing.revisions import Memory
from scarcity_monitor.inputs.resolution import averaged
from scarcity_monitor.inputs.table import Number, Time, find_sheet, read_table
from scarcity_monitor.tidy import stamp

_REMEDY = "nothing was written; to let one file prevail, import it after the other with --replace"
KEYED = {
    "units": (plants.UNIT_COLUMNS, plants.units_in),
    "fuels": (plants.FUEL_COLUMNS, plants.fuels_in),
    "fuels-daily": (plants.DAILY_FUEL_COLUMNS, plants.daily_fuels_in),
    "availability": (plants.AVAILABILITY_COLUMNS, plants.availability_in),
}


def merged_series(
    folder: Path,
    file: str,
    new: list[Piece],
    minutes: int | None,
    replace: bool,
    memory: Memory | None,
) -> tuple[pd.DataFrame, list[str]]:
    """The file's table with `new` in it, and a line on each column's overlaps."""
    old = _existing_series(folder, file, minutes)
    if memory:
        origins = str(folder / file), "the downloads"
        tables = memory.changes(file, table_of(old, file), table_of(new, file))
        old, new = (
            [Piece(column, origin, values) for column, values in table.items()]
            for origin, table in zip(origins, tables, strict=True)
        )
    lines = overlaps([*old, *new], replace)
    table = table_of(new if replace else [*old, *new], file)
    if replace and old:
        table = _overlaid(joined(old, file), table).sort_index()
    return table, lines


def table_of(pieces: list[Piece], file: str) -> pd.DataFrame:
    return joined(pieces, file, _REMEDY) if pieces else pd.DataFrame()


def overlaps(pieces: list[Piece], replace: bool = False) -> list[str]:
    lines = []
    for column, parts in by_column(pieces).items():
        values = pd.concat([part.values.dropna() for part in parts])
        if not values.index.is_unique:
            groups = values[values.index.duplicated(keep=False)].groupby(level=0)
            changed = (groups.max() - groups.min()).round(5).ne(0).sum() if replace else 0
            outcome = f"{changed:,} replaced by other values" if changed else "with equal values"
            lines.append(f"{column}: {groups.ngroups:,} periods given more than once, {outcome}")
    return lines


def _existing_series(folder: Path, file: str, minutes: int | None) -> list[Piece]:
    if not (path := _existing(folder, file)):
        return []
    # A table that begins with a long gap shows no run of values by which to find its header.
    sheet = timed_sheet(opened(path).grids[0], Options()) or find_sheet(path, [Time("time")])
    reading = timed_reading(sheet, "", "", lambda name: in_project_units(key_of(name)))
    table = reading.table
    if reading.notes:
        raise _would_lose(path, f"has columns of text ({reading.notes[0]})")
    if minutes and averaged(table, minutes) is not table:
        raise _would_lose(path, f"has steps finer than {minutes} minutes")
    return [Piece(column, str(path), values) for column, values in table.items()]


def merged_rows(
    folder: Path, readings: Sequence[Reading], replace: bool, memory: Memory | None
) -> pd.DataFrame:
    """Units, fuels or availability: new rows follow the old, and blank cells are filled in."""
    kind = readings[0].kind
    table = combined(readings)
    old = table[:0]
    if path := _existing(folder, f"{kind}.csv"):
        columns, read = KEYED[kind]
        sheet = find_sheet(path, columns)
        old = read(sheet)
        if sum(map(bool, sheet.headers)) > len(old.columns) + 1:
            raise _would_lose(path, "has columns of its own")
    if memory:
        old, table = memory.changes(f"{kind}.csv", old, table)
        readings = [Reading("the downloads", "", "", table)]
    if len(old):
        for reading in [] if replace else readings:
            _refuse_conflicts(old, str(path), reading)
        table = _overlaid(old, table)
    return table if kind == "units" else table.sort_index()


def combined(readings: Sequence[Reading]) -> pd.DataFrame:
    table = readings[0].table
    for reading in readings[1:]:
        _refuse_conflicts(table, "an earlier file", reading)
        table = _overlaid(table, reading.table)
    return table


def _overlaid(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    rows, columns = old.index.append(new.index).unique(), old.columns.append(new.columns).unique()
    return new.combine_first(old).reindex(index=rows, columns=columns)


def _refuse_conflicts(old: pd.DataFrame, origin: str, reading: Reading) -> None:
    before, after = old.align(reading.table, join="inner")
    differs = (before.notna() & after.notna() & (before != after)).stack()
    faults = [
        f"{reading.name}: two different values for {column} of "
        f"{str(row).removesuffix(' 00:00:00')}: "
        f"{after.at[row, column]} here and {before.at[row, column]} in {origin}"
        for row, column in differs.index[differs.to_numpy(dtype=bool)][:SHOWN_PER_RULE]
    ]
    if faults:
        raise InputError(*faults, _REMEDY)


def domains_in(reading: Reading) -> pd.DataFrame | None:
    """The constraints of whole flow-based domains, without those that JAO marks redundant."""
    table = reading.table
    ptdfs = sorted(column for column in table if column.startswith("ptdf_"))
    if not ptdfs or not {"time", "ram_mw"} <= set(table) or "shadow_price_eur_per_mw" in table:
        return None
    table = table[table["presolved"].fillna(True)] if "presolved" in table else table
    return table.filter(["time", "cne_name", "ram_mw", *ptdfs])


def merged_domains(folder: Path, readings: Sequence[Reading], replace: bool) -> pd.DataFrame:
    """A period's domain is taken whole from one file, never mixed from two."""
    origins = [(reading.name, reading.table, False) for reading in readings]
    if path := _existing(folder, DOMAINS_FILE):
        old = read_table(path, DOMAIN_COLUMNS, others=Number("", blank=True))
        origins.append((str(path), old, replace))
    table = origins[0][1]
    for name, other, gives_way in origins[1:]:
        shared = other["time"].isin(table["time"])
        if shared.any() and not gives_way:
            kept = table[table["time"].isin(other["time"])]
            if differing := _constraints(kept) ^ _constraints(other[shared]):
                first = stamp(min(time for time, _ in differing))
                raise InputError(
                    f"{name}: another file has a different domain for {first}", _REMEDY
                )
        table = pd.concat([table, other[~shared]], ignore_index=True)
    return table.sort_values("time", kind="stable")


def _constraints(domains: pd.DataFrame) -> set[tuple[pd.Timestamp, frozenset]]:
    numbers = domains.filter(regex="^(ram|ptdf)_").to_dict("records")
    cells = (frozenset(item for item in row.items() if pd.notna(item[1])) for row in numbers)
    return set(zip(domains["time"], cells, strict=True))


def _existing(folder: Path, file: str) -> Path | None:
    path = table_path(folder, file)
    if path.name != file:
        raise _would_lose(path, f"is not called {file}")
    return path if path.exists() else None


def _would_lose(path: Path, reason: str) -> InputError:
    return InputError(
        f"{path}: {reason}, so rewriting it would lose something; import it into a new folder"
    )
