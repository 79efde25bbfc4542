"""The distribution of the 15-minute shortage, by season and block of local hours.

Shortage is minus the system imbalance: positive when the system lacks power.
"""

import numpy as np
import pandas as pd

from models.clock import QUARTER_HOUR, local
from models.libraries import scipy
from models.scarcity.assumptions import ScarcityAssumptions

SEASONS = ("winter", "spring", "summer", "autumn")
BLOCKS = ("23-2", "3-6", "7-10", "11-14", "15-18", "19-22")  # hour 1 starts at midnight
CELLS = pd.MultiIndex.from_product([SEASONS, BLOCKS], names=["season", "block"])

# A week of one block. Fewer quarter-hours say too little about a deviation.
FEWEST_OBSERVATIONS = 7 * 16
# Successive quarter-hours of Elia's 2013 imbalance, for a dataset with none of its own.
CORRELATION_2013 = 0.71

# Papavasiliou (2017), "LOLP Computation", in the order of BLOCKS. Its heading says EUR/MWh,
# but the values are MW. They were fitted on activated reserve, not on the imbalance itself.
_PUBLISHED_MEAN_MW = (
    (-31.18, -34.88, 8.20, -26.39, -19.74, 7.58),
    (9.14, -0.45, 14.39, -17.89, -58.75, 12.80),
    (7.52, -3.63, 3.03, 6.51, 0.50, 11.40),
    (-27.84, -24.24, 19.45, -23.08, -8.92, 6.57),
)
_PUBLISHED_DEVIATION_MW = (
    (96.42, 83.51, 103.47, 185.15, 136.75, 102.46),
    (97.69, 77.12, 103.85, 168.62, 175.45, 105.87),
    (89.68, 79.13, 92.52, 135.41, 127.57, 98.22),
    (86.06, 73.11, 97.07, 129.76, 116.73, 94.19),
)


def cell_numbers(times: pd.DatetimeIndex) -> np.ndarray:
    """The position in `CELLS` of each instant."""
    clock = local(times)
    season = clock.month.to_numpy() % 12 // 3
    block = (clock.hour.to_numpy() + 2) % 24 // 4
    return season * len(BLOCKS) + block


def published_statistics() -> pd.DataFrame:
    """The table of the two studies, shaped like the result of `fit_shortage`."""
    columns = {
        "mean_mw": np.ravel(_PUBLISHED_MEAN_MW),
        "deviation_mw": np.ravel(_PUBLISHED_DEVIATION_MW),
        "fitted": False,
    }
    return pd.DataFrame(columns, index=CELLS)


def fit_shortage(imbalance_mw: pd.Series | None) -> pd.DataFrame:
    """A normal per season and block: `mean_mw`, `deviation_mw` and whether it was `fitted`.

    A cell with too few quarter-hours, or with constant ones, keeps the published values.
    """
    table = published_statistics()
    if imbalance_mw is None:
        return table
    sample = (-imbalance_mw).groupby(cell_numbers(imbalance_mw.index)).agg(["mean", "std", "count"])
    sample = sample.reindex(range(len(CELLS))).set_axis(CELLS)
    fitted = (sample["count"] >= FEWEST_OBSERVATIONS) & (sample["std"] > 1e-6)
    return table.assign(
        mean_mw=sample["mean"].where(fitted, table["mean_mw"]),
        deviation_mw=sample["std"].where(fitted, table["deviation_mw"]),
        fitted=fitted,
    )


def assumed_statistics(
    imbalance_mw: pd.Series | None, assumptions: ScarcityAssumptions
) -> pd.DataFrame:
    """The table from which the adders are computed."""
    wants_fit = assumptions.shortage_statistics == "fitted"
    table = fit_shortage(imbalance_mw if wants_fit else None)
    scale = assumptions.deviation_scale
    # The published table describes activated reserve, which varies less than the imbalance.
    stand_in = max(scale, assumptions.stand_in_scale) if wants_fit else scale
    return table.assign(
        deviation_mw=table["deviation_mw"] * np.where(table["fitted"], scale, stand_in)
    )


def successive_correlation(imbalance_mw: pd.Series | None) -> float:
    """Correlation of adjacent quarter-hours, kept within 0 and 1: a proxy for that within one."""
    if imbalance_mw is None:
        return CORRELATION_2013
    before = imbalance_mw.shift(freq=QUARTER_HOUR)
    pairs = pd.concat([imbalance_mw, before], axis=1, join="inner").dropna()
    if len(pairs) < FEWEST_OBSERVATIONS or (pairs.nunique() == 1).any():
        return CORRELATION_2013
    return float(np.clip(pairs.corr().iloc[0, 1], 0, 1))


def shortage_scores(imbalance_mw: pd.Series) -> np.ndarray:
    """Each shortage in deviations from the mean of its own season and block, sorted.

    All fitted cells are pooled, since one cell holds too few extremes to show a tail.
    """
    known = imbalance_mw.dropna()
    cells = fit_shortage(known).iloc[cell_numbers(known.index)]
    scores = (-known.to_numpy() - cells["mean_mw"].to_numpy()) / cells["deviation_mw"].to_numpy()
    return np.sort(scores[cells["fitted"].to_numpy()])


def exceedance(score: np.ndarray, sample: np.ndarray | None = None) -> np.ndarray:
    """P(Z ≥ score), for a standard normal Z or for one drawn from the sorted `sample`."""
    if sample is None:
        return scipy.special.ndtr(-score)
    return 1 - np.searchsorted(sample, score, side="left") / len(sample)


def tail_comparison(imbalance_mw: pd.Series, levels_mw: np.ndarray) -> pd.DataFrame:
    """How often the shortage reached each level, beside how often the fitted normals say so."""
    known = imbalance_mw.dropna()
    cells = fit_shortage(known)
    weight = np.bincount(cell_numbers(known.index), minlength=len(CELLS)) / len(known)
    scores = (levels_mw[:, None] - cells["mean_mw"].to_numpy()) / cells["deviation_mw"].to_numpy()
    reached = (-known.to_numpy() >= levels_mw[:, None]).sum(axis=1)
    return pd.DataFrame(
        {
            "shortage_mw": levels_mw,
            "quarter_hours": reached,
            "empirical_probability": reached / len(known),
            "normal_probability": exceedance(scores) @ weight,
        }
    )
