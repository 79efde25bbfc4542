"""What the market simulation assumes."""

from typing import Literal, Self

from pydantic import model_validator

from models.assumptions import Assumptions, assume

PAPER = "Papavasiliou (2017)"
FITTED = "Calibrated"


class MarketAssumptions(Assumptions):
    """The `[market]` table of an edition."""

    # Demand and reserves
    voll_eur_per_mwh: float = assume(3000.0, "EUR/MWh", "Value of lost load", PAPER, gt=0)
    reserves: Literal["daily", "monthly", "none"] = assume(
        "daily", "", "How long a resource keeps the reserve that it sold", PAPER
    )
    fcr_mw: float = assume(55.0, "MW", "Primary reserve (FCR), each way", PAPER, ge=0)
    afrr_mw: float = assume(140.0, "MW", "Secondary reserve (aFRR), each way", PAPER, ge=0)
    mfrr_mw: float = assume(350.0, "MW", "Tertiary reserve (mFRR), upward", PAPER, ge=0)
    reserve_shortfall_eur_per_mw_h: float = assume(
        100.0, "EUR/MW/h", "Price at which the operator goes without reserve", gt=0
    )
    surplus_price_eur_per_mwh: float = assume(
        0.0, "EUR/MWh", "Price at which surplus output is spilled, and so the floor of prices"
    )
    strict: bool = assume(False, "", "Forbid spillage and reserve shortfall, as the studies do")

    # Fuels and thermal units
    hub_gas_from: str = assume(
        "2015-04",
        "month",
        "First month whose listed gas price is a hub price and not an import average",
        "World Bank's European gas series",
        pattern=r"^\d{4}-(0[1-9]|1[0-2])$",
    )
    early_gas_basis: float = assume(
        0.8, "share", "What plants paid of the listed gas price before that month", FITTED, gt=0
    )
    gas_basis: float = assume(
        1.0, "share", "What plants pay of the listed gas price from that month on", gt=0
    )
    upkeep_eur_per_mwh: float = assume(2.0, "EUR/MWh", "Variable cost beside fuel and CO₂", ge=0)
    start_cost_eur_per_mw: float = assume(
        40.0, "EUR/MW", "Cost of a start, where the unit list has none", FITTED, ge=0
    )
    no_load_share: float = assume(
        0.15, "share", "Part of full-load fuel burnt at any output", FITTED, ge=0, lt=1
    )
    cost_segments: int = assume(3, "", "Steps in a committed unit's marginal cost", ge=1, le=20)
    cost_spread: float = assume(
        0.15, "share", "Rise of marginal cost from minimum to full load", ge=0, le=1
    )
    small_gas_unit_mw: float = assume(
        150.0, "MW", "Gas steam and combined-cycle units below this size count as CHP", ge=0
    )
    must_take_share: float = assume(
        0.85, "share", "Part of gas CHP capacity that runs at any price", FITTED, ge=0, le=1
    )
    dispatchable_markup: float = assume(
        0.5, "share", "Rise above cost at the top of a dispatchable supply curve", FITTED, ge=0
    )

    # Pumped storage
    storage_efficiency: float = assume(
        0.765, "share", "Round-trip efficiency of pumped storage", PAPER, gt=0, le=1
    )
    storage_hours: float = assume(
        3.9, "h", "Usable reservoir at full output", "Coo and Plate Taille, after CREG", ge=0
    )
    pump_share: float = assume(
        0.86, "share", "Pumping capacity per MW of turbines", "Highest Belgian pumping seen", ge=0
    )
    storage_sells_fast_reserve: bool = assume(
        True, "", "Pumped storage may sell FCR and aFRR as well as mFRR", PAPER
    )

    # Borders
    emergency_import_mw: float = assume(500.0, "MW", "Emergency imports", PAPER, ge=0)
    emergency_from_eur_per_mwh: float = assume(70.0, "EUR/MWh", "Their first price", PAPER)
    emergency_to_eur_per_mwh: float = assume(300.0, "EUR/MWh", "Their last price", PAPER)
    responsive_import_mw: float = assume(
        800.0, "MW", "How far trade may move from history with the price; the studies have 0", ge=0
    )
    import_slope_eur_per_mwh_per_gw: float = assume(
        40.0, "EUR/MWh per GW", "Rise of the border price with extra imports", FITTED, gt=0
    )
    border_gas_weight: float = assume(
        0.41, "", "Weight of a CCGT's running cost in the border price", FITTED
    )
    border_coal_weight: float = assume(
        0.236, "", "Weight of a coal unit's running cost in the border price", FITTED
    )
    border_load_eur_per_mwh_per_gw: float = assume(
        2.94, "EUR/MWh per GW", "Its rise with net load above the month's mean", FITTED
    )
    border_flexible_eur_per_mwh_per_gw: float = assume(
        6.612, "EUR/MWh per GW", "Its rise with the demand left for flexible plant", FITTED
    )
    border_import_eur_per_mwh_per_gw: float = assume(
        1.602, "EUR/MWh per GW", "Its rise with historical imports", FITTED
    )

    calibrated_years: tuple[int, ...] = assume(
        (2013, 2014, 2017, 2018), "", "Years whose data shaped the calibrated values", FITTED
    )

    # What-ifs
    nuclear_change_mw: float = assume(0.0, "MW", "Nuclear output added to history, or taken off")
    nuclear_restored: bool = assume(False, "", "Nuclear runs at the period's highest output")
    retired_units: tuple[str, ...] = assume((), "", "Units taken out of the fleet")

    # Data and solution
    largest_unmetered_share: float = assume(
        0.25, "share", "Largest gap between a day's load and supply that is reconciled", ge=0
    )
    price_model: Literal["dual", "euphemia"] = assume(
        "dual", "", "The simulated price on which profits and adders rest"
    )
    method: Literal["rolling", "receding", "direct"] = assume(
        "rolling", "", "How the commitment is searched"
    )
    gap: float = assume(0.001, "share", "Optimality gap at which a MILP stops", ge=0, le=0.2)
    lookahead_h: int = assume(12, "h", "How far past each day the rolling method looks", ge=0)
    receding_passes: int = assume(1, "", "Passes of the receding-horizon method", ge=1)
    time_limit_s: float = assume(600.0, "s", "Time for a month's direct MILP", gt=0)
    prove_bound: bool = assume(False, "", "Also prove a lower bound on each month's cost")

    @model_validator(mode="after")
    def _prices_are_in_order(self) -> Self:
        if self.emergency_to_eur_per_mwh < self.emergency_from_eur_per_mwh:
            raise ValueError("emergency_to_eur_per_mwh lies below emergency_from_eur_per_mwh")
        if self.surplus_price_eur_per_mwh >= self.voll_eur_per_mwh:
            raise ValueError("surplus_price_eur_per_mwh must lie below voll_eur_per_mwh")
        return self
