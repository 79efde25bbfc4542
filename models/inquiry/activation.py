"""Which balancing bids the system operator activates (CREG, §34-37)."""

import numpy as np
import pandas as pd

from models.errors import ModelError
from models.inquiry.tariffs import HOURS_PER_QUARTER

# In the order of activation.
CLASSES = (
    "afrr",
    "free_bids",
    "r3_production",
    "r3_dynamic_profile",
    "r3_interruptible",
    "inter_tso",
    "strategic_reserve",
)
DOWNWARD_CLASSES = ("afrr", "free_bids", "inter_tso")
SIGNS = {"up": 1.0, "down": -1.0}

_NEGLIGIBLE_MW = 1e-6


def activate(
    bids: pd.DataFrame, regulation_mw: pd.Series, *, by_class: bool = True
) -> pd.DataFrame:
    """The bids with `activated_mw` and `cost_eur`, for the quarter-hours of known regulation.

    `bids` has `time`, `class`, `direction`, `volume_mw` and `price_eur_per_mwh`; `regulation_mw` is
    positive upward. A class is used up before the next is touched, whatever the prices. Within a
    class the cheapest upward or dearest downward bid goes first, and equal bids share pro rata.
    Without `by_class`, all bids form one merit order. Bids are paid as bid, and a provider pays
    for downward energy.
    """
    for column, known in (("class", CLASSES), ("direction", tuple(SIGNS))):
        if unknown := sorted(set(bids[column]) - set(known)):
            raise ModelError(f"balancing bid {column} {unknown[0]!r} is none of {', '.join(known)}")
    bids = bids[bids["time"].isin(regulation_mw.dropna().index)].reset_index(drop=True)
    sign = bids["direction"].map(SIGNS).astype(float)
    keys = [
        bids["time"],
        bids["direction"],
        bids["class"].map(CLASSES.index).astype(int) * by_class,
        sign * bids["price_eur_per_mwh"],
    ]
    steps = bids["volume_mw"].groupby(keys)
    step_mw = steps.sum()
    ahead_mw = (step_mw.groupby(level=[0, 1]).cumsum() - step_mw).to_numpy()[steps.ngroup()]
    left_mw = sign * regulation_mw.reindex(bids["time"]).to_numpy() - ahead_mw
    share = (left_mw / steps.transform("sum")).clip(upper=1).where(left_mw > _NEGLIGIBLE_MW, 0.0)
    activated_mw = share * bids["volume_mw"]
    cost_eur = sign * activated_mw * bids["price_eur_per_mwh"] * HOURS_PER_QUARTER
    return bids.assign(activated_mw=activated_mw, cost_eur=cost_eur)


def quarter_hours(activated: pd.DataFrame, regulation_mw: pd.Series) -> pd.DataFrame:
    """The marginal price, the cost and the regulation that no bid covered, by quarter-hour.

    The marginal price is the highest upward or the lowest downward price activated.
    """
    sign = activated["direction"].map(SIGNS).astype(float)
    merit = (sign * activated["price_eur_per_mwh"]).where(activated["activated_mw"] > 0)
    totals = activated.groupby("time")[["activated_mw", "cost_eur"]].sum()
    needed_mw = regulation_mw.reindex(totals.index)
    uncovered_mw = needed_mw.abs() - totals["activated_mw"]
    return totals.assign(
        regulation_mw=needed_mw,
        marginal_eur_per_mwh=merit.groupby(activated["time"]).max() * np.sign(needed_mw),
        uncovered_mw=uncovered_mw.where(uncovered_mw > _NEGLIGIBLE_MW, 0.0),
    )


def class_totals(activated: pd.DataFrame) -> pd.DataFrame:
    """Energy, cost and mean price by direction and class, in the order of activation."""
    used = activated.assign(
        energy_mwh=activated["activated_mw"] * HOURS_PER_QUARTER,
        time=activated["time"].where(activated["activated_mw"] > 0),
    )
    totals = used.groupby(["direction", "class"]).agg(
        quarter_hours=("time", "nunique"),
        energy_mwh=("energy_mwh", "sum"),
        cost_eur=("cost_eur", "sum"),
    )
    order = [(way, name) for way in SIGNS for name in CLASSES if (way, name) in totals.index]
    totals = totals.loc[order].reset_index()
    paid_eur = totals["cost_eur"] * totals["direction"].map(SIGNS)
    return totals.assign(mean_eur_per_mwh=paid_eur / totals["energy_mwh"])
