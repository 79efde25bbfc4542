"""The remedies of CREG's price-peak study (section II.5), one at a time, on the made-up grid."""

from dataclasses import replace

import pandas as pd

from models.errors import ModelError
from models.grid.assumptions import GridAssumptions
from models.grid.example import DUTCH_BORDER, HOME, NORTH, SOUTH, example
from models.grid.zonal import Coupling, base_case_flows, day_ahead, domain, secured

REFERENCE, WITHOUT_LTA = "Reference", "LTA inclusion off"


def cases(assumptions: GridAssumptions) -> dict[str, Coupling]:
    reference = example(assumptions)
    grid, moved_mw = reference.grid, assumptions.redispatch_mw
    border = grid.circuits[DUTCH_BORDER]
    rerated = replace(border, capacity_mw=border.capacity_mw * (1 + assumptions.line_rating_gain))
    changes: dict[str, dict] = {
        REFERENCE: {},
        WITHOUT_LTA: {"rights": ()},
        "Phase shifters": {
            "grid": replace(grid, phase_shifts_mw={DUTCH_BORDER: -assumptions.phase_shift_mw})
        },
        "Redispatch": {"base_redispatch_mw": {NORTH: -moved_mw, SOUTH: moved_mw}},
        "Splitting the large zone": {"zones": {node: node for node in reference.zones}},
        "Advanced hybrid coupling": {"advanced_hybrid": True},
        "Non-intuitive flows": {"intuitive": False},
        "Dynamic line rating": {
            "grid": replace(grid, circuits={**grid.circuits, DUTCH_BORDER: rerated})
        },
    }
    return {name: replace(reference, **change) for name, change in changes.items()}


def compare_remedies(assumptions: GridAssumptions) -> pd.DataFrame:
    """A row per case. Gains are against the reference, for the hour and the whole region.

    The auction's welfare flatters a design that sells more than the grid can carry, so
    `net_gain_eur` deducts the redispatch that then keeps every circuit within its capacity.
    Redispatch is for security alone, so it never counts as a gain.
    """
    rows = {}
    for name, coupling in cases(assumptions).items():
        base_flows = base_case_flows(coupling)
        branches = domain(coupling, base_flows)
        auction = day_ahead(coupling, branches)
        try:
            secure = secured(coupling, auction)
        except ModelError as error:
            raise ModelError(
                f"grid: under these assumptions no redispatch makes the case {name!r} secure"
            ) from error
        rows[name] = {
            "loop_flow_mw": base_flows[DUTCH_BORDER],
            "ram_mw": next(branch.ram for branch in branches if branch.name == DUTCH_BORDER),
            "import_mw": -auction.net_positions[HOME][1],
            "price_eur_per_mwh": auction.prices[HOME][1],
            "unserved_mw": auction.curtailed_demand[HOME][1],
            "welfare_eur": auction.welfare_eur,
            "redispatch_eur": max(auction.welfare_eur - secure.welfare_eur, 0),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("case")
    change = table - table.loc[REFERENCE]
    table["gain_eur"] = change["welfare_eur"]
    table["net_gain_eur"] = change["welfare_eur"] - change["redispatch_eur"]
    return table.round(0).assign(price_eur_per_mwh=table["price_eur_per_mwh"].round(2)) + 0.0
