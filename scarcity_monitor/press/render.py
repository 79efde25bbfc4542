"""A render from end to end: manuscripts, an engine, the shared stage, then site and PDF."""

import re
import shutil
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from bs4 import BeautifulSoup

from scarcity_monitor import progress
from scarcity_monitor.confidential.scan import refuse_leaks
from scarcity_monitor.errors import InputError
from scarcity_monitor.figures import say
from scarcity_monitor.figures.exhibits import CREDITED
from scarcity_monitor.figures.payload import PRESS_VARIABLE
from scarcity_monitor.inputs.description import DESCRIPTION_FILE
from scarcity_monitor.paths import book_folder
from scarcity_monitor.press import builtin, quarto, translations
from scarcity_monitor.press.book import read_book
from scarcity_monitor.press.contents import read_contents
from scarcity_monitor.press.manifest import write_manifest
from scarcity_monitor.press.manuscript import Manuscript
from scarcity_monitor.press.output import check_replaceable, replacing
from scarcity_monitor.press.pages import Page
from scarcity_monitor.press.pdf import PDF, can_print, report_job, write_pdfs
from scarcity_monitor.press.printing import has_pango
from scarcity_monitor.press.report import compose
from scarcity_monitor.press.site import write_chart_script, write_site
from scarcity_monitor.press.state import chapter_state
from scarcity_monitor.press.workshop import open_workshop
from scarcity_monitor.study.session import Study
from scarcity_monitor.study.topics import scenarios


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
    if engine not in ("auto", "quarto", "builtin"):
        raise InputError(f"the engine must be auto, quarto or builtin, not {engine!r}")
    check_replaceable(out)
    scenarios.check(study)
    source = read_book(book or book_folder())
    chosen = source.select(chapters) if chapters else source.chapters
    # Chapters that run the models themselves must not do so twice over.
    workers = 1 if chapters else study.runner.workers
    with ExitStack() as stack:
        scratch = Path(stack.enter_context(TemporaryDirectory(prefix="scarcity-monitor-")))
        environment = study.environment(scratch) | {PRESS_VARIABLE: "1"}
        workshop = stack.enter_context(open_workshop(study.runner.cache, workers, environment))
        if pdf:
            workshop.warm_up(has_pango)
        stack.enter_context(study.runner.keeping_workers())
        state = chapter_state(study, source)
        manuscripts, numbers, omissions, needs, advice = read_contents(study, source, chosen, state)
        study = replace(study, requested=needs)
        has_findings = any(m.chapter.name == "index" for m in manuscripts)
        languages = translations.checked(source) if has_findings else []
        prepare = not chapters and any(manuscript.calls_models for manuscript in manuscripts)
        if engine == "quarto" or (engine == "auto" and shutil.which("quarto")):
            tools = {"engine": f"quarto {quarto.version()}"}
            bodies = quarto.bodies(
                study, source, manuscripts, environment, scratch, workshop, state, prepare
            )
        else:
            tools = {"engine": "builtin"}
            bodies = builtin.bodies(study, source, manuscripts, workshop, state, prepare)
        pages = [_page(m, numbers[m.chapter], b) for m, b in zip(manuscripts, bodies, strict=True)]
        report = compose(study, source, pages, workshop, bool(chapters), omissions)
        draft = stack.enter_context(replacing(out))
        has_pdf = pdf and can_print(workshop)
        translated = translations.write(report, languages, draft, workshop, state, has_pdf)
        write_chart_script(draft, workshop)
        # The main PDF takes longest, so it goes first, and the site is written meanwhile.
        printing = {PDF: report_job(report, workshop), **translated} if has_pdf else {}
        with ThreadPoolExecutor(1) as thread:
            site = thread.submit(write_site, report, draft, has_pdf)
            tools |= write_pdfs(printing, draft, workshop)
            site.result()
        figures = {key: number.record for key, number in report.headlines.items()}
        write_manifest(
            study, draft, figures, book=source.folder, tools=tools, partial=bool(chapters)
        )
        refuse_leaks(study.dataset, draft)
    for line in (*advice, *_uncredited(study)):
        progress.report(line)


def _uncredited(study: Study) -> Iterator[str]:
    dataset = study.dataset
    inputs = {path.partition("/")[0] for path in dataset.checksums}
    inputs = {re.sub(r"\.(csv.*|zip|xlsx|parquet)$", ".csv", name) for name in inputs}
    bare = [n for n in sorted(inputs & set(CREDITED)) if not dataset.description.credit(n)]
    if bare and not dataset.synthetic:
        yield (
            f"warning: no publisher is credited for {say.listing(bare)}; name each under [sources] "
            f"in {dataset.folder / DESCRIPTION_FILE}"
        )


def _page(manuscript: Manuscript, number: str, body: BeautifulSoup) -> Page:
    # Pandoc ends every chapter with the list of sources, and Quarto drops an empty list.
    sources = body.select_one("#refs")
    if sources and not manuscript.lists_references:
        sources.decompose()
    elif not sources and manuscript.lists_references:
        body.append(body.new_tag("div", id="refs"))
    return Page(manuscript.chapter, number, body)
