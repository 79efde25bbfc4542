"""Price spikes: the days, and how each differs from its neighbouring days and zones."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd

from models.clock import local_days
from models.inquiry import profile, spikes
from models.market.fleet import pumped_plants
from models.plants import FUEL_OUTPUTS, technologies
from scarcity_monitor.inputs.published import published_figures
from scarcity_monitor.inputs.series import PRICE
from scarcity_monitor.study.session import Study, remembered
from scarcity_monitor.study.topics import balancing

_ZONE_PRICE = re.compile(r"price_([a-z]{2}(?:_[a-z]{2})?)_eur_per_mwh")


@remembered
def days(study: Study) -> pd.DataFrame:
    """Every day of the span, judged by the spike rule."""
    dataset = study.dataset
    return spikes.find_spikes(dataset.prices, study.edition.inquiry, dataset.series.get("load_mw"))


def spike_days(study: Study) -> pd.DataFrame:
    return days(study)[days(study)["is_spike"]]


def count_with_thresholds(study: Study, factor: float) -> int:
    """The number of spike days when both parts of the rule are scaled by `factor`."""
    rules = study.edition.inquiry
    scaled = {
        name: factor * getattr(rules, name) for name in ("spike_ratio", "spike_excess_eur_per_mwh")
    }
    found = spikes.find_spikes(study.dataset.prices, rules.model_copy(update=scaled))
    return int(found["is_spike"].sum())


@remembered
def profiled(study: Study) -> dict[pd.Timestamp, list[pd.Timestamp]]:
    """The days to profile, the most important first, each with its neighbouring days."""
    every, rules = days(study), study.edition.inquiry
    chosen = spikes.days_to_profile(every, rules)
    return {day: spikes.neighbours(day, every, rules) for day in chosen}


def examined(study: Study) -> pd.DataFrame:
    """The rows of `days` for all spike days and any other day that is profiled."""
    every = days(study)
    return every[every["is_spike"] | every.index.isin(list(profiled(study)))]


def lead_day(study: Study) -> pd.Timestamp:
    return next(iter(profiled(study)))


def prices_abroad(study: Study) -> pd.DataFrame:
    """The other zones' prices, in columns such as `fr`."""
    series, home = study.dataset.series, study.edition.inquiry.home_zone.lower()
    found = (_ZONE_PRICE.fullmatch(name) for name in series)
    zones = {match[0]: match[1] for match in found if match and match[1] != home}
    return series[list(zones)].rename(columns=zones)


def spreads(study: Study) -> pd.DataFrame:
    return profile.spreads(study.dataset.series[PRICE], prices_abroad(study))


@remembered
def storage(study: Study) -> pd.DataFrame:
    """Hourly `turbining_mw`, `pumping_mw` and `level_mwh`, as far as the dataset has them."""
    series = study.dataset.series
    turbining = "pumped_storage_mw" if "pumped_storage_mw" in series else "hydro_mw"
    metered = series.filter([turbining, "pumping_mw"]).rename(columns={turbining: "turbining_mw"})
    return balancing.hourly_table(study, "reservoir.csv").combine_first(metered.clip(lower=0))


def usable_reservoir_mwh(study: Study) -> float:
    """What the listed pumped-storage units deliver on one filling; missing if none is listed."""
    units = study.dataset.units
    if units is None:
        return float("nan")
    plants = pumped_plants(units)
    sizes = plants.reindex(columns=["storage_mwh"])["storage_mwh"]
    assumed = plants["capacity_mw"] * study.edition.market.storage_hours
    return float(sizes.fillna(assumed).sum(min_count=1))


def upward_reserve_mw(study: Study) -> float:
    market = study.edition.market
    return market.fcr_mw + market.afrr_mw + market.mfrr_mw


def _margin(study: Study) -> pd.Series | None:
    dataset = study.dataset
    if dataset.units is None or "gas_mw" not in dataset.series:
        return None
    output = dataset.series.filter(FUEL_OUTPUTS)
    output = output.rename(columns=lambda name: name.removesuffix("_mw"))
    if "turbining_mw" in storage(study):
        output["water"] = storage(study)["turbining_mw"]
    units = dataset.units[~dataset.units["technology"].isin(technologies("nominated"))]
    available = profile.available_by_fuel(units, dataset.availability, output.index)
    return profile.margin(available, output, upward_reserve_mw(study))


@remembered
def hourly(study: Study) -> pd.DataFrame:
    """Every hourly measure that the dataset supports."""
    series, measured = study.dataset.series, balancing.outturn(study)
    intraday = balancing.hourly_table(study, "intraday.csv")
    short_price = balancing.short_price(study)
    measures = series.filter([PRICE, "nuclear_mw", "net_import_mw"]).assign(
        margin_mw=_margin(study),
        intraday_eur_per_mwh=intraday.get(PRICE),
        intraday_volume_mw=intraday.get("volume_mw"),
    )
    if "load" in measured:
        measures["net_load_mw"] = measured["load"] - measured.drop(columns="load").sum(axis=1)
    if short_price is not None:
        hours = short_price.index.floor("h")
        measures["imbalance_eur_per_mwh"] = short_price.groupby(hours).mean()
    measures = measures.join(spreads(study).add_prefix("spread_"))
    return measures.dropna(axis="columns", how="all")


@remembered
def daytime(study: Study) -> pd.DataFrame:
    """The daytime mean of each hourly measure, for every day."""
    return profile.daily_mean(hourly(study), study.edition.inquiry.daytime)


def compared(study: Study, daily: pd.DataFrame) -> pd.DataFrame:
    """The profiled days of a daily table in date order, beside their neighbours' means."""
    return profile.against_neighbours(daily, profiled(study)).sort_index()


def rise_at_home_and_abroad(study: Study) -> tuple[float, float]:
    """The lead day's daytime price less that of ordinary days: at home, and in the mean zone."""
    prices = pd.DataFrame(
        {"home": study.dataset.series[PRICE], "abroad": prices_abroad(study).mean(axis="columns")}
    )
    daily = profile.daily_mean(prices, study.edition.inquiry.daytime)
    day = compared(study, daily).loc[lead_day(study)]
    return day["home"] - day["neighbours_home"], day["abroad"] - day["neighbours_abroad"]


def reservoir(study: Study) -> pd.DataFrame:
    return compared(study, profile.reservoir_use(storage(study), usable_reservoir_mwh(study)))


def later_markets(study: Study) -> pd.DataFrame:
    """Daytime means and daily highs of the day-ahead, intraday and imbalance prices."""
    prices = {
        "intraday": hourly(study).get("intraday_eur_per_mwh"),
        "imbalance": balancing.short_price(study),
    }
    highs = {
        f"highest_{market}_eur_per_mwh": price.groupby(local_days(price.index)).max()
        for market, price in prices.items()
        if price is not None
    }
    return compared(study, daytime(study).assign(**highs))


def published() -> dict[str, Any]:
    """The file of figures quoted from the CREG's study of 2015."""
    return published_figures("price-spikes-2015")


@remembered
def against_published(study: Study) -> pd.DataFrame:
    """The study's figures and, where real data cover them, `computed` and `computed_at`."""
    measures = hourly(study).rename(columns={PRICE: "price"})
    rows = published()["figures"]
    for row in rows:
        first, last = row["hours"]
        row["day"] = pd.Timestamp(row["day"])
        day = measures[local_days(measures.index) == row["day"]]
        if study.dataset.synthetic or day.empty or row["series"] not in day:
            continue
        values = spikes.in_hours(day[row["series"]], range(first, last + 1))
        row["computed"] = values.mean() if row["statistic"] == "mean" else values.max()
        if "at" in row:
            highest = values.round(2) == round(values.max(), 2)
            row["computed_at"] = spikes.delivery_hours(values.index[highest]).tolist()
    table = pd.DataFrame(rows)
    table = table.reindex(columns=table.columns.union(["computed", "computed_at"], sort=False))
    table["agrees"] = (table["computed"] - table["value"]).abs() <= 0.501 / 10 ** table["digits"]
    return table


def _needs(absent: str, *measures: str) -> Callable[[Study], list[str]]:
    """A need that any one of `measures` meets, if the lead day has it."""

    def lacks(study: Study) -> list[str]:
        known = daytime(study).loc[lead_day(study)].dropna().index
        return [] if any(name.startswith(measures) for name in known) else [absent]

    return lacks


def _lacks_storage(study: Study) -> list[str]:
    if reservoir(study)["turbined_mwh"].notna().any():
        return []
    return ["reservoir.csv (turbining_mw) or series.csv (pumped_storage_mw)"]


NEEDS = {
    "zone_prices": _needs(
        "series.csv (other zones’ prices, such as price_nl_eur_per_mwh)", "spread_"
    ),
    "net_load": _needs("series.csv (column load_mw)", "net_load_mw"),
    "capacity_margin": _needs("units.csv and series.csv (column gas_mw)", "margin_mw"),
    "later_markets": _needs(
        "intraday.csv (price_eur_per_mwh) or balancing.csv (negative_imbalance_price_eur_per_mwh)",
        "intraday_eur_per_mwh",
        "imbalance_eur_per_mwh",
    ),
    "reservoir": _lacks_storage,
}
