"""A power system over equally likely weather years. Hourly arrays have a row for each year."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

IMPORTS = "Imports"
NEGLIGIBLE_MW = 1e-6  # a shortage this small is rounding


@dataclass(frozen=True)
class Unit:
    """Plant that is either wholly available or wholly out."""

    name: str
    technology: str
    capacity_mw: float
    forced_outage_rate: float = 0.0
    repair_h: float = 24.0
    maintenance: range = range(0)  # hours of every year
    cost_eur_per_mwh: float = 0.0
    avoidable_eur_per_mw: float | None = None  # a year; without one it neither closes nor bids
    derating: float | None = None  # what an auction credits it with, if not its own availability

    @property
    def contracted_share(self) -> float:
        return 1 - self.forced_outage_rate if self.derating is None else self.derating


class Store(NamedTuple):
    technology: str
    power_mw: float
    energy_mwh: float
    charge_mw: float
    efficiency: float = 1.0  # round trip, lost on charging


class Response(NamedTuple):
    """Demand that stops, at a price that rises from its first MW to its last."""

    power_mw: float = 0.0
    hours_a_day: float = 24.0
    first_eur_per_mwh: float = 0.0
    last_eur_per_mwh: float = 0.0


class Supply(NamedTuple):
    """What the weather or the neighbours make available."""

    capacity_mw: float
    hourly_mw: np.ndarray


@dataclass(frozen=True, eq=False)
class System:
    years: tuple[str, ...]
    load_mw: np.ndarray
    units: tuple[Unit, ...]
    supplies: Mapping[str, Supply] = field(default_factory=dict)
    stores: tuple[Store, ...] = ()
    response: Response = field(default_factory=Response)
    reserve_mw: float = 0.0  # kept back even while load is shed
    shaves_peaks: bool = False  # storage spreads its energy over a shortage

    @property
    def hours(self) -> int:
        return self.load_mw.shape[1]

    @property
    def demand_mw(self) -> np.ndarray:
        """What is left for units, storage and demand response."""
        return self.load_mw + self.reserve_mw - sum(s.hourly_mw for s in self.supplies.values())

    @property
    def is_certain(self) -> bool:
        return not any(0 < unit.forced_outage_rate < 1 for unit in self.units)
