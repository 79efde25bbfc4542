"""A dataset: a folder of tables that describe one period of one market."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from pathlib import Path

import pandas as pd

from models.clock import local_days
from scarcity_monitor.edition.data import DataAssumptions
from scarcity_monitor.errors import InputError
from scarcity_monitor.files import checksum
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.content import files_below
from scarcity_monitor.inputs.description import Description, read_description
from scarcity_monitor.inputs.faults import collecting
from scarcity_monitor.inputs.quarter_hours import QUARTERS_FILE, as_traded, read_quarters
from scarcity_monitor.inputs.series import PRICE, read_imbalance, read_series, settled

_TABLE_ENDINGS = (".csv", ".csv.gz", ".csv.zip", ".zip", ".xlsx", ".parquet")
UNCREDITED = "Publisher not stated"


@dataclass(frozen=True, eq=False)
class Dataset:
    folder: Path
    name: str
    synthetic: bool
    series: pd.DataFrame  # whole local days, hourly, on a UTC index called `time`; no gaps
    units: pd.DataFrame | None  # indexed by `unit`
    fuels: pd.DataFrame | None  # indexed by `month`, as text such as 2013-01
    availability: pd.DataFrame | None  # share of capacity; local days (naive midnights) by units
    imbalance: pd.Series | None  # MW by UTC quarter-hour, negative when short; not cut to the span
    confidential: bool = False
    hide_unit_names: bool = False
    notes: tuple[str, ...] = ()  # each gap filled and each adjustment, for the report to disclose
    description: Description = field(default_factory=Description)
    daily_fuels: pd.DataFrame | None = None  # by local day; blank where the month's price holds
    finer_prices: pd.Series | None = None  # see `prices`

    @property
    def prices(self) -> pd.Series:
        """The day-ahead price by quarter-hour where the dataset has that, and otherwise by hour."""
        return self.series[PRICE] if self.finer_prices is None else self.finer_prices

    @cached_property
    def days(self) -> pd.DatetimeIndex:
        """The local days, as naive midnights."""
        return local_days(self.series.index).unique()

    @property
    def title(self) -> str:
        return self.description.title or self.name

    @cached_property
    def checksums(self) -> dict[str, str]:
        return folder_checksums(self.folder)

    def path(self, file: str) -> Path:
        return table_path(self.folder, file)

    def provenance(self, kind: str) -> str:
        """Numbers that rest on synthetic data are never called observed or simulated."""
        return "synthetic" if self.synthetic and kind in ("observed", "simulated") else kind

    def files_behind(self, inputs: Iterable[str]) -> list[str]:
        """Among `inputs`, `fuels.csv` stands for whichever of the two fuel files exist."""
        fuels = [file for file in ("fuels.csv", "fuels-daily.csv") if self.path(file).exists()]
        files = (file for name in inputs for file in (fuels if name == "fuels.csv" else [name]))
        return list(dict.fromkeys(files))

    def source(self, file: str) -> str:
        """The credit line for a figure drawn from `file`."""
        if self.synthetic:
            return self.description.credit(file) or "Synthetic dataset"
        return self.description.credit(file) or UNCREDITED

    def lacks(self, *inputs: str) -> list[str]:
        """Those of `inputs` that are absent. Each is a file, a folder or `series.csv:column`."""
        # A starter table that nobody has filled in is a file, but no input.
        unfilled = {"units.csv": self.units is None, "fuels.csv": self.fuels is None}
        absent = []
        for name in inputs:
            file, _, column = name.partition(":")
            if column and column not in self.series:
                absent.append(f"{file} (column {column})")
            elif unfilled[file] if file in unfilled else not self.path(file).exists():
                absent.append(file)
        return absent


def table_path(folder: Path, file: str) -> Path:
    """Where `name.csv` is, perhaps as `name.xlsx`, `name.csv.gz` or the like. It may not exist."""
    if not file.endswith(".csv") or not folder.is_dir():
        return folder / file
    names = [file.removesuffix(".csv") + ending for ending in _TABLE_ENDINGS]
    found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
    if len(found) > 1:
        raise InputError(f"{folder}: holds both {found[0].name} and {found[1].name}; keep one")
    return found[0] if found else folder / file


def check_destination(folder: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder}: is a file; a dataset is a folder")


def folder_checksums(folder: Path) -> dict[str, str]:
    """The SHA-256 of each file by relative path, but for reports rendered into the folder."""
    files = files_below(folder)
    reports = {path.parent for path in files if path.name == "manifest.json"} - {folder}
    inputs = (path for path in files if not reports or reports.isdisjoint(path.parents))
    return {path.relative_to(folder).as_posix(): checksum(path) for path in inputs}


def load_dataset(
    folder: Path,
    start: date | None = None,
    end: date | None = None,
    rules: DataAssumptions | None = None,
) -> Dataset:
    """The dataset from the local day `start` to `end`. One `InputError` has every fault."""
    if not folder.is_dir():
        raise InputError(
            f"{folder}: there is no such folder; a dataset is a folder with series.csv"
        )
    paths = {
        name: table_path(folder, f"{name}.csv")
        for name in ("series", "units", "fuels", "availability", "imbalance", "fuels-daily")
    }
    faults: list[str] = []
    notes: list[str] = []
    description = Description()
    series = units = fuels = availability = imbalance = daily_fuels = finer_prices = None
    with collecting(faults):
        description = read_description(folder)
    with collecting(faults):
        units = plants.read_units(paths["units"]) if paths["units"].exists() else None
        notes += [] if units is None else plants.remarks_on(units)
    with collecting(faults):
        if not paths["series"].exists():
            raise InputError(f"{folder}: series.csv is missing; `scarcity-monitor import` makes it")
        table, finer = read_series(paths["series"], units is not None, notes)
        series = settled(table, str(paths["series"]), start, end, rules or DataAssumptions(), notes)
        origin = table_path(folder, QUARTERS_FILE)
        finer, origin = (
            (read_quarters(origin), origin) if origin.exists() else (finer, paths["series"])
        )
        if len(traded := as_traded(series[PRICE], finer, origin, notes)) > len(series):
            finer_prices = traded
    days = pd.DatetimeIndex([]) if series is None else local_days(series.index).unique()
    with collecting(faults):
        fuels, daily_fuels = _fuel_prices(paths["fuels"], paths["fuels-daily"], days, units, notes)
    with collecting(faults):
        if (path := paths["availability"]).exists():
            shares = plants.read_availability(path)
            names = shares.columns if units is None else units.index
            availability = plants.completed_availability(shares, str(path), days, names, notes)
    with collecting(faults):
        if paths["imbalance"].exists():
            imbalance = read_imbalance(paths["imbalance"], notes)
    if faults or series is None:
        raise InputError(*faults)
    return Dataset(
        folder,
        folder.resolve().name,
        description.synthetic,
        series,
        units,
        fuels,
        availability,
        imbalance,
        confidential=description.confidential or description.hide_unit_names,
        hide_unit_names=description.hide_unit_names,
        notes=(*description.notes, *notes),
        description=description,
        daily_fuels=daily_fuels,
        finer_prices=finer_prices,
    )


def _fuel_prices(
    monthly_path: Path,
    daily_path: Path,
    days: pd.DatetimeIndex,
    units: pd.DataFrame | None,
    notes: list[str],
) -> tuple[pd.DataFrame | None, pd.DataFrame | None]:
    """By month and by day. Daily prices that cannot stand in for absent monthly ones go unused."""
    monthly = plants.read_fuels(monthly_path) if monthly_path.exists() else None
    quotes = plants.read_daily_fuels(daily_path) if daily_path.exists() else pd.DataFrame()
    daily = plants.quoted_each_day(quotes, days, notes) if quotes.notna().any(axis=None) else None
    fuels = monthly if daily is None else plants.with_monthly_means(monthly, daily)
    if fuels is not None:
        name = daily_path.name if monthly is None else str(monthly_path)
        try:
            plants.check_fuel_months(fuels, name, days.strftime("%Y-%m").unique(), units)
        except InputError as error:
            if monthly is not None:
                raise
            notes.append(f"{error.faults[0]}, and there is no fuels.csv; the file goes unused.")
            return None, None
    return fuels, daily
