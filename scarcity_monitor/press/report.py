"""The shared stage: from the engines' HTML to a report that the site and the PDF both show."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Any, NamedTuple

from scarcity_monitor.errors import InputError
from scarcity_monitor.figures import say
from scarcity_monitor.figures.payload import unpack
from scarcity_monitor.press.book import Book
from scarcity_monitor.press.maths import set_maths
from scarcity_monitor.press.pages import Page, SetExhibit
from scarcity_monitor.press.references import Omissions, References, Target
from scarcity_monitor.press.setting import draw_charts, exhibit_faults, split_at_exhibits
from scarcity_monitor.press.workshop import Workshop
from scarcity_monitor.study.session import Study

HEADLINES_PAGE = "headline-numbers.html"


class HeadlineNumber(NamedTuple):
    record: dict[str, Any]
    method: Target
    data: Target


@dataclass(frozen=True)
class Report:
    study: Study
    book: Book
    pages: Sequence[Page]
    headlines: dict[str, HeadlineNumber]
    formulas: dict[str, str]  # SVG by its path in the site
    targets: dict[str, Target]
    omissions: Omissions

    @property
    def parts(self) -> list[tuple[str, str, list[Page]]]:
        """Runs of pages, each with its part's number and title, if it has any."""
        has_parts = any(chapter.part for chapter in self.book.chapters)
        titles = list(dict.fromkeys(page.chapter.part for page in self.pages if page.chapter.part))

        def title(page: Page) -> str:
            return "Appendices" if page.chapter.appendix and has_parts else page.chapter.part

        return [
            (f"Part\xa0{titles.index(name) + 1}" if name in titles else "", name, list(run))
            for name, run in groupby(self.pages, title)
        ]

    @property
    def exhibits(self) -> list[SetExhibit]:
        return [exhibit for page in self.pages for exhibit in page.exhibits]

    @property
    def name(self) -> str:
        return self.study.edition.name or self.study.dataset.name

    @property
    def period(self) -> str:
        days = self.study.dataset.days
        return f"{say.day(days[0])} to {say.day(days[-1])}"

    @property
    def inputs(self) -> list[str]:
        """The dataset's files and folders on which a headline number rests."""
        named = {file for number in self.headlines.values() for file in number.record["inputs"]}
        held = self.study.dataset.checksums
        return sorted(named & {*held, *(path.partition("/")[0] for path in held)})

    @property
    def logo(self) -> str:
        """The logo's path in the site, if there is one."""
        logo = self.study.edition.imprint.logo
        return f"assets/logo{logo.suffix.lower()}" if logo else ""

    @property
    def citation(self) -> str:
        edition, imprint = self.study.edition, self.study.edition.imprint
        year = f" ({imprint.issued.year})" if imprint.issued else ""
        basis = ", on synthetic data" if self.study.dataset.synthetic else ""
        title = f"{edition.title}: {edition.subtitle}" if edition.subtitle else edition.title
        parts = [f"{imprint.publisher}{year}", title] if imprint.publisher else [title + year]
        parts.append(f"Edition {self.name}, covering {self.period}{basis}")
        return " ".join(part if part.endswith((".", "?", "!")) else f"{part}." for part in parts)


def compose(
    study: Study,
    book: Book,
    pages: Sequence[Page],
    workshop: Workshop,
    partial: bool,
    omissions: Omissions,
) -> Report:
    references = References(pages, partial, omissions)
    references.link()
    faults = [f"{page.chapter.file}: {fault}" for page in pages for fault in exhibit_faults(page)]
    headlines: dict[str, HeadlineNumber] = {}
    for page in pages:
        faults += _link_headlines(page, references, headlines)
    for record, _, _ in headlines.values():
        record["inputs"] = study.dataset.files_behind(record["inputs"])
    if faults or references.faults:
        raise InputError(*dict.fromkeys(references.faults + faults))
    formulas = set_maths(pages, references, workshop)
    for page in pages:
        _tidy(page)
        split_at_exhibits(page, references)
    draw_charts(pages, workshop)
    return Report(study, book, pages, headlines, formulas, references.targets, omissions)


def _link_headlines(
    page: Page, references: References, headlines: dict[str, HeadlineNumber]
) -> Iterator[str]:
    for span in page.body.select("span.headline-number"):
        record = unpack(str(span["data-record"]))
        key = record["key"]
        method, data = (references.find(page, record[part]) for part in ("method", "data"))
        first = headlines.setdefault(key, HeadlineNumber(record, method, data)).record
        if first["value"] != record["value"]:
            values = f"{record['value']} here and {first['value']} earlier"
            yield f"{page.chapter.file}: the headline number {key} is {values}"
        span.name = "a"
        span.attrs = {"class": "headline-number", "href": f"{HEADLINES_PAGE}#{key}"}


def _tidy(page: Page) -> None:
    for empty in page.body.select("span.nothing"):
        empty.decompose()
    for note in page.body.select(".missing-inputs"):
        before = note.find_previous_sibling(True)
        if before is not None and before == note:
            before.decompose()
    for table in page.body.select("table"):
        name = f"Table under the heading {table.find_all_previous(['h1', 'h2', 'h3'])[0].text}"
        attributes = {"class": "scroller", "tabindex": "0", "role": "group", "aria-label": name}
        table.wrap(page.body.new_tag("div", attrs=attributes))
