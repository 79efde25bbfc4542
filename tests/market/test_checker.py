"""The checker must be able to fail: each rule is broken in turn."""

import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from models.market import checker
from tests.market.agents import OFF, hourly, market, reserve, solved, storage, supply, unit


@pytest.fixture(scope="module")
def valid():
    system = market(
        [0, 200, 60, 0],
        unit(4, initial=OFF, ramp_mw_per_min=5, start=10),
        supply(4, cost=[5, 50, 50, 5]),
        storage(4, pump=50),
        reserve(4, 0),
        spill_eur_per_mwh=None,
    )
    schedule = solved(system).schedule
    assert schedule.on[0].tolist() == [False, True, True, False]
    return system, schedule


def four(value):
    return hourly(value, 4)


@pytest.mark.parametrize(
    ("group", "change", "rule"),
    [
        ("units", {"maximum_mw": four(90)}, "hour 2: unit breaks its maximum"),
        ("units", {"minimum_mw": four(101)}, "its minimum by"),
        ("units", {"maximum_mw": four([100, 100, 0, 100])}, "hour 3: unit breaks its outage"),
        ("units", {"min_up_h": 3}, "hour 4: unit breaks its minimum up time"),
        ("units", {"min_down_h": 102}, "hour 2: unit breaks its minimum down time"),
        ("units", {"ramp_up_mw_per_h": 10}, "upward ramp"),
        ("units", {"ramp_down_mw_per_h": 10}, "downward ramp"),
        ("units", {"start_limit_mw": 60}, "start-up limit"),
        ("units", {"stop_limit_mw": 40}, "shut-down limit"),
        ("units", {"must_run": True}, "must-run"),
        ("units", {"minimum_load_cost_eur_per_h": four(501)}, "stated cost"),
        ("dispatchables", {"maximum_mw": four(1)}, "supply breaks its maximum"),
        ("dispatchables", {"minimum_mw": four(1)}, "supply breaks its minimum"),
        ("storages", {"maximum_mw": four(1)}, "storage breaks its maximum"),
        ("storages", {"pump_mw": four(1)}, "pumps' maximum"),
        ("storages", {"reservoir_mwh": four(1)}, "its reservoir"),
        ("storages", {"efficiency": 0.9}, "daily emptying"),
        ("storages", {"ramp_mw_per_h": 1}, "storage breaks its ramp"),
    ],
)
def test_a_schedule_fails_under_tighter_limits(valid, group, change, rule):
    system, schedule = valid
    tighter = replace(system, **{group: (replace(getattr(system, group)[0], **change),)})
    assert rule in " ".join(checker.violations(tighter, schedule))


@pytest.mark.parametrize(
    ("field", "index", "value", "rule"),
    [
        ("output_mw", (1, 0), 7, "the balance"),
        ("output_mw", (1, 0), np.nan, "the balance"),
        ("spill_mw", 0, 1, "limit on spillage"),
        ("unserved_mw", 0, 1, "limit on lost load"),
        ("reserve_mw", (0, 0, 2), 1, "its up contract"),
        ("reserve_mw", (0, 0), 1, "hour 1: unit breaks its maximum"),
        ("reserve_mw", (1, 0), 1, "supply breaks its up limit"),
    ],
)
def test_a_tampered_schedule_fails(valid, field, index, value, rule):
    system, schedule = valid
    values = getattr(schedule, field).copy()
    values[index] = value
    assert rule in " ".join(checker.violations(system, replace(schedule, **{field: values})))


def test_unmet_reserve_fails(valid):
    system, schedule = valid
    faults = checker.violations(replace(system, reserves=(reserve(4, 5),)), schedule)
    assert "up breaks its requirement by 5" in faults[0]


def test_the_checker_imports_only_data_types_from_the_model():
    nodes = ast.walk(ast.parse(Path(checker.__file__).read_text(encoding="utf-8")))
    own = {n.module for n in nodes if isinstance(n, ast.ImportFrom) and "models" in n.module}
    assert own == {"models.errors", "models.market.system"}
