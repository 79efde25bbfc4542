"""How a zone's order book answers to more or less import (CREG, §20-22, §50 and §131).

The whole auction is cleared once. The zone's own orders are then cleared again by themselves, so
that every block is decided anew, with the rest of the world as one price-taking order or as a
market of unlimited depth. How other zones would react is left out.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from models.auction.book import Block, OrderBook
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
    brings it down to `neighbour_price`. A negative import is an export. `gap_eur` is the most
    welfare that any of the clearings may have missed.
    """
    if zone not in book.zones:
        raise ModelError(f"the order book has no zone {zone!r}, only {', '.join(book.zones)}")
    outcome, alone = clear(book), _ZoneAlone(book, zone)
    import_mw = -outcome.net_positions[zone]
    measures = pd.DataFrame(
        {
            "price_eur_per_mwh": outcome.prices[zone],
            "import_mw": import_mw,
            "must_buy_mw": _demand(book, outcome, zone, book.price_max)["bid_mw"],
            "unsourced_mw": _demand(book, outcome, zone, unsourced_floor_eur_per_mwh)["unmet_mw"],
            "import_for_cap_mw": alone.import_at(np.full(book.periods, book.price_max)),
            "import_for_neighbour_mw": np.nan
            if neighbour_price is None
            else alone.import_at(np.asarray(neighbour_price) + _NUDGE_EUR_PER_MWH),
        }
    )
    prices = {
        extra: alone.price_with(import_mw.to_numpy() + extra) if extra else outcome.prices[zone]
        for extra in extra_imports_mw
    }
    measures["gap_eur"] = max(outcome.gap_eur, alone.gap_eur)
    return measures, pd.DataFrame(prices, index=measures.index)


class _ZoneAlone:
    """One zone's orders, cleared against made-up ones that stand for the rest of the world."""

    def __init__(self, book: OrderBook, zone: str) -> None:
        self.zone, self.gap_eur = zone, 0.0
        self.book = replace(
            book,
            zones=[zone],
            orders=book.orders[book.orders["zone"] == zone].drop(columns="id", errors="ignore"),
            blocks=_own_blocks(book, zone),
            lines=(),
            branches=(),
            lta=(),
            intuitive=False,
        )

    def price_with(self, import_mw: np.ndarray) -> pd.Series:
        export = ("buy", self.book.price_max, np.maximum(-import_mw, 0))
        inflow = ("sell", self.book.price_min, np.maximum(import_mw, 0))
        return self._clear_with(export, inflow).prices[self.zone]

    def import_at(self, price: np.ndarray) -> np.ndarray:
        """What the zone takes from a market that buys and sells any volume at `price`."""
        book = self.book
        by_period_mw = book.orders.groupby("period")["mw"].sum().to_numpy()
        depth_mw = 1 + by_period_mw.max(initial=0) + sum(max(block.mw) for block in book.blocks)
        price = price.clip(book.price_min + _NUDGE_EUR_PER_MWH, book.price_max - _NUDGE_EUR_PER_MWH)
        # The seller always serves this buyer and never sells out, so it sets the price.
        outcome = self._clear_with(("buy", book.price_max, depth_mw), ("sell", price, 2 * depth_mw))
        return outcome.accepted_mw.to_numpy()[-book.periods :] - depth_mw

    def _clear_with(self, *added: tuple[str, ArrayLike, ArrayLike]) -> Outcome:
        """Each side, price and volume in `added` gives one more order in every period."""
        where = {"zone": self.zone, "period": np.arange(1, self.book.periods + 1)}
        tables = [pd.DataFrame({**where, "side": s, "price": p, "mw": mw}) for s, p, mw in added]
        outcome = clear(replace(self.book, orders=pd.concat([self.book.orders, *tables])))
        self.gap_eur = max(self.gap_eur, outcome.gap_eur)
        return outcome


def _own_blocks(book: OrderBook, zone: str) -> list[Block]:
    """The zone's blocks, without their links to those of other zones."""
    abroad = [block for block in book.blocks if block.zone != zone]
    ids, loops = {block.id for block in abroad}, {block.loop for block in abroad}
    return [
        replace(
            block,
            parent=None if block.parent in ids else block.parent,
            loop=None if block.loop in loops else block.loop,
        )
        for block in book.blocks
        if block.zone == zone
    ]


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
