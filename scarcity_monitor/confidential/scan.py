"""The last look at a render: no file of it may hold a confidential dataset's rows or names.

Among thousands of numbers a single one matches some cell by chance. So a leak is a run of cells in
the dataset's own order, along a row or down a column, or one cell with too many digits for chance.
"""

import html
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from scarcity_monitor.confidential.secrets import (
    magnitudes,
    name_pattern,
    numbers_in,
    order_books,
    secrets,
    significant_digits,
)
from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.dataset import Dataset

_RUN_LENGTHS = (4, 6)
_RUN_DIGITS = 16  # significant digits in a run, together
_SPARE_DIGITS = 5  # that a lone cell needs beyond those which its file's size explains
_WIDEST_RECORD = 24  # numbers between one value of a column and the next
_NOT_OURS = ("vega.js", ".woff2", ".woff", ".ttf", ".otf", ".png", ".jpg", ".jpeg", ".css")
_MIX = np.uint64(0x9E3779B97F4A7C15)


def refuse_leaks(dataset: Dataset, folder: Path) -> None:
    if dataset.confidential and (faults := list(leaks(dataset, folder))):
        advice = "the dataset is confidential, so nothing was written; see the guide to publishing"
        raise InputError(*faults, advice)


def leaks(dataset: Dataset, folder: Path) -> Iterator[str]:
    """A message for each file that leaks. None repeats the secret, since logs get passed on."""
    names = secrets(dataset).hidden_names
    pattern = name_pattern(names)
    marks, sources = _marks(dataset)
    for path in sorted(p for p in folder.rglob("*") if p.is_file()):
        file = path.relative_to(folder).as_posix()
        text = "" if file.endswith(_NOT_OURS) else _readable(path)
        if found := pattern.search(f"{file}\n\0{text}"):
            number = next(
                n for name, n in names.items() if name_pattern([name]).fullmatch(found[0])
            )
            yield f"{file}: names unit number {number} of units.csv"
        shown = np.concatenate(list(_shown_marks(text)))
        at = np.searchsorted(marks, shown).clip(max=len(marks) - 1)
        for source in sorted(set(sources[at[marks[at] == shown]])):
            yield f"{file}: repeats values of {source}"


def _marks(dataset: Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Sorted hashes of everything that would be a leak, and the file that each comes from."""
    parts: list[tuple[str, np.ndarray]] = [("", np.ones(1, np.uint64))]  # never empty
    for name, table in secrets(dataset).tables:
        columns = [np.round(c, places) for c in table.T for places in (0, 1, 2)]
        sequences = [table.ravel(), *table.T, *map(magnitudes, columns)]
        parts += [(name, _lone(table.ravel())), *((name, _runs(s)) for s in sequences)]
    # Only whole orders count: a curve of all orders together rightly lists their prices.
    parts += [(name, _runs(numbers)) for name, numbers in order_books(dataset)]
    marks = np.concatenate([hashes for _, hashes in parts])
    names = np.array([name for name, _ in parts], dtype=object)
    order = np.argsort(marks)
    return marks[order], names.repeat([len(hashes) for _, hashes in parts])[order]


def _shown_marks(text: str) -> Iterator[np.ndarray]:
    # A comma may part two numbers or group the thousands of one.
    for reading in {text, re.sub(r"(?<=\d),(?=\d{3}(?!\d))", "", text)}:
        numbers = numbers_in(reading)
        digits = significant_digits(numbers)
        yield numbers[numbers > 0].view(np.uint64)
        for stride in range(1, _WIDEST_RECORD + 1):
            order = np.argsort(np.arange(len(numbers)) % stride, kind="stable")
            yield _runs(numbers[order], digits[order])


def _lone(cells: np.ndarray) -> np.ndarray:
    cells = np.unique(cells)
    digits = significant_digits(cells)
    needed = _SPARE_DIGITS + max(2, np.log10(max((digits >= 4).sum(), 1)))
    # A share such as 6/7 has many digits, yet any calculation may arrive at it.
    multiples = cells[digits >= needed, None] * np.arange(1, 101)
    is_fraction = (abs(multiples - multiples.round()) < 1e-7).any(axis=1) & (multiples[:, 0] < 1)
    return cells[digits >= needed][~is_fraction].view(np.uint64)


def _runs(numbers: np.ndarray, digits: np.ndarray | None = None) -> np.ndarray:
    """Hashes of the runs that are too particular for chance. Plain numbers are passed over."""
    digits = significant_digits(numbers) if digits is None else digits
    numbers, digits = numbers[digits >= 3], digits[digits >= 3]
    is_new = np.diff(numbers, prepend=0) != 0
    numbers, digits = numbers[is_new], digits[is_new]
    hashes = [np.empty(0, np.uint64)]
    for length in (n for n in _RUN_LENGTHS if n <= len(numbers)):
        runs = sliding_window_view(numbers, length)
        steps = abs(np.diff(runs))
        is_regular = np.ptp(steps, axis=1) < 1e-6  # the edges of bins, or two values in turn
        is_long = sliding_window_view(digits, length).sum(axis=1) >= _RUN_DIGITS
        digest = np.zeros((is_long & ~is_regular).sum(), np.uint64)
        for bits in runs[is_long & ~is_regular].view(np.uint64).T:
            digest = (digest ^ bits) * _MIX
            digest ^= digest >> np.uint64(29)
        hashes.append(digest)
    return np.concatenate(hashes)


def _readable(path: Path) -> str:
    """All that a reader can get out of a file, but for the coordinates of its drawings."""
    if path.suffix == ".pdf":
        return _pdf_text(path)
    if path.suffix == ".xlsx":
        import openpyxl  # slow to import, and few datasets are confidential

        with path.open("rb") as stream:
            sheets = openpyxl.load_workbook(stream, read_only=True)
            rows = (row for sheet in sheets for row in [[sheet.title], *sheet.values])
            return "\n".join(" ".join(str(c) for c in row if c is not None) for row in rows)
    text = path.read_text(encoding="utf-8", errors="replace")
    if path.suffix in (".html", ".svg"):
        text = re.sub(r'\s(?:d|points|transform|viewBox|[xy][12]?|width|height)="[^"]*"', "", text)
        text = html.unescape(re.sub(r"</?(?:span|em|strong|tspan|a|b|i|code)>", "", text))
    return re.sub(r"(?:\\u[0-9a-fA-F]{4}|\\[nt])+", lambda found: json.loads(f'"{found[0]}"'), text)


def _pdf_text(path: Path) -> str:
    import pypdf

    reader = pypdf.PdfReader(path)
    texts = [page.extract_text() for page in reader.pages]
    texts += map(str, (reader.metadata or {}).values())
    # Text alternatives are in the tags, which no page shows.
    waiting: list[Any] = [reader.root_object.get("/StructTreeRoot")]
    while waiting:
        node = waiting.pop()
        node = node.get_object() if hasattr(node, "get_object") else node
        if isinstance(node, dict):
            texts.append(str(node.get("/Alt", "")))
            waiting.append(node.get("/K"))
        elif isinstance(node, list):
            waiting += node
    return "\n".join(texts)
