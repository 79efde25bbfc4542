"""Draws of forced outages, in batches that do not depend on who computes them.

The draws of a batch lie end to end, so that one number names a draw and an hour. Each unit has a
random stream of its own: adding or removing one leaves the others' outages as they were.
"""

import hashlib
import math
from collections.abc import Iterable, Mapping
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from models.adequacy.system import System, Unit

_BATCH_DRAWS = 250
_BATCH_HOURS = 2_500_000  # bounds the memory of a batch

Outages = Mapping[str, np.ndarray]  # by unit: the hours at which outages start and end, in turn


class Batch(NamedTuple):
    seed: int
    year: int
    number: int
    draws: int


def batches(system: System, draws: int, seed: int) -> list[Batch]:
    """At least `draws` in all, and equally many for each weather year."""
    each = 1 if system.is_certain else math.ceil(draws / len(system.years))
    size = max(min(_BATCH_DRAWS, _BATCH_HOURS // system.hours), 1)
    return [
        Batch(seed, year, number, min(size, each - first))
        for year in range(len(system.years))
        for number, first in enumerate(range(0, each, size))
    ]


def outages(system: System, drawn: Iterable[Batch]) -> Outages:
    found: dict[str, list[np.ndarray]] = {unit.name: [] for unit in system.units}
    first = 0
    for batch in drawn:
        offsets = (first + np.arange(batch.draws))[:, None, None] * system.hours
        for unit in system.units:
            spells = _with_maintenance(_forced(unit, batch, system.hours), unit.maintenance)
            found[unit.name].append((spells + offsets)[spells[..., 0] < spells[..., 1]].ravel())
        first += batch.draws
    return {name: np.concatenate(parts) for name, parts in found.items()}


def margin_mw(system: System, years: np.ndarray, out: Outages) -> np.ndarray:
    """Available plant less demand, in each hour of draws of these weather years."""
    steps = np.zeros(len(years) * system.hours + 1)
    for unit in system.units:
        edges = out[unit.name]
        steps[edges[::2]] -= unit.capacity_mw
        steps[edges[1::2]] += unit.capacity_mw
    margin = np.cumsum(steps, out=steps)[:-1].reshape(len(years), -1)
    all_plant_mw = sum(unit.capacity_mw for unit in system.units) - system.demand_mw
    for own, year in zip(margin, years, strict=True):
        own += all_plant_mw[year]
    return margin.ravel()


def is_available(edges: np.ndarray, hours: np.ndarray) -> np.ndarray:
    return edges.searchsorted(hours, "right") % 2 == 0


def _forced(unit: Unit, batch: Batch, hours: int) -> np.ndarray:
    """Start and end by draw and outage, from a two-state chain that starts in its steady state."""
    rate = unit.forced_outage_rate
    if not 0 < rate < 1:
        return np.tile([0, hours if rate else 0], (batch.draws, 1, 1))
    # Neither state can last less than an hour.
    repair_h = max(unit.repair_h, 1, rate / (1 - rate))
    mean_h = np.array([repair_h * (1 - rate) / rate, repair_h])
    usual = hours / mean_h.sum()
    cycles = int(usual + 8 * usual**0.5 + 8)  # more than any year will hold
    name = int.from_bytes(hashlib.sha256(normalize("NFC", unit.name).encode()).digest()[:8])
    rng = np.random.default_rng([batch.seed, batch.year, batch.number, name])
    chance = rng.random((batch.draws, 1 + 2 * cycles))
    with np.errstate(divide="ignore"):
        leaving = np.log1p(-np.minimum(1 / mean_h, 1))
    lasts_h = 1 + np.floor(np.log1p(-chance[:, 1:]) / np.tile(leaving, cycles))
    lasts_h[chance[:, 0] < rate, 0] = 0
    return lasts_h.cumsum(axis=1).clip(max=hours).astype(np.int64).reshape(batch.draws, -1, 2)


def _with_maintenance(spells: np.ndarray, window: range) -> np.ndarray:
    if not window:
        return spells
    own = np.tile([window.start, window.stop], (len(spells), 1, 1))
    return np.hstack([spells.clip(max=window.start), own, spells.clip(min=window.stop)])
