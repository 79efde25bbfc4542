"""What changed between two manifests."""

import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from scarcity_monitor.press.manifest import Manifest, NamedFigure, Record

# Sums taken in another order differ in their last digits; that is no change.
TOLERANCE = 1e-9


class Change(Record):
    """`before` is none for something new, and `after` for something dropped."""

    name: str
    before: Any
    after: Any


class MovedFigure(Record):
    name: str
    before: NamedFigure | None
    after: NamedFigure | None

    @property
    def label(self) -> str:
        figure = self.after or self.before
        return (figure and figure.label) or self.name

    @property
    def texts(self) -> tuple[str, str]:
        """Both values as printed, or in full where rounding would hide the move."""
        before, after = (_text(figure, rounded=True) for figure in (self.before, self.after))
        if before == after:
            return _text(self.before, rounded=False), _text(self.after, rounded=False)
        return before, after

    @property
    def relative_change(self) -> float | None:
        before, after = (figure and figure.value for figure in (self.before, self.after))
        if not (_is_number(before) and _is_number(after)) or not before:
            return None
        return (float(after) - float(before)) / abs(float(before))  # type: ignore[arg-type]


class Changes(Record):
    inputs: list[Change]
    assumptions: list[Change]
    figures: list[MovedFigure]
    exhibits: list[Change]  # the data files of charts and tables
    edition: list[Change]
    software: list[Change]

    def lines(self) -> Iterator[str]:
        for title, changes in self:
            if changes:
                yield f"{title.capitalize()}:"
                yield from (f"  {describe(change, title)}" for change in changes)


def compare(before: Manifest, after: Manifest, tolerance: float = TOLERANCE) -> Changes:
    def changed(part: Callable[[Manifest], Mapping[str, Any]]) -> list[Change]:
        old, new = part(before), part(after)
        return [
            Change(name=name, before=old.get(name), after=new.get(name))
            for name in sorted({*old, *new})
            if old.get(name) != new.get(name)
        ]

    figures = [
        MovedFigure(name=name, before=before.figures.get(name), after=after.figures.get(name))
        for name in sorted({*before.figures, *after.figures})
    ]
    return Changes(
        inputs=changed(lambda m: m.inputs),
        assumptions=changed(lambda m: {key: a.value for key, a in m.assumptions.items()}),
        figures=[f for f in figures if not _equal(f.before, f.after, tolerance)],
        exhibits=changed(lambda m: {k: v for k, v in m.outputs.items() if k.endswith(".csv")}),
        edition=changed(
            lambda m: _flat({**m.edition, "dataset": m.dataset.model_dump(mode="json")})
        ),
        software=changed(lambda m: _flat({"code": m.code.model_dump(), **m.libraries})),
    )


def describe(change: Change | MovedFigure, section: str = "") -> str:
    if isinstance(change, MovedFigure):
        before, after = change.texts
        share = change.relative_change
        return f"{change.name}: {before} -> {after}" + (f" ({percent(share)})" if share else "")
    if section in ("inputs", "exhibits"):
        return f"{change.name}: {file_event(change)}"
    return f"{change.name}: {setting(change.before)} -> {setting(change.after)}"


def file_event(change: Change) -> str:
    return "added" if change.before is None else "removed" if change.after is None else "changed"


def setting(value: Any) -> str:
    return "not set" if value is None else json.dumps(value, ensure_ascii=False)


def percent(share: float) -> str:
    return f"{100 * share:+,.1f}%" if abs(share) >= 0.001 else f"{100 * share:+.1g}%"


def _equal(before: NamedFigure | None, after: NamedFigure | None, tolerance: float) -> bool:
    if before is None or after is None:
        return False
    old: Any = before.value
    new: Any = after.value
    if _is_number(old) and _is_number(new):
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=TOLERANCE**2)
    return bool(old == new)


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _text(figure: NamedFigure | None, *, rounded: bool) -> str:
    if figure is None:
        return "not reported"
    if rounded and figure.shown:
        return figure.shown
    return "undefined" if figure.value is None else str(figure.value)


def _flat(tables: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in tables.items():
        flat |= (
            _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
        )
    return flat
