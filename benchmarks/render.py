"""The demo with each engine, cold and after an edit of its prose; one chapter; and a real year."""

import shutil
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.datasets import study_of
from benchmarks.measure import Row, command, measured, typical
from scarcity_monitor.paths import CACHE_VARIABLE


def _render(engine: str, book: Path, *options: str) -> None:
    """After an edit of the prose, which changes nothing else."""
    with (book / "report" / "scarcity.qmd").open("a", encoding="utf-8") as chapter:
        chapter.write("\nOne more sentence.\n")
    cache = {CACHE_VARIABLE: str(book.with_name("cache"))}
    command(["render", "--engine", engine, *options], book, cache)


def _renders(engine: str) -> Iterator[Row]:
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        command(["init", str(book := Path(scratch) / "book")])
        work, draft = f"render, {engine}:", ("--chapter", "scarcity", "--no-pdf")
        yield measured(f"{work} the demo, cold", _render, engine, book)[0]
        yield typical(f"{work} after a prose edit", _render, engine, book)[0]
        yield typical(f"{work} that chapter alone, no PDF", _render, engine, book, *draft)[0]


def run() -> Iterator[Row]:
    yield measured("--help", command, ["--help"])[0]
    yield from (builtin := list(_renders("builtin")))
    if shutil.which("quarto"):
        for row, usual in zip(_renders("quarto"), builtin, strict=True):
            yield row | {"note": f"{row['wall_s'] / usual['wall_s']:.1f} times the built-in engine"}
    dataset = study_of(2022).dataset
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        words = ["render", "--engine", "builtin", "--data", str(dataset.folder), "--no-cache"]
        yield measured(f"render, builtin: {dataset.name}, cold", command, words, Path(scratch))[0]
