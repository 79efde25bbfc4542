"""A meshed grid under the DC approximation."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Circuit:
    """Its flow is positive from `start` to `end`."""

    start: str
    end: str
    reactance: float
    capacity_mw: float


@dataclass(frozen=True, eq=False)
class Grid:
    circuits: Mapping[str, Circuit]
    # By circuit: the change in its own flow that its phase shifter is set to bring about.
    phase_shifts_mw: Mapping[str, float] = field(default_factory=dict)

    @cached_property
    def ptdf(self) -> pd.DataFrame:
        """Circuits by nodes: the flow per MW put in at a node and taken out at the first one."""
        circuits = self.circuits.values()
        nodes = list(dict.fromkeys(node for c in circuits for node in (c.start, c.end)))
        incidence = np.array([[(n == c.start) - (n == c.end) for n in nodes] for c in circuits])
        flow_per_angle = incidence[:, 1:] / np.array([[c.reactance] for c in circuits])
        factors = flow_per_angle @ np.linalg.inv(incidence[:, 1:].T @ flow_per_angle)
        return pd.DataFrame(np.pad(factors, ((0, 0), (1, 0))), list(self.circuits), nodes)

    @property
    def capacity_mw(self) -> pd.Series:
        return pd.Series({name: circuit.capacity_mw for name, circuit in self.circuits.items()})

    def flows(self, injections_mw: pd.Series) -> pd.Series:
        """PTDF × injections, plus what the phase shifters drive round the mesh."""
        flows = self.ptdf[injections_mw.index] @ injections_mw
        for name, shift_mw in self.phase_shifts_mw.items():
            circuit = self.circuits[name]
            # What a shifter forces through its circuit returns through the rest of the grid.
            circulation = self.ptdf[circuit.end] - self.ptdf[circuit.start]
            circulation[name] += 1
            flows += shift_mw * circulation / circulation[name]
        return flows
