"""Whether energy prices alone repay each technology (Papavasiliou 2017, "A Paradox")."""

import pandas as pd

from models.scarcity.assumptions import ScarcityAssumptions


def rent(price_eur_per_mwh: pd.Series, running_eur_per_mwh: float | pd.Series) -> pd.Series:
    """What each hour pays a MW that runs exactly when the price exceeds its running cost."""
    return (price_eur_per_mwh - running_eur_per_mwh).clip(lower=0)


def missing_money(price_eur_per_mwh: pd.Series, assumptions: ScarcityAssumptions) -> pd.DataFrame:
    """A row per technology. `profit_eur_per_mwh` is negative where money is missing."""
    table = pd.DataFrame(
        {
            "investment_eur_per_mwh": assumptions.technology_investment_eur_per_mwh,
            "marginal_eur_per_mwh": assumptions.technology_marginal_eur_per_mwh,
            "minimum_load_eur_per_mwh": assumptions.technology_minimum_load_eur_per_mwh,
        }
    ).rename_axis("technology")
    running = table["marginal_eur_per_mwh"] + table["minimum_load_eur_per_mwh"]
    table["running_share"] = [(price_eur_per_mwh.dropna() > cost).mean() for cost in running]
    table["market_profit_eur_per_mwh"] = [rent(price_eur_per_mwh, c).mean() for c in running]
    table["profit_eur_per_mwh"] = (
        table["market_profit_eur_per_mwh"] - table["investment_eur_per_mwh"]
    )
    return table
