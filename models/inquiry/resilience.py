"""How a zone's order book answers to more or less import (CREG, §20-22, §50 and §131).

The whole auction is cleared once. The zone's own orders are then cleared again by themselves, so
that every block is decided anew, with the rest of the world as one price-taking order or as a
market of unlimited depth. How other zones would react is left out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from models.auction.book import OrderBook
from models.auction.clearing import clear
from models.auction.outcome import Outcome
from models.errors import ModelError

# Less than any price tick, so that no order of the zone ties with the market abroad.
_NUDGE_EUR_PER_MWH = 0.001


def resilience(
    book: OrderBook,
    zone: str,
    unsourced_floor_eur_per_mwh: float,
    neighbour_price: Sequence[float] | None = None,
    extra_imports_mw: Sequence[float] = (),
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Two tables by period: the zone's measures, and its price with each extra import.

    The measures are the cleared `price_eur_per_mwh` and `import_mw`; `must_buy_mw`, bid at the
    cap; `unsourced_mw`, bid at the floor given or more and not served; `import_for_cap_mw`, the
    least import that keeps the price under the cap; and `import_for_neighbour_mw`, the least that
    brings it down to `neighbour_price`. A negative import is an export.
    """
    if zone not in book.zones:
        raise ModelError(f"the order book has no zone {zone!r}, only {', '.join(book.zones)}")
    outcome, own = clear(book), _zone_alone(book, zone)
    import_mw = -outcome.net_positions[zone]
    measures = pd.DataFrame(
        {
            "price_eur_per_mwh": outcome.prices[zone],
            "import_mw": import_mw,
            "must_buy_mw": _demand(book, outcome, zone, book.price_max)["bid_mw"],
            "unsourced_mw": _demand(book, outcome, zone, unsourced_floor_eur_per_mwh)["unmet_mw"],
            "import_for_cap_mw": _import_at(own, np.full(book.periods, book.price_max)),
            "import_for_neighbour_mw": np.nan
            if neighbour_price is None
            else _import_at(own, np.asarray(neighbour_price) + _NUDGE_EUR_PER_MWH),
        }
    )
    prices = {
        extra: _price_with(own, import_mw.to_numpy() + extra) if extra else outcome.prices[zone]
        for extra in extra_imports_mw
    }
    return measures, pd.DataFrame(prices, index=measures.index)


def _zone_alone(book: OrderBook, zone: str) -> OrderBook:
    blocks = [block for block in book.blocks if block.zone == zone]
    ids = {block.id for block in blocks}
    return OrderBook(
        periods=book.periods,
        period_minutes=book.period_minutes,
        price_min=book.price_min,
        price_max=book.price_max,
        zones=[zone],
        orders=book.orders[book.orders["zone"] == zone].drop(columns="id", errors="ignore"),
        blocks=[block if block.parent in ids else replace(block, parent=None) for block in blocks],
    )


def _price_with(own: OrderBook, import_mw: np.ndarray) -> pd.Series:
    exchange = [
        ("buy", own.price_max, np.maximum(-import_mw, 0)),
        ("sell", own.price_min, np.maximum(import_mw, 0)),
    ]
    return clear(_with_orders(own, exchange)).prices[own.zones[0]]


def _import_at(own: OrderBook, price: np.ndarray) -> np.ndarray:
    """What the zone takes from a market that buys and sells any volume at `price`."""
    by_period = own.orders.groupby("period")["mw"].sum()
    depth_mw = 1 + by_period.to_numpy().max(initial=0) + sum(max(b.mw) for b in own.blocks)
    price = price.clip(own.price_min + _NUDGE_EUR_PER_MWH, own.price_max - _NUDGE_EUR_PER_MWH)
    # The seller always serves this buyer and never sells out, so it sets the price.
    market = [("buy", own.price_max, depth_mw), ("sell", price, 2 * depth_mw)]
    sold_mw = clear(_with_orders(own, market)).accepted_mw.to_numpy()[-own.periods :]
    return sold_mw - depth_mw


def _with_orders(own: OrderBook, added: Sequence[tuple[str, object, object]]) -> OrderBook:
    """The book with, for each side, price and volume in `added`, one more order a period."""
    periods = np.arange(1, own.periods + 1)
    tables = [
        pd.DataFrame({"zone": own.zones[0], "period": periods, "side": side, "price": at, "mw": mw})
        for side, at, mw in added
    ]
    return replace(own, orders=pd.concat([own.orders, *tables]))


def _demand(book: OrderBook, outcome: Outcome, zone: str, price: float) -> pd.DataFrame:
    """The zone's purchases that would pay `price`, as `bid_mw` and the part of it `unmet_mw`."""
    bids = book.orders[(book.orders["zone"] == zone) & (book.orders["side"] == "buy")]
    fall = bids["price"] - bids["price_end"]
    share = (
        ((bids["price"] - price) / fall).clip(0, 1).where(fall > 0, 1.0 * (bids["price"] >= price))
    )
    bid_mw = bids["mw"] * share
    unmet_mw = (bid_mw - outcome.accepted_mw[bids.index]).clip(lower=0)
    demand = pd.DataFrame({"bid_mw": bid_mw, "unmet_mw": unmet_mw}).groupby(bids["period"]).sum()
    demand = demand.reindex(outcome.prices.index, fill_value=0.0)
    for block in book.blocks:
        if (block.zone, block.side) == (zone, "buy") and block.price >= price:
            ratio = outcome.blocks.at[block.id, "ratio"]
            # The blocks of an exclusive group are alternatives: only the one taken was wanted.
            wanted = 1.0 if block.exclusive_group is None else ratio
            demand += np.outer(block.mw, [wanted, wanted - ratio])
    return demand
