"""The part of Quarto that the built-in engine understands. It refuses the rest by name."""

import re
from collections.abc import Iterator

from scarcity_monitor.press.manuscript import Fenced, Line, Manuscript

# Each cell option, with the values that it may take; none means any text.
_OPTIONS: dict[str, tuple[object, ...] | None] = {
    "label": None,
    "fig-cap": None,
    "tbl-cap": None,
    "include": (True, False),
    "output": (True, False, "asis"),
    "echo": (False,),
    "warning": (False,),
}
_FEATURES = {
    "the shortcode": re.compile(r"\{\{<\s*([\w-]+)"),
    "the inline engine": re.compile(r"(?<!`)`\{(r|julia|ojs)\} "),
    "the block": re.compile(
        r"^\s*:{3,}.*?(panel-[\w-]+|column[\w-]*|content-(?:visible|hidden)|layout[\w-]*(?==)"
        r"|#(?:fig|tbl|lst|thm|lem|cor|prp|cnj|def|exm|exr|sol|rem|nte|tip|wrn|imp|cau)-[\w-]+)"
    ),
    "the labelled Markdown table": re.compile(r"^(?:Table)?: .*\{(#tbl-[\w-]+)"),
}


def unsupported(manuscript: Manuscript) -> Iterator[str]:
    for piece in manuscript.pieces:
        found = _in_cell(piece) if isinstance(piece, Fenced) else _in_prose(piece.lines)
        for place, feature in found:
            yield f"{place}: the built-in engine does not support {feature}"


def _in_cell(cell: Fenced) -> Iterator[tuple[str, str]]:
    if cell.language not in (None, "python"):
        yield cell.place, f"{{{cell.language}}} cells"
    for name, value in cell.options.items():
        allowed = _OPTIONS.get(name, ())
        if not (isinstance(value, str) if allowed is None else value in allowed):
            yield cell.place, f"the cell option `{name}: {value}`"


def _in_prose(lines: tuple[Line, ...]) -> Iterator[tuple[str, str]]:
    for line in lines:
        if line.place.endswith(":1") and line.text.strip() == "---":
            yield line.place, "front matter; give the title as a # heading"
        for feature, pattern in _FEATURES.items():
            if found := pattern.search(line.text):
                yield line.place, f"{feature} `{found[1]}`"
