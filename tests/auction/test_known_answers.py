"""Books solved by hand, by enumeration elsewhere, or in the EUPHEMIA Public Description."""

import json
from pathlib import Path

import pytest
from pytest import approx

from models.auction.clearing import clear
from models.errors import ModelError
from scarcity_monitor.inputs.order_book import read_order_book
from tests.auction.books import block, branch, cleared, line, order

CASES = Path(__file__).parent / "cases"
EXPECTED = json.loads((CASES / "expected.json").read_text())


def both_hours(*orders):
    return [{**each, "period": period} for period in (1, 2) for each in orders]


@pytest.mark.parametrize("name", EXPECTED)
def test_cases_reach_the_best_welfare_without_paradoxical_blocks(name):
    outcome = clear(read_order_book(CASES / name))
    assert outcome.welfare_eur == approx(EXPECTED[name]["welfare"], abs=0.001)
    assert (outcome.status, outcome.gap_eur) == ("optimal", 0)


# The next three sets follow the tests of ASSUME (assume-framework/assume, commit b0a4943d).
@pytest.mark.parametrize(
    ("cheap", "mw", "price", "ratio", "welfare", "prices"),
    [
        (50, [100, 100], 75, 0, 5_900_000, [75, 75]),
        (50, [100, 100], 45, 1, 5_901_000, [50, 50]),
        (41, [100, 100], 45, 1, 5_909_100, [41, 50]),
        (39, [100, 100], 45, 0, 5_911_000, [69.5, 75]),
        (40, [100, 100], 45, None, 5_910_000, None),
        (40, [100, 900], 45, 1, 5_914_000, [40, 50]),
    ],
)
def test_one_block(cheap, mw, price, ratio, welfare, prices):
    orders = both_hours(order("buy", 1000, 3000), order("sell", 1000, 100))
    orders += [order("sell", 1000, cheap), order("sell", 1000, 50, period=2)]
    outcome = cleared(orders, periods=2, blocks=[block("b", "sell", mw, price)])
    accepted = outcome.blocks["ratio"]["b"]
    assert outcome.welfare_eur == welfare
    assert ratio in (None, accepted)
    assert list(outcome.prices["A"]) == (prices or ([40, 50] if accepted else [70, 75]))


@pytest.mark.parametrize(
    ("prices", "ratios", "welfare"),
    [
        ([75, 75], [1, 1], 5_804_200),
        ([120, 75], [1, 1], 5_795_200),
        ([130, 75], [0, 0], 5_794_200),
        ([90, 120], [1, 0], 5_796_200),
        ([90, 120, 50], [1, 1, 1], 5_802_200),
    ],
)
def test_linked_chain(prices, ratios, welfare):
    blocks = [
        block(f"b{k}", "sell", [100, 100], price, parent=f"b{k - 1}" if k else None)
        for k, price in enumerate(prices)
    ]
    orders = both_hours(order("buy", 999, 3000), order("sell", 1000, 100))
    outcome = cleared(orders, periods=2, blocks=blocks)
    assert list(outcome.blocks["ratio"]) == ratios
    assert (outcome.welfare_eur, list(outcome.prices["A"])) == (welfare, [100, 100])
    assert outcome.paradoxically_rejected == []


def test_a_block_that_would_depress_its_own_price_is_paradoxically_rejected():
    orders = [order("buy", 10, 300), order("buy", 14, 10), order("sell", 13, 100)]
    outcome = cleared(orders, blocks=[block("b", "sell", [11], 40)])
    assert (outcome.welfare_eur, outcome.prices["A"][1]) == (2000, 100)
    assert outcome.paradoxically_rejected == ["b"]
    assert outcome.blocks["surplus_eur"]["b"] == 11 * 60


def test_dropping_the_loser_would_forfeit_welfare():
    """Together they push the price to 30, where only the large one loses. Yet the small must go."""
    orders = [order("buy", 100, 100), order("buy", 100, 30), order("sell", 200, 90)]
    blocks = [block("large", "sell", [95], 40), block("small", "sell", [10], 20)]
    outcome = cleared(orders, blocks=blocks)
    assert outcome.blocks["ratio"].to_dict() == {"large": 1, "small": 0}
    assert outcome.welfare_eur == 100 * 100 - 95 * 40 - 5 * 90


@pytest.mark.parametrize("minutes", [15, 30, 60])
def test_linear_sale_has_the_same_price_at_any_period_length(minutes):
    orders = [order("sell", 100, 20, price_end=60), order("buy", 50, 100)]
    outcome = cleared(orders, period_minutes=minutes)
    assert (outcome.prices["A"][1], outcome.welfare_eur) == (40, 3500 * minutes / 60)
    assert (outcome.status, outcome.gap_eur) == ("optimal", 0)


def test_linear_orders_in_two_zones_meet_at_one_price():
    """(p − 20) × 2.5 + p = (100 − p) × 1.5 at p = 40."""
    orders = [
        order("sell", 100, 20, "A", price_end=60),
        order("sell", 90, 0, "B", price_end=90),
        order("buy", 150, 100, "B", price_end=0),
    ]
    outcome = cleared(orders, "AB", lines=[line("A", "B", 500)])
    assert list(outcome.prices.loc[1]) == approx([40, 40], abs=1e-6)
    assert list(outcome.accepted_mw) == approx([50, 40, 90], abs=1e-5)
    assert outcome.welfare_eur == approx(90 * 70 - 50 * 30 - 40 * 20)


@pytest.mark.parametrize(("mw", "rise"), [(100_000, 1e-7), (100_000, 1e-4), (0.01, 2900)])
def test_linear_orders_may_be_nearly_flat_or_nearly_vertical(mw, rise):
    outcome = cleared([order("sell", mw, 50, price_end=50 + rise), order("buy", mw / 2, 3000)])
    assert outcome.prices["A"][1] == approx(50 + rise / 2, abs=1e-4)
    assert outcome.welfare_eur == approx(mw / 2 * (2950 - rise / 4), abs=1e-3)


def test_a_curtailable_block_takes_what_is_left():
    orders = [order("buy", 80, 100), order("buy", 100, 10)]
    outcome = cleared(orders, blocks=[block("b", "sell", [100], 40, min_acceptance=0.5)])
    assert outcome.blocks["ratio"]["b"] == approx(0.8)
    assert outcome.prices["A"][1] == 55  # the middle of 10 to 100, and the block gains


def test_a_block_is_not_accepted_below_its_minimum():
    outcome = cleared(
        [order("buy", 40, 100)], blocks=[block("b", "sell", [100], 40, min_acceptance=0.5)]
    )
    assert outcome.welfare_eur == 0


def test_a_block_in_the_money_is_cut_back_so_that_another_does_not_lose():
    """All of both gives a price of 30. Dropping the second gives 8,000; cutting back, 8,600."""
    blocks = [
        block("flexible", "sell", [100], 20, min_acceptance=0.1),
        block("firm", "sell", [50], 40),
    ]
    outcome = cleared([order("buy", 120, 100), order("buy", 100, 30)], blocks=blocks)
    assert list(outcome.blocks["ratio"]) == approx([0.7, 1])
    assert (outcome.welfare_eur, outcome.status) == (approx(8600), "optimal")


def test_ratios_of_an_exclusive_group_sum_to_one():
    shared = {"min_acceptance": 0.2, "exclusive_group": "g"}
    blocks = [
        block("1", "sell", [100, 0], 10, **shared),
        block("2", "sell", [0, 100], 20, **shared),
    ]
    outcome = cleared(both_hours(order("buy", 60, 100)), periods=2, blocks=blocks)
    assert list(outcome.blocks["ratio"]) == approx([0.6, 0.4])


@pytest.mark.parametrize(("evening", "ratio"), [(100, 1), (45, 0)])
def test_a_loop_is_judged_as_one(evening, ratio):
    """Charging loses 10 EUR/MWh at 50; discharging earns the evening price less 40."""
    orders = both_hours(order("buy", 100, 3000))
    orders += [order("sell", 500, 50), order("sell", 500, evening, period=2)]
    blocks = [
        block("in", "buy", [20, 0], 40, loop="l"),
        block("out", "sell", [0, 20], 40, loop="l"),
    ]
    outcome = cleared(orders, periods=2, blocks=blocks)
    assert list(outcome.blocks["ratio"]) == [ratio, ratio]


def test_the_mid_point_gives_way_to_an_accepted_block():
    orders = [order("buy", 100, 100), order("buy", 50, 20)]
    assert cleared(orders, blocks=[block("b", "sell", [100], 70)]).prices["A"][1] == 70


def test_coupled_zones_take_the_price_nearest_both_mid_points():
    orders = [order("sell", 50, 20, "A"), order("sell", 50, 60, "A")]
    orders += [order("buy", 50, 80, "B"), order("buy", 50, 30, "B")]
    outcome = cleared(orders, "AB", lines=[line("A", "B", 500)])
    assert list(outcome.prices.loc[1]) == approx([47.5, 47.5], abs=1e-6)  # between 40 and 55


def test_equal_orders_share_in_proportion_and_trade_the_most():
    outcome = cleared([order("sell", 100, 50), order("sell", 300, 50), order("buy", 200, 50)])
    assert list(outcome.accepted_mw) == [50, 150, 200]


def shortage(to_a, *more):
    orders = [order("buy", 100, 3000, "A"), order("buy", 300, 3000, "B"), *more]
    lines = [line("C", "A", to_a), line("C", "B", 999), line("A", "B", 999)]
    return cleared([*orders, order("sell", 200, 10, "C")], "ABC", lines=lines)


def test_curtailment_is_shared_in_equal_ratios():
    outcome = shortage(999)
    assert list(outcome.net_positions.loc[1]) == [-50, -150, 200]
    assert list(outcome.curtailed_demand.loc[1]) == [50, 150, 0]
    assert list(outcome.prices.loc[1]) == [3000] * 3


def test_curtailment_is_shared_as_far_as_the_grid_allows():
    assert list(shortage(20).net_positions.loc[1]) == approx([-20, -180, 200])


def test_a_zone_is_served_no_worse_than_it_could_serve_itself():
    outcome = shortage(999, order("sell", 90, 10, "A"))
    assert list(outcome.curtailed_demand.loc[1]) == approx([10, 100, 0])


def test_curtailment_at_the_floor_is_shared_too():
    orders = [order("sell", 100, -500, "A"), order("sell", 300, -500, "B")]
    lines = [line("A", "C", 999), line("B", "C", 999)]
    outcome = cleared([*orders, order("buy", 200, 10, "C")], "ABC", lines=lines)
    assert list(outcome.curtailed_supply.loc[1]) == [50, 150, 0]


def test_long_term_rights_open_a_closed_domain():
    orders = [order("sell", 1000, 10, "A"), order("buy", 800, 100, "B")]
    closed = {"zones": "AB", "branches": [branch(0, A=1, B=0)]}
    assert cleared(orders, **closed).net_positions["A"][1] == 0
    outcome = cleared(orders, **closed, lta=[line("A", "B", 500)])
    assert (outcome.net_positions["A"][1], list(outcome.prices.loc[1])) == (500, [10, 100])
    assert outcome.congestion_rent_eur == 45_000


def test_long_term_rights_do_not_add_to_the_domain():
    orders = [order("sell", 1000, 10, "A"), order("buy", 800, 100, "B")]
    outcome = cleared(orders, "AB", branches=[branch(300, A=1, B=0)], lta=[line("A", "B", 500)])
    assert outcome.net_positions["A"][1] == 500


def non_intuitive(**more):
    """The Public Description's example: 0.25 A − 0.5 B − 0.25 C ≤ 125."""
    orders = [order("sell", 1000, 40, "A"), order("sell", 1000, 70, "B")]
    orders += [order("buy", 400, 200, "C"), order("buy", 1000, 50, "C")]
    return cleared(orders, "ABC", branches=[branch(125, A=0.25, B=-0.5, C=-0.25)], **more)


def test_the_dearest_zone_may_export():
    outcome = non_intuitive()
    assert list(outcome.net_positions.loc[1]) == approx([300, 100, -400])
    assert list(outcome.prices.loc[1]) == approx([40, 70, 60])
    assert outcome.branches["shadow_price"][0] == approx(40)
    assert outcome.congestion_rent_eur == approx(40 * 125)


def test_intuitive_mode_forbids_that_export_at_a_cost():
    outcome = non_intuitive(intuitive=True)
    assert list(outcome.net_positions.loc[1]) == approx([250, 150, -400])
    assert list(outcome.prices.loc[1]) == approx([40, 70, 70])
    assert outcome.welfare_eur == approx(non_intuitive().welfare_eur - 50 * 30)


def test_a_line_competes_for_a_branch_through_its_hub():
    """Per MW of the branch, A earns (100 − 40) / 0.5 and X earns (100 − 70) / 0.2."""
    orders = [order("sell", 999, 40, "A"), order("sell", 999, 70, "X"), order("buy", 999, 100, "B")]
    outcome = cleared(
        orders, "ABHX", branches=[branch(100, A=0.5, B=0, H=0.2)], lines=[line("X", "H", 250)]
    )
    assert list(outcome.net_positions.loc[1]) == approx([100, -350, 0, 250])
    assert outcome.lines["shadow_price"][0] == approx(100 - 120 * 0.2 - 70)


def test_a_price_that_the_grid_puts_beyond_the_cap_is_published_at_the_cap():
    orders = [order("sell", 999, 0, "A"), order("buy", 500, 3000, "B"), order("buy", 50, 3000, "C")]
    outcome = cleared(orders, "ABC", branches=[branch(100, A=0, B=-0.25, C=-0.5)])
    assert list(outcome.prices.loc[1]) == [0, 3000, 3000]
    assert outcome.uncapped_prices["C"][1] == approx(6000)


def test_a_book_may_be_empty_or_hold_zero_volumes():
    assert cleared([]).prices["A"][1] == 1250
    orders = [order("sell", 0, 5), order("sell", 10, 20), order("buy", 5, 50)]
    outcome = cleared(orders, blocks=[block("nothing", "sell", [0], 10)])
    assert (outcome.welfare_eur, outcome.paradoxically_rejected) == (150, [])


def test_an_impossible_domain_is_named():
    with pytest.raises(ModelError, match=r"no valid outcome exists.*'tight' in period 1"):
        cleared([order("sell", 10, 5)], "AB", branches=[branch(-50, "tight", A=1, B=0)])
