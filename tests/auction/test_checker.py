"""The checker must catch each way in which an outcome can be wrong."""

from dataclasses import replace

import pytest

from models.auction.book import Block, Branch, Line
from models.auction.checker import violations
from models.auction.clearing import clear
from scarcity_monitor.inputs.order_book import parse_order_book
from tests.auction.books import block, book, branch, line, order

BOOK = parse_order_book(
    book(
        [
            order("sell", 1000, 40, "A"),
            order("sell", 1000, 70, "B"),
            order("buy", 430, 200, "C"),
            order("sell", 50, 5, "D"),
        ],
        "ABCD",
        blocks=[block("in", "sell", [10], 50, "C"), block("out", "sell", [10], 90, "C")],
        lines=[line("D", "C", 20)],
        branches=[branch(125, A=0.25, B=-0.5, C=-0.25)],
    )
)
INSIDE, OUTSIDE = BOOK.blocks


@pytest.fixture(scope="module")
def outcome():
    return clear(BOOK)


def altered(table, row, column, value):
    table = table.copy()
    table.loc[row, column] = value
    return table


def test_a_valid_outcome_passes(outcome):
    assert violations(BOOK, outcome) == []


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (lambda o: {"prices": o.prices * float("nan")}, "missing"),
        (lambda o: {"prices": o.prices - 1}, "order 1 is accepted out of the money"),
        (lambda o: {"prices": o.prices + 1}, "order 1 is refused in the money"),
        (lambda o: {"uncapped_prices": o.prices + 1}, "ignores its limits"),
        (lambda o: {"accepted_mw": o.accepted_mw * 2}, "order 3 is accepted beyond its volume"),
        (lambda o: {"welfare_eur": o.welfare_eur + 1}, "welfare is"),
        (lambda o: {"congestion_rent_eur": 0}, "congestion rent is"),
        (lambda o: {"net_positions": o.net_positions * 0.9}, "not sales less purchases"),
        (lambda o: {"blocks": altered(o.blocks, "in", "ratio", 0.5)}, "outside its allowed range"),
        (lambda o: {"blocks": altered(o.blocks, "out", "ratio", 1)}, "paradoxically accepted"),
        (lambda o: {"lines": altered(o.lines, 0, "flow_mw", 10)}, "no line carries"),
        (lambda o: {"branches": altered(o.branches, 0, "shadow_price", 30)}, "shadow prices"),
        (lambda o: {"branches": altered(o.branches, 0, "shadow_price", -1)}, "negative"),
        (lambda o: {"flow_based_share": o.flow_based_share / 2}, "share is out of range"),
    ],
)
def test_a_tampered_outcome_is_caught(outcome, change, fault):
    assert fault in "\n".join(violations(BOOK, replace(outcome, **change(outcome))))


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"blocks": [replace(INSIDE, parent="out"), OUTSIDE]}, "beyond its parent"),
        ({"blocks": [replace(b, loop="l") for b in BOOK.blocks]}, "rest of its loop"),
        ({"lines": [Line("D", "C", [15])]}, "exceeds its capacity"),
        ({"lines": [Line("D", "C", [25])]}, "has room although prices differ"),
        ({"branches": [Branch("branch", 1, 120, BOOK.branches[0].ptdf)]}, "beyond its ram"),
        ({"branches": [Branch("branch", 1, 130, BOOK.branches[0].ptdf)]}, "do not earn"),
        ({"intuitive": True}, "from dearer to cheaper zones"),
    ],
)
def test_an_outcome_of_another_book_is_caught(outcome, change, fault):
    assert fault in "\n".join(violations(replace(BOOK, **change), outcome))


def test_a_parent_cannot_cover_its_child_nor_a_group_exceed_one(outcome):
    blocks = [
        Block("in", "C", "sell", 0, [10], exclusive_group="g"),
        Block("out", "C", "sell", 61, [10], parent="in", exclusive_group="g"),
    ]
    both = replace(outcome, blocks=outcome.blocks.assign(ratio=1.0))
    faults = violations(replace(BOOK, blocks=blocks), both)
    assert "block 'out' is paradoxically accepted" in faults
    assert "block 'in' is paradoxically accepted" not in faults
    assert "exclusive group 'g' has ratios that sum to 2" in faults
