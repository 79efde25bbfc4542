"""How near the system came to a shortage, and what was on hand when prices were high."""

from collections.abc import Sequence

import numpy as np
import pandas as pd


def shortage_triggers(
    generation_mw: pd.Series,
    incremental_bids_mw: pd.Series,
    balancing_reserve_mw: pd.Series,
    load_mw: pd.Series,
    largest_outage_mw: float,
) -> pd.DataFrame:
    """The two margins that call on the strategic reserve when negative (CREG, §47).

        S1 = generation + incremental bids - load
        S2 = generation + incremental bids + balancing reserves - largest outage - load

    Generation includes scheduled imports.
    """
    s1 = generation_mw + incremental_bids_mw - load_mw
    return pd.DataFrame({"S1": s1, "S2": s1 + balancing_reserve_mw - largest_outage_mw})


def split_forecast_error(actual_mw: pd.DataFrame, forecast_mw: pd.DataFrame) -> pd.DataFrame:
    """The error in net load by source, positive when the system is left short (CREG, §49).

        error = (load - forecast) - (wind - forecast) - (solar - forecast)

    The tables have any of the columns `wind`, `solar` and `load`. A source that either lacks is
    left out, and so is a period in which any remaining source is missing.
    """
    signs = {"wind": -1.0, "solar": -1.0, "load": 1.0}
    errors = {
        source: sign * (actual_mw[source] - forecast_mw[source])
        for source, sign in signs.items()
        if source in actual_mw and source in forecast_mw
    }
    return pd.DataFrame(errors).dropna(axis="columns", how="all").dropna()


def error_shares(errors_mw: pd.DataFrame) -> pd.DataFrame:
    """Each source's bias, size and share of the mean squared error, with the `total` last.

    The share is E[part × total] / E[total²]. Shares sum to one, and a source that tends to
    offset the others has a negative one.
    """
    total = errors_mw.sum(axis="columns")
    parts = errors_mw.assign(total=total)
    return pd.DataFrame(
        {
            "bias_mw": parts.mean(),
            "mean_absolute_mw": parts.abs().mean(),
            "largest_shortfall_mw": parts.max().clip(lower=0),
            "share": parts.mul(total, axis="index").mean() / (total**2).mean(),
        }
    ).rename_axis("source")


def uncovered_error(error_mw: pd.Series, incremental_bids_mw: pd.Series) -> pd.Series:
    """The forecast error that free bids cannot cover, and contracted reserves must (CREG, §51)."""
    return (error_mw - incremental_bids_mw).dropna().clip(lower=0)


def by_price_band(values: pd.DataFrame, price: pd.Series, edges: Sequence[float]) -> pd.DataFrame:
    """The mean of each column, and the number of `periods`, in each band of the price.

    A band includes its lower edge. Bands that the price never entered are left out.
    """
    values = values.dropna(how="all")
    bands = pd.cut(price.reindex(values.index), [-np.inf, *edges, np.inf], right=False)
    by_band = values.groupby(bands.rename("band"), observed=True)
    return by_band.mean().assign(periods=by_band.size())
