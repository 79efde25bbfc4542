"""Price downloads from SMARD, Nord Pool, Ember and Elexys, and OMIE's bid curves."""

import re
from typing import Any

import pandas as pd

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dates import parse_days
from scarcity_monitor.inputs.exports.entsoe_names import QUARTER_HOURS_FROM
from scarcity_monitor.inputs.exports.evidence import (
    is_intraday_file,
    other_auction_in,
    plain_reading,
)
from scarcity_monitor.inputs.exports.plain import Name, keep_rows, timed_reading
from scarcity_monitor.inputs.exports.reading import (
    DAY_FIRST,
    LOCAL_DAY_FIRST,
    Options,
    Reading,
    headed,
    headed_sheet,
)
from scarcity_monitor.inputs.exports.zones import known_zone, named, zone_of
from scarcity_monitor.inputs.faults import Faults
from scarcity_monitor.inputs.grid import Grid, grid_of_records
from scarcity_monitor.inputs.headers import key_of, split_unit
from scarcity_monitor.inputs.numbers import parse_numbers
from scarcity_monitor.inputs.sheet import Sheet
from scarcity_monitor.inputs.table import Day, Number, Text, read_columns
from scarcity_monitor.inputs.times import period_starts

_SMARD_TIMES = {"time_of_day", "start", "start_date", "uhrzeit", "anfang", "datum_von"}
_NORD_POOL_PRICE = re.compile(r"(\w+)_price_([a-z]{3})(?:_per_mwh)?")
_NOT_DAY_AHEAD = "so it is not the day-ahead auction"
_ELEXYS = ({"date", "euro"}, {"datum", "euro"})
_OMIE_COLUMNS = (
    Text("period", aliases=("Hora", "Periodo")),
    Day("day", aliases=("Fecha",), usual=DAY_FIRST),
    Text("zone", aliases=("Pais",)),
    Text("side", aliases=("Tipo Oferta",), choices=("C", "V")),
    Number("volume", aliases=("Energía Compra/Venta", "Potencia Compra/Venta"), ge=0),
    Number("price", aliases=("Precio Compra/Venta",)),
    Text("state", aliases=("Ofertada (O)/Casada (C)",), choices=("O", "C")),
    Text("order_type", aliases=("Tipología de Oferta",), optional=True, blank=True),
)
_OMIE_QUARTER_HOURS_FROM = pd.Timestamp("2025-10-01")
_OMIE_OLD_CAP_CT_PER_KWH = 18.03


def _is_smard(keys: list[str]) -> bool:
    german = any(re.match("(germany|deutschland)_.*eur_per_mwh", key) for key in keys)
    return german and bool(_SMARD_TIMES & set(keys))


@headed(_is_smard)
def smard_prices(sheet: Sheet) -> Reading:
    def name(header: str) -> Name | None:
        country, _, rest = header.partition("[")
        _, unit, factor = split_unit(key_of(rest.partition("]")[0]))
        zone = known_zone(country)
        return (named("price", zone, unit), factor) if zone and unit else None

    source = "Bundesnetzagentur, SMARD.de"
    return timed_reading(sheet, "SMARD prices", source, name, LOCAL_DAY_FIRST)


def _is_nord_pool(keys: list[str]) -> bool:
    starts = any(key.startswith("delivery_start") for key in keys)
    return starts and any(map(_NORD_POOL_PRICE.fullmatch, keys))


@headed(_is_nord_pool)
def nord_pool_prices(sheet: Sheet) -> Reading:
    """The intraday auctions have the very same header."""
    auction = other_auction_in(sheet, sheet.titles)
    measure = f"{auction}_price".lstrip("_")
    is_day_ahead = not auction and not is_intraday_file(sheet.name)

    def name(header: str) -> Name | None:
        match = _NORD_POOL_PRICE.fullmatch(key_of(header))
        return (named(measure, zone_of(match[1]), f"{match[2]}_per_mwh"), 1.0) if match else None

    if _mixes_lengths(sheet):
        rule = f"mixes periods of several lengths within a day, {_NOT_DAY_AHEAD}"
        raise InputError(f"{sheet.name}: {rule}")
    reading = timed_reading(sheet, "Nord Pool prices", "Nord Pool", name, DAY_FIRST)
    early = reading.table[reading.table.index < QUARTER_HOURS_FROM]
    if is_day_ahead and early.groupby(early.index.floor("h")).nunique().gt(1).any(axis=None):
        raise InputError(
            f"{sheet.name}: has prices that change within the hour before "
            f"{QUARTER_HOURS_FROM:%B %Y}, {_NOT_DAY_AHEAD}; as intraday.csv it would be taken"
        )
    return reading


def _mixes_lengths(sheet: Sheet) -> bool:
    sides = [at for at, key in enumerate(sheet.keys) if re.match("delivery_(start|end)", key)]
    sides.sort(key=lambda at: "end" in sheet.keys[at])
    start, end = (sheet.cells[sides[n]] for n in (0, -1))
    first, last = (
        parse_numbers(cells.str.replace(r"^[^:]*(:(\d\d))?.*", r"\2", regex=True))
        for cells in (start, end)
    )
    days = start.str.replace(r"\d\d?:.*", "", regex=True)
    return bool(((last - first) % 60).groupby(days).nunique().gt(1).any())


def nord_pool_reply(name: str, value: Any, options: Options) -> Reading | None:
    """A list of areas with their `prices`, or one day with `multiAreaEntries`."""
    parts = value if isinstance(value, list) else [value]
    signs = ({"deliveryArea", "prices"}, {"multiAreaEntries"})
    if not parts or not all(isinstance(p, dict) and any(s <= set(p) for s in signs) for p in parts):
        return None
    try:
        rows = [
            {"start": entry["deliveryStart"], "area": area, "Price (EUR/MWh)": price}
            | {"currency": part["currency"], "market": part.get("market") or "DayAhead"}
            for part in parts
            for entry in part.get("prices", part.get("multiAreaEntries"))
            for area, price in (
                entry.get("entryPerArea") or {part["deliveryArea"]: entry["price"]}
            ).items()
        ]
    except (AttributeError, KeyError, TypeError):
        raise InputError(
            f"{name}: needs a currency, and for each period a deliveryStart and a price"
        ) from None
    if not rows:
        raise InputError(f"{name}: the reply holds no values")
    return plain_reading(
        Sheet(grid_of_records(name, rows), 0), options, "Nord Pool prices", "Nord Pool"
    )


def ember_prices(grid: Grid, options: Options) -> Reading | None:
    sheet = headed_sheet(grid, options, lambda keys: {"country", "price_eur_mwhe"} <= set(keys))
    return plain_reading(sheet, options, "Ember prices", "Ember") if sheet else None


def elexys_prices(grid: Grid, options: Options) -> Reading | None:
    """Belpex prices under `Date;Euro`. The long October day may be labelled an hour late."""
    sheet = headed_sheet(grid, options, lambda keys: set(keys) - {"", "time"} in _ELEXYS)
    if not sheet:
        return None
    column, time = sheet.keys.index("euro"), sheet.find("date", "datum")
    if "euro" not in map(key_of, options.columns):
        sheet.headers[column], sheet.keys[column] = "Price (EUR/MWh)", "price_eur_per_mwh"
    dates = sheet.cells[time].str.replace(" .*:.*", "", regex=True)
    days = parse_days(dates, "", Faults(""), None, "dmy")  # bad dates are reported below
    is_long = (days.dt.month == 10) & (days.dt.day > 24) & (days.dt.day_of_week == 6)
    at_two = sheet.cells.apply(lambda cells: cells.str.contains(r"(?:^| )0?2[:u]00")).any(axis=1)
    cut = is_long & (at_two.groupby(days).transform("sum") == 1)
    keep_rows(
        sheet, ~cut, "of a 25-hour day that lacks an hour, so that its times cannot be trusted"
    )
    return plain_reading(sheet, options, "Elexys prices", "Elexys", LOCAL_DAY_FIRST)


@headed(lambda keys: len({"fecha", "pais", "tipo_oferta"} & set(keys)) > 1)
def omie_curves(sheet: Sheet) -> Reading:
    """The offered steps. Matched rows repeat offered volume, so they are left out."""
    rows = read_columns(sheet, _OMIE_COLUMNS)
    times, minutes = _omie_times(sheet, rows)
    sheet.conclude(rows)
    in_cents = rows["day"].max().year <= 2010 and rows["price"].max() <= _OMIE_OLD_CAP_CT_PER_KWH
    is_energy = "energia_compra_venta" in sheet.keys
    table = pd.DataFrame(
        {
            "time": times,
            "zone": rows["zone"].map(key_of).str.upper(),
            "side": rows["side"].map({"C": "buy", "V": "sell"}),
            "price_eur_per_mwh": (rows["price"] * (10 if in_cents else 1)).round(6),
            "volume_mw": rows["volume"] * (60 / minutes if is_energy else 1),
        }
    ).join(rows.filter(["order_type"]))
    offered = rows["state"] == "O"
    notes = [f"{(~offered).sum():,} matched rows left out, as they repeat offered volume"]
    if in_cents:
        notes.append("prices taken as cents per kWh, since none exceeds the old cap of 18.03")
    return Reading(sheet.name, "OMIE bid curves", "OMIE", table[offered], "rows", tuple(notes))


def _omie_times(sheet: Sheet, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    parts = rows["period"].str.extract(r"(?i)^H([0-9]{1,2})Q([1-4])$")
    hour, quarter = (parts[at].astype(float) for at in parts)
    periods = (4 * (hour - 1) + quarter).fillna(parse_numbers(rows["period"]))
    sheet.faults.rows(
        periods.isna(), "the period needs a number or a label such as H1Q1", rows["period"]
    )
    counts_quarters = (rows["day"] >= _OMIE_QUARTER_HOURS_FROM) & ("periodo" in sheet.keys)
    minutes = (quarter.notna() | counts_quarters).map({True: 15, False: 60})
    return period_starts(rows["day"], periods, "Europe/Madrid", sheet.faults, minutes), minutes
