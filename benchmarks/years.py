"""`simulate` from cold with daily reserves: one year, and that year ten times over."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd

from benchmarks.datasets import study_of
from benchmarks.measure import Row, command, measured, show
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
    shutil.copyfile(dataset.path("units.csv"), folder / "units.csv")


def run() -> Iterator[Row]:
    dataset, rows = study_of(2018).dataset, []
    for years in (1, 10):
        with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
            data = Path(scratch) / "data"
            write_repeated(dataset, years, data)
            words = ["simulate", str(data), "--out", f"{scratch}/out", "--no-cache"]
            rows.append(measured(f"simulate {dataset.name} x {years}", command, words)[0])
        yield rows[-1] | {"note": f"{rows[-1]['cpu_s'] / rows[0]['cpu_s']:.1f} times one year"}


if __name__ == "__main__":
    for row in run():
        show(row)
