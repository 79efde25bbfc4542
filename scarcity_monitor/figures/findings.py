"""The chart and the verdicts of the key findings, as the chapters of release 0.1.0 call them."""

from models.capacity.designs import ENERGY_ONLY, Comparison
from models.clock import local_months
from scarcity_monitor.figures import say
from scarcity_monitor.figures.exhibits import SIMULATION, Figure, summary_of
from scarcity_monitor.figures.parts import bars_of, long
from scarcity_monitor.study.session import Study

_MEASURES = {
    "missing_money_eur": "Money still missing",
    "extra_cost_eur": "Extra cost to consumers",
}


def designs(study: Study, comparison: Comparison) -> Figure:
    data = long(comparison.summary / 1e6, "measure", "million_eur", _MEASURES)
    missing = comparison.summary["missing_money_eur"].round()
    closed = 1 - missing.min() / max(missing[ENERGY_ONLY], 1)
    if not missing[ENERGY_ONLY]:
        headline = "No money is missing under any design"
    else:
        share = say.percent(closed, digits=int(closed > 0.99))
        headline = f"The design that leaves least missing closes {share} of the gap"
    chart = bars_of(data, "EUR million a year", horizontal=True)
    return Figure(
        chart,
        data,
        headline=headline,
        alt="For each of four market designs, one bar for the money that plants still lack and one "
        "for the extra cost to consumers.",
        **summary_of(study, SIMULATION, "simulated"),
    )


def ccgt_verdict(simulated: float, recorded: float, hurdle: float) -> say.Words:
    """A finding only where profits at both sets of prices support it."""
    if (simulated >= hurdle) != (recorded >= hurdle):
        return say.text("Whether the gas fleet repays its investment depends on the prices used.")
    verb = "repays" if simulated >= hurdle else "does not repay"
    return say.text(f"The gas fleet as a whole {verb} its investment.")


def gas_basis_caveat(study: Study) -> say.Words:
    rules = study.edition.market
    early = (local_months(study.dataset.series.index) < rules.hub_gas_from).any()
    return say.either(
        early and rules.early_gas_basis != 1,
        f"Gas before {say.month(rules.hub_gas_from)} is costed at "
        f"{say.percent(rules.early_gas_basis)} of the listed price, an estimate on which these "
        "profits depend heavily.",
    )
