"""Clear a day-ahead order book.

Finds the most welfare at uniform prices under which no accepted block or family loses money, and
prints prices, net positions and block decisions.
"""

from __future__ import annotations

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scarcity_monitor.commands import _options

if TYPE_CHECKING:
    from models.auction.outcome import Outcome

_ENDINGS = {
    "optimal": "proved optimal",
    "time_limit": "the time limit stopped the search; this is the best valid outcome found",
    "feasible": "valid, but not proved optimal",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("book", type=Path, metavar="BOOK", help="order book, .json or .json.gz")
    parser.add_argument("--json", action="store_true", help="print the whole outcome as JSON")
    parser.add_argument(
        "--time-limit",
        type=_options.amount,
        default=40.0,
        metavar="SECONDS",
        help="stop the search for blocks after this long (default: %(default)g)",
    )
    parser.add_argument(
        "--gap",
        type=_options.amount,
        default=0.001,
        metavar="EUR",
        help="stop once no outcome can have this much more welfare (default: %(default)g)",
    )


def run(arguments: argparse.Namespace) -> None:
    from models.auction.book_rules import likely_slips
    from models.errors import ModelError
    from scarcity_monitor.errors import InputError
    from scarcity_monitor.inputs.order_book import read_order_book

    book = read_order_book(arguments.book)
    for slip in likely_slips(book):
        print(f"warning: {arguments.book.name}: {slip}", file=sys.stderr)

    # The solver is slow to import, which a refused book need not wait for.
    from models.auction.clearing import clear

    try:
        outcome = clear(book, arguments.time_limit, arguments.gap)
    except ModelError as error:
        raise InputError(f"{arguments.book.name}: {error}") from error
    if outcome.status != "optimal":
        ending = f"{_ENDINGS[outcome.status]} (gap {outcome.gap_eur:,.2f} EUR)"
        print(f"warning: {ending}", file=sys.stderr)
    print(json.dumps(_content(outcome), allow_nan=False) if arguments.json else _summary(outcome))


def _content(outcome: Outcome) -> dict[str, Any]:
    ends = {"from_zone": "from", "to_zone": "to"}
    return {
        "status": outcome.status,
        "welfare": outcome.welfare_eur,
        "gap": outcome.gap_eur,
        "congestion_rent": outcome.congestion_rent_eur,
        "prices": outcome.prices.to_dict("list"),
        "net_positions": outcome.net_positions.to_dict("list"),
        "blocks": outcome.blocks["ratio"].to_dict(),
        "paradoxically_rejected": outcome.paradoxically_rejected,
        "curtailed_demand": outcome.curtailed_demand.to_dict("list"),
        "curtailed_supply": outcome.curtailed_supply.to_dict("list"),
        "uncapped_prices": outcome.uncapped_prices.to_dict("list"),
        "lines": outcome.lines.rename(columns=ends).to_dict("records"),
        "lta": outcome.lta.rename(columns=ends).to_dict("records"),
        "branches": outcome.branches.to_dict("records"),
        "flow_based_share": outcome.flow_based_share.tolist(),
        "accepted_mw": outcome.accepted_mw.tolist(),
    }


def _summary(outcome: Outcome) -> str:
    accepted = outcome.blocks["ratio"][outcome.blocks["ratio"] > 0]
    names = [name if ratio == 1 else f"{name} ({ratio:.1%})" for name, ratio in accepted.items()]
    lines = [
        f"Welfare: {outcome.welfare_eur:,.2f} EUR ({_ENDINGS[outcome.status]})",
        f"Gap: {outcome.gap_eur:,.2f} EUR",
        f"Congestion rent: {outcome.congestion_rent_eur:,.2f} EUR",
        f"Blocks accepted, {len(accepted)} of {len(outcome.blocks)}: {', '.join(names) or 'none'}",
        f"Paradoxically rejected: {', '.join(outcome.paradoxically_rejected) or 'none'}",
    ]
    tables = {"Prices, EUR/MWh": outcome.prices, "Net positions, MW": outcome.net_positions}
    for title, table in (
        ("Curtailed demand, MW", outcome.curtailed_demand),
        ("Curtailed supply, MW", outcome.curtailed_supply),
        ("Binding lines", outcome.lines[outcome.lines["shadow_price"] > 0]),
        ("Binding branches", outcome.branches[outcome.branches["shadow_price"] > 0]),
    ):
        if table.to_numpy().any():
            tables[title] = table
    for title, table in tables.items():
        shown = table.to_string(index=table.index.name == "period", float_format="{:.2f}".format)
        lines += ["", title, shown]
    return "\n".join(lines)
