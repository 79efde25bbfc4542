"""The Quarto engine: Quarto renders a staged copy of the book, and its HTML is made plain."""

import json
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml
from bs4 import BeautifulSoup

from scarcity_monitor import progress
from scarcity_monitor.errors import InputError
from scarcity_monitor.jobs.fingerprint import fingerprint
from scarcity_monitor.press.book import CONFIGURATION, Book
from scarcity_monitor.press.citations import cite_all
from scarcity_monitor.press.conditions import settle_conditions
from scarcity_monitor.press.manuscript import INLINE, Manuscript, Prose
from scarcity_monitor.press.quarto_html import TEMPLATE, plain_bodies
from scarcity_monitor.press.workshop import REPEATABLE, Workshop
from scarcity_monitor.study.session import Study

_KERNEL = "scarcity-monitor"
_CHATTER = re.compile(r"\s+at |Stack trace|Starting .* kernel|Executing |Done|\s*Cell \d.*Done")
# The chapter runs where it really lies, and inline values print as in the built-in engine.
_FIRST_CELL = """
```{{python}}
#| include: false
__import__("scarcity_monitor.tuning").tuning.tune_this_process()
from scarcity_monitor.figures.say import inline as _inline
__import__("os").chdir({folder!r})
__import__("sys").path.append({folder!r})
```
"""


def bodies(
    study: Study,
    book: Book,
    manuscripts: Sequence[Manuscript],
    environment: Mapping[str, str],
    scratch: Path,
    workshop: Workshop,
    state: str,
    prepare: bool,
) -> list[BeautifulSoup]:
    """Each chapter's HTML. Quarto runs a chapter again only if it or what it reads has changed."""
    stage, cache = scratch / "book", study.runner.cache
    manuscripts = settle_conditions(study, book, manuscripts, workshop, state, prepare)
    _stage_settings(book, manuscripts, stage)
    frozen, quarto = {}, version()
    for manuscript in manuscripts:
        file, text = manuscript.chapter.file, "\n".join(_staged(book, manuscript))
        _write(stage / file, text)
        results = stage / "_freeze" / Path(file).with_suffix("") / "execute-results" / "html.json"
        key = fingerprint(_staged, (text, state, quarto))
        try:
            _write(results, cache.load(key))
        except KeyError:
            frozen[key] = results
    if prepare and frozen:
        study.prepare()
    try:
        _run_quarto(stage, {**environment, **_kernel(scratch)})
    finally:
        for key, results in frozen.items():
            with suppress(FileNotFoundError):
                cache.store(key, results.read_text(encoding="utf-8"))
    pages = {
        m.chapter.name: (stage / "_book" / m.chapter.file).with_suffix(".html").read_text("utf-8")
        for m in manuscripts
    }
    return plain_bodies(pages)


def version() -> str:
    return subprocess.run([_program(), "--version"], capture_output=True, text=True).stdout.strip()


def _program() -> str:
    if program := shutil.which("quarto"):
        return program
    raise InputError("quarto is not on PATH; install it from quarto.org or use --engine builtin")


def _staged(book: Book, manuscript: Manuscript) -> Iterator[str]:
    waiting = _FIRST_CELL.format(folder=str((book.folder / manuscript.chapter.file).parent))
    for piece in manuscript.pieces:
        if isinstance(piece, Prose):
            text = INLINE.sub(
                lambda found: f"`{{python}} _inline(({' '.join(found[1].splitlines())}))`",
                piece.text,
            )
            # Quarto would lose the source in `@eq-x [@source]`.
            yield re.sub(r"(?<![\w\[;-])(@(?:fig|tbl|eq|sec)-[\w-]+)(?=\s\[[^]]*@)", r"[\1]", text)
        else:
            if piece.language:
                yield waiting
                waiting = ""
            yield piece.text


def _stage_settings(book: Book, manuscripts: Sequence[Manuscript], stage: Path) -> None:
    chapters = [m.chapter for m in manuscripts]
    main = [chapter.file for chapter in chapters if not chapter.appendix]
    if "index.qmd" not in main:
        _write(stage / "index.qmd", "# Draft {.unnumbered}\n")
        main.insert(0, "index.qmd")
    appendices = [chapter.file for chapter in chapters if chapter.appendix]
    html = {"template": "_template.html", "toc": False, "section-divs": False}
    settings: dict[str, Any] = book.settings | {
        "project": {"type": "book", "output-dir": "_book"},
        "book": {"title": "Report", "chapters": main, "appendices": appendices, "search": False},
        "format": {"html": html | {"html-math-method": "mathjax", "anchor-sections": False}},
        "jupyter": _KERNEL,
        "link-citations": True,
        "execute": book.settings.get("execute", {}) | {"freeze": "auto", "daemon": False},
        "nocite": cite_all(book, [manuscript.prose for manuscript in manuscripts]),
    }
    _write(stage / CONFIGURATION, yaml.safe_dump(settings))
    _write(stage / "_template.html", TEMPLATE)
    named = [
        *book.bibliographies,
        settings.get("csl"),
        *settings.get("filters", ()),
        "_variables.yml",
    ]
    for file in named:
        if isinstance(file, str) and (book.folder / file).is_file():
            _write(stage / file, (book.folder / file).read_text(encoding="utf-8"))
    if (book.folder / "_extensions").is_dir():
        shutil.copytree(book.folder / "_extensions", stage / "_extensions")


def _kernel(scratch: Path) -> dict[str, str]:
    """Variables under which Quarto starts this interpreter, with this same copy of the code."""
    command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
    kernel = {"argv": command, "display_name": _KERNEL, "language": "python"}
    _write(scratch / "jupyter" / "kernels" / _KERNEL / "kernel.json", json.dumps(kernel))
    return REPEATABLE | {
        "QUARTO_PYTHON": sys.executable,
        "JUPYTER_PATH": str(scratch / "jupyter"),
        "IPYTHONDIR": str(scratch / "ipython"),
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
        "NO_COLOR": "1",
    }


def _run_quarto(stage: Path, environment: Mapping[str, str]) -> None:
    chapter = CONFIGURATION
    said: list[str] = []
    with subprocess.Popen(
        [_program(), "render"],
        cwd=stage,
        env={**os.environ, **environment},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
    ) as process:
        for raw in process.stdout or ():
            line = re.sub(r"\x1b\[[\d;]*m", "", raw).rstrip()
            if started := re.search(r"\[ *\d+/\d+\] (.+\.qmd)", line):
                chapter, said = started[1], []
                progress.report(f"Quarto: {started[0]}")
            elif line and not _CHATTER.match(line):
                said.append(line)
    if process.returncode:
        raise InputError(f"{chapter}: Quarto failed", *said[-30:])


def _write(path: Path, text: str) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
