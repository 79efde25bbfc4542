"""How much the range owes to the particular days observed."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.strike.assumptions import StrikeAssumptions
from models.strike.collection import DayVolume
from models.strike.curve import SHARE_TOLERANCE, Curve

# Draws are read at prices this far apart in share of volume, which bounds time and memory.
_RESOLUTION = 0.0002
_DRAWS_AT_ONCE = 200


def bootstrap(
    winters: Sequence[Sequence[DayVolume]],
    curve: Curve,
    percents: Sequence[float],
    rules: StrikeAssumptions,
) -> pd.DataFrame:
    """`low` and `high` of each percentile when every winter's days are drawn with replacement.

    Days are taken as independent. Fuel prices make neighbouring days alike, so the interval is,
    if anything, too narrow.
    """
    levels = np.append(np.arange(0, 1, _RESOLUTION), 1) - SHARE_TOLERANCE
    grid = np.union1d(
        curve.price[np.searchsorted(curve.share, levels)], [curve.price_at(p) for p in percents]
    )
    tables = [
        (np.array([_cumulative(day, grid) for day in days]), np.array([day.hours for day in days]))
        for days in winters
    ]
    rng = np.random.default_rng(rules.seed)
    shares = np.array(percents) / 100 - SHARE_TOLERANCE
    drawn = []
    for done in range(0, rules.bootstrap_draws, _DRAWS_AT_ONCE):
        draws = min(_DRAWS_AT_ONCE, rules.bootstrap_draws - done)
        # Weighting normalised curves by their maxima is the same as adding the winters' means.
        mw = np.zeros((draws, len(grid)))
        for mwh, hours in tables:
            repeats = rng.multinomial(len(hours), np.full(len(hours), 1 / len(hours)), draws)
            mw += (repeats / (repeats @ hours)[:, None]) @ mwh
        drawn += [grid[np.searchsorted(draw, shares * draw[-1])] for draw in mw]
    tail = (1 - rules.confidence) / 2
    low, high = np.quantile(np.vstack(drawn), [tail, 1 - tail], axis=0, method="inverted_cdf")
    return pd.DataFrame({"low": low, "high": high}, index=pd.Index(percents, name="percent"))


def _cumulative(day: DayVolume, grid: np.ndarray) -> np.ndarray:
    return np.concatenate([[0], day.mwh.cumsum()])[np.searchsorted(day.price, grid, side="right")]
