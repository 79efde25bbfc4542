"""Our column names for what the ENTSO-E Transparency Platform publishes."""

from scarcity_monitor.inputs.exports.zones import named
from scarcity_monitor.inputs.headers import key_of

SOURCE = "ENTSO-E Transparency Platform"
# Each production type's code, its label as a key, and our name.
_TYPES = (
    ("B01", "biomass", "biomass"),
    ("B02", "fossil_brown_coal_lignite", "lignite"),
    ("B03", "fossil_coal_derived_gas", "coal_gas"),
    ("B04", "fossil_gas", "gas"),
    ("B05", "fossil_hard_coal", "coal"),
    ("B06", "fossil_oil", "oil"),
    ("B07", "fossil_oil_shale", "oil_shale"),
    ("B08", "fossil_peat", "peat"),
    ("B09", "geothermal", "geothermal"),
    ("B10", "hydro_pumped_storage", "pumped_storage"),
    ("B11", "hydro_run_of_river_and_poundage", "run_of_river"),
    ("B11", "hydro_run_of_river_and_pondage", "run_of_river"),
    ("B12", "hydro_water_reservoir", "reservoir"),
    ("B13", "marine", "marine"),
    ("B14", "nuclear", "nuclear"),
    ("B15", "other_renewable", "other_renewable"),
    ("B16", "solar", "solar"),
    ("B17", "waste", "waste"),
    ("B18", "wind_offshore", "wind_offshore"),
    ("B19", "wind_onshore", "wind_onshore"),
    ("B20", "other", "other"),
    ("B25", "energy_storage", "battery"),
)
_BY_NAME = {key: ours for code, label, ours in _TYPES for key in (code.lower(), label)}


def production_type(label_or_code: str) -> str | None:
    return _BY_NAME.get(key_of(label_or_code))


def generation_column(kind: str, zone: str, consumption: bool = False) -> str:
    if consumption:
        kind = "pumping" if kind == "pumped_storage" else f"{kind}_consumption"
    return named(kind, zone)


def other_auction(sequence: int) -> str:
    """The fault of a file that holds a local auction's prices, unless the user chose."""
    return (
        f"holds prices of auction sequence {sequence}, which is not the coupled day-ahead "
        "auction; two series for one period are an error, so choose with --sequence 1"
    )
