"""Columns of `series.csv` that no download has, made from those that it does."""

from typing import Literal

import pandas as pd

from models import home
from models.plants import GENERATION
from scarcity_monitor.inputs.exports.zones import flow_column
from scarcity_monitor.inputs.series import LOAD, NET_IMPORT, idle_storage

NetImports = Literal["borders", "given", "residual"]
# Before these days the cables to Britain and Germany were not in commercial use.
_OPENED = {"gb": "2019-01-31", "de": "2020-11-18"}
_BORDERS = {f"import_{zone}_mw": zone for zone in home.BORDERS}
# Each sum's parts and their signs.
SUMS = {
    "wind_mw": {"wind_onshore_mw": 1, "wind_offshore_mw": 1},
    "wind_forecast_mw": {"wind_onshore_forecast_mw": 1, "wind_offshore_forecast_mw": 1},
    **{
        column: {flow_column(zone, home.KEY): 1, flow_column(home.KEY, zone): -1}
        for column, zone in _BORDERS.items()
    },
}
PARTS = {part for parts in SUMS.values() for part in parts}


def sums(parts: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """Each sum whose parts are all there, and a line on each that lacks one."""
    totals, lacking = {}, []
    for column, signs in SUMS.items():
        absent = [part for part in signs if part not in parts]
        if not absent:
            totals[column] = sum(sign * parts[part] for part, sign in signs.items())
        elif len(absent) < len(signs):
            lacking.append(f"{column} also needs {absent[0]} in the same import")
    return pd.DataFrame(totals, index=parts.index), lacking


def with_net_batteries(table: pd.DataFrame) -> pd.DataFrame:
    """Publishers give charging apart, and leave the idle direction blank."""
    if not {"battery_mw", "battery_consumption_mw"} <= set(table):
        return table
    net = table["battery_mw"].sub(table["battery_consumption_mw"], fill_value=0)
    return table.drop(columns="battery_consumption_mw").assign(battery_mw=net)


def lacking_borders(series: pd.DataFrame) -> list[str]:
    """The columns of the borders that were open in the series' time and have no values."""
    return [
        column
        for column, zone in _BORDERS.items()
        if zone in home.NEIGHBOURS and column not in series and _is_open(zone, series.index).any()
    ]


def _is_open(zone: str, times: pd.DatetimeIndex) -> pd.Series:
    opened = pd.Timestamp(_OPENED.get(zone, "1950-01-01"), tz=home.TIME_ZONE)
    return pd.Series(times >= opened, index=times)


def net_imports(series: pd.DataFrame, method: NetImports) -> pd.Series:
    """Missing in each hour for which a term is missing."""
    if method == "residual":
        return load_less_generation(series)
    given = [column for column in _BORDERS if column in series]
    flows = series.reindex(columns=given + lacking_borders(series) * (method == "borders"))
    for column in flows:
        flows[column] = flows[column].mask(
            flows[column].isna() & ~_is_open(_BORDERS[column], series.index), 0.0
        )
    return flows.sum(axis=1, skipna=False, min_count=1)


def load_less_generation(series: pd.DataFrame) -> pd.Series:
    """What imports must supply, pumping included. Missing without load, nuclear and gas."""
    series = series.mask(idle_storage(series), 0.0)
    # Where a total stands beside its part, the part would count twice.
    wind = {"wind_mw": "wind_total_mw"} if "wind_total_mw" in series else {}
    output = [wind.get(column, column) for column in GENERATION if column in series]
    if {"hydro_mw", "pumped_storage_mw"} <= set(output):
        output.remove("hydro_mw")
    supply = series.reindex(columns=list({*output, "nuclear_mw", "gas_mw"})).sort_index(axis=1)
    demand = series.reindex(columns=[LOAD, *series.filter(["pumping_mw"])])
    return demand.sum(axis=1, skipna=False) - supply.sum(axis=1, skipna=False)


def without_stale_imports(
    series: pd.DataFrame, revised: pd.DataFrame, method: NetImports
) -> pd.DataFrame:
    """Blank the net imports that were made from the rows `revised`, as those were before."""
    if NET_IMPORT not in revised or revised.empty:
        return series
    made = (revised[NET_IMPORT] - net_imports(revised, method)).abs() < 1e-5
    stale = series.index.isin(revised.index[made])
    return series.assign(**{NET_IMPORT: series[NET_IMPORT].mask(stale)})


def with_net_imports(
    series: pd.DataFrame, hours: pd.DatetimeIndex, method: NetImports, replace: bool
) -> tuple[pd.DataFrame, str]:
    """The series with net imports made for `hours`, and what the report must disclose of it."""
    made = net_imports(series, method).round(6)
    known = series.reindex(columns=[NET_IMPORT])[NET_IMPORT]
    new = made.notna() & made.index.isin(hours) & (known.isna() | replace)
    if not new.any():
        return series, ""
    span = f"from {made.index[new][0]:%Y-%m-%d} to {made.index[new][-1]:%Y-%m-%d} (UTC)"
    note = ""
    if method == "residual":
        note = f"series.csv: {NET_IMPORT} {span} is load less generation, not a measurement."
    elif method == "given" and (lacking := lacking_borders(series[new])):
        note = f"series.csv: {NET_IMPORT} {span} leaves out {', '.join(lacking)}."
    return series.assign(**{NET_IMPORT: known.mask(new, made)}), note
