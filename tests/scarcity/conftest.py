import numpy as np
import pandas as pd
import pytest

from models.market.simulation import Simulation

# 11:00 in Brussels: winter, hours 11-14, where the published normal is (-26.39, 185.15).
WINTER_MORNING = "2013-01-15 10:00Z"


def _simulation(units, *, hours=1, price=50.0, load=1000.0, unserved=0.0, start=WINTER_MORNING):
    """`units` maps a name to what differs from a running 400 MW CCGT with 100 MW to spare."""
    times = pd.date_range(start, periods=hours, freq="h", name="time")
    usual = {"kind": "committed", "capacity": 400.0, "ramp": 100.0, "output": 300.0, "on": True}
    usual |= {"minimum": 0.0, "cost": 50.0, "pumping": 0.0, "stored": 0.0, "reserve_revenue": 0.0}
    specs = {name: usual | spec for name, spec in units.items()}
    for spec in specs.values():
        spec.setdefault("sold", 0.0)
        spec.setdefault("available", spec["capacity"])
        spec.setdefault("full_load_cost", spec["cost"])
        spec.setdefault("spent", np.multiply(spec["output"], spec["cost"]))

    def table(key):
        return pd.DataFrame({name: spec[key] for name, spec in specs.items()}, index=times)

    resources = pd.DataFrame(
        {
            "kind": [spec["kind"] for spec in specs.values()],
            "capacity_mw": [spec["capacity"] for spec in specs.values()],
            "ramp_mw_per_min": [spec["ramp"] for spec in specs.values()],
            "is_ccgt": [spec["kind"] == "committed" for spec in specs.values()],
        },
        index=list(specs),
    )
    storage = resources.index[resources["kind"] == "storage"]
    hourly = {"price_eur_per_mwh": price, "load_mw": load, "unserved_mw": unserved}
    return Simulation(
        hourly=pd.DataFrame(hourly, index=times),
        resources=resources,
        output_mw=table("output"),
        available_mw=table("available"),
        minimum_mw=table("minimum"),
        on=table("on"),
        marginal_cost_eur_per_mwh=table("cost"),
        full_load_cost_eur_per_mwh=table("full_load_cost"),
        cost_eur=table("spent"),
        reserve_up_mw=table("sold"),
        reserve_down_mw=0 * table("output"),
        reserve_revenue_eur=table("reserve_revenue"),
        pumping_mw=table("pumping")[storage],
        stored_mwh=table("stored")[storage],
        total_cost_eur=0.0,
        violations=(),
    )


@pytest.fixture
def simulation():
    return _simulation


@pytest.fixture
def imbalance():
    """Quarter-hourly imbalance from the shortages given, which have the opposite sign."""

    def build(shortages_mw, start=WINTER_MORNING):
        times = pd.date_range(start, periods=len(shortages_mw), freq="15min")
        return -pd.Series(shortages_mw, times, dtype=float)

    return build


@pytest.fixture(params=range(5))
def random_system(request, imbalance):
    """A tight two-day system with every kind of resource, and its imbalance."""
    rng = np.random.default_rng(request.param)
    hours = 48

    def unit(kind):
        capacity, cost = rng.uniform(50, 250), rng.uniform(20, 200, hours)
        on = rng.random(hours) < 0.7 if kind == "committed" else np.full(hours, True)
        output = capacity * rng.uniform(0.3, 1, hours) * on
        spec = {"kind": kind, "capacity": capacity, "ramp": rng.uniform(2, 12), "on": on}
        return spec | {"output": output, "minimum": 0.3 * capacity * on, "cost": cost}

    kinds = ["committed"] * 4 + ["dispatchable", "storage", "import"]
    units = {f"{kind} {number}": unit(kind) for number, kind in enumerate(kinds)}
    units["storage 5"]["stored"] = rng.uniform(0, 200, hours)
    system = _simulation(units, hours=hours, price=rng.uniform(-10, 150, hours))
    return system, imbalance(rng.normal(0, 150, 4 * hours))
