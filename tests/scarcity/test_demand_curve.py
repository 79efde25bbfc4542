import numpy as np
import pytest

from models.scarcity.demand_curve import Shortage, adder, horizon_term

WINTER_MIDDAY = Shortage(-26.39, 185.15)


def test_one_horizon_gives_the_worked_value():
    assert adder(3000, 50, WINTER_MIDDAY.lolp(300)) == pytest.approx(114.943, abs=5e-4)


def test_the_15_minute_term_gives_the_worked_value():
    assert horizon_term(3000, 50, WINTER_MIDDAY.lolp(300)) == pytest.approx(57.471, abs=5e-4)


@pytest.mark.parametrize(("correlation", "term"), [(0, 156.774), (0.6, 84.707), (1, 57.471)])
def test_the_fast_term_gives_the_worked_values(correlation, term):
    lolp = WINTER_MIDDAY.first_half(correlation).lolp(150)
    assert horizon_term(3000, 50, lolp) == pytest.approx(term, abs=5e-4)


@pytest.mark.parametrize("correlation", [0, 0.6, 1])
def test_two_first_halves_add_up_to_the_whole(correlation):
    half = WINTER_MIDDAY.first_half(correlation)
    covariance = half.deviation_mw**2 * np.array([[1, correlation], [correlation, 1]])
    draws = np.random.default_rng(1).multivariate_normal([half.mean_mw] * 2, covariance, 400_000)
    assert draws.sum(axis=1).mean() == pytest.approx(-26.39, abs=1)
    assert draws.sum(axis=1).std() == pytest.approx(185.15, abs=1)


def test_load_is_lost_for_certain_at_or_below_the_threshold():
    assert WINTER_MIDDAY.lolp([-5, 0, 199, 200], 200).tolist() == [1, 1, 1, 1]
    assert WINTER_MIDDAY.lolp(500, 200) == pytest.approx(114.943 / 2950, abs=1e-6)


def test_the_adder_is_never_negative():
    assert adder(3000, 3500, 0.4) == 0


def test_an_empirical_shape_counts_the_scores_that_reach_the_reserve():
    shortage = Shortage(0, 100, scores=np.array([-1.0, 0.0, 1.0, 3.0]))
    assert shortage.lolp([50, 100, 101, 300, 301]).tolist() == [0.5, 0.5, 0.25, 0.25, 0]
