"""Least cost of meeting demand and reserve: the agents joined by the hourly balance."""

import numpy as np

from models.market.formulation.committed import add_committed_units
from models.market.formulation.dispatchable import add_dispatchables
from models.market.formulation.reserves import add_reserves, add_whole_units
from models.market.formulation.storage import add_storages
from models.market.formulation.terms import Terms
from models.market.system import System
from models.solver.hourly import HourlyModel


def state_market(system: System) -> HourlyModel:
    model, terms = HourlyModel(len(system.hours)), Terms()
    add_reserves(model, system, terms)
    add_committed_units(model, system, terms)
    add_whole_units(model, system, terms)
    add_dispatchables(model, system, terms)
    add_storages(model, system, terms)
    _add_balance(model, system, terms)
    # Lost load is a cost here; VOLL x demand as a benefit would drown a relative gap.
    model.minimise(sum(terms.cost_eur))
    return model


def _add_balance(model: HourlyModel, system: System, terms: Terms) -> None:
    """supply + unserved - spill = demand. Its dual is the energy price."""
    voll, spill_cost = system.voll_eur_per_mwh, system.spill_eur_per_mwh
    unserved = model.track("unserved", upper=0 if voll is None else system.demand_mw.clip(0)).now
    spill = model.track("spill", upper=0 if spill_cost is None else np.inf).now
    supply_mw = sum(terms.supply_mw) + unserved - spill
    model.require(supply_mw == model.given(system.demand_mw), "balance")
    terms.cost_eur += [(voll or 0) * unserved, (spill_cost or 0) * spill]
