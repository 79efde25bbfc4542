"""One hour of flow-based coupling on a nodal grid: base case, domain, auction and redispatch.

The steps are those of CREG's price-peak study, §61. Loop flows are not an input: they arise in
the base case, from trade inside a zone.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from models.auction.book import Branch, Line, OrderBook
from models.auction.clearing import clear
from models.auction.outcome import Outcome
from models.grid.nodal import Grid

HUB = "hub"  # where the outside link meets the grid, under advanced hybrid coupling


@dataclass(frozen=True, eq=False, kw_only=True)
class Coupling:
    grid: Grid
    orders: pd.DataFrame  # as in an order book, with a node in the column `zone`
    zones: Mapping[str, str]  # by node
    countries: Mapping[str, str]  # by node; an operator redispatches within its own country
    shift_weights: Mapping[str, float]  # by node: its part in a change of its zone's position
    link: Line  # from a zone outside the region to the node where it lands
    rights: Sequence[Line]  # long-term capacity between nodes; none means no LTA inclusion
    reliability_margin: float
    price_cap: float
    intuitive: bool = True
    advanced_hybrid: bool = False
    base_redispatch_mw: Mapping[str, float] = field(default_factory=dict)  # by node

    def book(self, zone_of: Mapping[str, str], **network: object) -> OrderBook:
        """The orders with their nodes grouped into zones."""
        orders = self.orders.assign(zone=self.orders["zone"].map(lambda n: zone_of.get(n, n)))
        zones = sorted({*orders["zone"], *zone_of.values()})
        limits: dict = {"price_max": self.price_cap, **network}
        return OrderBook(periods=1, zones=zones, orders=orders, **limits)

    def net_sales_mw(self, outcome: Outcome) -> pd.Series:
        """By node."""
        sold = outcome.accepted_mw * np.where(self.orders["side"] == "sell", 1, -1)
        return sold.groupby(self.orders["zone"]).sum()


def base_case_flows(coupling: Coupling) -> pd.Series:
    """The flows when every zone serves itself. On a border they are loop flows."""
    alone = clear(coupling.book(coupling.zones))
    injections = coupling.net_sales_mw(alone)[list(coupling.zones)]
    moved = pd.Series(coupling.base_redispatch_mw, dtype=float)
    return coupling.grid.flows(injections.add(moved, fill_value=0))


def zonal_ptdf(coupling: Coupling) -> pd.DataFrame:
    """Circuits by zones: nodal PTDF × generation shift key."""
    weights, zones = pd.Series(coupling.shift_weights), pd.Series(coupling.zones)
    keys = weights / weights.groupby(zones).transform("sum")
    return (coupling.grid.ptdf * keys).T.groupby(zones).sum().T


def domain(coupling: Coupling, base_flows: pd.Series) -> list[Branch]:
    """RAM = capacity − reliability margin − base flow, each way on each circuit between zones.

    Without advanced hybrid coupling the auction takes the link's power to be spread like that of
    the zone where it lands. The worst error of that guess is set aside as well (§118).
    """
    grid, ptdf, landing = coupling.grid, zonal_ptdf(coupling), coupling.link.to_zone
    room = grid.capacity_mw * (1 - coupling.reliability_margin)
    if coupling.advanced_hybrid:
        ptdf[HUB] = grid.ptdf[landing]
    else:
        room -= coupling.link.mw[0] * (grid.ptdf[landing] - ptdf[coupling.zones[landing]]).abs()
    borders = [
        name
        for name, c in grid.circuits.items()
        if coupling.zones[c.start] != coupling.zones[c.end]
    ]
    # A circuit that the base case overloads gives the market nothing, but demands no relief.
    return _both_ways(ptdf.loc[borders], (room - base_flows).clip(0), (room + base_flows).clip(0))


def day_ahead(coupling: Coupling, branches: Sequence[Branch]) -> Outcome:
    zones, link = coupling.zones, coupling.link
    landing = HUB if coupling.advanced_hybrid else zones[link.to_zone]
    book = coupling.book(
        {**zones, HUB: landing},
        branches=branches,
        lines=[Line(link.from_zone, landing, link.mw), Line(landing, link.from_zone, link.mw)],
        lta=[Line(zones[x.from_zone], zones[x.to_zone], x.mw) for x in coupling.rights],
        intuitive=coupling.intuitive,
    )
    return clear(book)


def secured(coupling: Coupling, auction: Outcome) -> Outcome:
    """The best nodal dispatch that overloads nothing and keeps each country's cleared position."""
    grid, link = coupling.grid, coupling.link
    by_node = coupling.net_sales_mw(auction)
    inflow = by_node.pop(link.from_zone)
    by_node[link.to_zone] += inflow
    members = pd.get_dummies(pd.Series(coupling.countries), dtype=float).T
    positions = members @ by_node[members.columns]
    shifted = grid.flows(by_node * 0)
    limits = _both_ways(grid.ptdf, grid.capacity_mw - shifted, grid.capacity_mw + shifted)
    rounding_mw = 1e-5
    limits += _both_ways(members, positions + rounding_mw, -positions + rounding_mw)
    ends = link.from_zone, link.to_zone
    line = Line(*(ends if inflow >= 0 else ends[::-1]), [abs(inflow)])
    return clear(coupling.book({}, branches=limits, lines=[line]))


def _both_ways(ptdf: pd.DataFrame, forward_mw: pd.Series, backward_mw: pd.Series) -> list[Branch]:
    return [
        Branch(f"{name}{suffix}", 1, ram[name], (sign * factors).to_dict())
        for name, factors in ptdf.iterrows()
        for suffix, sign, ram in (("", 1, forward_mw), (" reversed", -1, backward_mw))
    ]
