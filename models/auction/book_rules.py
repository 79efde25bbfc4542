"""What makes an order book valid. Each fault names the order, block, line or branch."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice
from typing import Any

import pandas as pd

from models.auction.draft import Draft, Line
from models.clock import TIME_ZONE

# Beyond these sizes a book is a slip of units, or more than the solver's tolerances can carry.
MAX_MW = 1e7
MAX_PRICE = 1e6
MAX_PTDF = 10
MAX_ZONES = 200
MAX_ZONE_PERIODS = 20_000
MAX_BLOCKS = 20_000
MAX_LINKED_BLOCKS = 2_000
MAX_INTUITIVE_ZONES = 20
MAX_FAULTS = 20
SIDES = ("buy", "sell")


def broken_rules(book: Draft) -> list[str]:
    faults = list(_frame(book))
    if not faults:
        parts = chain(_orders(book), _blocks(book), _links(book), _families(book), _network(book))
        faults = list(islice(parts, MAX_FAULTS + 1))
    return faults if len(faults) <= MAX_FAULTS else [*faults[:MAX_FAULTS], "and more faults"]


def likely_slips(book: Draft) -> Iterator[str]:
    """What a valid book may mean, but more often has by mistake."""
    unlimited = sorted(set(range(1, book.periods + 1)) - {b.period for b in book.branches})
    if book.branches and unlimited:
        periods = ", ".join(map(str, unlimited))
        yield f"no branch is given for period {periods}, so exchanges have no limit there"
    loops = Counter(block.loop for block in book.blocks if block.loop is not None)
    for block in book.blocks:
        if block.loop is not None and loops[block.loop] == 1:
            yield f"block {block.id!r} is alone in loop {block.loop!r}, so it is a plain block"


def _repeated(names: Iterable[Any]) -> list[Any]:
    return [name for name, count in Counter(names).items() if count > 1]


def _frame(book: Draft) -> Iterator[str]:
    if not 1 <= len(book.zones) <= MAX_ZONES:
        yield f"zones: there must be 1 to {MAX_ZONES}, not {len(book.zones)}"
    most = MAX_ZONE_PERIODS // max(len(book.zones), 1)
    if not 1 <= book.periods <= most:
        yield f"periods: there must be 1 to {most}, not {book.periods}"
    for zone in _repeated(book.zones):
        yield f"zone {zone!r} is repeated"
    if len(book.blocks) > MAX_BLOCKS:
        yield f"blocks: there must be at most {MAX_BLOCKS}, not {len(book.blocks)}"
    if not -MAX_PRICE <= book.price_min < book.price_max <= MAX_PRICE:
        yield f"price_min must lie below price_max, and both within ±{MAX_PRICE:,.0f}"
    if book.period_minutes not in (15, 30, 60):
        yield f"period_minutes must be 15, 30 or 60, not {book.period_minutes}"
    elif book.delivery_date:
        yield from _day_length(book)


def _day_length(book: Draft) -> Iterator[str]:
    """A book may cover the start of a day, but not a whole day of the wrong length."""
    day = pd.Timestamp(str(book.delivery_date))
    if not 1990 <= day.year <= 2200:
        yield f"delivery_date {book.delivery_date} is outside the years 1990 to 2200"
        return
    start, end = pd.date_range(day, periods=2, freq="D", tz=TIME_ZONE)
    due = (end - start) // pd.Timedelta(minutes=book.period_minutes)
    if book.periods * book.period_h >= 23 and book.periods != due:
        yield (
            f"periods: {book.delivery_date} has {due} periods of {book.period_minutes} minutes, "
            f"not {book.periods}"
        )


def _price_range(book: Draft) -> str:
    return f"is outside the price range {book.price_min:g} to {book.price_max:g}"


def _orders(book: Draft) -> Iterator[str]:
    orders = book.orders
    limits = book.price_min, book.price_max
    rise = orders["price_end"] - orders["price"]
    rules = [
        ("zone", ~orders["zone"].isin(book.zones), "is unknown"),
        ("side", ~orders["side"].isin(SIDES), "must be buy or sell"),
        (
            "period",
            ~orders["period"].isin(range(1, book.periods + 1)),
            f"must be a whole number from 1 to {book.periods}",
        ),
        ("mw", ~orders["mw"].between(0, MAX_MW), f"must lie between 0 and {MAX_MW:,.0f}"),
        ("price", ~orders["price"].between(*limits), _price_range(book)),
        ("price_end", (rise.abs() > 0) & ~orders["price_end"].between(*limits), _price_range(book)),
        ("price_end", (orders["side"] == "sell") & (rise < 0), "is below price: a sale must rise"),
        ("price_end", (orders["side"] == "buy") & (rise > 0), "is above price: a bid must fall"),
    ]
    if "id" in orders:
        rules.append(("id", orders["id"].notna() & orders["id"].duplicated(), "is repeated"))
    for column, broken, rule in rules:
        for row, order in zip(orders.index[broken], orders[broken].itertuples(), strict=True):
            name, value = getattr(order, "id", None), getattr(order, column)
            shown = f"{value:.10g}" if isinstance(value, float) else repr(value)
            yield f"order {row + 1 if pd.isna(name) else repr(name)}: {column} {shown} {rule}"


def _profile(book: Draft, name: str, mw: Sequence[float]) -> Iterator[str]:
    if len(mw) != book.periods:
        yield f"{name}: mw has {len(mw)} values for {book.periods} periods"
    for period, value in enumerate(mw, start=1):
        if not 0 <= value <= MAX_MW:
            yield f"{name}: mw {value:g} in period {period} must lie between 0 and {MAX_MW:,.0f}"
            break


def _blocks(book: Draft) -> Iterator[str]:
    order_ids = set(book.orders["id"].dropna()) if "id" in book.orders else set()
    for repeated in _repeated([*(block.id for block in book.blocks), *order_ids]):
        yield f"block {repeated!r}: id is repeated"
    for block in book.blocks:
        name = f"block {block.id!r}"
        if block.zone not in book.zones:
            yield f"{name}: zone {block.zone!r} is unknown"
        if block.side not in SIDES:
            yield f"{name}: side {block.side!r} must be buy or sell"
        if not book.price_min <= block.price <= book.price_max:
            yield f"{name}: price {block.price:.10g} {_price_range(book)}"
        if not 0 <= block.min_acceptance <= 1:
            yield f"{name}: min_acceptance {block.min_acceptance:g} must lie between 0 and 1"
        yield from _profile(book, name, block.mw)


def _links(book: Draft) -> Iterator[str]:
    parents = {block.id: block.parent for block in book.blocks}
    reached_from: dict[str, str] = {}
    for start, parent in parents.items():
        if parent is not None and parent not in parents:
            yield f"block {start!r}: parent {parent!r} is unknown"
        path: list[str] = []
        at: str | None = start
        while at in parents and at not in reached_from:
            reached_from[at] = start
            path.append(at)
            at = parents[at]
        if at is not None and reached_from.get(at) == start and at in path:
            cycle = " -> ".join(repr(name) for name in [*path[path.index(at) :], at])
            yield f"block {at!r}: its parent links form a cycle, {cycle}"


def _families(book: Draft) -> Iterator[str]:
    family = {block.id: [block.id] for block in book.blocks}
    first_of_loop: dict[str, str] = {}
    for block in book.blocks:
        partner = block.loop and first_of_loop.setdefault(block.loop, block.id)
        for other in (block.parent, partner):
            if other in family and family[other] is not family[block.id]:
                smaller, larger = sorted((family[other], family[block.id]), key=len)
                larger += smaller
                family.update(dict.fromkeys(smaller, larger))
        if len(family[block.id]) > MAX_LINKED_BLOCKS:
            yield f"block {block.id!r}: more than {MAX_LINKED_BLOCKS} blocks are linked together"
            return


def _lines(book: Draft, kind: str, lines: Sequence[Line]) -> Iterator[str]:
    for line in lines:
        name = f"{kind} from {line.from_zone!r} to {line.to_zone!r}"
        for zone in (line.from_zone, line.to_zone):
            if zone not in book.zones:
                yield f"{name}: zone {zone!r} is unknown"
        if line.from_zone == line.to_zone:
            yield f"{name}: it must join two different zones"
        yield from _profile(book, name, line.mw)
    for start, end in _repeated((line.from_zone, line.to_zone) for line in lines):
        yield f"{kind} from {start!r} to {end!r} is repeated; give the sum of its capacities"


def _network(book: Draft) -> Iterator[str]:
    yield from _lines(book, "line", book.lines)
    yield from _lines(book, "lta", book.lta)
    zones, meshed = set(book.zones), set(book.meshed_zones)
    for zone in sorted({end for line in book.lta for end in (line.from_zone, line.to_zone)}):
        if zone in zones - meshed:
            yield f"lta: zone {zone!r} has no PTDF, and LTA inclusion widens a flow-based domain"
    if book.intuitive and len(meshed) > MAX_INTUITIVE_ZONES:
        yield f"intuitive: the flow-based region must have at most {MAX_INTUITIVE_ZONES} zones"
    # Only a zone that lines reach can lie outside the flow-based region.
    wired = {end for line in book.lines for end in (line.from_zone, line.to_zone)}
    needed = (meshed & zones) | (zones - wired)
    seen = set()
    for branch in book.branches:
        name = f"branch {branch.name!r} in period {branch.period}"
        if (branch.name, branch.period) in seen:
            yield f"{name} is repeated"
        seen.add((branch.name, branch.period))
        if branch.period not in range(1, book.periods + 1):
            yield f"{name}: period must be a whole number from 1 to {book.periods}"
        if not abs(branch.ram) <= MAX_MW:
            yield f"{name}: ram {branch.ram:g} must lie within ±{MAX_MW:,.0f}"
        if not branch.ptdf:
            yield f"{name}: ptdf is empty"
        for zone in sorted(needed - set(branch.ptdf)):
            yield f"{name}: the ptdf of zone {zone!r} is missing; write 0 if it has no effect"
        for zone, factor in branch.ptdf.items():
            if zone not in zones:
                yield f"{name}: zone {zone!r} is unknown"
            if not abs(factor) <= MAX_PTDF:
                yield f"{name}: ptdf {factor:g} of zone {zone!r} must lie within ±{MAX_PTDF}"
