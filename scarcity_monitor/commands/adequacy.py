"""Draw weather and outages, and give the loss of load and the firm capacity that is needed."""

import argparse
import json
import math
from typing import TYPE_CHECKING, Any

from scarcity_monitor.commands import _drawing

if TYPE_CHECKING:
    from models.adequacy.assessment import Assessment

add_arguments = _drawing.add_arguments


def run(arguments: argparse.Namespace) -> None:
    case = _drawing.case_file(arguments)
    with _drawing.runner(arguments) as runner:
        if case:
            from models.adequacy.assessment import assess
            from models.adequacy.draws import batches
            from models.market.assumptions import MarketAssumptions
            from scarcity_monitor.inputs.system_case import read_case

            stated = read_case(case)
            system, provenance = stated.system(), "simulated"
            drawn = batches(system, arguments.draws or _drawing.CASE_DRAWS, arguments.seed or 0)
            given = system, drawn, stated.standard_h, MarketAssumptions().battery_efficiency
            found = runner.steer(assess, given, "Drawing outages")
        else:
            from scarcity_monitor.study.topics import adequacy

            study = _drawing.study(arguments, "adequacy", runner)
            found, system = adequacy.assessment(study), adequacy.system(study)
            provenance = study.dataset.provenance("simulated")
    record = {"provenance": provenance, "weather_years": list(system.years), **_record(found)}
    print(json.dumps(record, indent=2) if arguments.json else _text(record))


def _record(found: "Assessment") -> dict[str, Any]:
    risk, need = found.risk, found.need
    figures = {
        f"{name}{part}_{unit}": round(value, 6)
        for name, unit, own in (("lole", "h", risk.lole_h), ("eens", "mwh", risk.eens_mwh))
        for part, value in zip(("", "_error", "_p95"), own, strict=True)
    }
    return {
        "draws": risk.short_h.size,
        **figures,
        "standard_h": found.standard_h,
        **{f"need_{end}": need and getattr(need, end) for end in ("mw", "low_mw", "high_mw")},
        "derating": {k: round(d, 4) for k, d in found.derating.items() if not math.isnan(d)},
    }


def _text(record: dict[str, Any]) -> str:
    lines = [
        "Draws: {draws:,} ({provenance})",
        "Loss of load: {lole_h:,.2f} h a year (standard error {lole_error_h:,.2f}, "
        "95th percentile {lole_p95_h:,.0f})",
        "Energy not served: {eens_mwh:,.0f} MWh a year (standard error {eens_error_mwh:,.0f}, "
        "95th percentile {eens_p95_mwh:,.0f})",
        "Need: not computed, as the case has no standard_h"
        if record["need_mw"] is None
        else "Need: {need_mw:,} MW ({need_low_mw:,} to {need_high_mw:,}) for a standard of "
        "{standard_h:.2f} h; a negative need is a surplus",
    ]
    shares = [f"  {share:4.0%}  {name}" for name, share in record["derating"].items()]
    heading = ["Derating:"] * bool(shares)
    return "\n".join([*(line.format(**record) for line in lines), *heading, *shares])
