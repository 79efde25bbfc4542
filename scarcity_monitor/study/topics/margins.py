"""What the dataset's prices paid the reference plants and the listed units."""

import pandas as pd

from models.margins import plants
from models.margins.plants import REFERENCE_PLANTS, THERMAL, Conditions
from models.market.fleet import roles, with_raised_efficiency
from models.plants import BATTERY, DISPATCHED
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.study.session import Study, prepared, remembered


def _lacks_units(study: Study) -> list[str]:
    if lacking := study.dataset.lacks("units.csv", "fuels.csv"):
        return lacking
    follows_prices = roles(study.dataset.units, study.edition.market).isin(DISPATCHED)
    return [] if follows_prices.any() else ["units.csv (a unit that follows prices)"]


NEEDS = {"unit_margins": _lacks_units}


def _conditions(study: Study) -> Conditions:
    dataset, edition = study.dataset, study.edition
    return Conditions(
        dataset.prices, dataset.fuels, dataset.daily_fuels, edition.market, edition.margins
    )


@prepared("prices")
def dispatched(study: Study) -> dict[str, pd.DataFrame]:
    """Each reference plant's days. Without fuel prices, only the battery's."""
    conditions = _conditions(study)
    kinds = [] if study.dataset.fuels is None else THERMAL
    [battery] = study.run([Job(plants.reference_margins, (conditions, BATTERY))], "Margins")
    return {kind: plants.reference_margins(conditions, kind) for kind in kinds} | {BATTERY: battery}


@remembered
def daily(study: Study) -> pd.DataFrame:
    """EUR per MW by day, under (`margin`, `fixed` or `capital`) and the plant.

    Each day bears an equal share of its year's costs.
    """
    days = study.dataset.days
    share_of_year = pd.Series(1 / (365 + days.is_leap_year), days)
    costs = plants.yearly_costs(
        study.edition.margins, study.edition.scarcity.investment_cost_eur_per_mwh
    )
    margins = pd.DataFrame({kind: own["margin_eur"] for kind, own in dispatched(study).items()})
    borne = {
        name: pd.DataFrame({kind: share_of_year * cost for kind, cost in by_plant.items()})
        for name, by_plant in costs.rename(columns=lambda n: n.partition("_")[0]).items()
    }
    return pd.concat({"margin": margins.reindex(columns=REFERENCE_PLANTS), **borne}, axis=1)


@remembered
def verdicts(study: Study) -> pd.DataFrame:
    """By plant, in EUR per MW over the period: `margin`, `fixed`, `capital`, and the margin with
    `dearer_gas` and `cheaper_gas`; then `output_mwh` and `starts`. Plants without one are left out.
    """
    own, doubt = dispatched(study), study.edition.margins.gas_price_doubt
    table = daily(study).sum().unstack(0).loc[list(own)]
    for name, factor in (("dearer_gas", 1 + doubt), ("cheaper_gas", 1 - doubt)):
        conditions = _conditions(study).with_gas_at(factor)
        kinds = table.index.intersection(THERMAL)
        sums = [plants.reference_margins(conditions, kind)["margin_eur"].sum() for kind in kinds]
        table[name] = pd.Series(sums, kinds, float)
    use = pd.DataFrame({kind: days[["output_mwh", "starts"]].sum() for kind, days in own.items()}).T
    return table.join(use.assign(starts=use["starts"].drop(BATTERY)))


@prepared("unit_margins")
def units(study: Study, raised_efficiency: bool = False) -> pd.DataFrame:
    """`unit_margins`, at the listed efficiencies or at those that the simulation uses."""
    listed = study.dataset.units
    if raised_efficiency:
        listed = with_raised_efficiency(listed, study.edition.market)
    job = Job(plants.unit_margins, (_conditions(study), listed, study.dataset.availability))
    return study.run([job], "Margins of the listed units")[0]
