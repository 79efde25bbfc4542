"""Flows that no cross-border trade explains (CREG's price-peak study, §§69-77 and annex I)."""

from collections.abc import Mapping

import pandas as pd

from models.grid.assumptions import GridAssumptions


def northern_shares(assumptions: GridAssumptions) -> dict[str, float]:
    """By zone of origin: the PTDF of an import on the Dutch border. The rest enters from France."""
    return {"fr": assumptions.ptdf_fr, "nl": assumptions.ptdf_nl, "de": assumptions.ptdf_de}


def competitive_flows(exchanges: pd.DataFrame, shares: Mapping[str, float]) -> pd.DataFrame:
    """The flows on the borders `nl` and `fr` that commercial imports cause: PTDF × exchange."""
    north = sum(shares[origin] * exchanges[origin] for origin in exchanges)
    return pd.DataFrame({"nl": north, "fr": exchanges.sum(axis=1, skipna=False) - north})


def non_competitive_flows(
    measured: pd.DataFrame, competitive: pd.DataFrame, border: str
) -> pd.DataFrame:
    """Measured less competitive flow, positive from north to south.

    What enters unexplained from the Netherlands leaves unexplained towards France, so either
    `border` measures it: §74 takes the first, annex I the second. The share is of the flow
    measured on the Dutch border, and exists only while that is an import.
    """
    gap = measured[border] - competitive[border]
    flow = gap if border == "nl" else -gap
    return pd.DataFrame(
        {
            "measured_mw": measured["nl"],
            "competitive_mw": competitive["nl"],
            "non_competitive_mw": flow,
            "share": flow / measured["nl"].where(measured["nl"] > 0),
        }
    )
