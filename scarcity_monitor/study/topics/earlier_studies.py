"""This edition's results in the shape in which the two earlier studies published theirs."""

from typing import Any

import pandas as pd

from models.clock import local_months
from scarcity_monitor.edition.keys import dotted
from scarcity_monitor.inputs.scarcity_studies import scarcity_studies
from scarcity_monitor.study.session import Study, prepared
from scarcity_monitor.study.topics import scarcity
from scarcity_monitor.study.topics.cases import SCHEDULE, reach

FIRST, SECOND, SECOND_BARE = "First study", "Second study", "Second, no strategic reserve"
OURS = "This edition"
NEEDS = {"study_walk": lambda study: study.missing("simulation")}
_CORRELATIONS = {"independent": 0.0, "partly": "proxy", "fully": 1.0}


def published_units() -> pd.DataFrame:
    """A row per study and CCGT."""
    published = scarcity_studies()
    tables = {
        FIRST: published["first"]["units"],
        SECOND: published["second"]["units"],
        SECOND_BARE: published["second"]["units_without_strategic_reserve"],
    }
    frames = {name: pd.DataFrame(table).set_index("unit") for name, table in tables.items()}
    return pd.concat(frames, names=["study"])


def all_units(study: Study) -> pd.DataFrame:
    """`published_units`, followed by this edition's."""
    ours = scarcity.viability(study)
    ours = ours.assign(utilisation_percent=100 * ours["utilisation"])
    published = published_units()
    return pd.concat([published, pd.concat({OURS: ours[published.columns]}, names=["study"])])


def overview(study: Study) -> pd.DataFrame:
    """A row per study, with plain means over its CCGTs, as their capacities were not published."""
    first, second = scarcity_studies()["first"], scarcity_studies()["second"]
    units = all_units(study).groupby("study", sort=False)
    table = units.mean().assign(ccgts=units.size())
    table["adder_eur_per_mwh"] = pd.Series(
        {
            FIRST: first["adder_eur_per_mwh"],
            SECOND: second["adder_eur_per_mwh"],
            SECOND_BARE: second["adder_without_strategic_reserve_eur_per_mwh"],
            OURS: scarcity.adders(study).mean_eur_per_mwh,
        }
    )
    hurdle = pd.Series(first["investment_eur_per_mwh"], table.index)
    hurdle[OURS] = study.edition.scarcity.investment_cost_eur_per_mwh
    for count, profit in (("viable", "profit"), ("viable_full", "profit_full")):
        table[count] = [(rows[f"{profit}_eur_per_mwh"] >= hurdle[n]).sum() for n, rows in units]
    return table


def correlations(study: Study) -> pd.DataFrame:
    """Mean adders by case and correlation, indexed by (case, study), beside the second study's."""
    published = pd.DataFrame(scarcity_studies()["second"]["correlations"]).set_index("case")
    repriced = _repriced(study).loc[published.index]
    ours = repriced["adder_eur_per_mwh"].unstack()
    ours["slow_term"] = repriced["adder_slow_eur_per_mwh"].xs("fully", level=1)
    both = pd.concat({SECOND: published, OURS: ours}, names=["study", "case"]).swaplevel()
    return both.loc[[(case, name) for case in published.index for name in (SECOND, OURS)]]


def alternatives(study: Study) -> pd.Series:
    """The mean adder under single choices that the studies made otherwise, or left unstated."""
    return _repriced(study).loc["alternative", "adder_eur_per_mwh"]


def is_within_first_study(study: Study) -> bool:
    first, months = scarcity_studies()["first"], local_months(study.dataset.series.index)
    shared = (months >= first["first_month"]) & (months <= first["last_month"])
    return bool(shared.any()) and not study.dataset.synthetic


@prepared("study_walk", on_request=True)
def walk(study: Study) -> pd.Series:
    """The mean adder as this edition takes over the first study's choices, one after another.

    Those of the market need a commitment each, and are worth it only on the study's own period.
    """
    stated, is_within = scarcity_studies()["first"]["steps"], is_within_first_study(study)
    steps: dict[str, dict[str, Any]] = {OURS: {}}
    for step in stated:
        changes = dict(dotted(step["changes"]))
        if is_within or SCHEDULE not in map(reach, changes):
            steps[step["name"]] = [*steps.values()][-1] | changes
    return pd.Series(scarcity.mean_adders(study, steps.values()), list(steps))


@prepared("simulation")
def _repriced(study: Study) -> pd.DataFrame:
    first, second = scarcity_studies()["first"], scarcity_studies()["second"]
    reference = {
        "strategic_reserve_mw": second["strategic_reserve_mw"],
        "voll_eur_per_mwh": first["voll_eur_per_mwh"],
    }
    settings = {
        "reference": reference,
        "no_strategic_reserve": reference | {"strategic_reserve_mw": 0.0},
        "high_voll": reference | {"voll_eur_per_mwh": second["high_voll_eur_per_mwh"]},
    }
    changes: dict[tuple[str, str], dict[str, Any]] = {
        (case, name): setting | {"increment_correlation": correlation}
        for case, setting in settings.items()
        for name, correlation in _CORRELATIONS.items()
    }
    # Only the chapters of release 0.1.0 quote the first two.
    changes["alternative", "published_table"] = {"shortage_statistics": "published"}
    changes["alternative", "before_imbalance"] = {"reserve_after_imbalance": False}
    changes["alternative", "no_storage"] = {"storage_share": 0.0}
    changes["alternative", "all_storage"] = {"storage_share": 1.0, "storage_sustain_h": 0.0}
    cases = [(study.varied(dict(dotted({"scarcity": each}))), None) for each in changes.values()]
    table = scarcity.outcomes(study, cases, "Cases of the earlier studies")
    return table.set_axis(pd.MultiIndex.from_tuples(changes))
