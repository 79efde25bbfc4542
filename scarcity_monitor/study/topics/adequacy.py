"""How much firm capacity the country needs, over the weather years that an edition names."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from models.adequacy.assessment import Assessment, assess
from models.adequacy.country import Country
from models.adequacy.draws import Batch, batches
from models.adequacy.risk import Need, firm_needs_mw
from models.adequacy.system import System
from models.adequacy.weather import WeatherYear, weather_years
from models.investment.country import Economics
from models.margins.plants import yearly_costs
from models.market.costs import typical_cost_eur_per_mwh
from models.market.fleet import with_raised_efficiency
from models.plants import FUELS
from scarcity_monitor.edition.data import DataAssumptions
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import Dataset, load_dataset
from scarcity_monitor.inputs.earlier import check_apart, earlier_folders
from scarcity_monitor.study.session import Study, prepared, remembered
from scarcity_monitor.study.topics import market
from scarcity_monitor.study.topics.years import whole_dataset

_WEATHER_GAP_H = 24  # a day bridged in one weather year hardly moves the risk
_IMPORT_SHARES = (0, 0.5, 1.5, 2)
MANY_WEATHER_YEARS = 20
_ROUNDED_TO_MW = 10  # upward, in the tables of other assumptions


def _has_a_year(study: Study) -> bool:
    return bool(weather_years(study.dataset.series[["load_mw"]]))


def year(study: Study) -> Study:
    """The study; or, if its period is too short, the dataset's twelve months in which it starts."""
    return replace(_year(study), runner=study.runner)  # an idle study may have asked first


@remembered
def _year(study: Study) -> Study:
    if _has_a_year(study):
        return study
    with suppress(InputError):  # gaps outside the period must not stop the rest of the report
        whole = study.varied({"start": None, "end": None})
        first, last = whole.dataset.days[[0, -1]]
        start = study.dataset.days[0]
        while (following := first + pd.DateOffset(years=1)) <= start:
            first = following
        end = min(following - pd.Timedelta(days=1), last)
        return whole.varied({"start": first.date(), "end": end.date()})
    return study


def _lacks_a_year(study: Study) -> list[str]:
    if lacking := study.missing("simulation") or year(study).missing("simulation"):
        return lacking
    enough = _has_a_year(year(study))
    return (
        [] if enough else ["series.csv (half a year or more without gaps, from winter to summer)"]
    )


NEEDS = {"adequacy": _lacks_a_year}


class Weather(NamedTuple):
    years: list[WeatherYear]  # the study's own last
    unused: list[str]  # why a dataset that the edition names is no weather year


def _hourly(dataset: Dataset) -> pd.DataFrame:
    series = dataset.series
    wind_mw = series.get("wind_total_mw", series.get("wind_mw", 0.0))
    return series[["load_mw"]].assign(wind_mw=wind_mw, solar_mw=series.get("solar_mw", 0.0))


def _lacks_weather(past: Dataset, own: Dataset) -> list[str]:
    def kinds(dataset: Dataset) -> set[str]:
        return {name.split("_")[0] for name in dataset.series if "forecast" not in name}

    return sorted({"load", "wind", "solar"} & kinds(own) - kinds(past))


@remembered
def weather(study: Study) -> Weather:
    if lacking := _lacks_a_year(study):
        raise InputError(*(f"{study.dataset.folder}: adequacy needs {what}" for what in lacking))
    study = year(study)
    data = study.dataset
    earlier = [
        study.varied(whole_dataset(folder) | {"data.max_gap_h": _WEATHER_GAP_H})
        for folder in earlier_folders(data.folder, study.edition.earlier)
    ]
    check_apart([(each.dataset, each.dataset.days) for each in (study, *earlier)])
    years, unused = [], []
    for past in earlier:
        if lacking := _lacks_weather(past.dataset, data):
            unused.append(f"{past.dataset.name} has no series of {' or '.join(lacking)}")
        elif found := weather_years(_hourly(past.dataset)):
            years += found
        else:
            unused.append(f"{past.dataset.name} covers too little of a year")
    balance = market.balance(study)
    own = _hourly(data).join(balance[["nuclear_mw", "net_import_mw"]])
    gas = market.heat_cost_eur_per_mwh(study)["gas"].clip(lower=1)
    own["price_eur_per_mwh"] = data.series["price_eur_per_mwh"] * gas.mean() / gas
    explained_mw = own[["nuclear_mw", "wind_mw", "solar_mw"]].sum(axis=1)
    own["other_mw"] = balance["nominated_mw"] + balance["unmetered_mw"] - explained_mw
    return Weather([*sorted(years, key=lambda past: past.name), *weather_years(own)], unused)


def roles_of(folders: Sequence[Path]) -> dict[str, Any]:
    """Changes to an edition: the latest dataset with a fleet, and the others as weather."""
    rules = DataAssumptions(long_gaps="drop", max_gap_h=_WEATHER_GAP_H)
    loaded = [load_dataset(folder.absolute(), rules=rules) for folder in folders]
    own = max(loaded, key=lambda d: (not d.lacks(*market.SIMULATION_INPUTS), d.series.index[-1]))
    return {"dataset": own.folder, "earlier": [d.folder for d in loaded if d is not own] or None}


def remarks(study: Study) -> Iterator[str]:
    """What a command's user should know of the data."""
    years, unused = weather(study)
    yield f"the plant of {study.dataset.name}, in the weather of {', '.join(y.name for y in years)}"
    if len(years) < MANY_WEATHER_YEARS:
        yield "with so few weather years the range is understated"
    yield from (f"{reason}, and is no weather year" for reason in unused)
    if days := sum(past.borrowed_days for past in years):
        yield f"{days} missing days are borrowed from the other side of midwinter"
    if excess_mw := unlisted_mw(study):
        yield f"recorded output passes the listed units by {excess_mw:,.0f} MW"


def economics(study: Study, changes: dict[str, Any] | None = None) -> Economics:
    """On the study's weather years, with some assumptions changed."""
    years, study = weather(study).years, year(study)
    data, heat_cost = study.dataset, market.heat_cost_eur_per_mwh(study).mean()
    edition = study.edition.varied(changes) if changes else study.edition
    assert data.units is not None
    market.require_listed("adequacy.closed_units", edition.adequacy.closed_units, data.units)
    rules = edition.market.at_fuel_cost(float(typical_cost_eur_per_mwh(heat_cost)["gas"]))
    border_mw = float(np.median(data.series.get("import_capacity_mw", rules.import_capacity_mw)))
    units = with_raised_efficiency(data.units, rules)
    country = Country(
        years, units, data.availability, border_mw, edition.adequacy, rules, edition.margins
    )
    costs = yearly_costs(edition.margins, edition.scarcity.investment_cost_eur_per_mwh)
    return Economics(country, heat_cost, costs, edition.investment)


@remembered
def system(study: Study) -> System:
    return economics(study).country.system()


def _drawn(study: Study) -> list[Batch]:
    return batches(system(study), study.edition.adequacy.draws, study.edition.adequacy.seed)


@prepared("adequacy", on_request=True)
def assessment(study: Study) -> Assessment:
    stated = economics(study).standard_h(), study.edition.market.battery_efficiency
    return study.runner.steer(assess, (system(study), _drawn(study), *stated), "Drawing outages")


def needs_mw(study: Study, changes: dict[Any, dict[str, Any]]) -> pd.Series:
    varied = [economics(study, own) for own in changes.values()]
    cases = [(own.country.system(), own.standard_h()) for own in varied]
    needs = study.runner.steer(
        firm_needs_mw, (cases, _drawn(study), _ROUNDED_TO_MW), "Varying the need"
    )
    return pd.Series(needs, pd.Index(changes, tupleize_cols=False), float)


@prepared("adequacy", on_request=True)
def need_by_imports(study: Study) -> pd.Series:
    """Firm MW, by what the neighbours can spare in the tightest hours."""
    border_mw, own_mw = economics(study).country.border_mw, assumed_import_mw(study)
    tried = {min(share * (own_mw or border_mw / 2), border_mw) for share in _IMPORT_SHARES}
    changes = {mw: {"adequacy.shortage_import_mw": mw} for mw in sorted(tried - {own_mw})}
    needs = needs_mw(study, changes)
    return pd.concat([needs, pd.Series({own_mw: need(study).mw}, dtype=float)]).sort_index()


@prepared("adequacy", on_request=True)
def need_under_other_assumptions(study: Study) -> pd.Series:
    return needs_mw(study, dict(_other_assumptions(study)))


def assumed_import_mw(study: Study) -> float:
    return min(study.edition.adequacy.shortage_import_mw, economics(study).country.border_mw)


def need(study: Study) -> Need:
    found = assessment(study).need
    assert found is not None
    return found


def unlisted_mw(study: Study) -> float:
    """By how much each fuel's highest output passed the units that the list has for it."""
    data = year(study).dataset
    assert data.units is not None
    listed_mw = data.units.groupby("fuel")["capacity_mw"].sum()
    excess_mw = (
        data.series[f"{f}_mw"].max() - listed_mw.get(f, 0)
        for f in FUELS
        if f"{f}_mw" in data.series
    )
    return round(sum(max(mw, 0) for mw in excess_mw), -1)


def _other_assumptions(study: Study) -> Iterator[tuple[str, dict[str, Any]]]:
    rules, own = study.edition.adequacy, system(study)
    if (hours := rules.reference_standard_h) != rules.standard_h:
        yield f"A standard of {hours:g} hours", {"adequacy.standard_h": hours}
    halved = {kind: rate / 2 for kind, rate in rules.forced_outage_rate.items()}
    yield (
        "Half as many forced outages",
        {"adequacy.forced_outage_rate": halved, "adequacy.use_recorded_outages": False},
    )
    if own.reserve_mw:
        yield "Reserves are used before load is shed", {"adequacy.withheld_share": 0}
    if own.response.power_mw:
        none = {"market.demand_response_mw": 0, "adequacy.added_mw.demand_response": 0}
        yield "No demand response", none
    if own.stores and not own.shaves_peaks:
        yield "Storage spreads its energy", {"adequacy.storage_rule": "shave"}
    yield "Load 5% higher", {"adequacy.load_growth": 1.05 * (1 + rules.load_growth) - 1}
