"""What the dataset itself shows: prices, the sources of supply, and missing money."""

import pandas as pd

from models.clock import local_days, local_months
from models.market.costs import hourly_heat_cost_eur_per_mwh, typical_cost_eur_per_mwh
from models.plants import OUTPUTS, SOURCES
from models.scarcity import missing_money as model
from models.scarcity.assumptions import ScarcityAssumptions
from scarcity_monitor.study.session import Study

# Each source, with the columns that add up to it.
_SOURCES = {
    source: [f"{name}_mw" for name, output in OUTPUTS.items() if output.source == source]
    for source in SOURCES
} | {"Net imports": ["net_import_mw"]}

NEEDS = {
    "prices": lambda study: study.dataset.lacks("series.csv:price_eur_per_mwh"),
    "generation": lambda study: study.dataset.lacks(
        "series.csv:load_mw", "series.csv:nuclear_mw", "series.csv:gas_mw"
    ),
    "fuel_prices": lambda study: study.dataset.lacks("fuels.csv"),
}


def prices(study: Study) -> pd.Series:
    return study.dataset.series["price_eur_per_mwh"]


def monthly_prices(study: Study) -> pd.Series:
    return prices(study).groupby(local_months(study.dataset.series.index)).mean()


def daily_nuclear_mw(study: Study) -> pd.Series:
    series = study.dataset.series
    return series["nuclear_mw"].groupby(local_days(series.index)).mean()


def supply_mw(study: Study) -> pd.DataFrame:
    """Hourly output by source, for the sources that supplied anything."""
    series = study.dataset.series
    if "wind_total_mw" in series:  # it includes wind_mw
        series = series.assign(wind_mw=series["wind_total_mw"])
    supply = pd.DataFrame(
        {name: series.filter(columns).sum(axis=1) for name, columns in _SOURCES.items()}
    )
    return supply.loc[:, supply.ne(0).any()]


def missing_money(study: Study, follow_fuel: bool = False) -> pd.DataFrame:
    costs = marginal_costs(study, prices(study).index) if follow_fuel else None
    return model.missing_money(prices(study), study.edition.scarcity, costs)


def marginal_costs(study: Study, times: pd.DatetimeIndex) -> pd.DataFrame:
    """`running_costs`, for the technologies whose benchmark cost the edition leaves as it is."""
    own = study.edition.scarcity.technology_marginal_eur_per_mwh
    usual = ScarcityAssumptions().technology_marginal_eur_per_mwh
    return running_costs(study, times).filter(
        [name for name in own if own[name] == usual.get(name)]
    )


def running_costs(study: Study, times: pd.DatetimeIndex) -> pd.DataFrame:
    """Fuel and CO2 per MWh in a typical plant, for each fuel whose price is known throughout."""
    dataset = study.dataset
    if dataset.fuels is None:
        return pd.DataFrame()
    rules = study.edition.market
    heat = hourly_heat_cost_eur_per_mwh(times, dataset.fuels, dataset.daily_fuels, rules)
    return typical_cost_eur_per_mwh(heat).dropna(axis="columns")


# Only the chapters of release 0.1.0 call this.
def gas_margin(study: Study) -> pd.DataFrame:
    """Hourly price, fuel and CO2 cost, and profit of a typical CCGT that is free to stop."""
    price = prices(study)
    cost = running_costs(study, price.index)["gas"]
    columns = {"price": price, "cost": cost, "profit": model.rent(price, cost)}
    return pd.DataFrame(columns).add_suffix("_eur_per_mwh")
