"""What the capacity market assumes."""

from typing import Annotated, Literal

from pydantic import Field

from models.assumptions import Assumptions, assume

LECTURE = "Schäfer, Capacity market fundamentals"
ELIA = "Elia's description of the Belgian capacity mechanism"
Pricing = Literal["pay-as-bid", "pay-as-cleared"]
Positive = Annotated[float, Field(gt=0)]
Share = Annotated[float, Field(gt=0, le=1)]


class CapacityAssumptions(Assumptions):
    """The `[capacity]` table of an edition. Capacity prices are per derated MW and year."""

    strike_eur_per_mwh: Positive | Literal["last plant"] = assume(
        "last plant",
        "EUR/MWh",
        "Strike price; last plant means the highest variable cost of any listed unit",
        LECTURE,
    )
    reference_strike_eur_per_mwh: float = assume(
        300.0,
        "EUR/MWh",
        "Strike shown for comparison, and used when there is no fleet to take one from",
        "Top of the range for 2025-26 and 2026-27 in E-CUBE (2022)",
        dated=True,
        gt=0,
    )
    indexation_base_eur_per_mwh: float | Literal["none"] = assume(
        "none", "EUR/MWh", "If set, the strike moves by each month's mean price less this base"
    )
    stop_loss: bool = assume(
        False, "", "A year's payback never exceeds that year's pay, as in Belgium", LECTURE
    )
    pricing: Pricing = assume(
        "pay-as-bid", "", "Winners get their own bid, or the highest accepted one", ELIA
    )
    demand_curve: Literal["fixed", "sloped"] = assume(
        "fixed",
        "",
        "The auction buys a fixed volume, or less of it when bids are high",
        LECTURE,
    )
    target_mw: Positive | Literal["peak need"] = assume(
        "peak need",
        "derated MW",
        "Volume sought from submitted bids; peak need is what the reliability standard asks for",
    )
    price_cap_eur_per_mw_year: float = assume(
        75_000.0, "EUR/MW/year", "Highest bid that the auction admits", gt=0
    )
    existing_cap_eur_per_mw_year: Positive | Literal["none"] = assume(
        "none", "EUR/MW/year", "A lower cap for existing plant"
    )
    net_cost_of_entry_eur_per_mw_year: float = assume(
        50_000.0, "EUR/MW/year", "What sloped demand pays at the target volume", ge=0
    )
    knee_share: float = assume(
        0.9, "share", "Part of the target for which sloped demand pays the cap", ge=0, le=1
    )
    scenario_probability: float = assume(
        0.2,
        "share",
        "Chance that bidders give to a year like one of the market scenarios, shared equally "
        "among them; the year as simulated has the rest",
        ge=0,
        le=1,
    )
    thermal_derating: Share = assume(
        0.92, "share", "Part of a thermal plant's capacity that counts as firm"
    )
    storage_derating: Share = assume(
        0.55, "share", "Part of storage's capacity that counts as firm"
    )

    @property
    def existing_cap(self) -> float | None:
        cap = self.existing_cap_eur_per_mw_year
        return None if cap == "none" else cap
