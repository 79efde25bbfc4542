"""What the columns of a table in no publisher's layout mean, from all that the file says.

A column's name comes first, then its row's labels, the rows above it, and the file's name.
"""

import re
from collections.abc import Collection
from dataclasses import replace

from models import home
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.content import file_name_of, table_name
from scarcity_monitor.inputs.exports.entsoe_names import production_type
from scarcity_monitor.inputs.exports.plain import (
    CURRENCY,
    Labels,
    Name,
    holds_numbers,
    keep_near_zones,
    long_reading,
    timed_sheet,
)
from scarcity_monitor.inputs.exports.reading import Options, Reading
from scarcity_monitor.inputs.exports.zones import (
    in_zone,
    known_zone,
    named,
    own_name,
    settled_zone,
    words_of,
    zone_of,
    zones_in,
)
from scarcity_monitor.inputs.grid import Grid
from scarcity_monitor.inputs.headers import (
    currency_of,
    in_project_units,
    key_of,
    split_unit,
    unit_in,
)
from scarcity_monitor.inputs.numbers import looks_numeric
from scarcity_monitor.inputs.series import PRICE, is_series_column
from scarcity_monitor.inputs.sheet import Sheet
from scarcity_monitor.inputs.times import UNSTATED, Conventions

_SYNONYMS = {
    "price": r"((day_ahead|da|spot|belpex|epex|market)_)*prices?",
    "load": r"(actual_)?(total_)?(load|demand)",
    "load_forecast": r"(day_ahead_)?(total_)?load_forecast",
    "net_import": r"net_imports?",
}
_ZONE_COLUMN = re.compile(
    r"((bidding|delivery|market|price)_?)?(zone|area|country|bzn|pays|land)(_?(code|name))?|map_?code"
)
_OF_POWER = re.compile("(wind_o(n|ff)shore|system_imbalance|load(_[a-z]{2})?)_mw")
_MARKET_COLUMNS = ("market", "auction", "contract_type", "contracttype")
# The words by which a price is not the coupled day-ahead auction's.
_OTHER_MARKETS = {
    "intraday": "intra_?day|continuous(_trad|_market|$)"
    "|(?<![a-z])(ida_?[123]?|id[13]|sidc)(?![a-z])",
    "balancing": "(imbalance|balancing|onbalans)_?(pri[cj]|filter|tari|$)|[am]_?frr|(?<![a-z])fcr",
    "forward": "forward(?!_?fill)|futures",
    "fuel": "gas_price|(?<![a-z])(ttf|ztp)(?![a-z])",
    "forecast": "price_forecast|forecast(ed)?_price",
}
_TELLING = re.compile("|".join([*_OTHER_MARKETS.values(), "exaa|cumul|forecast|installed"]))
_MOST_LABELS = 20


def plain_table(grid: Grid, options: Options) -> Reading | None:
    sheet = timed_sheet(grid, options)
    return plain_reading(sheet, options, "plain table", "") if sheet else None


def plain_name(header: str) -> Name:
    """The header as a key in the project's units, and the factor that converts its values."""
    stem, unit, factor = split_unit(key_of(header))
    for measure, pattern in _SYNONYMS.items():
        match = re.fullmatch(rf"(?:{pattern})(_(?P<zone>[a-z_]+))?", stem)
        match = match or re.fullmatch(rf"(?P<zone>[a-z_]+?)_(?:{pattern})", stem)
        if match and unit and (zone := known_zone(match["zone"] or home.KEY)):
            return named(measure, zone, unit), factor
    if unit == "mw" and not re.match(r"b\d", stem) and (kind := production_type(stem)):
        return f"{kind}_mw", factor
    return in_project_units(key_of(header))


def plain_reading(
    sheet: Sheet, options: Options, layout: str, source: str, usual: Conventions = UNSTATED
) -> Reading:
    labels = _label_columns(sheet)
    if labels["area"] is not None:
        keep_near_zones(sheet, labels["area"], options)
    given = [_given(sheet, column, options) for column in range(len(sheet.headers))]
    in_header = [
        zones_in(f"{_header(sheet, column, options, sheet.context(column))} {new}", is_name=True)
        for column, new in enumerate(given)
    ]
    taken = set().union(*in_header) - {home.KEY}

    def name(column: int, about: Labels) -> Name | None:
        said = [*(cell for label, cell in about.items() if label != "area"), *sheet.context(column)]
        header = _header(sheet, column, options, said)
        ours, factor = plain_name(header)
        if not (split_unit(ours)[1] or holds_numbers(sheet.cells[column])):
            return None
        _check_unit(sheet, header, about)
        ours = qualified(sheet, ours, [header, *said])
        if not in_header[column]:
            return in_zone(ours, zone_of_column(sheet, column, about, options, taken)), factor
        if re.fullmatch("(import|from)_.*_mw", ours):  # its zone is only the far side of a border
            shown = map(zones_in, (about.get("area", ""), *said, options.zone or ""))
            near = next(filter(None, shown), zones_in(own_name(sheet.name), is_name=True)) - taken
            if near and home.KEY not in near:
                return named(ours.removesuffix("_mw"), min(near)), factor
        elif given[column] and not zones_in(sheet.headers[column], is_name=True):
            zone = zone_of_column(sheet, column, about, options, taken)
            if zone not in (home.KEY, *in_header[column]):
                old = f"{sheet.label(column)} is about {zone.upper()}"
                raise InputError(f"{sheet.name}: {old}, so it cannot become {given[column]}")
        return ours, factor

    reading = long_reading(sheet, layout, source, name, labels, usual)
    # Most plain tables are a dataset's own, of which this is no news.
    return replace(reading, notes=tuple(n for n in reading.notes if f"as {home.ZONE} " not in n))


def _label_columns(sheet: Sheet) -> dict[str, int | None]:
    """The columns of words that say what a row is about: a zone, a market, a unit or a kind."""
    labels = {"area": zone_column(sheet), "market": sheet.find(*_MARKET_COLUMNS)}
    for at, cells in sheet.cells.items():
        if at in (*labels.values(), sheet.find(*CURRENCY)) or looks_numeric(cells.head(50)).any():
            continue
        if len(words := cells.unique()) > _MOST_LABELS or not all(words):
            continue
        if any(_TELLING.search(key_of(word)) or unit_in(word) for word in words) or (
            "day" not in sheet.keys[at] and all(map(zones_in, words))  # FR is also Friday
        ):
            labels[f"column {at}"] = at
    return labels


def _check_unit(sheet: Sheet, header: str, about: Labels) -> None:
    ours = unit_in(header)
    for cell in about.values() if ours else ():
        if unit_in(cell, "_per_" in ours) not in ("", ours) and unit_in(cell) == key_of(cell):
            sheet.faults.add(f"{header} has another unit beside it: {cell}", sheet.header_row)


def zone_of_column(
    sheet: Sheet, column: int, labels: Labels, options: Options, taken: Collection[str] = ()
) -> str:
    """For a column whose own name has no zone. A heading prevails over titles, which all count."""
    if "area" in labels:
        return zone_of(labels["area"])
    headings = [
        cell for cell in sheet.above(column) if cell not in sheet.above(0) or known_zone(cell)
    ]
    shown = next(filter(None, map(zones_in, [*labels.values(), *headings])), zones_of_titles(sheet))
    return settled_zone(sheet.name, shown, options.zone, sheet.notes, taken)


def zones_of_titles(sheet: Sheet) -> set[str]:
    about_data = (title for title in sheet.titles if not re.search("(?i)licen[csz]|lizenz", title))
    return set().union(*map(zones_in, about_data))


def qualified(sheet: Sheet, name: str, said: list[str]) -> str:
    """Values that the file calls cumulative, a forecast or another market's get another name."""
    ours = _qualified(sheet, name, said)
    if ours != name:
        sheet.notes.append(f"{name} is taken as {ours}, by the file's labels, titles or name")
    return ours


def _qualified(sheet: Sheet, name: str, said: list[str]) -> str:
    # The name of a file that mixes prices and powers cannot be about all of them.
    keys = _keys(sheet, said)[: -1 if PRICE in sheet.keys and name != PRICE else None]

    def says(word: str, unless: str) -> bool:
        # A title that mentions forecasts may mean only the columns that are called so.
        first = next((key for key in keys if re.search(f"{word}|{unless}", key)), "")
        return word in first and not re.search(unless, first) and word not in "".join(sheet.keys)

    if says("cumul", unless="no[nt]_cumul"):
        return f"cumulative_{name}"
    if re.match("prices?(_|$)", name) and (auction := other_auction_in(sheet, said)):
        return f"{auction}_{name}"
    if not name.endswith("_mw") or not _is_known(name.removesuffix("_mw"), "mw"):
        return name
    if says("installed", unless="actual|measured|output|generation_and"):
        return f"installed_{name}"
    if "forecast" not in name and says("forecast", unless="actual|measured"):
        ours, known = re.subn("^(load|solar|wind(_o[a-z]+shore)?)", r"\1_forecast", name)
        return ours if known else f"forecast_{name}"
    return name


def _keys(sheet: Sheet, said: list[str]) -> list[str]:
    file = re.sub(r"(\.\w{2,7})+$", "", own_name(sheet.name))
    return [key_of(words_of(text)) for text in (*said, file)]


def is_intraday_file(name: str) -> bool:
    return table_name(file_name_of(name)) == "intraday.csv"


def other_auction_in(sheet: Sheet, said: list[str]) -> str:
    """The market that the first of `said` to name one means, or else the file's name.

    Empty for the day-ahead auction, and in the file that a dataset keeps for intraday prices.
    """
    if is_intraday_file(sheet.name):
        return ""
    keys = _keys(sheet, said)
    if any("exaa" in key for key in keys):  # a day-ahead auction, but not the coupled one
        return "exaa"
    # As with forecasts, a market that has columns of its own is not that of the others.
    headers = [key for key in sheet.keys if key != keys[0]]
    markets = {
        market: re.compile(words)
        for market, words in _OTHER_MARKETS.items()
        if not any(re.search(words, header) for header in headers)
    }
    for key in keys:
        if re.search("day_?ahead", key):
            break
        if market := next((name for name, words in markets.items() if words.search(key)), ""):
            return market
    return ""


def zone_column(sheet: Sheet) -> int | None:
    """A column of words that is called so, or else the only one that holds nothing but zones."""
    first = sheet.cells.head(1000)
    worded = [at for at in first if not looks_numeric(first[at]).any()]
    worded = [at for at in worded if "day" not in sheet.keys[at]]  # FR is also Friday
    if called := [at for at in worded if _ZONE_COLUMN.fullmatch(sheet.keys[at])]:
        return called[0]
    zonal = [
        at for at in worded if all(zones_in(cell) == {zone_of(cell)} for cell in first[at].unique())
    ]
    return zonal[0] if len(zonal) == 1 else None


def _given(sheet: Sheet, column: int, options: Options) -> str:
    """The user's name for a column whose own states no unit."""
    key = sheet.keys[column]
    if not key or split_unit(key)[1] or currency_of(key):
        return ""
    return next((key_of(new) for old, new in options.columns.items() if key_of(old) == key), "")


def _header(sheet: Sheet, column: int, options: Options, said: list[str]) -> str:
    """The whole header, or the user's name for it in the unit and currency that the file states."""
    if not (new := _given(sheet, column, options)):
        return _whole_header(sheet, column, said)
    stem, unit, _ = split_unit(new)
    if unit and (stated := stated_unit(said, of_price="_per_" in unit)):
        return f"{stem}_{stated}"
    currencies = map(currency_of, _keys(sheet, [sheet.headers[column], *said]))
    return new.replace("_eur_", f"_{next(filter(None, currencies), 'eur')}_")


def stated_unit(said: list[str], of_price: bool) -> str:
    return next(filter(None, (unit_in(text, of_price) for text in said)), "")


def _whole_header(sheet: Sheet, column: int, said: list[str]) -> str:
    """A column's name, with the quantity and the unit that only its context states."""
    header, above = sheet.headers[column], sheet.above(column)
    stem, unit, _ = split_unit(sheet.keys[column])
    if header and (stem in ("", "actual", "forecast") or known_zone(stem)):  # as below `Load (MW)`
        uppers = (split_unit(key_of(cell))[0] for cell in above)
        quantity = next(
            (u for u in uppers if _is_known(u, "mw") or _is_known(u, "eur_per_mwh")), ""
        )
        if quantity:
            header = f"{quantity} {sheet.keys[column].removeprefix('actual')}"
    if unit or currency_of(key_of(header)):
        return header
    # A title's unit is for the columns that can have it, not for an hour or a temperature.
    stated = (unit_in(cell, of_price) for cell in said for of_price in (True, False))
    return next((f"{header} {unit}" for unit in stated if unit and _is_known(header, unit)), header)


def _is_known(quantity: str, unit: str) -> bool:
    """Whether this is a price or a power that the product knows, whichever `unit` is of."""
    ours = plain_name(f"{quantity} {'eur_per_mwh' if '_per_' in unit else 'mw'}")[0]
    return is_series_column(ours) or bool(_OF_POWER.fullmatch(ours))
