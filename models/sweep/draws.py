"""Other outages, fuel prices and imbalances than those that happened."""

import numpy as np
import pandas as pd

from models.clock import local, local_days
from models.errors import ModelError

_STREAMS = ("outages", "fuels", "imbalance")
_QUARTERS = 96


def generator(seed: int, draw: int, stream: str) -> np.random.Generator:
    """A draw's random numbers depend on neither the other draws nor what else is drawn."""
    return np.random.default_rng([seed, draw, _STREAMS.index(stream)])


def draw_availability(
    recorded: pd.DataFrame,
    outage_rate: float,
    repair_days: float,
    planned_days: int,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Days by units: the planned outages of `recorded`, and new forced ones.

    Each unit is a two-state Markov chain, started in its steady state. It is repaired on a day
    with probability μ = 1 / repair_days and fails with λ = μ q / (1 − q), so it is out a share
    λ / (λ + μ) = q of the time.
    """
    repair = 1 / repair_days
    failure = repair * outage_rate / (1 - outage_rate)
    chance = rng.random(recorded.shape)
    out = chance < outage_rate
    for day in range(1, len(out)):
        out[day] = chance[day] < np.where(out[day - 1], 1 - repair, failure)
    return recorded.apply(_planned, planned_days=planned_days) * ~out


def _planned(share: pd.Series, planned_days: int) -> pd.Series:
    """Records do not say why a unit was out. A short spell counts as forced and is undone, so that
    it is not counted twice; one cut off by either end of the record may be long, and is kept."""
    usual = share.max()
    reduced = share < usual
    spell = reduced.ne(reduced.shift()).cumsum()
    is_short = spell.map(spell.value_counts()) < planned_days
    return share.mask(reduced & is_short & ~spell.isin(spell.iloc[[0, -1]]), usual)


def draw_fuels(
    fuels: pd.DataFrame, deviation: float, correlation: float, rng: np.random.Generator
) -> pd.DataFrame:
    """Each price column times one lognormal factor of mean 1, the same in every month:
    exp(σ z − σ²/2), with z = √ρ z_common + √(1 − ρ) z_own."""
    prices = sorted(fuels.select_dtypes("number"))
    common, *own = rng.standard_normal(1 + len(prices))
    score = np.sqrt(correlation) * common + np.sqrt(1 - correlation) * np.array(own)
    return fuels.assign(**(fuels[prices] * np.exp(deviation * score - deviation**2 / 2)))


def draw_imbalance(imbalance_mw: pd.Series, rng: np.random.Generator) -> pd.Series:
    """A bootstrap by days: each day takes the quarter-hours of a random day of the same season.

    That keeps the daily shape, the persistence within a day and the heavy tails.
    """
    clock, days = local(imbalance_mw.index), local_days(imbalance_mw.index)
    quarter = np.asarray(clock.hour * 4 + clock.minute // 15)
    position, dates = pd.factorize(days)
    table = np.full((len(dates), _QUARTERS), np.nan)
    table[position, quarter] = imbalance_mw.to_numpy()
    is_whole = (np.bincount(position) == _QUARTERS) & ~np.isnan(table).any(axis=1)
    if not is_whole.any():
        raise ModelError("imbalance.csv has no day with all 96 quarter-hours to draw from")
    season = np.asarray(dates.month % 12 // 3)
    source = np.empty(len(dates), dtype=int)
    for each in np.unique(season):
        candidates = is_whole & (season == each)
        pool = np.flatnonzero(candidates if candidates.any() else is_whole)
        source[season == each] = rng.choice(pool, (season == each).sum())
    return pd.Series(table[source[position], quarter], imbalance_mw.index, name=imbalance_mw.name)
