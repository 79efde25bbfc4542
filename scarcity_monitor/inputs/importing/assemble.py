"""Reading every file, merging it with the dataset, and only then writing."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd
from filelock import FileLock

from models.clock import QUARTER_HOUR, local, local_days
from models.home import NEIGHBOURS
from scarcity_monitor.errors import InputError
from scarcity_monitor.files import checksum
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.content import (
    file_name_of,
    files_below,
    is_document,
    read_content,
    table_name,
)
from scarcity_monitor.inputs.cross_border import DOMAINS_FILE, EXCHANGES_FILE
from scarcity_monitor.inputs.dataset import check_destination, table_path
from scarcity_monitor.inputs.description import DESCRIPTION_FILE, Imported, read_description
from scarcity_monitor.inputs.earlier import earlier_folders
from scarcity_monitor.inputs.exports.elia import BALANCING_COLUMNS
from scarcity_monitor.inputs.exports.elia_capacity import RESERVE_LEFT
from scarcity_monitor.inputs.exports.plain import TOO_COARSE
from scarcity_monitor.inputs.exports.reading import Options, Piece, Reading, by_column, joined
from scarcity_monitor.inputs.exports.recognise import readings_of
from scarcity_monitor.inputs.faults import collecting
from scarcity_monitor.inputs.importing import (
    derive,
    fuels,
    merge,
    outages,
    plant_list,
    reactors,
    record,
)
from scarcity_monitor.inputs.importing.revisions import Fetched, Memory
from scarcity_monitor.inputs.inquiry_tables import BIDS_FILE, LAYOUTS, RESERVE_FILE
from scarcity_monitor.inputs.quarter_hours import QUARTERS_FILE, truly_finer, whole_hours
from scarcity_monitor.inputs.resolution import averaged
from scarcity_monitor.inputs.series import (
    IMBALANCE,
    NET_IMPORT,
    PRICE,
    in_series_order,
    is_series_column,
)
from scarcity_monitor.tidy import csv_text

SERIES, _PARTS, _CURVES = "series.csv", "parts", "curves"
_RATES = "exchange rates"
STEP_MINUTES = {
    SERIES: 60,
    _PARTS: 60,
    "imbalance.csv": 15,
    "balancing.csv": 15,
    RESERVE_FILE: 15,
}
# Optional tables whose rows are not periods. They are known by name and copied as they are.
_COPIED = (BIDS_FILE, "capacity_bids.csv")


@dataclass(frozen=True)
class Choices:
    replace: bool = False  # new values prevail over the dataset's
    source: str = ""  # the publisher of files whose layout names none
    net_imports: derive.NetImports = "borders"
    usd_per_eur: float | None = None  # for prices in dollars, where no file gives the rate
    fetched: Fetched | None = None


@dataclass
class Outcome:
    files: list[Imported] = field(default_factory=list)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)  # those by time that changed
    overlaps: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    starters: list[str] = field(default_factory=list)


def import_files(paths: Sequence[Path], out: Path, options: Options, choices: Choices) -> Outcome:
    """Make or extend the dataset `out`. After any fault it is as it was."""
    check_destination(out)
    batch = _Batch(options, choices)
    faults: list[str] = []
    files = list(_files(paths, out))
    for path in files:
        with collecting(faults):
            batch.add(path)
    with collecting(faults):
        batch.add_sums()
    for reading in batch.quotes:
        with collecting(faults):
            batch.add_quotes(reading)
    with collecting(faults):
        batch.add_plant(out)
    batch.prefer_first_hand()
    if faults:
        raise InputError(*faults)
    batch.add_idle_reactors()
    if not (any(batch.pieces.values()) or batch.keyed or batch.copies):
        raise InputError(*batch.outcome.remarks, "no file holds anything that a dataset takes")
    out.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(record.lock_path(out)):
        batch.write(out, {path.parent for path in files} | {p for p in paths if p.is_dir()})
    return batch.outcome


def _files(paths: Sequence[Path], out: Path) -> Iterator[Path]:
    found: list[Path] = []
    for path in paths:
        below = (
            [f for f in files_below(path) if not is_document(f.name)] if path.is_dir() else [path]
        )
        # A dataset's earlier years are datasets of their own.
        past = earlier_folders(path, None) if table_path(path, SERIES).exists() else []
        below = [file for file in below if not any(map(file.is_relative_to, past))]
        # A dataset made among the downloads is not itself a download.
        inside = out.resolve().is_relative_to(path.resolve())
        found += [
            file for file in below if not (inside and out.resolve() in file.resolve().parents)
        ]
    return (path for path in dict.fromkeys(found) if path.name != DESCRIPTION_FILE)


def _home_of(column: str, file: str) -> str | None:
    """The table that takes a column. An intraday price differs from another only by its file."""
    if column in LAYOUTS.get(file, ()):
        return file
    if column == IMBALANCE:
        return "imbalance.csv"
    if column == RESERVE_LEFT:
        return RESERVE_FILE
    if column in BALANCING_COLUMNS:
        return "balancing.csv"
    if re.fullmatch("from_[a-z]{2}_mw", column):
        return EXCHANGES_FILE
    if column in derive.PARTS:
        return _PARTS
    far_away = column.startswith("price_") and column.split("_")[1] not in ("eur", *NEIGHBOURS)
    return SERIES if is_series_column(column) and not far_away else None


class _Batch:
    """What the files of one import add, gathered by the dataset's file."""

    def __init__(self, options: Options, choices: Choices) -> None:
        self.options, self.choices, self.outcome = options, choices, Outcome()
        self.pieces: dict[str, list[Piece]] = defaultdict(list)
        self.keyed: dict[str, list[Reading]] = defaultdict(list)
        self.copies: dict[str, bytes] = {}
        self.quotes: list[Reading] = []
        self.outages: list[Reading] = []
        self.plant_lists: list[Reading] = []
        self.reactors: pd.DataFrame | None = None  # the available share of each, by day
        self.second_hand: set[tuple[str, str]] = set()  # by origin and column
        self.disclosed: list[str] = []  # for the report to state

    def add(self, path: Path) -> None:
        into, layouts, sources = [], [], []
        if (name := table_name(path.name)) in _COPIED:
            self._copy(name, read_content(path).data, path)
            into, layouts = [name], ["copied as it is"]
        else:
            for reading in readings_of(path, self.options):
                into += self._take(reading, path)
                layouts.append(reading.layout)
                sources.append(reading.source)
        if _CURVES in into:
            self._copy(f"{_CURVES}/{path.name}", path.read_bytes(), path)
        stated = self.choices.source or read_description(path.parent).credit(path.name)
        entry = Imported(
            file=path.name,
            sha256=checksum(path),
            layout=", ".join(dict.fromkeys(layouts)),
            source="; ".join(dict.fromkeys(filter(None, sources))) or stated,
            licence=self.choices.fetched.licences[path] if self.choices.fetched else "",
            into=tuple(dict.fromkeys(into)),
        )
        self.outcome.files.append(entry)

    def _take(self, reading: Reading, path: Path) -> list[str]:
        """Returns the dataset's files that the reading goes into."""
        self.outcome.remarks += [f"{reading.name}: {note}" for note in reading.notes]
        if reading.kind == "series":
            return self._take_series(reading)
        if reading.kind in merge.KEYED:
            self.keyed[f"{reading.kind}.csv"].append(reading)
            return [f"{reading.kind}.csv"]
        if reading.kind == "quotes":
            self.quotes.append(reading)
            return [fuels.file_of(reading) or _RATES]
        if reading.kind == "plant list":
            self.plant_lists.append(reading)
            return ["units.csv"]
        if reading.kind == "outages":
            self.outages.append(reading)
            return ["availability.csv"]
        if (domains := merge.domains_in(reading)) is not None:
            self.keyed[DOMAINS_FILE].append(replace(reading, table=domains))
            return [DOMAINS_FILE]
        if reading.kind == "curves":
            return [_CURVES]
        if reading.kind == "order book" and "time" in reading.table and len(reading.table):
            day = local_days(pd.DatetimeIndex(reading.table["time"]))[0]
            self._copy(f"order_books/{day:%Y-%m-%d}.json", read_content(path).data, path)
            return ["order_books"]
        self.outcome.remarks.append(f"{reading.name}: not used; no chapter reads {reading.layout}")
        return []

    def _take_series(self, reading: Reading) -> list[str]:
        into, unused = [], []
        file = table_name(file_name_of(reading.name))
        # A dataset's hourly prices are rounded, so the means of its own quarter-hours give way.
        yielding = reading.table if file == QUARTERS_FILE else reading.second_hand
        self.second_hand |= {(reading.name, column) for column in yielding}
        for column, values in derive.with_net_batteries(reading.table).items():
            home = _home_of(column, file)
            if values.isna().all():
                unused += [f"{column} (no values)"] if home else []
                continue
            if home is None:
                unused.append(column)
                continue
            if (home, column) == (SERIES, PRICE) and len(finer := truly_finer(whole_hours(values))):
                self.pieces[QUARTERS_FILE].append(Piece(column, reading.name, finer.round(6)))
                into.append(QUARTERS_FILE)
            if minutes := STEP_MINUTES.get(home):
                self._check_steps(reading.name, home, values.index)
                values = averaged(values.to_frame(), minutes)[column].round(6)
            self.pieces[home].append(Piece(column, reading.name, values))
            into.append(SERIES if home == _PARTS else home)
        if unused:
            hint = (
                ""
                if reading.source
                else "; --column OLD=NEW renames one, as in Price=price_eur_per_mwh"
            )
            self.outcome.remarks.append(f"{reading.name}: not used: {', '.join(unused)}{hint}")
        return into

    def _check_steps(self, name: str, file: str, times: pd.DatetimeIndex) -> None:
        if len(times) > 2 and any((t == t.normalize()).all() for t in (times, local(times))):
            raise InputError(f"{name}: {TOO_COARSE}")
        if file == "imbalance.csv" and (times != times.floor(QUARTER_HOUR)).any():
            remark = "finer values were averaged, which is wrong if they are cumulative"
            self.outcome.remarks.append(f"{name}: {remark}")

    def _copy(self, file: str, data: bytes, path: Path) -> None:
        if self.copies.setdefault(file, data) != data:
            raise InputError(f"{path}: an earlier file of this import also gives {file}")

    def add_sums(self) -> None:
        if parts := self.pieces.pop(_PARTS, None):
            totals, lacking = derive.sums(joined(parts, SERIES))
            self.outcome.overlaps += merge.overlaps(parts)
            self.outcome.remarks += lacking
            for column, values in totals.items():
                origin = next(part.origin for part in parts if part.column in derive.SUMS[column])
                self.pieces[SERIES].append(Piece(column, origin, values.round(6)))

    def add_quotes(self, reading: Reading) -> None:
        if not (file := fuels.file_of(reading)):
            if not any(map(fuels.file_of, self.quotes)):
                self.outcome.remarks.append(f"{reading.name}: give it with the prices in dollars")
            return
        converted = fuels.in_euros(reading, self.quotes, self.choices.usd_per_eur)
        self.keyed[file].append(converted)
        self.outcome.remarks += [f"{reading.name}: {note}" for note in converted.notes]
        self.disclosed += [f"{file}: {note}." for note in converted.notes[:1]]

    def add_plant(self, out: Path) -> None:
        fleet = plant_list.fleet(self.plant_lists, bool(self.outages)) if self.plant_lists else None
        if fleet:
            self.keyed["units.csv"].append(fleet.units)
            self.disclosed += [f"units.csv: {note}." for note in fleet.units.notes]
        if not self.outages:
            return
        path = table_path(out, "units.csv")
        lists = [reading.table for reading in self.keyed.get("units.csv", [])]
        lists += [plants.read_units(path)] if path.exists() else []
        names = [unit for table in lists if table is not None for unit in table.index]
        reading = outages.availability(self.outages, pd.Index(names) if names else None)
        self.outcome.remarks += [f"{reading.name}: {note}" for note in reading.notes]
        if fleet:
            shares, notes = plant_list.with_openings(reading.table, fleet.listed, self.outages)
            # The notices of one year's download say nothing complete about another year.
            shares = shares.loc[fleet.listed.index] if self.choices.fetched else shares
            reading = replace(reading, table=shares)
            self.disclosed += [f"availability.csv: {note}." for note in notes]
            self.reactors = shares[fleet.units.table.query("technology == 'nuclear'").index]
        if len(reading.table):
            self.keyed["availability.csv"].append(reading)

    def add_idle_reactors(self) -> None:
        pieces = self.pieces.get(SERIES, [])
        if reactors.NUCLEAR in by_column(pieces):
            hours, note = reactors.none_running(merge.table_of(pieces, SERIES), self.reactors)
            if note:
                pieces.append(Piece(reactors.NUCLEAR, "no reactor running", pd.Series(0.0, hours)))
                self.disclosed.append(note)

    def prefer_first_hand(self) -> None:
        for column, pieces in by_column(self.pieces.get(SERIES, [])).items():
            later = [piece for piece in pieces if (piece.origin, column) in self.second_hand]
            first = [
                p.values.dropna() for p in pieces if (p.origin, column) not in self.second_hand
            ]
            for piece in later if first else ():
                given = piece.values.index.isin(pd.concat(first).index)
                piece.values[given] = float("nan")
                if given.any() and column != PRICE:
                    self.outcome.overlaps.append(
                        f"{column}: {piece.origin} gives way to the other files"
                    )

    def write(self, out: Path, origins: set[Path]) -> None:
        outcome, prevail = self.outcome, self.choices.replace
        written: dict[str, bytes | str] = dict(self.copies)
        faults: list[str] = []
        fetched = self.choices.fetched
        notes = [*self.disclosed, *(fetched.notes if fetched else ())]
        memory = Memory(out, fetched, prevail) if fetched else None
        withdrawn = memory.withdrawn(notes) if memory else []
        for file, pieces in self.pieces.items():
            with collecting(faults):
                table, lines = merge.merged_series(
                    out, file, pieces, STEP_MINUTES.get(file), prevail, memory
                )
                if memory and file in memory.revised:
                    method = self.choices.net_imports
                    table = derive.without_stale_imports(table, memory.revised[file], method)
                outcome.overlaps += lines
                outcome.tables[file] = self._completed(table, notes) if file == SERIES else table
        for file, readings in self.keyed.items():
            with collecting(faults):
                if file == DOMAINS_FILE:
                    table = merge.merged_domains(out, readings, prevail)
                else:
                    table = merge.merged_rows(out, readings, prevail, memory)
                written[file] = csv_text(table, exact=True)
        for file, data in self.copies.items():
            if not prevail and (out / file).exists() and (out / file).read_bytes() != data:
                faults.append(f"{out / file}: exists with other content; --replace overwrites it")
        with collecting(faults):
            description = record.described(out, outcome.files, notes, origins, withdrawn)
        if faults:
            raise InputError(*faults)
        written |= {file: csv_text(table, exact=True) for file, table in outcome.tables.items()}
        starters = record.starters(out, outcome.tables.get(SERIES), written)
        outcome.starters = list(starters)
        written |= memory.files if memory else {}
        record.write_together(out, {DESCRIPTION_FILE: description} | written | starters)

    def _completed(self, series: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
        pieces, choices = self.pieces[SERIES], self.choices
        terms = [
            p for p in pieces if choices.net_imports != "borders" or p.column.startswith("import_")
        ]
        if terms and not any(piece.column == NET_IMPORT for piece in pieces):
            hours = pd.concat([piece.values for piece in terms]).index
            series, note = derive.with_net_imports(
                series, hours, choices.net_imports, choices.replace
            )
            notes += filter(None, [note])
        if NET_IMPORT not in series:
            self.outcome.remarks.append(
                f"{NET_IMPORT} needs flows for {', '.join(derive.lacking_borders(series))}; or "
                "import with --net-imports given (sum the borders at hand) or residual (load less "
                "generation)"
            )
        return series[in_series_order(series)]
