"""Synthetic bids for a capacity auction: existing plant, and projects that could replace it."""

from pathlib import Path

import numpy as np
import pandas as pd

from scarcity_monitor.inputs.demo.core import save

# Technology: bids, typical MW, derating, typical price in EUR/MW/year, divisible, existing.
_BIDDERS = {
    "CCGT": (8, 410, 0.92, 19_000, False, True),
    "OCGT": (5, 70, 0.92, 24_000, False, True),
    "Pumped storage": (2, 600, 0.55, 6_000, True, True),
    "Demand response": (4, 120, 0.45, 15_000, True, True),
    "New battery": (6, 150, 0.5, 42_000, False, False),
    "New CCGT": (3, 800, 0.92, 60_000, False, False),
}


def write(folder: Path, rng: np.random.Generator) -> None:
    bids = [
        {
            "bid": f"Synthetic {technology} {n + 1}",
            "technology": technology,
            "capacity_mw": round(mw * rng.uniform(0.8, 1.2)),
            "derating": derating,
            "price_eur_per_mw_year": round(price * rng.lognormal(0, 0.25), -2),
            "divisible": divisible,
            "existing": existing,
        }
        for technology, (count, mw, derating, price, divisible, existing) in _BIDDERS.items()
        for n in range(count)
    ]
    save(pd.DataFrame(bids).set_index("bid"), folder / "capacity_bids.csv")
