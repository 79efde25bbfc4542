"""Why one price goes with many quantities: the worked example of Papavasiliou and Smeers (2016)."""

from typing import NamedTuple


class Example(NamedTuple):
    """Supply at marginal cost `slope x Q`, and the size of each shock to it."""

    slope_eur_per_mwh_per_mw: float = 0.01
    price_eur_per_mwh: float = 25.0
    shift_mw: float = 500.0
    fuel_rise: float = 0.1
    withheld_above_mw: float = 2000.0

    def cleared_mw(self, added_mw: float = 0.0, fuel_factor: float = 1.0) -> float:
        return self.price_eur_per_mwh / (self.slope_eur_per_mwh_per_mw * fuel_factor) + added_mw

    def shifts(self) -> dict[str, float]:
        """What is sold at the one price, by cause."""
        return {
            "Reference": self.cleared_mw(),
            "Outage of the cheapest plant": self.cleared_mw(-self.shift_mw),
            "Cheap plant held in reserve": self.cleared_mw(-self.shift_mw),
            "Cheap imports": self.cleared_mw(self.shift_mw),
            "Unmetered or must-take output": self.cleared_mw(self.shift_mw),
            "Storage releasing cheap water": self.cleared_mw(self.shift_mw),
            "Dearer fuel": self.cleared_mw(fuel_factor=1 + self.fuel_rise),
            "Capacity withheld": min(self.cleared_mw(), self.withheld_above_mw),
        }
