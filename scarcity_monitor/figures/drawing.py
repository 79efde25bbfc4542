"""From an Altair chart to Vega and SVG that are the same on every machine."""

import re
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import pandas as pd
import vl_convert

from models.clock import TIME_ZONE
from scarcity_monitor.figures import theme

Spec = dict[str, Any]
_INSTANT = re.compile(r"\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(\.\d+)?(?P<zone>Z|[+-]\d\d:\d\d)?")
_LOCAL_CALLS = re.compile(
    r"(?<![\w.])(timeFormat|timeParse|timeOffset|datetime|year|quarter|month|date|day|hours)\("
)
_EXPRESSION_KEYS = {"signal", "expr", "update", "test"}


def font_folder(package: str) -> Path:
    return Path(str(files(package) / "files"))


def vega_lite(chart: Any) -> Spec:
    """The chart with its data and the theme. Instants become Belgian clock readings."""
    import altair as alt  # a render whose charts are cached does without it

    with alt.theme.enable("none"), alt.data_transformers.enable("default", max_rows=None):
        spec = _with_clock_readings(chart.to_dict())
    config = theme.config()
    for key, own in spec.get("config", {}).items():
        config[key] = {**config.get(key, {}), **own} if isinstance(own, dict) else own
    spec["config"] = config
    is_one_view = "mark" in spec or "layer" in spec
    if is_one_view and not {"row", "column", "facet"} & spec.get("encoding", {}).keys():
        spec["width"] = theme.WIDTH
        spec["autosize"] = {"type": "fit-x", "contains": "padding"}
    return spec


def vega(spec: Spec) -> Spec:
    """Compiled so that clock readings are drawn as they stand, in any reader's time zone."""
    _register_fonts()
    return _in_utc(vl_convert.vegalite_to_vega(spec))


def svg(compiled: Spec) -> str:
    _register_fonts()
    drawn = vl_convert.vega_to_svg(_without_pointer_targets(compiled), allowed_base_urls=[])
    # Labels that would overlap are only made transparent, and would remain in the PDF's text.
    drawn = re.sub(r'<text [^>]* opacity="0"[^>]*>.*?</text>', "", drawn)
    # Vega numbers clip paths and gradients by how many it has drawn before.
    names: dict[str, str] = {}
    return re.sub(
        r'(?:(?<= id=")|(?<=url\(#))(?:clip|gradient_)\d+',
        lambda found: names.setdefault(found[0], f"part{len(names)}"),
        drawn,
    )


@cache
def _register_fonts() -> None:
    vl_convert.register_font_directory(str(font_folder("font_source_sans_pro")))


def _with_clock_readings(node: Any) -> Any:
    if isinstance(node, dict):
        return {key: _with_clock_readings(value) for key, value in node.items()}
    if isinstance(node, list):
        return [_with_clock_readings(value) for value in node]
    if isinstance(node, str) and (found := _INSTANT.fullmatch(node)):
        instant = pd.Timestamp(node)
        return f"{instant.tz_convert(TIME_ZONE) if found['zone'] else instant:%Y-%m-%dT%H:%M:%S}Z"
    if isinstance(node, float):
        return float(f"{node:z.8g}")
    return node


def _in_utc(node: Any, key: str = "") -> Any:
    if key == "values":
        return node
    if isinstance(node, list):
        return [_in_utc(value, key) for value in node]
    if isinstance(node, dict):
        zone = {"timezone": "utc"} if node.get("type") == "timeunit" else {}
        return {name: _in_utc(value, name) for name, value in node.items()} | zone
    if node == "time" and key in ("type", "formatType"):
        return "utc"
    if isinstance(node, str) and key in _EXPRESSION_KEYS:
        return _LOCAL_CALLS.sub(
            lambda call: f"utc{call[1].removeprefix('datetime').removeprefix('time')}(", node
        )
    return node


def _without_pointer_targets(group: Spec) -> Spec:
    if "marks" not in group:
        return group
    seen = [mark for mark in group["marks"] if "pointer-target" not in mark.get("style", ())]
    return group | {"marks": [_without_pointer_targets(mark) for mark in seen]}
