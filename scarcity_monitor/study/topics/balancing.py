"""Balancing: activation, tariffs, shortage triggers, forecast errors and what was available."""

from collections.abc import Callable

import pandas as pd

from models.clock import local_days
from models.inquiry import activation, shortage, tariffs
from scarcity_monitor.inputs import inquiry_tables
from scarcity_monitor.inputs.inquiry_tables import BIDS_FILE, BORDERS, TRIGGER_INPUTS
from scarcity_monitor.study.session import Study, remembered

REGULATION = "net_regulation_volume_mw"
MIP = "marginal_incremental_price_eur_per_mwh"
MDP = "marginal_decremental_price_eur_per_mwh"
STAGES = {"Day ahead": "", "Intraday": "intraday_"}
PRICE_BANDS_EUR_PER_MWH = (50, 100, 150, 250, 400)
# Published alphas and prices are rounded to cents, and so are the prices that they come from.
AGREEMENT_EUR_PER_MWH = 0.02


@remembered
def table(study: Study, file: str) -> pd.DataFrame:
    """An optional table within the study's span. An absent file has no rows or columns."""
    if study.dataset.lacks(file):
        return pd.DataFrame(index=study.dataset.series.index[:0])
    whole = inquiry_tables.read_periods(study.dataset.path(file))
    return whole[_in_span(study, whole.index)].dropna(axis="columns", how="all")


def hourly_table(study: Study, file: str) -> pd.DataFrame:
    """The hourly means of an optional table, for every hour of the span."""
    periods = table(study, file)
    return periods.groupby(periods.index.floor("h")).mean().reindex(study.dataset.series.index)


def _in_span(study: Study, times: pd.DatetimeIndex) -> pd.Series:
    return times.floor("h").isin(study.dataset.series.index)


def _lacks(study: Study, file: str, *columns: str) -> list[str]:
    absent = [column for column in columns if column not in table(study, file)]
    if not absent:
        return []
    return study.dataset.lacks(file) or [f"{file} ({', '.join(absent)} within the period)"]


def imbalance(study: Study) -> pd.Series:
    """The system imbalance of the span's quarter-hours, negative when short."""
    whole = study.dataset.imbalance
    if whole is None:
        return pd.Series(index=study.dataset.series.index[:0], dtype=float)
    return whole[_in_span(study, whole.index)]


def regulation(study: Study) -> pd.Series:
    """The net regulation volume or, without it, the volume that would undo the imbalance."""
    return table(study, "balancing.csv").get(REGULATION, -imbalance(study))


@remembered
def bids(study: Study) -> pd.DataFrame:
    """The bids of the quarter-hours whose regulation is known."""
    offered = inquiry_tables.read_bids(study.dataset.path(BIDS_FILE))
    return offered[offered["time"].isin(regulation(study).dropna().index)]


@remembered
def activated(study: Study, by_class: bool) -> pd.DataFrame:
    return activation.activate(bids(study), regulation(study), by_class=by_class)


def activation_by_quarter(study: Study) -> pd.DataFrame:
    """Each quarter-hour by class and, with the prefix `merit_`, in a single merit order."""
    by_class, by_merit = (
        activation.quarter_hours(activated(study, way), regulation(study)) for way in (True, False)
    )
    return by_class.join(by_merit[["cost_eur", "marginal_eur_per_mwh"]].add_prefix("merit_"))


def costliest_activation(study: Study) -> pd.DataFrame:
    """The bids of the day on which regulation cost most."""
    every = activated(study, True)
    days = local_days(pd.DatetimeIndex(every["time"]))
    return every[days == every["cost_eur"].groupby(days).sum().idxmax()]


@remembered
def tariff_rules(study: Study) -> dict[str, pd.DataFrame]:
    """Both tariffs in every quarter-hour. Without marginal prices there are only the alphas, and
    that of 2022 is undamped."""
    # The quarter-hours before the span count in the first alphas.
    whole, times = study.dataset.imbalance, imbalance(study).index
    assert whole is not None
    if not has_marginal_prices(study):
        alphas = {"2015": tariffs.alpha_2015(whole), "2022": tariffs.undamped_alpha_2022(whole)}
        return {rule: alpha[times].to_frame("alpha_eur_per_mwh") for rule, alpha in alphas.items()}
    prices = table(study, "balancing.csv").reindex(whole.index)
    upward_mw = regulation(study).reindex(whole.index)
    return {
        "2015": tariffs.tariff_2015(whole, upward_mw, prices[MIP], prices[MDP]).loc[times],
        "2022": tariffs.tariff_2022(whole, prices[MIP], prices[MDP]).loc[times],
    }


def has_marginal_prices(study: Study) -> bool:
    return not _lacks(study, "balancing.csv", MIP, MDP)


@remembered
def tariff_summary(study: Study) -> pd.DataFrame:
    """One row for each rule, over the quarter-hours that both can price."""
    rules = tariff_rules(study)
    times = pd.concat(rules, axis="columns", sort=True).dropna().index
    imbalance_mw = imbalance(study)[times]
    stated = table(study, "balancing.csv").reindex(times, columns=["alpha_eur_per_mwh"]).iloc[:, 0]
    rows = {}
    for rule, tariff in rules.items():
        tariff = tariff.reindex(
            times, columns=["alpha_eur_per_mwh", "short_eur_per_mwh", "long_eur_per_mwh"]
        )
        alpha = tariff["alpha_eur_per_mwh"]
        gap = (alpha - stated).abs()[(alpha > 0) | (stated > 0)].dropna()
        rows[rule] = {
            "quarter_hours": len(times),
            "applied_share": (alpha > 0).mean(),
            "mean_alpha_eur_per_mwh": alpha[alpha > 0].mean(),
            "highest_alpha_eur_per_mwh": alpha.max(),
            "charge_eur": tariffs.alpha_charge_eur(imbalance_mw, alpha).sum(min_count=1),
            "short_eur_per_mwh": tariff["short_eur_per_mwh"][imbalance_mw < 0].mean(),
            "long_eur_per_mwh": tariff["long_eur_per_mwh"][imbalance_mw > 0].mean(),
            "agreeing_share": (gap <= AGREEMENT_EUR_PER_MWH).mean(),
        }
    return pd.DataFrame(rows)


def short_price(study: Study) -> pd.Series | None:
    """What a short party paid in each quarter-hour, as the dataset states it."""
    prices = table(study, "balancing.csv")
    names = ["negative_imbalance_price_eur_per_mwh", "imbalance_price_eur_per_mwh"]
    stated = prices.reindex(columns=names).bfill(axis="columns")[names[0]].dropna()
    return None if stated.empty else stated


@remembered
def triggers(study: Study) -> pd.DataFrame:
    """S1 and S2 in columns such as `S1, day ahead`, for each stage that the dataset has."""
    reserves = table(study, "reserves.csv")
    found: dict[str, pd.Series] = {}
    for stage, prefix in STAGES.items():
        inputs = reserves.reindex(columns=[prefix + name for name in TRIGGER_INPUTS])
        generation, free, contracted, load = (inputs[name] for name in inputs)
        margins = shortage.shortage_triggers(
            generation, free, contracted, load, study.edition.inquiry.largest_outage_mw
        )
        found |= {f"{name}, {stage.lower()}": margins[name] for name in margins}
    return pd.DataFrame(found).dropna(axis="columns", how="all").dropna(how="all")


def outturn(study: Study) -> pd.DataFrame:
    """Those of `load`, `wind` and `solar` that were measured. Wind is all wind where known."""
    series = study.dataset.series
    wind = "wind_total_mw" if "wind_total_mw" in series else "wind_mw"
    names = {"load_mw": "load", wind: "wind", "solar_mw": "solar"}
    return series[[name for name in names if name in series]].rename(columns=names)


@remembered
def forecast_errors(study: Study) -> dict[str, pd.DataFrame]:
    """The hourly errors by source, for each stage with a forecast."""
    tables = (study.dataset.series, hourly_table(study, "intraday.csv"))
    errors = {}
    for stage, stated in zip(STAGES, tables, strict=True):
        forecast = stated.filter(regex="_forecast_mw$")
        forecast = forecast.rename(columns=lambda name: name.removesuffix("_forecast_mw"))
        errors[stage] = shortage.split_forecast_error(outturn(study), forecast)
    return {stage: error for stage, error in errors.items() if not error.empty}


def error_shares(study: Study) -> pd.DataFrame:
    """Indexed by stage and source."""
    shares = {stage: shortage.error_shares(mw) for stage, mw in forecast_errors(study).items()}
    return pd.concat(shares, names=["stage"])


def uncovered_errors(study: Study) -> pd.Series:
    """By hour, the first stage's error beyond the incremental bids offered a day ahead."""
    error_mw = next(iter(forecast_errors(study).values())).sum(axis="columns")
    return shortage.uncovered_error(
        error_mw, hourly_table(study, "reserves.csv")["incremental_bids_mw"]
    )


def interruptible_availability(study: Study) -> pd.DataFrame:
    """The available share of the contracted interruptible load, by band of the day-ahead price."""
    reserves = hourly_table(study, "reserves.csv")
    contracted_mw = reserves["interruptible_contracted_mw"]
    stages = reserves.filter(["interruptible_day_ahead_mw", "interruptible_real_time_mw"])
    shares = stages.div(contracted_mw.where(contracted_mw > 0), axis="index")
    shares.columns = shares.columns.str.removeprefix("interruptible_").str.removesuffix("_mw")
    price = study.dataset.series["price_eur_per_mwh"]
    return shortage.by_price_band(shares, price, PRICE_BANDS_EUR_PER_MWH)


def intraday_capacity(study: Study) -> pd.DataFrame:
    """Intraday import capacity by border and by band of the day-ahead price."""
    intraday, price = hourly_table(study, "intraday.csv"), study.dataset.series["price_eur_per_mwh"]
    borders = {}
    for zone in BORDERS:
        names = {f"capacity_{zone}_mw": "offered_mw", f"nominated_{zone}_mw": "nominated_mw"}
        if f"capacity_{zone}_mw" in intraday:
            use = intraday.reindex(columns=list(names)).rename(columns=names)
            use = use.dropna(subset="offered_mw")
            use["closed_share"] = (use["offered_mw"] == 0).astype(float)
            borders[zone] = shortage.by_price_band(use, price, PRICE_BANDS_EUR_PER_MWH)
    return pd.concat(borders, names=["zone"])


def _lacks_imbalance(study: Study) -> list[str]:
    if not imbalance(study).empty:
        return []
    return study.dataset.lacks("imbalance.csv") or ["imbalance.csv (rows within the period)"]


def _lacks_bids(study: Study) -> list[str]:
    absent = study.dataset.lacks(BIDS_FILE)
    if regulation(study).empty:
        return [*absent, f"balancing.csv ({REGULATION}) or imbalance.csv"]
    if absent or activated(study, True)["activated_mw"].any():
        return absent
    return [f"{BIDS_FILE} (bids for quarter-hours with regulation, within the period)"]


def _lacks_triggers(study: Study) -> list[str]:
    if not triggers(study).empty:
        return []
    return _lacks(study, "reserves.csv", *TRIGGER_INPUTS) or ["reserves.csv (complete rows)"]


def _lacks_forecasts(study: Study) -> list[str]:
    if forecast_errors(study):
        return []
    return ["series.csv (load_forecast_mw, wind_forecast_mw or solar_forecast_mw)"]


def _lacks_interruptible(study: Study) -> list[str]:
    names = ("interruptible_contracted_mw", "interruptible_day_ahead_mw")
    if absent := _lacks(study, "reserves.csv", *names):
        return absent
    known = interruptible_availability(study)["day_ahead"].notna().any()
    return [] if known else ["reserves.csv (hours with contracted interruptible load)"]


def _lacks_intraday_capacity(study: Study) -> list[str]:
    absent = [_lacks(study, "intraday.csv", f"capacity_{zone}_mw") for zone in BORDERS]
    return absent[0] if all(absent) else []


NEEDS: dict[str, Callable[[Study], list[str]]] = {
    "system_imbalance": _lacks_imbalance,
    "balancing_bids": _lacks_bids,
    "shortage_triggers": _lacks_triggers,
    "forecasts": _lacks_forecasts,
    "incremental_bids": lambda study: _lacks(study, "reserves.csv", "incremental_bids_mw"),
    "interruptible_load": _lacks_interruptible,
    "intraday_capacity": _lacks_intraday_capacity,
}
