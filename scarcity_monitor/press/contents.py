"""Which chapters a render holds, under which numbers, and what it leaves out."""

from collections.abc import Iterator, Sequence
from itertools import count
from string import ascii_uppercase
from typing import NamedTuple

from scarcity_monitor.jobs.fingerprint import fingerprint
from scarcity_monitor.press import coverage
from scarcity_monitor.press.book import Book, Chapter
from scarcity_monitor.press.manuscript import Manuscript, read_manuscript
from scarcity_monitor.press.references import Omissions
from scarcity_monitor.study.session import Study


class Contents(NamedTuple):
    manuscripts: list[Manuscript]
    numbers: dict[Chapter, str]
    omissions: Omissions
    needs: frozenset[str]  # that the chosen chapters state
    advice: list[str]


def read_contents(study: Study, book: Book, chosen: Sequence[Chapter], state: str) -> Contents:
    needs: set[str] = set()

    def missing(need: str) -> list[str]:
        needs.add(need)
        # Some answers take a model's result, which a prose edit should not have to look up.
        key = fingerprint(read_contents, (need, state))
        return study.runner.cache.recall(key, lambda: study.missing(need))

    gathers = any(read_manuscript(book, c, lambda _: []).lists_gaps for c in book.chapters)
    written = [
        read_manuscript(book, chapter, missing if chapter in chosen else lambda _: [], gathers)
        for chapter in book.chapters
    ]
    everything = coverage.with_gaps_listed(written) if gathers else written
    numbers = dict(zip((m.chapter for m in everything), _numbers(everything), strict=True))
    manuscripts = [
        m for m in everything if m.chapter in chosen or m.lists_references or m.lists_gaps
    ]
    omissions = Omissions(
        {m.chapter.name: m.title for m in written if m.chapter not in numbers},
        coverage.titles_left_out(written, everything) if gathers else {},
        next((f"{m.chapter.name}.html" for m in everything if m.lists_gaps), ""),
    )
    return Contents(manuscripts, numbers, omissions, frozenset(needs), [*coverage.advice(written)])


def _numbers(manuscripts: Sequence[Manuscript]) -> Iterator[str]:
    digits, letters = map(str, count(1)), iter(ascii_uppercase)
    for manuscript in manuscripts:
        series = letters if manuscript.chapter.appendix else digits
        yield next(series) if manuscript.is_numbered else ""
