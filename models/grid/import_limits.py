"""How much a zone with two borders can import past a loop flow (CREG's study, annex II)."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.grid.assumptions import GridAssumptions
from models.grid.loop_flows import northern_shares


@dataclass(frozen=True)
class Borders:
    north_mw: float
    south_mw: float

    def import_limit(
        self, loop_flow_mw: ArrayLike, shares: Sequence[float], uncertainty_mw: float = 0
    ) -> np.ndarray:
        """min((north − loop − error) / PTDF, (south + loop − error) / (1 − PTDF)), at least 0.

        The loop flow is positive from north to south. `shares` holds the PTDFs on the northern
        border that the import might have; each border is held to the worst of them (§148).
        """
        loop = np.asarray(loop_flow_mw, float)
        north = (self.north_mw - loop - uncertainty_mw) / max(shares)
        south = (self.south_mw + loop - uncertainty_mw) / (1 - min(shares))
        return np.minimum(north, south).clip(0)


def import_limits(
    loop_flows_mw: Sequence[float], assumptions: GridAssumptions, uncertainty_mw: float
) -> pd.DataFrame:
    """By loop flow: the limit from each origin, and the `best` of them (§146).

    `de_worst_case` lets German output lie anywhere between the French and the Dutch PTDF, and
    `best_worst_case` is the best origin then.
    """
    borders = Borders(assumptions.north_border_mw, assumptions.south_border_mw)
    shares = northern_shares(assumptions)
    cases = {origin: [share] for origin, share in shares.items()}
    cases["de_worst_case"] = list(shares.values())
    limits = pd.DataFrame(
        {
            name: borders.import_limit(loop_flows_mw, case, uncertainty_mw)
            for name, case in cases.items()
        },
        pd.Index(loop_flows_mw, name="loop_flow_mw"),
    )
    return limits.assign(
        best=limits[["fr", "nl", "de"]].max(axis=1),
        best_worst_case=limits[["fr", "nl", "de_worst_case"]].max(axis=1),
    )
