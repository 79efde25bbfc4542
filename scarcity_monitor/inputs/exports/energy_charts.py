"""Energy-Charts: the site's CSV, and the API's replies on prices, output and flows."""

import re
from dataclasses import replace
from typing import Any

import pandas as pd

from models import home
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.exports.entsoe_names import production_type
from scarcity_monitor.inputs.exports.evidence import zones_of_titles
from scarcity_monitor.inputs.exports.plain import Name, timed_reading
from scarcity_monitor.inputs.exports.reading import Options, Reading, headed_sheet
from scarcity_monitor.inputs.exports.zones import named, own_name, settled_zone, zone_of, zones_in
from scarcity_monitor.inputs.grid import Grid, grid_of_records
from scarcity_monitor.inputs.headers import key_of, split_unit, unit_in
from scarcity_monitor.inputs.series import LOAD
from scarcity_monitor.inputs.sheet import Sheet

SOURCE = "Energy-Charts (Fraunhofer ISE)"
# Our name for each series that is not called as ENTSO-E calls it, in English and in German.
_SERIES = {
    "load": "load last load_incl_self_consumption",
    "net_trade": "cross_border_electricity_trading grenzuberschreitender_stromhandel",
    "nuclear": "kernenergie",
    "gas": "erdgas",
    "coal": "steinkohle",
    "oil": "ol",
    "run_of_river": "hydro_run_of_river laufwasser",
    "pumped_storage": "pumpspeicher",
    "pumping": "hydro_pumped_storage_consumption pumpspeicher_verbrauch",
    "battery": "battery batterie",
    "battery_consumption": "battery_consumption batterie_verbrauch",
    "biomass": "biomasse",
    "waste": "mull",
    "other": "others andere",
}
_OURS = {name: ours for ours, names in _SERIES.items() for name in names.split()}
_DATE = re.compile(r"(date|datum)_(gmt|utc|mes?z)(_\d+)?")
_AUCTION = re.compile(r"day_ahead_au[ck]tion(?P<exaa>_exaa)?(_(?P<zone>[a-z0-9_]+))?")
_UNIT = re.compile(
    r"(?i)\s*\b(power|leistung|energy|energie|price|preis) \((?P<unit>[^,)]*W[^,)]*).*"
)
_LATEST_S = 4_000_000_000


def site_table(grid: Grid, options: Options) -> Reading | None:
    """A row of names, then one of units such as `Power (MW)`."""
    sheet = headed_sheet(grid, options, lambda keys: any(map(_DATE.fullmatch, keys)), stacked=True)
    if not sheet or not any(map(_is_ours, sheet.headers)):
        return None
    time = next(at for at, key in enumerate(sheet.keys) if _DATE.match(key))
    if re.search(r"\d", sheet.keys[time]):
        sheet.headers[time] = "Date"  # `GMT+1` is false for half of the year
        sheet.titles = [re.sub(r"(GMT|UTC) ?[-+][\d:]+", "", title) for title in sheet.titles]
    offsets = sheet.cells[time].str[-6:]
    stray = (offsets == "+00:00") & offsets.shift().isin(["+01:00", "+02:00"])
    stray &= offsets.shift() == offsets.shift(-1)
    if stray.any():
        sheet.cells.loc[stray, time] = sheet.cells[time].str[:-6] + offsets.shift()
        sheet.notes.append(
            f"row {stray.idxmax()}: a lone +00:00 was taken as its neighbours' offset"
        )
    return _reading(sheet, options, "Energy-Charts table", SOURCE)


def _is_ours(header: str) -> bool:
    return bool(_AUCTION.match(key_of(header)) or (_UNIT.search(header) and _label(header)))


def api_reply(name: str, reply: dict[str, Any], options: Options) -> Reading:
    """Parallel lists. None of the replies says which zone was asked for."""
    licence = str(reply.get("license_info") or "")
    source = f"{SOURCE}, {licence}" if licence.startswith("CC ") else SOURCE
    if "price" in reply:
        series = {f"Day Ahead Auction Price ({reply.get('unit', '')})": reply["price"]}
    elif "production_types" in reply:
        series = {f"{n} Power (MW)": data for n, data in _listed(name, reply["production_types"])}
    elif "countries" in reply:
        series = dict(_listed(name, reply["countries"]))
    else:
        raise InputError(
            f"{name}: of Energy-Charts' replies, only prices, output and flows are read"
        )
    sheet = _sheet(name, reply, series)
    if licence and source == SOURCE:
        sheet.notes.append(f"its licence: {licence}")
    if "countries" in reply:
        return _flows(sheet, options, source)
    return _reading(sheet, options, "Energy-Charts reply", source)


def _listed(name: str, entries: Any) -> list[tuple[str, Any]]:
    try:
        pairs = [(str(entry["name"]), entry["data"]) for entry in entries]
    except (KeyError, TypeError):
        raise InputError(f"{name}: each series needs a name and data") from None
    if len(dict(pairs)) < len(pairs):
        raise InputError(f"{name}: two series have the same name")
    return pairs


def _sheet(name: str, reply: dict[str, Any], series: dict[str, Any]) -> Sheet:
    seconds = reply["unix_seconds"]
    if not seconds or not series:
        raise InputError(f"{name}: the reply holds no values")
    if not isinstance(seconds, list) or not all(
        isinstance(second, int | float) and 1 < second < _LATEST_S for second in seconds
    ):
        raise InputError(f"{name}: unix_seconds needs a list of seconds since 1970")
    for label, values in series.items():
        if not isinstance(values, list) or len(values) != len(seconds):
            raise InputError(
                f"{name}: {_UNIT.sub('', label)} needs {len(seconds):,} values, one a time"
            )
    columns = {"time": pd.to_datetime(seconds, unit="s").strftime("%Y-%m-%dT%H:%M:%SZ")} | series
    rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
    return Sheet(grid_of_records(name, rows, reply), 0)


def _label(header: str) -> str | None:
    key = key_of(_UNIT.sub("", header))
    return _OURS.get(key) or production_type(key)


def _reading(sheet: Sheet, options: Options, layout: str, source: str) -> Reading:
    """Only a price's label names its zone, which is then that of the other series too."""
    auctions = {h: _AUCTION.fullmatch(key_of(_UNIT.sub("", h))) for h in sheet.headers}
    bracketed = (re.search(r"\(([A-Z][-\w]+)\)$", _UNIT.sub("", h)) for h in sheet.headers)
    shown = {zone for match in bracketed if match for zone in zones_in(match[1])}
    shown |= {zone_of(m["zone"]) for m in auctions.values() if m and m["zone"]}
    shown = shown or zones_of_titles(sheet)

    def name(header: str) -> Name | None:
        stated = unit_in(match["unit"]) if (match := _UNIT.search(header)) else ""
        _, unit, factor = split_unit(stated)
        measure, zone = _label(header), None
        if auction := auctions[header]:
            measure, zone = "exaa_price" if auction["exaa"] else "price", auction["zone"]
        if not measure:
            return None
        zone = zone_of(zone) if zone else settled_zone(sheet.name, shown, options.zone, sheet.notes)
        return named(measure, zone, unit or stated), factor

    reading = timed_reading(sheet, layout, source, name)
    drawn = reading.table.filter(regex="^(pumping|battery_consumption)_")  # published as negative
    return replace(reading, table=reading.table.assign(**drawn.abs()), second_hand=(LOAD,))


def _flows(sheet: Sheet, options: Options, source: str) -> Reading:
    """Net imports from each neighbour, in GW. Scheduled trade (cbet) has the same layout."""
    partners = {header: zone_of(header) for header in sheet.headers[1:] if key_of(header) != "sum"}
    zone = settled_zone(sheet.name, zones_of_titles(sheet), options.zone, sheet.notes)
    if zone == home.KEY and (far := [h for h, z in partners.items() if z not in home.BORDERS]):
        sheet.faults.add(
            f"lists a border with {far[0]}, so it is not about {home.NAME}; give --zone"
        )
    measure = "trade" if "cbet" in own_name(sheet.name).lower() else "import"

    def name(header: str) -> Name | None:
        return (
            (named(f"{measure}_{partners[header]}", zone), 1000.0) if header in partners else None
        )

    return timed_reading(sheet, "Energy-Charts flows", source, name)
