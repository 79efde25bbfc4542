"""The worked example of the methods annex."""

import pandas as pd

from models.market.supply_shifts import Example
from scarcity_monitor.figures import charts, say
from scarcity_monitor.figures.exhibits import Figure


def supply_shifts(example: Example) -> Figure:
    data = pd.Series(example.shifts(), name="sold_mw").rename_axis("cause").reset_index()
    least, most = data["sold_mw"].agg(["min", "max"])
    return Figure(
        charts.bars(data, "cause", "sold_mw", value_title="Sold (MW)", horizontal=True),
        data,
        headline=f"At {say.price(example.price_eur_per_mwh, 0)} the same market sells anything "
        f"from {say.number(least)} to {say.mw(most)}",
        alt="Bars of the quantity sold at one price, in a reference case and under each cause.",
        note=f"Each shift is {say.mw(example.shift_mw)}; fuel is {say.percent(example.fuel_rise)} "
        f"dearer; capacity above {say.mw(example.withheld_above_mw)} is withheld.",
        source="After Papavasiliou and Smeers (2016)",
        provenance="illustrative",
    )
