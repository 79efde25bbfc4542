"""A made-up hour on a ring of five nodes, shaped like the situation of September 2015.

Its reactances give PTDFs on the Dutch-Belgian border near those of CREG's study (§145). Nothing
else is fitted, and no figure describes a real grid or order book.
"""

import pandas as pd

from models.auction.book import Line
from models.grid.assumptions import GridAssumptions
from models.grid.nodal import Circuit, Grid
from models.grid.zonal import Coupling

HOME, NORTH, SOUTH, OUTSIDE = "Belgium", "North Germany", "South Germany", "Nordic"
DUTCH_BORDER = "Netherlands to Belgium"
PRICE_CAP = 3000.0

_CIRCUITS = [
    Circuit(NORTH, SOUTH, reactance=0.5, capacity_mw=20000),
    Circuit(NORTH, "Netherlands", reactance=1.0, capacity_mw=5000),
    Circuit("Netherlands", HOME, reactance=1.0, capacity_mw=3000),
    Circuit(HOME, "France", reactance=1.2, capacity_mw=4000),
    Circuit("France", SOUTH, reactance=0.8, capacity_mw=4000),
]
_DEMAND_MW = {NORTH: 22000, SOUTH: 42000, "Netherlands": 15000, HOME: 10000, "France": 55000}
# Node, MW, and the prices of the first and the last of them.
_OFFERS = [
    (NORTH, 14000, 20, 45),
    (SOUTH, 18000, 10, 30),
    (SOUTH, 28000, 35, 100),
    ("Netherlands", 20000, 15, 50),
    (HOME, 6900, 20, 80),
    (HOME, 900, 90, 700),
    ("France", 64000, 5, 60),
    (OUTSIDE, 3000, 25, 35),
]
_SHIFT_WEIGHTS = {NORTH: 1, SOUTH: 2, "Netherlands": 1, HOME: 1, "France": 1}
_RIGHTS_MW = {
    ("France", HOME): 1800,
    ("Netherlands", HOME): 800,
    (NORTH, "Netherlands"): 1000,
    (SOUTH, "France"): 1000,
}


def example(assumptions: GridAssumptions) -> Coupling:
    """The rules of 2015: one German zone, LTA inclusion, intuitive flows, plain hybrid coupling."""
    offers = [(NORTH, assumptions.northern_wind_mw, 0, 0), *_OFFERS]
    orders = pd.DataFrame(
        [(*offer, "sell") for offer in offers]
        + [(node, mw, PRICE_CAP, PRICE_CAP, "buy") for node, mw in _DEMAND_MW.items()],
        columns=["zone", "mw", "price", "price_end", "side"],
    )
    countries = {node: "Germany" if node in (NORTH, SOUTH) else node for node in _DEMAND_MW}
    return Coupling(
        grid=Grid({f"{circuit.start} to {circuit.end}": circuit for circuit in _CIRCUITS}),
        orders=orders.assign(period=1),
        zones=countries,
        countries=countries,
        shift_weights=_SHIFT_WEIGHTS,
        link=Line(OUTSIDE, NORTH, [3000]),
        rights=[
            Line(*ends, [mw]) for pair, mw in _RIGHTS_MW.items() for ends in (pair, pair[::-1])
        ],
        reliability_margin=assumptions.reliability_margin,
        price_cap=PRICE_CAP,
    )
