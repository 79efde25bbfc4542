"""The largest import that a flow-based domain allows."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import linprog

from models.errors import ModelError

_FAILURES = {2: "is empty", 3: "sets no limit to the import, so constraints are missing"}


class LargestImports(NamedTuple):
    import_mw: pd.Series  # by time
    gain: pd.Series  # by constraint: MW of import for one more MW of its RAM


def largest_imports(domains: pd.DataFrame, zone: str) -> LargestImports:
    """Minimise the position of `zone`, with PTDF × positions ≤ RAM and Σ positions = 0.

    `domains` has a row per constraint: `time`, `ram_mw`, and `ptdf_<zone>` for every zone.
    """
    columns = [name for name in domains if name.startswith("ptdf_")]
    ptdf, ram = domains[columns].to_numpy(float), domains["ram_mw"].to_numpy(float)
    position = np.array([name == f"ptdf_{zone}" for name in columns], float)
    if not position.any():
        raise ModelError(f"the domains have no column ptdf_{zone}")
    imports, gain, balance = {}, np.zeros(len(domains)), np.ones((1, len(columns)))
    for time, rows in domains.groupby("time").indices.items():
        best = linprog(position, ptdf[rows], ram[rows], balance, [0], bounds=(None, None))
        if not best.success:
            raise ModelError(
                f"the domain of {time} {_FAILURES.get(best.status, 'has no solution')}"
            )
        imports[time], gain[rows] = -best.fun, -best.ineqlin.marginals
    return LargestImports(
        pd.Series(imports, name="import_mw").sort_index().rename_axis("time"),
        pd.Series(gain, domains.index, name="gain"),
    )
