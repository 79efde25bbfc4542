"""The demo's sweep, on top of a year that is already simulated."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import Row, measured
from scarcity_monitor.study.session import choose_edition, load_study
from scarcity_monitor.study.topics import market, sweep


def _simulate(cache: Path) -> None:
    market.simulation(load_study(choose_edition(None, None), cache=cache))


def _sweep(cache: Path) -> int:
    return len(sweep.results(load_study(choose_edition(None, None), cache=cache, workers=1)))


def run() -> Iterator[Row]:
    with TemporaryDirectory() as scratch:
        measured("", _simulate, Path(scratch))
        for work in ("Demo sweep, its year already simulated", "The same sweep from the cache"):
            row, cases = measured(work, _sweep, Path(scratch))
            yield row | {"note": f"{cases} cases, one worker"}
