"""A dataset: a folder of tables that describe one period of one market."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path

import pandas as pd

from models.clock import local_days
from scarcity_monitor.inputs.assumptions import DataAssumptions


@dataclass(frozen=True, eq=False)
class Dataset:
    folder: Path
    name: str
    synthetic: bool
    series: pd.DataFrame  # whole local days, hourly, on a UTC index called `time`
    units: pd.DataFrame | None  # indexed by `unit`
    fuels: pd.DataFrame | None  # indexed by `month`, as text such as 2013-01
    availability: pd.DataFrame | None  # share of capacity; local days (naive midnights) by units
    imbalance: pd.Series | None  # MW by UTC quarter-hour, negative when short; not cut to the span

    def lacks(self, *inputs: str) -> list[str]:
        """Those of `inputs` that are absent. Each is a file, a folder or `series.csv:column`."""
        absent = []
        for name in inputs:
            file, _, column = name.partition(":")
            if column and column not in self.series:
                absent.append(f"{file} (column {column})")
            elif not (self.folder / file).exists():
                absent.append(file)
        return absent


def load_dataset(
    folder: Path,
    start: date | None = None,
    end: date | None = None,
    rules: DataAssumptions | None = None,
) -> Dataset:
    def read(name: str, dated: bool) -> pd.DataFrame | None:
        path = folder / f"{name}.csv"
        return pd.read_csv(path, index_col=0, parse_dates=dated) if path.exists() else None

    series = pd.read_csv(folder / "series.csv", index_col=0, parse_dates=True)
    days = local_days(series.index)
    series = series[(days >= str(start or days[0])) & (days <= str(end or days[-1]))]
    imbalance = read("imbalance", True)
    return Dataset(
        folder,
        folder.name,
        False,
        series,
        read("units", False),
        read("fuels", False),
        read("availability", True),
        None if imbalance is None else imbalance["system_imbalance_mw"],
    )
