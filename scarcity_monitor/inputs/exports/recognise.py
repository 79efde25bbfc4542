"""Which layout a file has, told from its content."""

import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from models import home
from models.clock import TIME_ZONE
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import plants
from scarcity_monitor.inputs.content import Content, data_files, parse_json
from scarcity_monitor.inputs.exchange.tidy import tidy_orders
from scarcity_monitor.inputs.exports import (
    elia,
    elia_capacity,
    energy_charts,
    entsoe_tables,
    exchanges,
    flow_based,
    quotes,
)
from scarcity_monitor.inputs.exports.entsoe_xml import entsoe_document
from scarcity_monitor.inputs.exports.evidence import plain_name, plain_table
from scarcity_monitor.inputs.exports.plain import one_row_a_day
from scarcity_monitor.inputs.exports.reading import Options, Piece, Reading, headed, joined
from scarcity_monitor.inputs.exports.zones import KNOWN, in_zone, own_name
from scarcity_monitor.inputs.faults import collecting, quoted
from scarcity_monitor.inputs.grid import Grid, grid_of_records, opened
from scarcity_monitor.inputs.headers import currency_of, in_project_units, key_of, split_unit
from scarcity_monitor.inputs.order_book import parse_order_book
from scarcity_monitor.inputs.sheet import Sheet


def read_file(path: Path, options: Options) -> Reading:
    """The file as one table. The members of an archive must be of one kind."""
    first, *others = readings = list(readings_of(path, options))
    if not others:
        return first
    layouts = ", ".join(dict.fromkeys(reading.layout for reading in readings))
    kinds = {reading.kind for reading in readings}
    if kinds not in ({"series"}, {"rows"}, {"curves"}, {"outages"}):
        raise InputError(f"{path}: holds tables that do not join ({layouts}); read them one by one")
    if first.kind == "series":
        pieces = (Piece(c, r.name, v) for r in readings for c, v in r.table.items())
        table = joined(pieces, str(path))
    else:
        table = pd.concat([reading.table for reading in readings], ignore_index=True)
    notes = tuple(dict.fromkeys(note for reading in readings for note in reading.notes))
    return Reading(str(path), layouts, first.source, table, first.kind, notes)


def readings_of(path: Path, options: Options) -> Iterator[Reading]:
    """Each table in the file, its sheets or its members. All faults come after the last."""
    faults: list[str] = []
    for content in data_files(path):
        with collecting(faults):
            yield from (_renamed(reading, options) for reading in recognised(content, options))
    if faults:
        raise InputError(*faults)


def recognised(content: Content, options: Options) -> Iterator[Reading]:
    file = opened(content)
    opening = "" if file.is_workbook or file.is_parquet else file.beginning
    if re.match(r"<[?!A-Za-z]", opening) and not re.match("<(b|i|p)>", opening):
        yield entsoe_document(content, options)
    elif (orders := tidy_orders(file)) is not None:
        yield Reading(content.name, "exchange orders", "", orders, "curves")
    elif re.match(r"\{|\[\s*[{\[\]]", opening):
        yield _json(content, options)
    else:
        yield from _tables(opened(elia.mended(file) if opening else file).grids, options)


def _json(content: Content, options: Options) -> Reading:
    value = parse_json(content)
    if isinstance(value, dict) and "orders" in value:
        return _order_book(content.name, value)
    if isinstance(value, dict) and "unix_seconds" in value:
        return energy_charts.api_reply(content.name, value, options)
    if reading := exchanges.nord_pool_reply(content.name, value, options):
        return reading
    # JAO keeps its rows under `data`, and Elia's API under `results` or at the top.
    records = value.get("data", value.get("results")) if isinstance(value, dict) else value
    if not (records and isinstance(records, list) and all(isinstance(r, dict) for r in records)):
        raise InputError(f"{content.name}: the JSON holds neither an order book nor any rows")
    if isinstance(value, dict):
        total = value.get("totalRowsWithFilter", value.get("total_count"))
        if isinstance(total, int) and total > len(records):
            raise InputError(f"{content.name}: is one page, with {len(records)} of {total} rows")
    return next(_tables([grid_of_records(content.name, records, value)], options))


def _order_book(name: str, value: dict[str, Any]) -> Reading:
    book = parse_order_book(value, name)
    table = book.orders.copy()
    notes = [f"{len(book.blocks):,} blocks are not listed"] if book.blocks else []
    if book.delivery_date:
        midnight = pd.Timestamp(book.delivery_date, tz=TIME_ZONE).tz_convert("UTC")
        elapsed = pd.to_timedelta((table["period"] - 1) * book.period_minutes, unit="min")
        table.insert(0, "time", midnight + elapsed)
    else:
        notes.append("the book has no delivery_date, so no times")
    return Reading(name, "order book", "", table, "order book", tuple(notes))


def _is_units(keys: list[str]) -> bool:
    names = {in_project_units(key)[0] for key in keys}
    return len(names & {"unit", "technology", "fuel", "capacity_mw", "min_load_share"}) > 2


def _has_fuel_price(keys: list[str]) -> bool:
    return any(name in keys for name in plants.PRICES)


@headed(_is_units)
def _units(sheet: Sheet) -> Reading:
    return Reading(sheet.name, "table of units", "", plants.units_in(sheet), "units")


@headed(lambda keys: "month" in keys and _has_fuel_price(keys))
def _fuels(sheet: Sheet) -> Reading:
    return Reading(sheet.name, "table of fuels", "", plants.fuels_in(sheet), "fuels")


@headed(lambda keys: {"date", "day"} & set(keys) and _has_fuel_price(keys))
def _daily_fuels(sheet: Sheet) -> Reading:
    table = plants.daily_fuels_in(sheet)
    return Reading(sheet.name, "table of daily fuels", "", table, "fuels-daily")


@headed(lambda keys: {"date", "day"} & set(keys))
def _availability(sheet: Sheet) -> Reading | None:
    """One row a day, below names that state no unit."""
    day = sheet.keys.index("date" if "date" in sheet.keys else "day")
    if any(split_unit(key)[1] for key in sheet.keys) or not one_row_a_day(sheet, day):
        return None
    table = plants.availability_in(sheet)
    return Reading(sheet.name, "table of availability", "", table, "availability")


_LAYOUTS = (
    entsoe_tables.bulk_extract,
    elia_capacity.balancing_volumes,
    elia_capacity.plant_list,
    elia_capacity.outage_notices,
    elia.elia_table,
    energy_charts.site_table,
    entsoe_tables.platform_table,
    entsoe_tables.client_table,
    exchanges.smard_prices,
    exchanges.nord_pool_prices,
    exchanges.ember_prices,
    exchanges.elexys_prices,
    exchanges.omie_curves,
    flow_based.jao_table,
    flow_based.cwe_table,
    _units,
    quotes.pink_sheet,
    quotes.eex_auctions,
    quotes.ecb_rates,
    quotes.other_quotes,
    _fuels,
    _daily_fuels,
    _availability,
    plain_table,
)


def _tables(grids: list[Grid], options: Options) -> Iterator[Reading]:
    readings: list[Reading] = []
    skipped: list[Grid] = []
    faults: list[str] = []
    for grid in grids:
        with collecting(faults):
            if reading := next(filter(None, (layout(grid, options) for layout in _LAYOUTS)), None):
                readings.append(reading)
            else:
                skipped.append(grid)
    if faults or not readings:
        raise InputError(*faults or map(_unknown, skipped))
    notes = tuple(f"{own_name(grid.name)} holds no known table" for grid in skipped)
    yield replace(readings[0], notes=readings[0].notes + notes)
    yield from readings[1:]


def _unknown(grid: Grid) -> str:
    first = quoted(", ".join(filter(None, grid.top[0][1])))
    if len(grid.cells) == 1:
        return f"{grid.name}: there are no rows of data below {first}"
    return (
        f"{grid.name}: the layout is unknown, starting {first}; a plain table needs a header, "
        "a column of dates and times, and columns of numbers"
    )


def _renamed(reading: Reading, options: Options) -> Reading:
    """Apply `--column OLD=NEW`. A column that the file shows to be another zone's stays so."""
    if reading.kind != "series":
        return reading
    table = reading.table
    for old, new in options.columns.items():
        plain = old if old in table else plain_name(old)[0]
        zones = [home.KEY] if plain in table else KNOWN
        for name, zone in {in_zone(plain, zone): zone for zone in zones}.items():
            if name in table:
                table = _with_name(table, name, new, zone, reading.name)
    return replace(reading, table=table)


def _with_name(table: pd.DataFrame, name: str, new: str, zone: str, file: str) -> pd.DataFrame:
    """Where the old name states no unit, the new one's applies."""
    target, factor = in_project_units(key_of(new))
    target, unit, currency = in_zone(target, zone), split_unit(name)[1], currency_of(name)
    if (unit and unit != split_unit(target)[1]) or currency not in ("", currency_of(target)):
        raise InputError(f"{file}: {name} is in {unit or currency}, so it cannot become {new}")
    if zone != home.KEY and f"_{zone}_" not in f"{target}_":
        raise InputError(f"{file}: {name} is about {zone.upper()}, so it cannot become {new}")
    if target != name and target in table:
        raise InputError(f"{file}: already has a column {target}")
    values = table[name] if unit or factor == 1 else (table[name] * factor).round(10)
    return table.assign(**{name: values}).rename(columns={name: target})
