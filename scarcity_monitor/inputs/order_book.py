"""Order books as JSON: keys and types are checked here, the market's rules by `OrderBook`."""

import json
from collections.abc import Iterator
from dataclasses import asdict
from datetime import date
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from models.auction.book import Block, Branch, Line, OrderBook
from models.auction.book_rules import MAX_FAULTS
from models.errors import ModelError
from models.strike.assumptions import StrikeAssumptions
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.content import Content, parse_json, read_content
from scarcity_monitor.inputs.faults import suggestion
from scarcity_monitor.inputs.limits import MAX_ORDERS


def _is_number(value: Any) -> bool:
    return type(value) in (int, float) and abs(value) < 1e300


def _is_date(value: Any) -> bool:
    try:
        return date.fromisoformat(value).isoformat() == value
    except (TypeError, ValueError):
        return False


def _is_text(value: Any) -> bool:
    return type(value) is str and 0 < len(value) <= 200 and value.isprintable()


_TEXT = "text of 1 to 200 printable characters"
_NAME = "text or a whole number"
_KINDS = {
    "a number": _is_number,
    "a whole number": lambda value: _is_number(value) and value == int(value),
    _TEXT: _is_text,
    _NAME: lambda value: _is_text(value) or type(value) is int,
    "true or false": lambda value: type(value) is bool,
    "a date such as 2025-04-01": _is_date,
    "a list": lambda value: type(value) is list,
    "a list of names": lambda value: type(value) is list and all(map(_is_text, value)),
    "a list of numbers": lambda value: type(value) is list and all(map(_is_number, value)),
    "a number for each zone": lambda v: type(v) is dict and all(map(_is_number, v.values())),
}


class _Layout(NamedTuple):
    noun: str
    required: dict[str, str]
    optional: dict[str, str]

    def kind(self, key: str) -> str | None:
        return self.required.get(key) or self.optional.get(key)


_BOOK = _Layout(
    "the book",
    {"periods": "a whole number", "zones": "a list of names"},
    {
        "period_minutes": "a whole number",
        "price_min": "a number",
        "price_max": "a number",
        "intuitive": "true or false",
        "delivery_date": "a date such as 2025-04-01",
        **dict.fromkeys(["orders", "blocks", "lines", "branches", "lta"], "a list"),
    },
)
_BID = {"zone": _TEXT, "side": _TEXT, "price": "a number"}
_LINE = {"from": _TEXT, "to": _TEXT, "mw": "a list of numbers"}
_PARTS = {
    "orders": _Layout(
        "order",
        {**_BID, "period": "a whole number", "mw": "a number"},
        {"id": _NAME, "price_end": "a number"},
    ),
    "blocks": _Layout(
        "block",
        {"id": _NAME, **_BID, "mw": "a list of numbers"},
        {"min_acceptance": "a number", "parent": _NAME, "exclusive_group": _NAME, "loop": _NAME},
    ),
    "lines": _Layout("line", _LINE, {}),
    "lta": _Layout("lta", _LINE, {}),
    "branches": _Layout(
        "branch",
        {
            "name": _NAME,
            "period": "a whole number",
            "ram": "a number",
            "ptdf": "a number for each zone",
        },
        {},
    ),
}


def read_order_book(source: Path | str | Content) -> OrderBook:
    """The book in a `.json` or `.json.gz` file."""
    content = source if isinstance(source, Content) else read_content(Path(source))
    return parse_order_book(parse_json(content), content.name)


def parse_order_book(data: Any, name: str = "order book") -> OrderBook:
    """The book that parsed JSON describes. `name` stands for the file in messages."""
    faults = list(islice(_faults(data), MAX_FAULTS))
    if not faults:
        try:
            return _book(data)
        except ModelError as error:
            faults = str(error).splitlines()
    raise InputError(*(f"{name}: {fault}" for fault in faults))


def order_book_json(book: OrderBook) -> str:
    """The text that `read_order_book` turns back into `book`."""
    orders = book.orders.assign(
        price_end=book.orders["price_end"].where(book.orders["price_end"] != book.orders["price"])
    )
    content = {
        **{key: getattr(book, key) for key in (*_BOOK.required, *_BOOK.optional)},
        "delivery_date": book.delivery_date and book.delivery_date.isoformat(),
        "orders": [
            {key: value for key, value in order.items() if pd.notna(value)}
            for order in orders.to_dict("records")
        ],
        "blocks": [_given(asdict(block)) for block in book.blocks],
        "branches": [asdict(branch) for branch in book.branches],
    }
    for key in ("lines", "lta"):
        content[key] = [{"from": x.from_zone, "to": x.to_zone, "mw": x.mw} for x in content[key]]
    return json.dumps(_given(content), default=lambda array: array.tolist())


def _given(entry: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in entry.items() if value is not None}


def _faults(data: Any) -> Iterator[str]:
    faults = list(islice(_entry_faults(data, _BOOK), MAX_FAULTS))
    if faults:
        yield from faults
    elif len(data.get("orders") or ()) > MAX_ORDERS:
        yield f"{len(data['orders']):,} orders are more than the {MAX_ORDERS:,} a book may hold"
    else:
        for key, layout in _PARTS.items():
            for number, entry in enumerate(data.get(key) or (), start=1):
                for fault in _entry_faults(entry, layout):
                    name = entry.get("id", entry.get("name")) if type(entry) is dict else None
                    yield f"{layout.noun} {repr(name) if _is_text(name) else number}: {fault}"


def _entry_faults(entry: Any, layout: _Layout) -> Iterator[str]:
    if type(entry) is not dict:
        yield f"expected an object with the keys {', '.join(layout.required)}"
        return
    for key, value in entry.items():
        kind = layout.kind(key)
        if kind is None:
            hint = suggestion(str(key)[:40], [*layout.required, *layout.optional])
            yield f"unknown key {key!r:.40}{hint}"
        elif not _KINDS[kind](value) and (value is not None or key in layout.required):
            yield f"{key} must be {kind}, not {json.dumps(value, default=str):.60}"
    if not layout.required.keys() <= entry.keys():
        yield from (f"{key} is missing" for key in layout.required if key not in entry)


def _book(data: dict[str, Any]) -> OrderBook:
    fields = _given(data)
    orders = fields.get("orders", [])
    fields["orders"] = pd.DataFrame(orders, columns=[*_PARTS["orders"].required, "price_end"])
    ids = [None if order.get("id") is None else str(order["id"]) for order in orders]
    if any(ids):
        fields["orders"]["id"] = ids
    fields["blocks"] = tuple(_block(_given(block)) for block in fields.get("blocks", ()))
    fields["branches"] = tuple(
        Branch(str(branch["name"]), int(branch["period"]), branch["ram"], branch["ptdf"])
        for branch in fields.get("branches", ())
    )
    for key in ("lines", "lta"):
        fields[key] = tuple(Line(x["from"], x["to"], tuple(x["mw"])) for x in fields.get(key, ()))
    for key, convert in (
        ("periods", int),
        ("period_minutes", int),
        ("zones", tuple),
        ("delivery_date", date.fromisoformat),
    ):
        if key in fields:
            fields[key] = convert(fields[key])
    if "delivery_date" in fields:
        fields.setdefault("price_max", StrikeAssumptions().price_cap(fields["delivery_date"]))
    return OrderBook(**fields)


def _block(entry: dict[str, Any]) -> Block:
    names = {k: str(v) for k, v in entry.items() if _PARTS["blocks"].kind(k) == _NAME}
    entry.update(names, mw=tuple(entry["mw"]))
    return Block(**entry)
