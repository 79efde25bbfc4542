"""The project's own order book as the curves and blocks of one more exchange."""

import numpy as np

from models.auction.book import OrderBook
from models.strike.calendar import period_starts
from models.strike.orders import ORDER_BOOK, Blocks, Curves, Delivery
from scarcity_monitor.errors import InputError


def split_book(name: str, book: OrderBook, zone: str) -> list[Curves | Blocks]:
    """The orders of `zone`. A book without that zone counts whole, under its own zones' names."""
    if book.delivery_date is None:
        raise InputError(f"{name}: an order book needs a delivery_date to count in a calibration")
    day, minutes = book.delivery_date, book.period_minutes
    if minutes not in (15, 30, 60) or book.periods > len(period_starts(day, minutes)):
        raise InputError(
            f"{name}: {book.periods} periods of {minutes} minutes do not fit {day} "
            "in hours, half-hours or quarter-hours"
        )
    zones = [zone] if zone in book.zones else list(book.zones)
    delivery = Delivery(name, ORDER_BOOK, "+".join(zones), day, minutes, book.price_max)
    orders = book.orders[book.orders.zone.isin(zones)]
    ends = orders[["price", "price_end"]].to_numpy(dtype=float)
    curves = Curves(
        delivery,
        covered=np.arange(book.periods),
        period=orders.period.to_numpy(dtype=int) - 1,
        is_sale=(orders.side == "sell").to_numpy(),
        price_low=ends.min(axis=1),
        price_high=ends.max(axis=1),
        mw=orders.mw.to_numpy(dtype=float),
    )
    own = [block for block in book.blocks if block.zone in zones]
    mw = np.zeros((len(own), len(period_starts(day, minutes))))
    mw[:, : book.periods] = np.reshape([block.mw for block in own], (-1, book.periods))
    groups = ["" if block.exclusive_group is None else block.exclusive_group for block in own]
    blocks = Blocks(
        delivery,
        ids=np.array([block.id for block in own], dtype=str),
        exclusive_group=np.array(groups, dtype=str),
        is_sale=np.array([block.side == "sell" for block in own], dtype=bool),
        price=np.array([block.price for block in own], dtype=float),
        mw=mw,
    )
    return [curves, blocks]
