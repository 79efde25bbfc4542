"""All five equilibria of a Belgian year, and free entry and exit against PyPSA's expansion LP.

The LP has no chance and no whole units. So both sides get that year's demand, half its nuclear
plant, and each technology as one divisible block, with the price cap at the value of lost load.
"""

import logging
from collections.abc import Iterator

import numpy as np

from benchmarks.datasets import study_of
from benchmarks.measure import Row, command, measured
from models.adequacy.draws import batches
from models.adequacy.system import System
from models.investment.designs import ENERGY_ONLY, compare
from models.investment.market import Candidate, Market
from scarcity_monitor.study.topics import investment


def certain(market: Market) -> Market:
    units, blocks = market.system.units, []
    fixed = [unit for unit in units if unit.avoidable_eur_per_mw is None]
    fixed_mw = sum(unit.capacity_mw / (1 + (unit.technology == "Nuclear")) for unit in fixed)
    for kind in dict.fromkeys(unit.technology for unit in units if unit not in fixed):
        own = [unit for unit in units if unit.technology == kind and unit not in fixed]
        sizes_mw = [unit.capacity_mw for unit in own]
        cost = float(np.average([unit.cost_eur_per_mwh for unit in own], weights=sizes_mw))
        blocks.append(Candidate(f"Old {kind}", own[0].avoidable_eur_per_mw, cost, 0, sum(sizes_mw)))
    demand_mw = (market.system.demand_mw[-1:] - fixed_mw).clip(0)
    voll = market.voll_eur_per_mwh
    return Market(System(("",), demand_mw, ()), (*blocks, *market.candidates), voll, voll)


def ours_mw(market: Market) -> dict[str, float]:
    [found] = compare([market], batches(market.system, 1, 0))
    return found.outcomes[ENERGY_ONLY].capacity_mw


def pypsa_mw(market: Market) -> dict[str, float]:
    import pypsa

    logging.disable(logging.WARNING)
    network, demand_mw = pypsa.Network(), market.system.load_mw[0]
    network.set_snapshots(range(len(demand_mw)))
    network.add("Bus", "zone")
    network.add("Load", "load", bus="zone", p_set=demand_mw)
    lost = {"p_nom": demand_mw.max(), "marginal_cost": market.voll_eur_per_mwh}
    network.add("Generator", "lost load", bus="zone", **lost)
    for new in market.candidates:
        network.add(
            "Generator",
            new.technology,
            bus="zone",
            p_nom_extendable=True,
            p_nom_max=new.potential_mw,
            p_max_pu=new.firm_share,
            capital_cost=new.annual_eur_per_mw,
            marginal_cost=new.cost_eur_per_mwh,
        )
    network.optimize(solver_options={"output_flag": False}, include_objective_constant=False)
    return network.generators.p_nom_opt.drop("lost load").to_dict()


def run() -> Iterator[Row]:
    study = study_of(2022)
    words = ["invest", str(study.dataset.folder), "--no-cache"]
    yield measured(f"invest {study.dataset.name}, five designs", command, words)[0]
    market = certain(investment.market(study))
    theirs, their_mw = measured("Least-cost fleet: PyPSA", pypsa_mw, market)
    yield theirs | {"note": "; ".join(f"{kind} {mw:,.1f} MW" for kind, mw in their_mw.items())}
    ours, our_mw = measured("Free entry and exit: ours", ours_mw, market)
    apart_mw = max(abs(our_mw[kind] - mw) for kind, mw in their_mw.items())
    yield ours | {"note": f"No technology differs by more than {apart_mw:.2f} MW"}
