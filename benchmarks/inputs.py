"""Importing years of quarter-hours and months of bulk extracts, and loading the demo dataset."""

import zipfile
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from benchmarks.measure import Row, measured
from models.clock import TIME_ZONE
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import load_dataset
from scarcity_monitor.inputs.demo import demo_folder
from scarcity_monitor.inputs.exports.reading import Options
from scarcity_monitor.inputs.importing.assemble import Choices, import_files
from scarcity_monitor.inputs.importing.summary import summary
from scarcity_monitor.inputs.limits import MAX_FILE_BYTES
from scarcity_monitor.paths import cache_folder

_TYPES = ("Nuclear", "Fossil Gas", "Solar", "Wind Onshore", "Wind Offshore", "Biomass", "Waste")


def write_exports(folder: Path, years: int) -> None:
    """Invented load, imbalance, generation and prices, in Elia's, ENTSO-E's and Nord Pool's way."""
    folder.mkdir()
    times = pd.date_range("2026", str(2026 + years), freq="15min", tz=TIME_ZONE, inclusive="left")
    rng = np.random.default_rng(1)

    def values(*names: str) -> dict[str, np.ndarray]:
        return {name: rng.uniform(0, 5000, len(times)).round(2) for name in names}

    elia = {"Datetime": [time.isoformat() for time in times], "Resolution code": "PT15M"}
    for name, columns in (
        ("load", values("Total Load", "Day-ahead 6PM forecast", "Week-ahead forecast")),
        ("imbalance", values("System imbalance", "Net regulation volume", "Alpha")),
    ):
        pd.DataFrame(elia | columns)[::-1].to_csv(folder / f"{name}.csv", sep=";", index=False)
    starts = times.tz_localize(None).strftime("%d.%m.%Y %H:%M")
    entsoe = {"Area": "BZN|BE", "MTU": starts + " - " + starts + " (CET/CEST)"}
    entsoe |= values(*(f"{kind}  - Actual Aggregated [MW]" for kind in _TYPES))
    pd.DataFrame(entsoe).to_csv(folder / "generation.csv", index=False, quoting=1)
    prices = pd.DataFrame({"Delivery Start (CET)": starts} | values("BE Price (EUR)"))
    prices.to_csv(folder / "prices.csv", sep=";", decimal=",", index=False)


def write_bulk(folder: Path, months: int) -> None:
    """ENTSO-E's prices, load and output of 50 zones by quarter-hour, each as one file."""
    folder.mkdir()
    zones = ["BE", "FR", "NL", "DE_LU", *(f"Z{number}" for number in range(46))]
    starts = pd.date_range("2025-10-01", periods=months + 1, freq="MS")
    rng = np.random.default_rng(1)
    for name, labels, column in (
        (
            "EnergyPrices",
            {"ContractType": ["Day-ahead"], "Currency": ["EUR"]},
            "Price[Currency/MWh]",
        ),
        ("ActualTotalLoad", {}, "TotalLoad[MW]"),
        ("AggregatedGenerationPerType", {"ProductionType": _TYPES}, "ActualGenerationOutput[MW]"),
    ):
        for start, end in pairwise(starts):
            times = pd.date_range(start, end, freq="15min", inclusive="left").astype(str)
            levels = {"DateTime(UTC)": times, "ResolutionCode": ["PT15M"], "AreaMapCode": zones}
            levels |= {"AreaCode": ["10Y0000000000000"], "AreaTypeCode": ["BZN/CTA"]} | labels
            rows = pd.MultiIndex.from_product(levels.values(), names=levels).to_frame(index=False)
            rows[column] = rng.uniform(0, 5000, len(rows)).round(2)
            rows["UpdateTime(UTC)"] = str(end)
            rows = rows.sample(frac=1, random_state=1)
            rows.to_csv(
                folder / f"{name}.csv", sep="\t", index=False, mode="a", header=start == starts[0]
            )


def write_bomb(path: Path) -> None:
    """An archive of a few megabytes that unpacks to just over the limit."""
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("a.csv", "w", force_zip64=True) as member,
    ):
        for _ in range(MAX_FILE_BYTES // 2**24 + 1):
            member.write(bytes(2**24))


def _refuse(path: Path) -> str:
    try:
        _import(path)
    except InputError as error:
        return str(error).partition(": ")[2]
    raise AssertionError("the archive was accepted")


def _import(folder: Path) -> None:
    summary(import_files([folder], folder.with_suffix(".dataset"), Options(), Choices()))


def _load(folder: Path) -> None:
    load_dataset(folder)


def run() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        for years in (1, 10):
            folder = Path(scratch) / str(years)
            # In a process of its own too, since a child inherits its parent's peak memory.
            measured("", write_exports, folder, years)
            size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
            row, _ = measured(f"import quarter-hours, {years} y", _import, folder)
            yield row | {"note": f"four exports, {size_mb:.0f} MB"}
        for months in (1, 10):
            folder = Path(scratch) / f"bulk-{months}"
            measured("", write_bulk, folder, months)
            size_mb = sum(path.stat().st_size for path in folder.iterdir()) / 1e6
            row, _ = measured(f"import bulk extracts, {months} mo", _import, folder)
            yield row | {"note": f"three files of 50 zones, {size_mb:.0f} MB"}
        measured("", write_bomb, bomb := Path(scratch) / "bomb.zip")
        row, message = measured("refuse an archive past the limit", _refuse, bomb)
        yield row | {"note": message}
    yield measured("load the demo dataset", _load, demo_folder(cache_folder()))[0]
