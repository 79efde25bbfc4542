"""A strike calibration for the command line: as JSON, as text and as tables."""

from typing import Any

import pandas as pd

from models.strike import criteria
from models.strike.calibration import TABLE_PERCENTS, Calibration
from models.strike.curve import Curve

_JUMPS_SHOWN = 5
_HEADINGS = {
    "max_volume_mw": "elastic MW",
    "rolling_low": "up to it: low",
    "rolling_high": "up to it: high",
    "without_low": "without: low",
    "without_high": "without: high",
    "share": "% reached",
    "share_nearby": f"% within {criteria.SLOPE_SPAN_EUR_PER_MWH:g} EUR",
    "share_first_winter": "% first winter",
    "share_last_winter": "% last winter",
}


def as_json(calibration: Calibration) -> dict[str, Any]:
    def percentiles(curve: Curve) -> dict[str, float]:
        return {f"{percent:g}": curve.price_at(percent) for percent in TABLE_PERCENTS}

    winters = {
        name: {
            "hours": int(winter.hours) if winter.hours.is_integer() else winter.hours,
            "max_volume_mw": round(winter.curve.max_volume_mw, 3),
            "percentiles": percentiles(winter.curve),
        }
        for name, winter in calibration.winters.items()
    }
    return {
        "range": list(calibration.range),
        "percentiles": percentiles(calibration.curve),
        "winters": winters,
    }


def tables(calibration: Calibration, prices: pd.Series | None) -> dict[str, pd.DataFrame]:
    """Every result, by the name of its file."""
    points = {
        name: pd.DataFrame({"price_eur_per_mwh": curve.price, "share": curve.share})
        for name, curve in calibration.curves().items()
    }
    return {
        "curves": pd.concat(points, names=["curve"]).droplevel(1),
        "percentiles": calibration.percentiles().rename(columns="{:g}".format),
        "bootstrap": calibration.interval,
        "stability": calibration.stability(),
        "jumps": calibration.jumps(),
        "candidates": _evidence(calibration, prices),
        "audit": calibration.audit,
        "exclusive_groups": calibration.choices,
        "warnings": pd.DataFrame({"warning": calibration.warnings}),
    }


def as_text(calibration: Calibration, prices: pd.Series | None) -> str:
    rules, (low, high) = calibration.rules, calibration.range
    interval = calibration.interval.T.rename(lambda end: f"bootstrap {end}")
    percentiles = pd.concat([calibration.percentiles(), interval[list(TABLE_PERCENTS)]])
    stability = calibration.stability().assign(hours=lambda t: t.hours.map("{:g}".format))
    evidence = _evidence(calibration, prices)
    evidence[evidence.filter(like="share").columns] *= 100
    decided = calibration.choices.decided_by.value_counts().rename("groups").to_frame()
    sections = {
        f"Price (EUR/MWh) by share of elastic volume, with the {rules.confidence:.0%} "
        "bootstrap interval over days": percentiles.rename(columns="{:g}%".format),
        "Each winter's range, the range up to it, and the range without it (EUR/MWh)": (
            stability.drop(columns=["change_low", "change_high"])
        ),
        "Largest jumps at round prices (% of elastic volume)": (
            100 * calibration.jumps().nlargest(_JUMPS_SHOWN, "jump").sort_index()
        ),
        "Candidate strikes (EUR/MWh) and the elastic volume up to each": evidence,
        "Volume dropped under each rule, and kept (MWh)": calibration.audit.round()
        .astype(int)
        .rename(columns=lambda key: key.removesuffix("_mwh")),
        "How the block of each exclusive group was chosen (--out lists them)": decided,
    }
    parts = [
        f"Strike-price range ({rules.lower_percent:g}-{rules.upper_percent:g}%): "
        f"{low:.2f} to {high:.2f} EUR/MWh, from {', '.join(calibration.winters)}"
    ]
    for title, table in sections.items():
        if not table.empty:
            table = table.rename(columns=lambda key: _HEADINGS.get(key, key.replace("_", " ")))
            shown = table.rename_axis(None).to_string(float_format="{:.2f}".format, na_rep="-")
            parts.append(f"{title}\n{shown}")
    return "\n\n".join(parts)


def _evidence(calibration: Calibration, prices: pd.Series | None) -> pd.DataFrame:
    strikes = criteria.candidates(calibration)
    evidence = criteria.curve_evidence(calibration, strikes)
    return evidence if prices is None else evidence.join(criteria.hours_reached(prices, strikes))
