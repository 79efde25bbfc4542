"""Trade beyond its historical level: emergency imports, and a response to the price."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.market.assumptions import MarketAssumptions
from models.market.costs import typical_cost_eur_per_mwh
from models.market.system import Dispatchable

_PRICE_STEPS = 16  # these curves often set the price, so their steps must be fine


def border_drivers(balance: pd.DataFrame, heat_cost_eur_per_mwh: pd.DataFrame) -> pd.DataFrame:
    """What moves the neighbours' price over one month. Each column is named after its weight.

    The neighbours burn the same fuels and share the weather and the working day, so what
    tightens the home market stands in for what tightens theirs.
    """
    typical = typical_cost_eur_per_mwh(heat_cost_eur_per_mwh)
    net_load_gw = balance["net_load_mw"] / 1000
    return pd.DataFrame(
        {
            "border_gas_weight": typical["gas"],
            "border_coal_weight": typical["coal"],
            "border_load_eur_per_mwh_per_gw": net_load_gw - net_load_gw.mean(),
            "border_flexible_eur_per_mwh_per_gw": balance["flexible_demand_mw"] / 1000,
            "border_import_eur_per_mwh_per_gw": balance["net_import_mw"] / 1000,
        }
    )


def border_price_eur_per_mwh(drivers: pd.DataFrame, rules: MarketAssumptions) -> pd.Series:
    """The price at which the neighbours would trade exactly the historical volume."""
    return drivers @ np.array([getattr(rules, weight) for weight in drivers])


def borders(
    balance: pd.DataFrame,
    capacity_mw: pd.Series | None,
    border_price: pd.Series,
    rules: MarketAssumptions,
) -> Iterator[Dispatchable]:
    imports_mw = balance["net_import_mw"].to_numpy()
    spare_mw = np.full_like(imports_mw, np.inf)
    if capacity_mw is not None:
        spare_mw = (capacity_mw.to_numpy() - imports_mw).clip(0)
    if rules.responsive_import_mw:
        # Trade stays within what the month has shown that the grid can carry.
        more_mw = np.minimum(imports_mw.max() - imports_mw, spare_mw).clip(
            0, rules.responsive_import_mw
        )
        less_mw = (imports_mw - imports_mw.min()).clip(0, rules.responsive_import_mw)
        spare_mw = spare_mw - more_mw
        yield Dispatchable(
            name="Price-responsive trade",
            technology="trade",
            fuel="import",
            minimum_mw=-less_mw,
            maximum_mw=more_mw,
            intercept_eur_per_mwh=border_price.to_numpy(),
            slope_eur_per_mwh_per_mw=np.full_like(
                more_mw, rules.import_slope_eur_per_mwh_per_gw / 1000
            ),
            steps=_PRICE_STEPS,
        )
    if rules.emergency_import_mw:
        first = np.full_like(spare_mw, rules.emergency_from_eur_per_mwh)
        slope = (rules.emergency_to_eur_per_mwh - first) / rules.emergency_import_mw
        if rules.responsive_import_mw:  # an emergency is never cheaper than ordinary trade
            last_trade = (
                border_price.to_numpy() + rules.import_slope_eur_per_mwh_per_gw * more_mw / 1000
            )
            first = np.maximum(first, last_trade)
        yield Dispatchable(
            name="Emergency imports",
            technology="emergency",
            fuel="import",
            minimum_mw=np.zeros_like(spare_mw),
            maximum_mw=np.minimum(spare_mw, rules.emergency_import_mw),
            intercept_eur_per_mwh=first,
            slope_eur_per_mwh_per_mw=slope,
            steps=_PRICE_STEPS,
        )
