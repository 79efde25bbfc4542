"""Clears a made-up quarter-hourly day of four flow-based zones, and a real Italian day."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.datasets import DATA
from benchmarks.measure import Row, command, measured, typical
from models.auction.book import Block, Branch, Line, OrderBook
from models.auction.clearing import clear
from models.auction.outcome import Outcome
from scarcity_monitor.inputs.order_book import read_order_book

PERIODS = 96
SIZE_MW = {"BE": 4000, "DE": 24000, "FR": 12000, "NL": 6000}
TYPICAL_PRICE = {"BE": 100, "DE": 75, "FR": 85, "NL": 95}


def made_up_day(blocks: int = 700, sloped_share: float = 0.25, seed: int = 1) -> OrderBook:
    rng = np.random.default_rng(seed)
    zones = list(SIZE_MW)
    factors = rng.uniform(-0.25, 0.25, (12, len(zones)))
    factors = np.concatenate([factors, -factors])
    branches = [
        Branch(f"branch {k}", t, round(rng.uniform(300, 900)), dict(zip(zones, row, strict=True)))
        for t in range(1, PERIODS + 1)
        for k, row in enumerate((factors + rng.normal(0, 0.01, factors.shape)).round(4).tolist())
    ]
    borders = [("BE", "FR"), ("BE", "NL"), ("DE", "FR"), ("DE", "NL")]
    return OrderBook(
        periods=PERIODS,
        period_minutes=15,
        zones=zones,
        orders=pd.concat([_orders(rng, zone, sloped_share) for zone in zones]),
        blocks=_blocks(rng, blocks),
        branches=branches,
        lta=[Line(*ends, [600] * PERIODS) for pair in borders for ends in (pair, pair[::-1])],
    )


def _orders(rng: np.random.Generator, zone: str, sloped_share: float) -> pd.DataFrame:
    """In each period 100 sales, 49 purchases with a limit, and one at any price."""
    period = np.arange(1, PERIODS + 1).repeat(150)
    place = np.tile(np.arange(150), PERIODS)
    sells, must_buy = place < 100, place == 149
    price = rng.normal(TYPICAL_PRICE[zone], 45, len(place)).round(2)
    width = rng.uniform(0.1, 8, len(place)).round(2) * (rng.random(len(place)) < sloped_share)
    load = 0.62 - 0.15 * np.cos(2 * np.pi * period / PERIODS) - 0.08 * np.cos(period / 7.6)
    share = np.where(
        must_buy, load, rng.uniform(0.2, 1.8, len(place)) * np.where(sells, 0.014, 0.005)
    )
    return pd.DataFrame(
        {
            "zone": zone,
            "period": period,
            "side": np.where(sells, "sell", "buy"),
            "price": np.where(must_buy, 4000, price),
            "price_end": np.where(must_buy, 4000, price + np.where(sells, width, -width)),
            "mw": (share * SIZE_MW[zone]).round(1),
        }
    )


def _blocks(rng: np.random.Generator, count: int) -> list[Block]:
    """Lone and curtailable blocks, families of three, loops, and exclusive groups of twelve."""
    blocks: list[Block] = []
    sizes = {"lone": 1, "curtailable": 1, "family": 3, "loop": 2, "exclusive": 12}
    while len(blocks) < count:
        kind = rng.choice(list(sizes), p=[0.55, 0.12, 0.12, 0.06, 0.15])
        zone, first = str(rng.choice(list(SIZE_MW))), f"b{len(blocks)}"
        sells, mw = rng.random() < 0.8, round(rng.uniform(10, 300))
        for member in range(sizes[kind]):
            start, length = 4 * rng.integers(0, 21), 4 * rng.integers(2, 17)
            blocks.append(
                Block(
                    id=f"b{len(blocks)}",
                    zone=zone,
                    side="sell" if (member == 0 if kind == "loop" else sells) else "buy",
                    price=round(rng.normal(TYPICAL_PRICE[zone], 18), 2),
                    mw=[float(mw) * bool(start <= t < start + length) for t in range(PERIODS)],
                    min_acceptance=0.5 if kind == "curtailable" else 1.0,
                    parent=first if kind == "family" and member else None,
                    loop=first if kind == "loop" else None,
                    exclusive_group=first if kind == "exclusive" else None,
                )
            )
    return blocks[:count]


def _clear_file(path: Path) -> Outcome:
    return clear(read_order_book(path))


def _noted(row: Row, outcome: Outcome) -> Row:
    welfare = f"{outcome.welfare_eur / 1e6:,.0f} million"
    return row | {"note": f"valid; gap {outcome.gap_eur:,.0f} EUR on a welfare of {welfare}"}


def run() -> Iterator[Row]:
    work = "Clear 4 flow-based zones, 96 periods, 57,600 orders and 700 blocks"
    yield _noted(*measured(work, clear, made_up_day()))
    if (path := DATA / "order-books-italy" / "2025-04-01.json.gz").exists():
        yield _noted(*typical("Read and clear the Italian day 2025-04-01", _clear_file, path))
        yield typical("clear that day, start-up included", command, ["clear", str(path)])[0]
