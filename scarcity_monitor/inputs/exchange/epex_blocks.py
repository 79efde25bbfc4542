"""EPEX SPOT's block file (BBOF): comments, an ST record, BB records and a closing AL record."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from models.strike.calendar import period_starts
from models.strike.orders import Blocks
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs import numbers
from scarcity_monitor.inputs.content import Content, decode
from scarcity_monitor.inputs.dates import parse_days
from scarcity_monitor.inputs.exchange.checks import (
    LARGEST_NUMBER,
    ROUNDED_ID,
    ROUNDED_ID_RULE,
    broken_rules,
)
from scarcity_monitor.inputs.exchange.epex_names import epex_delivery, hour_positions
from scarcity_monitor.inputs.faults import Faults, quoted
from scarcity_monitor.inputs.grid import read_grids

_LEADING = ["blockid", "blocktype", "blockcodeprm", "execution", "limitprice"]
_ID, _TYPE, _GROUP, _PRICE = 1, 2, 3, 5
_VOLUME = re.compile(r"volumeh0?(\d+[ab]?)(?:q([1-4]))?")
_TYPES = ("C01", "C02", "C04", "C88")  # ordinary, linked, exclusive, loop
_EXCLUSIVE = "C04"


class _Line(NamedTuple):
    number: int
    text: str  # cells joined by semicolons


def is_untouched(content: Content) -> bool:
    """Whether the file begins as the exchange writes it."""
    return b"(BB);BlockID;Block Type;" in content.data[:2000]


def read_epex_blocks(content: Content) -> list[Blocks]:
    """One result for each day, since files may have been joined."""
    days, pending = [], []
    for line in _lines(content):
        pending.append(line)
        if line.text[:3].upper() == "AL;":
            days.append(_day(content, pending))
            pending = []
    if not days or any(line.text[:3].upper() in ("ST;", "BB;") for line in pending):
        last = pending[-1].number if pending else 1
        raise _fault(content, last, "the closing AL record is missing; the file is truncated")
    return days


def _lines(content: Content) -> Iterator[_Line]:
    if is_untouched(content) and b'"' not in content.data:
        texts = enumerate(decode(content).split("\n"), start=1)
        return (_Line(number, text.strip()) for number, text in texts if text.strip("; \t"))
    rows = read_grids(content)[0].cells.itertuples()
    return (_Line(n, ";".join(cell.replace(";", " ") for cell in cells)) for n, *cells in rows)


def _day(content: Content, lines: list[_Line]) -> Blocks:
    records = [line for line in lines if line.text[:3].upper() == "BB;"]
    others = [line for line in lines if line.text[:3].upper() != "BB;"]
    header = next((line for line in others if "blockid" in _key(line.text)), None)
    start = next((line for line in others if line.text[:3].upper() == "ST;"), None)
    if header is None or start is None:
        rule = "a day needs a comment line that names the BB columns, then an ST record"
        raise _fault(content, lines[0].number, rule)
    for line in others[others.index(start) + 1 : -1]:
        if not line.text.startswith("#"):
            raise _fault(content, line.number, f"{quoted(line.text)} is not a BB or AL record")
    day = _delivery_day(content, start)
    names = [cell.strip() for cell in header.text.rstrip(";").split(";")]
    minutes, periods = _volume_periods(content, header.number, names, day)

    cells = _cells(content, records, len(names))
    ids, kind, group = (pc.utf8_trim_whitespace(cells.column(at)) for at in (_ID, _TYPE, _GROUP))
    values, blank = cells.numbers(_PRICE, _PRICE + 1 + len(periods))
    price, volumes = values[:, 0], values[:, 1:]
    exists = periods >= 0
    blank[:, 1:] &= ~exists | np.array(
        ["3B" in name for name in names[_PRICE + 1 :][: len(periods)]]
    )
    blank[:, 0] = False
    is_sale, is_purchase = (volumes < 0).any(axis=1), (volumes > 0).any(axis=1)
    rounded = _matches(ids, ROUNDED_ID) | _matches(group, ROUNDED_ID)
    exclusive = _matches(kind, f"(?i)^{_EXCLUSIVE}$")
    id_texts = np.array(ids.to_pylist(), dtype=str)
    counts = Counter(id_texts.tolist())
    rules = {
        ROUNDED_ID_RULE: rounded,
        "the BlockID is blank or used twice": ~rounded
        & np.array([not name or counts[name] > 1 for name in id_texts.tolist()], dtype=bool),
        f"the block type is not one of {', '.join(_TYPES)}": ~_matches(
            kind, f"(?i)^({'|'.join(_TYPES)})$"
        ),
        "an exclusive block needs its group in BlockCodePRM": exclusive & _matches(group, "^$"),
        "the price or a volume is blank or not a number": (
            ~(np.abs(values) < LARGEST_NUMBER) & ~blank
        ).any(axis=1),
        "the block both buys and sells": is_sale & is_purchase,
        f"a volume lies in an hour that {day} does not have": (np.abs(volumes[:, ~exists]) > 0).any(
            axis=1
        ),
    }
    _refuse(content, records, id_texts, rules)
    _check_count(content, lines)

    mw = np.zeros((len(records), len(period_starts(day, minutes))))
    mw[:, periods[exists]] = np.abs(np.where(blank[:, 1:], 0, volumes)[:, exists])
    groups = np.where(exclusive, np.array(group.to_pylist(), dtype=str), "")
    return Blocks(epex_delivery(content, day, minutes), id_texts, groups, is_sale, price, mw)


class _Cells(NamedTuple):
    """The BB records, split once. Taking from one Arrow array spares a Python string per cell."""

    flat: pa.Array
    row_starts: np.ndarray

    def column(self, position: int) -> pa.Array:
        return self.flat.take(self.row_starts + position)

    def numbers(self, first: int, end: int) -> tuple[np.ndarray, np.ndarray]:
        """The columns' values, NaN where unreadable, and which cells are blank."""
        texts = self.flat.take((self.row_starts[:, None] + np.arange(first, end)).ravel())
        blank = pc.equal(texts, "")
        try:
            values = pc.if_else(blank, None, texts).cast(pa.float64()).to_numpy(False)
        except pa.ArrowInvalid:
            written = pd.Series(pd.array(texts, "str")).str.strip()
            mark = "," if numbers.decimal_marks(written) == {","} else "."
            values, blank = numbers.parse_numbers(written, mark).to_numpy(), pa.array(written == "")
        return values.reshape(-1, end - first), np.array(blank).reshape(-1, end - first)


def _cells(content: Content, records: list[_Line], width: int) -> _Cells:
    split = pc.split_pattern(pa.array([line.text for line in records], pa.string()), ";")
    offsets = split.offsets.to_numpy()
    # A spreadsheet pads every line with semicolons, so only cells with content are too many.
    for at in np.flatnonzero(np.diff(offsets) != width):
        found = records[at].text.split(";")
        if len(found) < width or any(found[width:]):
            rule = f"a BB record needs {width} fields, like the header, but has {len(found)}"
            raise _fault(content, records[at].number, rule)
    return _Cells(split.flatten(), offsets[:-1])


def _delivery_day(content: Content, start: _Line) -> date:
    _, written, currency, *_ = (cell.strip() for cell in f"{start.text};;".split(";"))
    if currency.upper() != "EUR":
        raise _fault(content, start.number, f"prices must be in EUR, not {quoted(currency)}")
    if usual := re.fullmatch(r"(\d\d)\.(\d\d)\.(20\d\d)", written):
        with suppress(ValueError):
            return date(int(usual[3]), int(usual[2]), int(usual[1]))
    faults = Faults(content.name)
    days = parse_days(pd.Series([written], [start.number]), "delivery date", faults, None, "dmy")
    faults.raise_any()
    return days.iloc[0].date()


def _volume_periods(
    content: Content, line: int, names: list[str], day: date
) -> tuple[int, np.ndarray]:
    """The resolution, and each volume column's period: -1 for an hour that the day lacks."""
    keys = [_key(name) for name in names]
    found = [match for key in keys[_PRICE + 1 : -2] if (match := _VOLUME.fullmatch(key))]
    per_hour = 4 if found and found[0][2] else 1
    hours = hour_positions(day)
    periods = [
        hours[hour.upper()] * per_hour + int(quarter or 1) - 1 if hour.upper() in hours else -1
        for hour, quarter in (match.groups() for match in found)
    ]
    whole_day = list(range(len(period_starts(day, 60 // per_hour))))
    if (
        keys[_ID : _PRICE + 1] != _LEADING
        or len(found) != len(keys) - _PRICE - 3
        or sorted(period for period in periods if period >= 0) != whole_day
    ):
        columns = "BlockID, Block Type, BlockCodePRM, Execution, Limit Price"
        rule = f"the BB columns must be {columns}, a volume for each period, MAR and AAR"
        raise _fault(content, line, rule)
    return 60 // per_hour, np.array(periods)


def _check_count(content: Content, lines: list[_Line]) -> None:
    stated = lines[-1].text.split(";")[1].strip()
    first = next((at for at, line in enumerate(lines) if line.text.startswith("#")), 0)
    if stated not in (str(len(lines) - first), str(lines[-1].number)):
        rule = f"the AL record counts {stated} lines, but there are {len(lines) - first}"
        raise _fault(content, lines[-1].number, f"{rule}; the file is truncated or was edited")


def _refuse(
    content: Content, records: list[_Line], ids: np.ndarray, rules: dict[str, np.ndarray]
) -> None:
    faults = [
        f"{content.name}, line {records[at].number}: block {quoted(ids[at])}: {rule}"
        for at, rule in broken_rules(rules)
    ]
    if faults:
        raise InputError(*faults)


def _matches(texts: pa.Array, pattern: str) -> np.ndarray:
    return pc.match_substring_regex(texts, pattern).to_numpy(zero_copy_only=False)


def _key(text: str) -> str:
    return text.lower().replace(" ", "").replace("_", "")


def _fault(content: Content, line: int, rule: str) -> InputError:
    return InputError(f"{content.name}, line {line}: {rule}")
