"""Elia's imbalance tariffs of 2015 and 2022.

Every series is quarter-hourly. The system imbalance SI is in MW and negative when the system is
short; MIP and MDP are the marginal prices of upward and downward regulation. A value that
depends on a missing quarter-hour is missing.
"""

import numpy as np
import pandas as pd

from models.clock import QUARTER_HOUR
from models.libraries import scipy

HOURS_PER_QUARTER = 0.25

THRESHOLD_2015_MW = 140.0
QUARTERS_2015 = 8
DIVISOR_2015 = 15_000.0

THRESHOLD_2022_MW = 150.0
QUARTERS_2022 = 2
CEILING_2022_EUR_PER_MWH = 200.0
MIDPOINT_2022_MW = 450.0
WIDTH_2022_MW = 65.0
# Alpha fades out over this range of prices, and is gone at these marginal prices.
FADE_2022_EUR_PER_MWH = 200.0
FADED_MIP_EUR_PER_MWH = 400.0
FADED_MDP_EUR_PER_MWH = -200.0


def alpha_2015(imbalance_mw: pd.Series) -> pd.Series:
    """The mean of SI² over two hours, divided by 15,000, once |SI| passes 140 MW (CREG, §38)."""
    alpha = _trailing_mean(imbalance_mw**2, QUARTERS_2015) / DIVISOR_2015
    return alpha.mask(imbalance_mw.abs() <= THRESHOLD_2015_MW, 0.0)


def undamped_alpha_2022(imbalance_mw: pd.Series) -> pd.Series:
    """200 / (1 + exp((450 - x) / 65)) once |SI| passes 150 MW; x is the half-hour's mean |SI|."""
    size_mw = _trailing_mean(imbalance_mw.abs(), QUARTERS_2022)
    alpha = CEILING_2022_EUR_PER_MWH * scipy.special.expit(
        (size_mw - MIDPOINT_2022_MW) / WIDTH_2022_MW
    )
    return alpha.mask(imbalance_mw.abs() <= THRESHOLD_2022_MW, 0.0)


def tariff_2015(
    imbalance_mw: pd.Series, regulation_mw: pd.Series, mip: pd.Series, mdp: pd.Series
) -> pd.DataFrame:
    """The net regulation volume picks the price, and only the side that it opposes bears alpha.

                    regulating down    regulating up (or not at all)
    long party      MDP - alpha        MIP
    short party     MDP                MIP + alpha
    """
    alpha = alpha_2015(imbalance_mw)
    upward, known = regulation_mw >= 0, regulation_mw.notna()
    short = (mip + alpha).where(upward, mdp).where(known)
    long = mip.where(upward, mdp - alpha).where(known)
    return _tariff(alpha, short, long)


def tariff_2022(imbalance_mw: pd.Series, mip: pd.Series, mdp: pd.Series) -> pd.DataFrame:
    """One price for all: MIP + alpha while the system is short or in balance, else MDP - alpha.

    Alpha is scaled by cp = (400 - MIP) / 200 or (MDP + 200) / 200, held between 0 and 1.
    """
    short = imbalance_mw <= 0
    room = (FADED_MIP_EUR_PER_MWH - mip).where(short, mdp - FADED_MDP_EUR_PER_MWH)
    undamped = undamped_alpha_2022(imbalance_mw)
    alpha = (undamped * (room / FADE_2022_EUR_PER_MWH).clip(0, 1)).mask(undamped == 0, 0.0)
    price = (mip + alpha).where(short, mdp - alpha)
    return _tariff(alpha, price, price)


def alpha_charge_eur(imbalance_mw: pd.Series, alpha: pd.Series) -> pd.Series:
    """What alpha costs the parties on the net imbalance of each quarter-hour."""
    return imbalance_mw.abs() * alpha * HOURS_PER_QUARTER


def steady_alphas(sizes_mw: np.ndarray) -> pd.DataFrame:
    """Alpha under both rules for imbalances that have lasted, before the damping of 2022."""
    held = np.repeat(sizes_mw, QUARTERS_2015).astype(float)
    times = pd.date_range("2000-01-01", periods=len(held), freq=QUARTER_HOUR, tz="UTC")
    imbalance = pd.Series(held, times)
    alphas = pd.DataFrame({"2015": alpha_2015(imbalance), "2022": undamped_alpha_2022(imbalance)})
    return alphas.iloc[QUARTERS_2015 - 1 :: QUARTERS_2015].set_axis(pd.Index(sizes_mw, name="mw"))


def _trailing_mean(values: pd.Series, quarters: int) -> pd.Series:
    # Looking back by the clock, not by rows, keeps a gap from joining unrelated quarter-hours.
    lagged = [values.reindex(values.index - lag * QUARTER_HOUR) for lag in range(quarters)]
    return pd.Series(np.mean(lagged, axis=0), values.index)


def _tariff(alpha: pd.Series, short: pd.Series, long: pd.Series) -> pd.DataFrame:
    return pd.DataFrame(
        {"alpha_eur_per_mwh": alpha, "short_eur_per_mwh": short, "long_eur_per_mwh": long}
    )
