"""Where a period's adder comes from: what a reader needs in order to judge its mean."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.market.simulation import Simulation
from models.scarcity.adders import Adders
from models.scarcity.shortage import cell_numbers


@dataclass(frozen=True)
class Anatomy:
    """Shares are of the adder's sum over the period, and NaN if that sum is zero."""

    top_percent_share: float  # in the highest hundredth of the intervals
    fast_share: float  # from the 7.5-minute term
    stopped_mw: float  # committed capacity available but not running, weighted by the adder
    fewest_deviations: float  # by which the scheduled 15-minute reserve exceeds the mean shortage


def anatomy(simulation: Simulation, adders: Adders) -> Anatomy:
    adder = adders.intervals["adder_eur_per_mwh"]
    total = adder.sum() or np.nan
    hourly = adders.hourly["adder_eur_per_mwh"] * adders.per_hour / total
    stopped_mw: pd.Series = simulation.available_mw.mask(simulation.on, 0.0).sum(axis=1)
    cells = adders.statistics.iloc[cell_numbers(hourly.index)].set_axis(hourly.index)
    deviations = (adders.hourly["scheduled_slow_mw"] - cells["mean_mw"]) / cells["deviation_mw"]
    return Anatomy(
        top_percent_share=float(adder.nlargest(max(len(adder) // 100, 1)).sum() / total),
        fast_share=float(adders.intervals["adder_fast_eur_per_mwh"].sum() / total),
        stopped_mw=float(hourly @ stopped_mw),
        fewest_deviations=float(deviations.min()),
    )
