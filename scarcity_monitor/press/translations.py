"""The key findings in the book's other languages: a page and a short PDF for each."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from markupsafe import Markup

from scarcity_monitor.errors import InputError
from scarcity_monitor.figures.payload import unpack
from scarcity_monitor.figures.wording import Wording
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.press.body import parse
from scarcity_monitor.press.book import CONFIGURATION, Book, Chapter
from scarcity_monitor.press.pages import Page, SetExhibit
from scarcity_monitor.press.pandoc import converted
from scarcity_monitor.press.pdf import print_job, print_resources
from scarcity_monitor.press.report import HEADLINES_PAGE, Report
from scarcity_monitor.press.setting import draw_charts
from scarcity_monitor.press.site import write_files
from scarcity_monitor.press.templating import Templates
from scarcity_monitor.press.workshop import Workshop
from scarcity_monitor.study.session import current

PDF = "key-findings.pdf"


def checked(book: Book) -> list[Wording]:
    """Each translation, before any model runs."""
    for code in book.translations:
        if not re.fullmatch(r"[a-z]{2,3}", code) or code == "en":
            rule = "needs the code of another language than English, such as fr"
            raise InputError(f"{book.folder / CONFIGURATION}: translations: {code!r} {rule}")
    return [Wording(book.folder, code) for code in book.translations]


def write(
    report: Report,
    languages: Sequence[Wording],
    folder: Path,
    workshop: Workshop,
    state: str,
    has_pdf: bool,
) -> dict[str, Job]:
    """Writes the pages, and gives the jobs that print them, by path."""
    jobs = [
        (w.language, Job(_findings, (w.language, str(report.book.folder), state)))
        for w in languages
    ]
    found = workshop.run(jobs, "Translations")
    pages = [_page(report, words, pieces) for words, pieces in zip(languages, found, strict=True)]
    draw_charts(pages, workshop)
    files: dict[str, bytes | str] = {}
    printing = {}
    for words, page in zip(languages, pages, strict=True):
        screen, paper = (
            Templates(report, medium, words=words, pdf=PDF * has_pdf).fill(
                "findings.html", page=page
            )
            for medium in ("screen", "print")
        )
        files[f"{words.language}/index.html"] = screen
        if has_pdf:
            resources = print_resources(report, page.exhibits)
            printing[f"{words.language}/{PDF}"] = print_job(paper, resources)
    write_files(folder, files)
    return printing


def _findings(language: str, book: str, state: str) -> list[str | tuple[str, dict[str, Any]]]:
    """Markdown and charts, in the order of the English page."""
    from scarcity_monitor.facts.key_findings import KeyFindings  # and with it every model

    findings = KeyFindings(current(), language, book)

    def chart(name: str) -> tuple[str, dict[str, Any]]:
        return name, findings.chart(name).record()

    return [
        findings.markdown("opening", "happened"),
        *([] if findings.has_designs else [chart("prices")]),
        findings.markdown("enough", "pays"),
        chart("margins"),
        findings.markdown("remedy"),
        *([chart("designs")] if findings.has_designs else []),
        findings.markdown("limits"),
    ]


def _page(report: Report, words: Wording, pieces: list[Any]) -> Page:
    page = Page(Chapter(f"{words.language}/index.qmd", False), "", parse(""), words("title"))
    for piece in pieces:
        if isinstance(piece, str):
            page.parts.append(_html(report, piece))
            continue
        name, record = piece
        number = words("charts.figure", n=str(len(page.exhibits) + 1))
        caption = Markup.escape(words(f"charts.{name}.caption"))
        page.parts.append(SetExhibit(f"fig-findings-{name}", number, page.href, caption, record))
    return page


def _html(report: Report, markdown: str) -> Markup:
    """Its links lead to the English report, one folder up."""
    arguments = "--from=markdown", "--to=html", "--wrap=none"
    body = parse(converted(report.study.runner.cache, markdown, arguments, report.book.folder))
    for link in body.select("a[href]"):
        target = report.targets.get(str(link["href"]).removeprefix("#"))
        link.attrs = {"href": f"../{target.href if target else 'index.html'}", "hreflang": "en"}
    for span in body.select("span.headline-number"):
        span.name, key = "a", unpack(str(span["data-record"]))["key"]
        span.attrs = {"class": "headline-number", "href": f"../{HEADLINES_PAGE}#{key}"}
    return Markup(body)
