"""Three whole synthetic winters through the calibration, and through a plain pandas loop."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import holidays
import numpy as np
import pandas as pd

from benchmarks.measure import Row, typical
from models.strike.calendar import winter_days
from scarcity_monitor.inputs.demo.strike import PRICE_LEVELS, day_files
from scarcity_monitor.inputs.exchange.reader import calibrate_files

ORDERS_PER_CURVE, BLOCKS_PER_DAY = 270, 650  # about 26,000 rows a day, as in a large zone
CAP_EUR_PER_MWH = 4000
PEAK_HOURS = [str(hour) for hour in range(9, 21)]


def calibration(winters: list[Path]) -> tuple[float, float]:
    return calibrate_files(winters).range


def plain_pandas(winters: list[Path]) -> tuple[float, float]:
    """The range as an analyst would first script it: no checks, audit trail or bootstrap."""
    days_off = holidays.country_holidays("BE")
    means = []
    for folder in winters:
        offers, hours = [], 0
        for path in sorted(folder.glob("auction_*")):
            curves = pd.read_csv(path, skiprows=1, dtype={"Hour": str})
            block_file = path.with_name(path.name.replace("auction_aggregated_curves", "bbof"))
            blocks = pd.read_csv(block_file, sep=";", skiprows=7, header=None, dtype={1: str})
            day = pd.to_datetime(curves["Date"].iloc[0], format="%d/%m/%Y")
            if day.weekday() < 5 and day not in days_off:
                offers += [_curve_offers(curves), _block_offers(blocks)]
                hours += len(PEAK_HOURS)
        means.append(pd.concat(offers).groupby(level=0).sum() / hours)
    volume = pd.concat(means).groupby(level=0).sum().cumsum()
    low, high = (float((volume >= share * volume.iloc[-1]).idxmax()) for share in (0.75, 0.85))
    return low, high


def _curve_offers(curves: pd.DataFrame) -> pd.Series:
    peak = curves[curves["Hour"].isin(PEAK_HOURS)]
    volume = peak.groupby(["Hour", "Sale/Purchase"])["Volume"]
    step = volume.diff().where(peak["Sale/Purchase"] == "Sell", volume.diff(-1))
    elastic = (peak["Price"] > 0) & (peak["Price"] < CAP_EUR_PER_MWH)
    return step[elastic].groupby(peak["Price"]).sum()


def _block_offers(blocks: pd.DataFrame) -> pd.Series:
    blocks = blocks[(blocks[0] == "BB") & (blocks[5] > 0) & (blocks[5] < CAP_EUR_PER_MWH)]
    volumes = blocks.loc[:, 6:30].abs()
    blocks = blocks.assign(
        daily=volumes.sum(axis=1).round(6), peak=volumes.loc[:, 15:26].sum(axis=1).round(6)
    )
    exclusive = blocks[2] == "C04"
    chosen = blocks[exclusive].sort_values(["daily", "peak", 5]).groupby(3).tail(1)
    return pd.concat([blocks[~exclusive], chosen]).groupby(5)["peak"].sum()


def write_winters(folder: Path) -> dict[Path, int]:
    """A folder for each winter, and the number of rows in it."""
    rng, rows = np.random.default_rng(0), {}
    for year, level in PRICE_LEVELS.items():
        winter = folder / str(year)
        winter.mkdir()
        rows[winter] = 0
        for day in winter_days(year):
            for name, data in day_files(day, level, rng, ORDERS_PER_CURVE, BLOCKS_PER_DAY).items():
                (winter / name).write_bytes(data)
                rows[winter] += data.count(b"\n")
    return rows


def run() -> Iterator[Row]:
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        rows = write_winters(Path(scratch))
        for count in range(1, len(rows) + 1):
            winters = list(rows)[:count]
            files = sum(len(list(winter.iterdir())) for winter in winters)
            millions = sum(rows[winter] for winter in winters) / 1e6
            work = f"Strike calibration, {files} files, {millions:.1f} million rows"
            ours, found = typical(work, calibration, winters)
            yield ours | {"note": f"{ours['wall_s'] / millions:.2f} s per million rows"}
        plain, expected = typical("Plain pandas loop on the same files", plain_pandas, winters)
    if found != expected:
        raise RuntimeError(f"the plain loop gives the range {expected}, not {found}")
    wall, cpu = (plain[clock] / ours[clock] for clock in ("wall_s", "cpu_s"))
    note = f"same range; {wall:.1f} times the calibration's wall time, {cpu:.1f} times its CPU time"
    yield plain | {"note": note}
