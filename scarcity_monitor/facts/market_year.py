"""The facts of the chapter on the market year."""

import pandas as pd

from models.clock import local_months
from models.margins.plants import REFERENCE_PLANTS, costs_covered
from models.plants import label
from scarcity_monitor.facts import Basis, optional
from scarcity_monitor.figures import say
from scarcity_monitor.figures.margins import plant_name
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import margins, market_year, years

_PRICES = Basis("sec-market-prices", "fig-daily-prices", ["series.csv"])
_MARGINS = Basis("sec-margins", "tbl-margins", ["series.csv", "fuels.csv"])


class Supply:
    def __init__(self, study: Study) -> None:
        series = study.dataset.series
        self.mean_load_mw, self.peak_load_mw = series["load_mw"].agg(["mean", "max"])
        self.peak_hour: pd.Timestamp = series["load_mw"].idxmax()
        nuclear_mw = market_year.daily_nuclear_mw(study)
        self.least_nuclear_mw, self.most_nuclear_mw = nuclear_mw.agg(["min", "max"])
        self.mean_gas_mw, self.most_gas_mw = series["gas_mw"].agg(["mean", "max"])
        unmatched_mw = (series["load_mw"] - market_year.supply_mw(study).sum(axis=1)).mean()
        self.unmatched_mw: float = abs(unmatched_mw)
        self.adds_up = self.unmatched_mw < 0.005 * self.mean_load_mw
        self.falls_short: bool = unmatched_mw > 0


class Plant:
    """A reference plant, in EUR per MW over the period."""

    def __init__(self, kind: str, verdicts: pd.DataFrame) -> None:
        self.margin = verdicts["margin"].get(kind, float("nan"))
        title = f"{label(kind, '')}: margin per MW at the dataset’s prices"
        self.margin_headline = _MARGINS.headline(
            f"{kind}_margin_eur_per_mw", title, self.margin, say.euros(self.margin)
        )


class Margins:
    def __init__(self, study: Study) -> None:
        table, market = margins.verdicts(study), study.edition.market
        self.rules = study.edition.margins
        self.ccgt, self.ocgt, self.battery = (Plant(kind, table) for kind in REFERENCE_PLANTS)
        self.has_gas = study.dataset.fuels is not None
        self.has_daily_fuels = study.dataset.daily_fuels is not None

        def named(chosen: pd.Series) -> list[str]:
            return [f"the {plant_name(kind)}" for kind in table.index[chosen]]

        as_is, dearer, cheaper = (
            costs_covered(table[margin].fillna(table["margin"]), table["fixed"], table["capital"])
            for margin in ("margin", "dearer_gas", "cheaper_gas")
        )
        self.below_fixed_cost, self.fixed_cost_only, self.repaid = (
            named(as_is == level) for level in range(3)
        )
        paid = (table["margin"] / (table["fixed"] + table["capital"]))[as_is == 2]
        self.narrowest = named(table.index.isin(paid.nsmallest(1).index))
        self.narrowest_surplus_share: float = paid.min() - 1
        self.reversed_by_gas = named(dearer != cheaper)
        months = local_months(study.dataset.series.index)
        is_early = (months < market.hub_gas_from).any() and market.early_gas_basis != 1
        self.has_estimated_gas: bool = self.has_gas and is_early


class Change:
    def __init__(self, before: float, now: float) -> None:
        self.before, self.now = before, now
        self.is_known: bool = pd.notna(before) and pd.notna(now)


class Years:
    """The period's last year beside the latest earlier one that has the same days."""

    def __init__(self, study: Study) -> None:
        table = years.compared(study)
        alike = table[table["comparable"]]
        self.has_previous = len(alike) > 1
        before, now = alike.iloc[-2 if self.has_previous else -1], alike.iloc[-1]
        self.previous_year, self.year = str(before.name), str(now.name)
        self.is_whole_year = bool(now["whole_year"])

        def change(name: str) -> Change:
            return Change(before[name], now[name])

        daily = (
            alike.filter(like="_capital_").div(alike["days"], axis=0).loc[[before.name, now.name]]
        )
        moved = (daily.max() > 1.01 * daily.min()).rename(lambda name: name.partition("_")[0])
        self.with_other_costs = [f"the {plant_name(kind)}" for kind in moved.index[moved]]
        self.price = change("mean_price_eur_per_mwh")
        self.negative_hours, self.spike_days = change("negative_hours"), change("spike_days")
        self.ccgt, self.ocgt, self.battery = (
            change(f"{kind}_margin_eur_per_mw") for kind in REFERENCE_PLANTS
        )


class MarketYearFacts:
    supply = optional(Supply)
    margins = optional(Margins)
    years = optional(Years)

    def __init__(self, study: Study) -> None:
        self.study, dataset = study, study.dataset
        price, monthly = market_year.prices(study), market_year.monthly_prices(study)
        self.first_day, self.last_day = price.index[[0, -1]]
        self.mean_price_headline = _PRICES.headline(
            "mean_price_eur_per_mwh", "Mean day-ahead price", price.mean(), say.price(price.mean())
        )
        self.has_load = "load_mw" in dataset.series
        self.load_worth_eur = price @ dataset.series["load_mw"] if self.has_load else float("nan")
        self.has_several_months = len(monthly) > 1
        self.cheapest_month, self.dearest_month = monthly.idxmin(), monthly.idxmax()
        self.cheapest_month_eur_per_mwh, self.dearest_month_eur_per_mwh = monthly.agg(
            ["min", "max"]
        )
        self.highest_eur_per_mwh, self.highest_at = dataset.prices.max(), dataset.prices.idxmax()
        self.lowest_eur_per_mwh: float = dataset.prices.min()
        self.negative_hours = int((price < 0).sum())
        self.top_percent_eur_per_mwh: float = price[price >= price.quantile(0.99)].mean()
        quarters = dataset.prices.index.difference(price.index)
        self.has_quarter_hours = len(quarters) > 0
        self.quarter_hours_from = quarters[0] if len(quarters) else self.last_day
