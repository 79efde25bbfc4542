"""Draws of a Belgian year with storage: as a command, and against assetra.

assetra has no demand response and draws each hour's outages afresh. So the comparison leaves demand
response out on both sides, and gives our units the repair time at which an hour has no memory.
"""

import json
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.datasets import study_of
from benchmarks.measure import Row, command, measured
from models.adequacy.draws import batches
from models.adequacy.risk import Estimate, risks
from models.adequacy.system import Response, System
from scarcity_monitor.study.topics import adequacy

_DRAWS = 1000
_ASSETRA = "assetra==2026.8.12"


def lole_h(system: System) -> Estimate:
    return risks(system, batches(system, _DRAWS, 0))[0].lole_h


def assetra(python: Path, file: Path) -> dict[str, float]:
    script = Path(__file__).with_name("assetra_rival.py")
    return json.loads(
        subprocess.check_output([python, "-P", "-Wignore", script, file, str(_DRAWS)])
    )


def _save(system: System, file: Path) -> None:
    hours = np.arange(system.hours)
    np.savez(
        file,
        demand_mw=system.demand_mw[0],
        capacity_mw=[u.capacity_mw * ~np.isin(hours, u.maintenance) for u in system.units],
        outage_rate=[unit.forced_outage_rate for unit in system.units],
        stores=[store[1:] for store in system.stores],
    )


def run() -> Iterator[Row]:
    study = study_of(2022)
    for draws in (_DRAWS, 10 * _DRAWS):
        words = ["adequacy", str(study.dataset.folder), "--draws", str(draws), "--no-cache"]
        yield measured(f"adequacy {study.dataset.name}, {draws:,} draws", command, words)[0]

    system = replace(adequacy.system(study.varied({"earlier": []})), response=Response())
    units = (replace(u, repair_h=1 / (1 - u.forced_outage_rate)) for u in system.units)
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        python, file = Path(scratch, "bin", "python"), Path(scratch, "system.npz")
        subprocess.run([sys.executable, "-m", "venv", scratch], check=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", _ASSETRA], check=True)
        _save(system, file)
        theirs, found = measured("Loss of load alone: assetra", assetra, python, file)
    yield theirs | {"cpu_s": found["cpu_s"], "note": f"{found['lole_h']:.2f} h"}
    for name, own in (("", system), (", outages without memory", replace(system, units=(*units,)))):
        ours, hours = measured(f"Loss of load alone: ours{name}", lole_h, own)
        speed = f"{found['cpu_s'] / ours['cpu_s']:.0f} times less CPU"
        yield ours | {"note": f"{hours.mean:.2f} ± {hours.error:.2f} h; {speed}"}
