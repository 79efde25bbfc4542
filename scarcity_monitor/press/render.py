"""A render from end to end: manuscripts, an engine, the shared stage, then site and PDF."""

from collections.abc import Iterator, Sequence
from itertools import count
from pathlib import Path
from string import ascii_uppercase
from tempfile import TemporaryDirectory

from scarcity_monitor.figures.payload import PRESS_VARIABLE
from scarcity_monitor.paths import book_folder
from scarcity_monitor.press import builtin
from scarcity_monitor.press.book import read_book
from scarcity_monitor.press.manifest import write_manifest
from scarcity_monitor.press.manuscript import Manuscript, read_manuscript
from scarcity_monitor.press.output import check_replaceable, replacing
from scarcity_monitor.press.pages import Page
from scarcity_monitor.press.pdf import write_pdf
from scarcity_monitor.press.report import compose
from scarcity_monitor.press.site import write_site
from scarcity_monitor.press.workshop import open_workshop
from scarcity_monitor.study.session import Study


def render(
    study: Study,
    out: Path,
    *,
    book: Path | None = None,
    engine: str = "auto",
    pdf: bool = True,
    chapters: Sequence[str] = (),
) -> None:
    """Write the site, the PDF and the manifest to `out`. On any fault `out` stays as it was.

    With `chapters`, only those are rendered and only the models that they call are run.
    """
    check_replaceable(out)
    source = read_book(book or book_folder())
    chosen = source.select(chapters) if chapters else source.chapters
    everything = [
        read_manuscript(source, chapter, study.missing if chapter in chosen else lambda _: [])
        for chapter in source.chapters
    ]
    numbers = dict(zip(source.chapters, _numbers(everything), strict=True))
    manuscripts = [m for m in everything if m.chapter in chosen or m.lists_references]
    # Chapters that run the models themselves must not do so twice over.
    workers = 1 if chapters else study.runner.workers
    with TemporaryDirectory(prefix="scarcity-monitor-") as scratch:
        environment = study.environment(Path(scratch)) | {PRESS_VARIABLE: "1"}
        with open_workshop(study.runner.cache, workers, environment) as workshop:
            prepare = not chapters and any(m.calls_models for m in manuscripts)
            bodies = builtin.bodies(study, source, manuscripts, workshop, prepare)
            pages = []
            for manuscript, body in zip(manuscripts, bodies, strict=True):
                if not manuscript.lists_references and (listing := body.select_one("#refs")):
                    listing.decompose()
                pages.append(Page(manuscript.chapter, numbers[manuscript.chapter], body))
            report = compose(study, source, pages, workshop, partial=bool(chapters))
            with replacing(out) as draft:
                tools = write_pdf(report, draft, workshop) if pdf else None
                write_site(report, draft, workshop, has_pdf=tools is not None)
                figures = {key: number.record for key, number in report.headlines.items()}
                tools = {"engine": "builtin", **(tools or {})}
                write_manifest(
                    study, draft, figures, book=source.folder, tools=tools, partial=bool(chapters)
                )


def _numbers(manuscripts: Sequence[Manuscript]) -> Iterator[str]:
    digits, letters = map(str, count(1)), iter(ascii_uppercase)
    for manuscript in manuscripts:
        series = letters if manuscript.chapter.appendix else digits
        yield next(series) if manuscript.is_numbered else ""
