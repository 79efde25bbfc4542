"""A chapter as the shared stage works on it and the templates read it."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bs4 import BeautifulSoup
from markupsafe import Markup

from scarcity_monitor.press.book import Chapter


class Heading(NamedTuple):
    anchor: str
    number: str
    title: str


@dataclass
class SetExhibit:
    """A figure or table with its number. `record` is what the cell stated."""

    label: str
    name: str  # `Figure 3.1`
    page: str
    caption: Markup
    record: dict[str, Any]
    vega: dict[str, Any] | None = None
    svg: str = ""

    @property
    def withheld(self) -> bool:
        return self.record["kind"] == "withheld"


@dataclass
class Page:
    chapter: Chapter
    number: str  # `3`, `A` or nothing
    body: BeautifulSoup
    title: str = ""
    anchor: str = ""
    sections: list[Heading] = field(default_factory=list)
    parts: list[Markup | SetExhibit] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.chapter.name

    @property
    def href(self) -> str:
        return f"{self.name}.html"

    @property
    def kicker(self) -> str:
        """`Chapter 3` or `Appendix A`."""
        kind = "Appendix" if self.chapter.appendix else "Chapter"
        return f"{kind}\xa0{self.number}" if self.number else ""

    @property
    def exhibits(self) -> list[SetExhibit]:
        return [part for part in self.parts if isinstance(part, SetExhibit)]
