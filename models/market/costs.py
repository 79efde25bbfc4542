"""From fuel and CO2 prices to what a unit pays."""

import numpy as np
import pandas as pd

from models.market.assumptions import MarketAssumptions

# All per MWh of fuel at its lower heating value, on which efficiencies are stated.
GAS_HHV_PER_LHV = 1.108
COAL_MWH_PER_T = 6.98  # 6,000 kcal/kg
OIL_MWH_PER_BBL = 1.7
CO2_T_PER_MWH = {"gas": 0.202, "coal": 0.341, "oil": 0.267}

# Plants that stand for their kind where no listed unit does.
TYPICAL_EFFICIENCY = {"gas": 0.52, "coal": 0.38, "oil": 0.3}


def heat_cost_eur_per_mwh(fuels: pd.DataFrame, assumptions: MarketAssumptions) -> pd.DataFrame:
    """Gas, coal and oil with their CO2, for each row of `fuels` (indexed by month)."""
    early = fuels.index < assumptions.hub_gas_from
    basis = np.where(early, assumptions.early_gas_basis, assumptions.gas_basis)
    fuel = {
        "gas": fuels["gas_eur_per_mwh_hhv"] * GAS_HHV_PER_LHV * basis,
        "coal": fuels["coal_eur_per_t"] / COAL_MWH_PER_T,
        "oil": fuels["brent_eur_per_bbl"] / OIL_MWH_PER_BBL,
    }
    co2 = fuels["co2_eur_per_t"]
    return pd.DataFrame({name: fuel[name] + CO2_T_PER_MWH[name] * co2 for name in fuel})


def typical_cost_eur_per_mwh(heat_cost: pd.DataFrame) -> pd.DataFrame:
    """Fuel and CO2 per MWh of electricity in a typical plant."""
    return heat_cost / pd.Series(TYPICAL_EFFICIENCY)
