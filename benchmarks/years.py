"""`simulate` from cold, with daily reserves, batteries and neighbours: one year, and ten of it."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.datasets import study_of
from benchmarks.measure import Row, command, measured
from models.clock import local_months
from scarcity_monitor.inputs.dataset import Dataset

_YEAR = pd.Timedelta(days=365)  # so that each copy starts at midnight, like the first


def write_repeated(dataset: Dataset, years: int, folder: Path) -> None:
    assert dataset.fuels is not None
    series = pd.concat(dataset.series.shift(freq=year * _YEAR) for year in range(years))
    months = local_months(series.index).unique()
    fuels = dataset.fuels.iloc[[int(month[5:]) - 1 for month in months]].set_axis(months)
    folder.mkdir()
    series.to_csv(folder / "series.csv", date_format="%Y-%m-%dT%H:%M:%SZ")
    fuels.to_csv(folder / "fuels.csv")
    if (daily := dataset.daily_fuels) is not None:
        daily = pd.concat(daily.shift(freq=year * _YEAR) for year in range(years))
        daily.to_csv(folder / "fuels-daily.csv", index_label="date")
    shutil.copyfile(dataset.path("units.csv"), folder / "units.csv")


def _simulated(work: str, data: Path) -> Row:
    with TemporaryDirectory(prefix="scarcity-monitor-") as out:
        return measured(work, command, ["simulate", str(data), "--out", out, "--no-cache"])[0]


def run() -> Iterator[Row]:
    dataset = study_of(2022).dataset
    yield (one := _simulated(f"simulate {dataset.name}", dataset.folder))
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        write_repeated(dataset, 10, data := Path(scratch) / "data")
        ten = _simulated("That year ten times over", data)
    yield ten | {"note": f"{ten['peak_mb'] / one['peak_mb']:.2f} times one year's memory"}
