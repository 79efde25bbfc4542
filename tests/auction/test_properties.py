"""Seeded random books. Every outcome also passes the checker, which `clear` always runs."""

import json
import random
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.optimize import brentq

from benchmarks.auction import made_up_day
from models.auction.clearing import clear
from scarcity_monitor.inputs.order_book import parse_order_book, read_order_book
from tests.auction.books import random_book
from tests.auction.brute_force import best_welfare

NETWORKS = ["single", "lines", "branches", "lta", "hybrid"]


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("seed", range(8))
def test_welfare_equals_brute_force(seed, network):
    book = random_book(seed, network)
    outcome = clear(parse_order_book(book))
    assert (outcome.welfare_eur, outcome.status) == (
        approx(best_welfare(book), abs=0.01),
        "optimal",
    )


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("seed", range(3))
def test_no_grid_of_partial_ratios_does_better(seed, network):
    book = random_book(seed, network, blocks=4, curtailable=True)
    outcome = clear(parse_order_book(book))
    assert outcome.welfare_eur >= best_welfare(book, ratio_steps=4) - 0.01
    assert outcome.status == "optimal"


@pytest.mark.parametrize("seed", range(6))
def test_linear_orders_clear_where_bisection_puts_them(seed):
    book = parse_order_book(random_book(seed, "lines", blocks=0, periods=1))
    orders = book.orders[book.orders["price"] < 3000].copy()
    sign = np.where(orders["side"] == "sell", 1, -1)
    orders["price_end"] = orders["price"] + sign * 150
    ample = [replace(line, mw=[1e5]) for line in book.lines]

    def accepted(price):
        return orders["mw"] * (sign * (price - orders["price"]) / 150).clip(0, 1)

    price = brentq(lambda price: sign @ accepted(price), -500, 3000, xtol=1e-12)
    outcome = clear(replace(book, orders=orders, lines=ample))
    assert list(outcome.prices.loc[1]) == approx([price] * 3, abs=1e-6)
    assert list(outcome.accepted_mw) == approx(list(accepted(price)), abs=1e-5)


@pytest.mark.parametrize("network", NETWORKS)
def test_the_order_of_the_input_changes_nothing(network):
    book = random_book(11, network, sloped=True)
    book["blocks"] += [{**block, "id": f"{block['id']} again"} for block in book["blocks"][:2]]
    book["orders"] = [{**order, "id": number} for number, order in enumerate(book["orders"])]
    shuffled = {
        key: random.Random(1).sample(value, len(value)) if isinstance(value, list) else value
        for key, value in book.items()
    }
    one, other = clear(parse_order_book(book)), clear(parse_order_book(shuffled))
    assert one.welfare_eur == other.welfare_eur
    for table in ("prices", "net_positions", "blocks", "lines", "branches"):
        pd.testing.assert_frame_equal(
            getattr(one, table), getattr(other, table), check_like=True, check_exact=True
        )
    assert list(one.accepted_mw[[order["id"] for order in shuffled["orders"]]]) == list(
        other.accepted_mw
    )


def test_intuitive_exchanges_run_uphill_and_never_add_welfare():
    losses = []
    for seed in range(10):
        book = parse_order_book(random_book(seed, ["branches", "lta"][seed % 2], blocks=3))
        outcome = clear(replace(book, intuitive=True))
        losses.append(clear(book).welfare_eur - outcome.welfare_eur)
        for period, prices in outcome.prices.iterrows():
            by_price = outcome.net_positions.loc[period].groupby(prices.round(4)).sum()
            assert by_price.cumsum().min() > -1e-4
    assert min(losses) > -0.01
    assert max(losses) > 1


def test_without_time_the_outcome_is_valid_and_its_gap_covers_the_best():
    book = parse_order_book(random_book(2, "lines"))
    hurried, best = clear(book, time_limit_s=0), clear(book)
    assert hurried.status == "time_limit"
    assert hurried.welfare_eur < best.welfare_eur <= hurried.welfare_eur + hurried.gap_eur + 0.001


def test_a_large_day_stops_at_the_gap_asked_for():
    outcome = clear(made_up_day(sloped_share=0), time_limit_s=600, gap_eur=5000)
    assert outcome.status == "optimal"
    assert outcome.gap_eur <= 5000
    assert outcome.blocks["ratio"].sum() > 50


def test_the_italian_auctions_are_reproduced(real_data):
    folder = real_data / "order-books-italy"
    decisions, errors = [], []
    for day, real in json.loads((folder / "published.json").read_text()).items():
        if not real["consistent"]:
            continue
        outcome = clear(read_order_book(folder / f"{day}.json.gz"), time_limit_s=600)
        assert outcome.welfare_eur >= real["welfare"] - 0.005  # published to the cent
        for name, block in outcome.blocks.iterrows():
            rejected = "PREJ" if block["paradoxically_rejected"] else "REJ"
            decisions.append(("ACC" if block["ratio"] else rejected) == real["blocks"][name])
            assert block["ratio"] == 0 or block["surplus_eur"] >= 0
        errors.append(outcome.prices.reset_index(drop=True) - pd.DataFrame(real["prices"]))
    assert (len(decisions), sum(decisions)) == (354, 354)
    error = pd.concat(errors).abs().to_numpy()
    print(f"price error: mean {error.mean():.3f}, largest {error.max():.2f} EUR/MWh;", end=" ")
    print(f"{(error <= 0.01).mean():.1%} of {error.size} within a cent")
    assert error.mean() < 0.2
