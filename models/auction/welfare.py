"""The welfare problem without its price conditions (EUPHEMIA Public Description, 2024).

It minimises sellers' asks less buyers' bids, per hour of a period, so that the dual of a balance
is a price at any period length. The solver adds the area under each curve to the objective.
"""

from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise, permutations

import numpy as np
from pyomo.core import ConcreteModel, Constraint, ConstraintList, Objective, Var, quicksum

from models.auction.book import OrderBook

SIGN = {"sell": 1, "buy": -1}
# Per MW, in multiples of the range of prices. Larger ones would drown the cents in rounding.
_PENALTY_UNSERVED, _PENALTY_WORST, _PENALTY_UNMATCHED = 100, 1000, 10_000


@dataclass(frozen=True, eq=False)
class PriceTakers:
    """Periods by zones: where on its curve of net sales a zone's price-taking orders lie."""

    demand_share: np.ndarray  # of all that is bid at the cap in the period
    served_mw: np.ndarray  # above this net sale, bids at the cap go unfilled
    # Local matching: no zone imports while it curtails supply, or exports while it curtails demand.
    least_mw: np.ndarray
    most_mw: np.ndarray


def welfare_model(book: OrderBook, price_takers: PriceTakers | None) -> ConcreteModel:
    """With `price_takers`, local matching holds and unfilled bids at the cap bear a penalty."""
    model = ConcreteModel()
    cells = [(period, zone) for period in range(book.periods) for zone in book.zones]
    model.curve_mw = Var(cells)  # net sale of the step and linear orders
    sales: dict[tuple[int, str], list] = defaultdict(list)
    exports: dict[tuple[int, str], list] = defaultdict(list)
    _blocks(model, book, sales)
    _lines(model, book, exports)
    _flow_based(model, book, exports)
    model.balance = Constraint(
        cells,
        rule=lambda m, t, z: m.curve_mw[t, z] + sum(sales[t, z]) - sum(exports[t, z]) == 0,
    )
    if price_takers:
        _curtailment(model, book, price_takers)
    return model


def _curtailment(model: ConcreteModel, book: OrderBook, takers: PriceTakers) -> None:
    """`worst_mw` is the period's largest curtailment ratio times its price-taking demand.

    Only a negative RAM can force exchanges on a zone, so only there may local matching yield.
    """
    cells, forced = list(model.curve_mw), {b.period - 1 for b in book.branches if b.ram < 0}
    model.unserved_mw = Var(cells, bounds=(0, None))
    model.unmatched_mw = Var(cells, bounds=lambda _, t, z: (0, None if t in forced else 0))
    model.worst_mw = Var(range(book.periods), bounds=(0, None))
    model.within_worst, model.curtailment_rules = ConstraintList(), ConstraintList()
    for cell, place in zip(cells, np.ndindex(takers.served_mw.shape), strict=True):
        sold, unserved = model.curve_mw[cell], model.unserved_mw[cell]
        model.within_worst.add(unserved - takers.demand_share[place] * model.worst_mw[cell[0]] <= 0)
        model.curtailment_rules.add(sold - unserved <= takers.served_mw[place])
        model.curtailment_rules.add(sold - model.unmatched_mw[cell] <= takers.most_mw[place])
        model.curtailment_rules.add(sold + model.unmatched_mw[cell] >= takers.least_mw[place])
    model.cost.expr = model.cost.expr + (book.price_max - book.price_min) * (
        _PENALTY_UNSERVED * quicksum(model.unserved_mw.values())
        + _PENALTY_WORST * quicksum(model.worst_mw.values())
        + _PENALTY_UNMATCHED * quicksum(model.unmatched_mw.values())
    )


def _blocks(model: ConcreteModel, book: OrderBook, sales: dict) -> None:
    """A ratio is 0 or between the minimum and 1; `accepted` is the decision to branch on."""
    ids = [block.id for block in book.blocks]
    ratio = model.ratio = Var(ids, bounds=(0, 1))
    accepted = model.accepted = Var(ids, bounds=(0, 1))
    rules = model.block_rules = ConstraintList()
    groups, loops = defaultdict(list), defaultdict(list)
    for block in book.blocks:
        for period, mw in enumerate(block.mw):
            if mw:
                sales[period, block.zone].append(SIGN[block.side] * mw * ratio[block.id])
        if block.min_acceptance == 1:
            rules.add(ratio[block.id] == accepted[block.id])
        else:
            rules.add(ratio[block.id] <= accepted[block.id])
            rules.add(ratio[block.id] >= block.min_acceptance * accepted[block.id])
        if block.parent is not None:
            rules.add(ratio[block.id] <= ratio[block.parent])
            rules.add(accepted[block.id] <= accepted[block.parent])
        if block.exclusive_group is not None:
            groups[block.exclusive_group].append(block.id)
        if block.loop is not None:
            loops[block.loop].append(block.id)
    for group in groups.values():
        rules.add(quicksum(ratio[name] for name in group) <= 1)
    for loop in loops.values():
        for one, other in pairwise(loop):
            rules.add(ratio[one] == ratio[other])
            rules.add(accepted[one] == accepted[other])
    model.cost = Objective(
        expr=quicksum(SIGN[b.side] * b.price * sum(b.mw) * ratio[b.id] for b in book.blocks)
    )


def _lines(model: ConcreteModel, book: OrderBook, exports: dict) -> None:
    """0 ≤ flow ≤ capacity, in one direction."""
    model.flow = Var(
        range(len(book.lines)), range(book.periods), bounds=lambda _, k, t: (0, book.lines[k].mw[t])
    )
    for (k, period), flow in model.flow.items():
        exports[period, book.lines[k].from_zone].append(flow)
        exports[period, book.lines[k].to_zone].append(-flow)


def _flow_based(model: ConcreteModel, book: OrderBook, exports: dict) -> None:
    """Σ PTDF × meshed position ≤ share × RAM, and long-term flow ≤ (1 − share) × LTA.

    The meshed position leaves out what a zone exchanges over lines. Without long-term rights
    the share is 1 (section 4.4.1).
    """
    periods, zones = range(book.periods), book.meshed_zones
    meshed = model.meshed = Var(periods, zones)
    model.share = Var(periods if book.lta else [], bounds=(0, 1))
    model.lta_flow = Var(range(len(book.lta)), periods, bounds=(0, None))
    for (period, zone), position in meshed.items():
        exports[period, zone].append(position)
    model.network_rules = ConstraintList()
    for period in periods if zones else ():
        model.network_rules.add(sum(meshed[period, zone] for zone in zones) == 0)
    for (k, period), flow in model.lta_flow.items():
        right = book.lta[k]
        model.network_rules.add(flow <= right.mw[period] * (1 - model.share[period]))
        exports[period, right.from_zone].append(flow)
        exports[period, right.to_zone].append(-flow)

    margins = [b.ram * (model.share[b.period - 1] if book.lta else 1) for b in book.branches]
    model.branch = ConstraintList()
    for branch, margin in zip(book.branches, margins, strict=True):
        flow = sum(branch.ptdf[zone] * meshed[branch.period - 1, zone] for zone in zones)
        model.branch.add(flow - margin <= 0)
    _intuitive(model, book, margins)


def _intuitive(model: ConcreteModel, book: OrderBook, margins: list) -> None:
    """Σ max(0, PTDF of exporter − PTDF of importer) × exchange ≤ margin (section 7.5).

    Under this form an exchange earns nothing for relieving a branch, so none runs towards a
    lower price. The search switches it on for the branches that cause such an exchange.
    """
    zones = book.meshed_zones if book.intuitive else []
    pairs = list(permutations(zones, 2))
    exchange = model.exchange = Var(
        [(t, *pair) for t in range(book.periods) for pair in pairs], bounds=(0, None)
    )
    for t in range(book.periods):
        for z in zones:
            net = sum(exchange[t, z, y] - exchange[t, y, z] for y in zones if y != z)
            model.network_rules.add(model.meshed[t, z] == net)
    model.branch_without_relief = ConstraintList()
    for branch, margin in zip(book.branches, margins, strict=True) if pairs else ():
        ptdf, t = branch.ptdf, branch.period - 1
        load = sum(max(0, ptdf[z] - ptdf[y]) * exchange[t, z, y] for z, y in pairs)
        model.branch_without_relief.add(load - margin <= 0)
