"""Tables from the ENTSO-E Transparency Platform, its bulk extracts, and entsoe-py's frames."""

import re
from itertools import pairwise

import pandas as pd

from models import home
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.exports.entsoe_names import (
    QUARTER_HOURS_FROM,
    SOURCE,
    generation_column,
    other_auction,
    production_type,
)
from scarcity_monitor.inputs.exports.evidence import (
    qualified,
    stated_unit,
    zone_column,
    zone_of_column,
)
from scarcity_monitor.inputs.exports.plain import (
    Labels,
    Name,
    keep_near_zones,
    keep_rows,
    long_reading,
    saying,
    timed_sheet,
    times_of,
)
from scarcity_monitor.inputs.exports.reading import (
    DAY_FIRST,
    Options,
    Reading,
    headed_sheet,
    words_below,
)
from scarcity_monitor.inputs.exports.zones import (
    flow_column,
    in_zone,
    named,
    own_name,
    zone_of,
)
from scarcity_monitor.inputs.faults import quoted
from scarcity_monitor.inputs.grid import Grid
from scarcity_monitor.inputs.headers import is_unit_row, key_of, split_unit
from scarcity_monitor.inputs.sheet import Sheet
from scarcity_monitor.inputs.times import Conventions

_TIME = re.compile(r"(mtu|time)(_(cet|cest|utc|eet|eest|wet|west))*")
_MEASURE = re.compile(
    r"(?P<what>.*?)\s*[\[(](?P<unit>[kmg]w|(\w{3}|currency|€)/mwh)[\])](\s*-\s*(?P<zone>.+))?", re.I
)
_SIGNS = re.compile(r"_actual_(aggregated|consumption)|total_load|day_ahead_price")
_LABELS = ("area", "out_area", "in_area", "production_type")
_LOADS = {"actual_load": "load", "forecasted_load": "load_forecast"}
_CLIENT_SIGNS = {"fossil_gas", "wind_offshore", *_LOADS}
_ROLES = {"actual_aggregated": False, "actual_consumption": True}
_MEASURES = {
    "actual_total_load": "load",
    "day_ahead_total_load_forecast": "load_forecast",
    "day_ahead_price": "price",
    "intraday_price": "intraday_price",
}
_FORECASTS = {
    "day_ahead": "_forecast",
    "intraday": "_intraday_forecast",
    "current": "_current_forecast",
    "actual": "",
}
_WEATHER = {"solar": "solar", "onshore": "wind_onshore", "offshore": "wind_offshore"}
# Other views with the very headers of physical flows and of generation.
_NO_FLOW = re.compile("commercial|schedul|capacit|(?<![a-z])[an]tc(?![a-z])")
_NO_OUTPUT = re.compile("forecast|installed")
# The bulk extracts' columns, in small letters without spaces, and the platform's name for each.
_BULK = {
    "area": "mapcode areamapcode",
    "out_area": "outmapcode outareamapcode",
    "in_area": "inmapcode inareamapcode",
    "production_type": "productiontype",
    "Day-ahead price (Currency/MWh)": "price pricecurrencypermwh",
    "Actual total load (MW)": "totalloadvalue totalloadmw",
    "Generation (MW)": "actualgenerationoutput actualgenerationoutputmw",
    "Consumption (MW)": "actualconsumption actualconsumptionmw",
    "Physical flow (MW)": "flowvalue flowmw",
}
_AS_ON_PLATFORM = {name: header for header, names in _BULK.items() for name in names.split()}
_UTC = Conventions("UTC", "dmy")


def platform_table(grid: Grid, options: Options) -> Reading | None:
    for at, (row, cells) in enumerate(grid.top):
        if not (time := next(filter(_TIME.fullmatch, map(key_of, cells)), "")):
            continue
        # A workbook has the area beside `MTU`, and the quantities in a row below.
        for below in words_below(grid, at) * time.startswith("mtu"):
            if not is_unit_row(below[1]):
                row = below[0]
                pairs = zip(cells, below[1], strict=True)
                cells = [up if key_of(up) == time else low or up for up, low in pairs]
        if _is_platform(cells, time):
            # The old price file names its zone in a last header, above no cells.
            bare = [n for n, cell in enumerate(cells) if re.fullmatch(r"(?i)BZN\|[-\w]+", cell)]
            sheet = Sheet(grid, row, options.given, bare[0] if bare else None, cells)
            zone = zone_of(cells[bare[0]]) if bare else None
            for column in bare:
                sheet.headers[column] = ""
            _keep_one_auction(sheet, options, by_default=False)
            return _reading(sheet, options, "ENTSO-E table", DAY_FIRST, zone)
    return None


def _is_platform(cells: list[str], time: str) -> bool:
    keys, measures = list(map(key_of, cells)), list(filter(None, map(_MEASURE.fullmatch, cells)))
    if time.startswith("mtu"):
        typed = any(
            production_type(m["what"]) or key_of(m["what"]) in (*_FORECASTS, *_ROLES)
            for m in measures
        )
        flows = any(">" in cell for cell in cells)
        return (
            typed
            or flows
            or bool({"area", "out_area"} & set(keys))
            or any(map(_SIGNS.search, keys))
        )
    return any(
        ">" in m["what"] or (m["zone"] and _SIGNS.search(key_of(m["what"]))) for m in measures
    )


def _is_bulk(keys: list[str]) -> bool:
    names = {key.replace("_", "") for key in keys}
    return "resolutioncode" in names and any(name.endswith("mapcode") for name in names)


def bulk_extract(grid: Grid, options: Options) -> Reading | None:
    """A month of all zones, in UTC and in any order."""
    if not (sheet := headed_sheet(grid, options, _is_bulk)):
        return None
    names = [key.replace("_", "") for key in sheet.keys]
    _name_as_on_platform(sheet, names)
    for at, key in enumerate(sheet.keys):
        if key in _LABELS[:3]:
            keep_near_zones(sheet, at, options)
    for at, name in enumerate(names):
        if name.endswith("areatypecode") and (zonal := saying(sheet, at, "bzn")).any():
            keep_rows(
                sheet, zonal, "of control areas and countries, which repeat the bidding zones"
            )
        if name == "contracttype":
            day_ahead = saying(sheet, at, "day_?ahead")
            keep_rows(sheet, day_ahead, "of other markets than the day-ahead")
    if "sequence" in names:
        _keep_one_auction(sheet, options, by_default=True)
    elif "price" in names and "area" in sheet.keys:
        # Without a sequence, only its quarter-hours tell the Austrian exchange's own auction.
        local = saying(sheet, sheet.keys.index("area"), "^(de|at)")
        local &= saying(sheet, names.index("resolutioncode"), "pt15m")
        local &= times_of(sheet, _UTC)[0] < QUARTER_HOURS_FROM
        keep_rows(sheet, local == (options.sequence == 2), "of another auction")
    return _reading(sheet, options, "ENTSO-E bulk extract", _UTC)


def _name_as_on_platform(sheet: Sheet, names: list[str]) -> None:
    headers = dict(_AS_ON_PLATFORM)
    if loads := set(names) & {"totalloadvalue", "totalloadmw"}:  # forecasts have this header too
        file = key_of(own_name(sheet.name))
        if "forecast" in file:
            ahead = "Day-ahead total load forecast (MW)" * bool(re.search("day_?ahead", file))
            headers |= dict.fromkeys(loads, ahead)
        elif "actual" not in file:
            sheet.notes.append("taken as actual load; a forecast has that word in the file's name")
    for at, name in enumerate(names):
        is_time = name in ("datetime", "datetimeutc")
        sheet.headers[at] = headers.get(name, sheet.headers[at] * is_time)
        sheet.keys[at] = key_of(headers.get(name, name))
    # Other extracts have a price or an output too: of reserves, or of single units.
    other = re.search("(generation|production)unit|resource|reserve|direction", " ".join(names))
    if other or not any(map(_MEASURE.fullmatch, sheet.headers)):
        raise InputError(
            f"{sheet.name}: of ENTSO-E's bulk extracts, only day-ahead prices, load and its "
            "day-ahead forecast, output by type and physical flows are read"
        )


def _keep_one_auction(sheet: Sheet, options: Options, by_default: bool) -> None:
    if (column := sheet.find("sequence")) is None:
        return
    sequence = sheet.cells[column].str.extract(r"([0-9]{1,3})")[0].fillna("1").astype(int)
    if (others := sequence != 1).any() and not (options.sequence or by_default):
        sheet.faults.add(other_auction(sequence[others].iloc[0]), others.idxmax())
        sheet.faults.raise_any()
    keep_rows(sheet, sequence == (options.sequence or 1), "of another auction")
    sheet.headers[column] = ""


def _reading(
    sheet: Sheet, options: Options, layout: str, usual: Conventions, zone: str | None = None
) -> Reading:
    """The newer tables are long: each area, type or border has its own run of rows."""
    view = key_of(" ".join([*sheet.titles, own_name(sheet.name)]))

    def name(column: int, labels: Labels) -> Name | None:
        header, above = sheet.headers[column], sheet.above(column)
        is_flow = ">" in header or "out_area" in labels
        # A workbook's flows state no unit.
        measure = _MEASURE.fullmatch(header) or _MEASURE.fullmatch(
            f"{header} (MW)" * (">" in header)
        )
        sequence = re.search(r"(?i)sequence (\d+)", " ".join(above))
        if not measure or (sequence and int(sequence[1]) != (options.sequence or 1)):
            return None
        what, (_, unit, factor) = measure["what"], split_unit(key_of(measure["unit"]))
        if is_flow:
            found = home.KEY  # a flow's name has both of its zones
            if _NO_FLOW.search(view):
                sheet.faults.add("by its name or title, holds schedules or capacities, not flows")
        elif measure["zone"]:
            found = zone_of(measure["zone"])
        else:
            found = zone or zone_of_column(sheet, column, labels, options)
        if (key_of(what) == "generation" or production_type(what)) and _NO_OUTPUT.search(view):
            sheet.faults.add("by its name or title, holds forecasts or capacities, not output")
            sheet.faults.raise_any()
        if key_of(what) in _FORECASTS and unit == "mw":
            kind = _weather(sheet, [labels.get("production_type", ""), *above])
            return named(kind + _FORECASTS[key_of(what)], found), factor
        if key_of(what) in _FORECASTS:
            what = f"{what} price"
        elif key_of(what) in _ROLES and above:
            what = f"{above[0]} {what}"
        elif production_type(what):
            what = f"{what} actual aggregated"
        if not (ours := _column(what, unit or key_of(measure["unit"]), found, labels)):
            sheet.faults.add(f"the column {quoted(header)} is not known", sheet.header_row)
        return (ours, factor) if ours else None

    labels = {key: sheet.find(key) for key in _LABELS}
    if labels["area"] is None and labels["out_area"] is None:
        labels["area"] = zone_column(sheet)
    return long_reading(sheet, layout, SOURCE, name, labels, usual)


def _weather(sheet: Sheet, said: list[str]) -> str:
    """The kind of plant of a forecast. The CSV download states it in its name alone."""
    for text in [*said, own_name(sheet.name)]:
        key = re.sub("wind_(and_)?solar", "", key_of(text))
        if len(kinds := [kind for word, kind in _WEATHER.items() if word in key]) == 1:
            return kinds[0]
    raise InputError(
        f"{sheet.name}: is a forecast that names no kind of plant; put SOLAR, ONSHORE or OFFSHORE "
        "in the file's name"
    )


def _column(what: str, unit: str, zone: str, labels: Labels) -> str | None:
    key = key_of(what)
    if ">" in what:
        origin, destination = re.split("-?>", what, maxsplit=1)
        return flow_column(zone_of(origin), zone_of(destination))
    if key == "physical_flow" and {"out_area", "in_area"} <= set(labels):
        return flow_column(zone_of(labels["out_area"]), zone_of(labels["in_area"]))
    if key in ("generation", "consumption"):
        kind = production_type(labels.get("production_type", ""))
        return kind and generation_column(kind, zone, key == "consumption")
    if match := re.fullmatch(f"(.*)_({'|'.join(_ROLES)})", key):
        kind = production_type(match[1])
        return kind and generation_column(kind, zone, _ROLES[match[2]])
    return named(_MEASURES[key], zone, unit) if key in _MEASURES else None


def client_table(grid: Grid, options: Options) -> Reading | None:
    """entsoe-py's frames: production types, perhaps above a row of roles, or load."""
    for (_, cells), (row, below) in pairwise(grid.top):
        roles = [key_of(cell) for cell in below]
        if any(map(production_type, cells)) and any(role in _ROLES for role in roles):
            # A workbook merges the cells of a type that has both roles.
            kinds = pd.Series(cells).replace("", None).ffill()
            header = [
                f"{kind} {role}" if role in _ROLES else role
                for kind, role in zip(kinds, roles, strict=True)
            ]
            return _client_reading(Sheet(grid, row, options.given, header=header), options)
        if _CLIENT_SIGNS & set(map(key_of, cells)):
            sheet = timed_sheet(grid, options)
            is_header = sheet and _CLIENT_SIGNS & set(sheet.keys)
            return _client_reading(sheet, options) if sheet and is_header else None
    return None


def _client_reading(sheet: Sheet, options: Options) -> Reading:
    # Without thermal plant, the frame may as well be the wind and solar forecast.
    if not {*_LOADS, "fossil_gas"} & set(sheet.keys) and "_actual_" not in "".join(sheet.keys):
        sheet.faults.add(
            "is ambiguous: it may be output or a forecast; name its columns as in "
            "wind_offshore_mw or wind_offshore_forecast_mw"
        )

    def name(column: int, labels: Labels) -> Name | None:
        key = sheet.keys[column]
        role = "" if "_actual_" in key else " actual aggregated"
        ours = f"{_LOADS[key]}_mw" if key in _LOADS else _column(key + role, "mw", home.KEY, {})
        if not ours:
            return None
        said = sheet.context(column)
        _, unit, factor = split_unit(stated_unit(said, of_price=False) or "mw")
        ours = qualified(sheet, ours.removesuffix("mw") + unit, [key, *said])
        return in_zone(ours, zone_of_column(sheet, column, labels, options)), factor

    labels = {"area": zone_column(sheet)}
    return long_reading(sheet, "entsoe-py table", SOURCE, name, labels, DAY_FIRST)
