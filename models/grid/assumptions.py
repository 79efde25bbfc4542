"""What the study of cross-border capacity assumes."""

from typing import Literal

from models.assumptions import Assumptions, assume

ANNEX = "CREG, study of the price peaks of 22 September and 16 October 2015, paragraph 145"


class GridAssumptions(Assumptions):
    """The `[grid]` table of an edition."""

    ptdf_fr: float = assume(
        0.25, "share", "Part of an import from France that enters from the north", ANNEX, gt=0, lt=1
    )
    ptdf_nl: float = assume(
        0.75, "share", "The same for an import from the Netherlands", ANNEX, gt=0, lt=1
    )
    ptdf_de: float = assume(0.5, "share", "The same for an import from Germany", ANNEX, gt=0, lt=1)
    north_border_mw: float = assume(3000.0, "MW", "Capacity of the Dutch border", ANNEX, gt=0)
    south_border_mw: float = assume(4000.0, "MW", "Capacity of the French border", ANNEX, gt=0)
    loop_flow_uncertainty_mw: float = assume(
        750.0, "MW", "Forecast error of the loop flow, either way", ANNEX, ge=0
    )
    loop_flow_border: Literal["nl", "fr"] = assume(
        "nl", "", "Border on which the non-competitive flow is measured"
    )
    dear_share: float = assume(
        0.02, "share", "Share of hours, by price, that count as the dearest", gt=0, le=0.5
    )
    northern_wind_mw: float = assume(
        26000.0, "MW", "Illustrative grid: wind in the north of the large zone", ge=0, le=28000
    )
    reliability_margin: float = assume(
        0.1, "share", "Illustrative grid: part of each line kept from the market", ge=0, le=0.15
    )
    phase_shift_mw: float = assume(
        400.0, "MW", "Illustrative remedy: flow that phase shifters push back", ge=0, le=1500
    )
    redispatch_mw: float = assume(
        3000.0, "MW", "Illustrative remedy: output moved from north to south", ge=0, le=8000
    )
    line_rating_gain: float = assume(
        0.1, "share", "Illustrative remedy: capacity gained by dynamic line rating", ge=0, le=1
    )
