import pandas as pd
import pytest

from models.auction.book import Block, Line, OrderBook
from models.errors import ModelError
from models.inquiry.resilience import resilience

HOME = [
    ("BE", 1, "buy", 3000, None, 2000),
    ("BE", 1, "buy", 200, None, 150),
    ("BE", 1, "buy", 100, None, 70),
    ("BE", 1, "sell", 30, None, 400),
    ("BE", 1, "sell", 50, None, 300),
    ("BE", 1, "sell", 450, None, 200),
    ("BE", 1, "sell", 3000, None, 60),
]


def book(orders=HOME, import_mw=1200, blocks=()):
    rows = [*orders, ("NL", 1, "sell", 40, None, 9000)]
    return OrderBook(
        periods=1,
        zones=["BE", "NL"],
        orders=pd.DataFrame(rows, columns=["zone", "period", "side", "price", "price_end", "mw"]),
        blocks=blocks,
        lines=[Line("NL", "BE", [import_mw]), Line("BE", "NL", [import_mw])],
        price_max=3000,
    )


def test_a_book_solved_by_hand():
    measures, prices = resilience(book(), "BE", 150, [40], [-200, 0, 200, 1000])
    assert measures.loc[1].to_dict() == pytest.approx(
        {
            "price_eur_per_mwh": 450,
            "import_mw": 1200,
            "must_buy_mw": 2000,
            "unsourced_mw": 150,
            "import_for_cap_mw": 2000 - 900,
            "import_for_neighbour_mw": 2220 - 400,
            "gap_eur": 0,
        },
        abs=0.01,
    )
    assert prices.loc[1].tolist() == pytest.approx([3000, 450, 200, 30])


def test_orders_at_the_neighbours_price_need_no_import():
    assert resilience(book(), "BE", 150, [50])[0].import_for_neighbour_mw[1] == pytest.approx(1520)
    assert resilience(book(), "BE", 150, [100])[0].import_for_neighbour_mw[1] == pytest.approx(1450)


def test_curtailed_demand_is_unsourced():
    measures, _ = resilience(book(import_mw=1000), "BE", 150)
    assert measures.price_eur_per_mwh[1] == 3000
    assert measures.unsourced_mw[1] == pytest.approx(40 + 150)
    assert measures.import_for_neighbour_mw.isna().all()


def test_blocks_are_decided_anew_and_alternatives_count_once():
    blocks = [
        Block("small", "BE", "sell", 600, [300], exclusive_group="plant"),
        Block("large", "BE", "sell", 600, [500], exclusive_group="plant"),
        Block("wanted", "BE", "buy", 160, [25]),
    ]
    measures, _ = resilience(book(blocks=blocks), "BE", 150, [40])
    assert measures.price_eur_per_mwh[1] == pytest.approx(450)
    assert measures.import_for_cap_mw[1] == pytest.approx(2000 - 900 - 500)
    assert measures.import_for_neighbour_mw[1] == pytest.approx(2245 - 400)
    assert measures.unsourced_mw[1] == pytest.approx(175)


def test_a_block_linked_to_another_zone_counts_by_itself():
    blocks = [
        Block("parent", "NL", "sell", 10, [5]),
        Block("child", "BE", "sell", 10, [30], parent="parent"),
        Block("out", "NL", "buy", 90, [20], loop="transfer"),
        Block("in", "BE", "sell", 10, [20], loop="transfer"),
    ]
    measures, _ = resilience(book(blocks=blocks), "BE", 150)
    assert measures.import_for_cap_mw[1] == pytest.approx(2000 - 900 - 50)


def test_linear_orders_count_in_part():
    orders = [
        ("BE", 1, "buy", 3000, None, 1000),
        ("BE", 1, "buy", 250, 50, 200),
        ("BE", 1, "sell", 0, 400, 400),
    ]
    # At p: 1000 + (250 - p) = 850 + p, so p = 200, and the bids from 150 to 200 go unserved.
    measures, prices = resilience(book(orders, 850), "BE", 150, [100], [100])
    assert measures.loc[1].tolist() == pytest.approx([200, 850, 1000, 50, 600, 1050, 0], abs=0.01)
    assert prices.at[1, 100] == pytest.approx(150)


def test_an_exporter_needs_a_negative_import():
    orders = [
        ("BE", 1, "buy", 3000, None, 100),
        ("BE", 1, "sell", 0, 30, 600),
        ("NL", 1, "buy", 3000, None, 900),
    ]
    measures, prices = resilience(book(orders, 300), "BE", 150, [25], [100])
    assert measures.loc[1].tolist() == pytest.approx([20, -300, 100, 0, -500, -400, 0], abs=0.05)
    assert prices.at[1, 100] == pytest.approx(15)


def test_an_absent_zone_is_named():
    with pytest.raises(ModelError, match="no zone 'FR'"):
        resilience(book(), "FR", 150)
