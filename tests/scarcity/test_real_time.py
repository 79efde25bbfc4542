import numpy as np
import pytest
from scipy.optimize import linprog

from models.scarcity.assumptions import ScarcityAssumptions
from models.scarcity.real_time import balance
from models.scarcity.reserves import downward_mw, upward_mw

DEFAULTS = ScarcityAssumptions()
FLEET = {
    "jet": {"kind": "dispatchable", "capacity": 50.0, "output": 0.0, "cost": 200.0},
    "coal": {"output": 400.0, "minimum": 100.0, "ramp": 2.0, "cost": 30.0},
    "gas": {"minimum": 250.0, "cost": 55.0},
    "cold": {"on": False, "output": 0.0, "cost": 10.0},
}


@pytest.mark.parametrize(
    ("shortage", "price", "activation"),
    [
        (0, 52, [0, 0, 0, 0]),
        (60, 55, [0, 0, 60, 0]),
        (100, 55, [0, 0, 100, 0]),
        (120, 200, [20, 0, 100, 0]),
        (500, 200, [50, 0, 100, 0]),
        (-40, 52, [0, 0, -40, 0]),
        (-70, 30, [0, -20, -50, 0]),
        (-500, 30, [0, -30, -50, 0]),
    ],
)
def test_the_merit_order_by_hand(simulation, imbalance, shortage, price, activation):
    result = balance(simulation(FLEET, price=52.0), -imbalance([shortage] * 4), DEFAULTS)
    assert result.price_eur_per_mwh.tolist() == [price] * 4
    assert result.activation_mw.iloc[0].tolist() == pytest.approx(activation)
    cost = np.multiply(activation, [200, 30, 55, 10])
    assert result.cost_eur_per_h.iloc[0].tolist() == pytest.approx(cost)


def test_a_sloped_supply_costs_its_integral(simulation, imbalance):
    sloped = {"kind": "dispatchable", "output": 0.0, "cost": 100.0, "full_load_cost": 300.0}
    result = balance(simulation({"peak": sloped}), -imbalance([100, 200, 300, 400]), DEFAULTS)
    assert result.cost_eur_per_h["peak"].tolist() == [12_500, 30_000, 52_500, 80_000]
    assert result.price_eur_per_mwh.tolist() == [125, 175, 225, 275]


def test_activation_costs_what_a_linear_programme_finds(random_system):
    system, imbalance = random_system
    result = balance(system, -imbalance, DEFAULTS)
    up, down = upward_mw(system, DEFAULTS, 15), downward_mw(system, DEFAULTS, 15)
    for time, shortage in (-imbalance).iloc[::7].items():
        hour = time.floor("h")
        room = (up if shortage > 0 else down).loc[hour]
        met = min(abs(shortage), room.sum())
        best = linprog(
            np.sign(shortage) * system.marginal_cost_eur_per_mwh.loc[hour],
            A_eq=[np.ones(len(room))],
            b_eq=[met],
            bounds=[(0, limit) for limit in room],
        )
        assert result.activation_mw.loc[time].sum() == pytest.approx(np.sign(shortage) * met)
        assert result.cost_eur_per_h.loc[time].sum() == pytest.approx(best.fun)
