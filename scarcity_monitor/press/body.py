"""The HTML that an engine hands to the shared stage.

It is pandoc's, with unnumbered flat headings and these additions:

- `<figure id="fig-x"><figcaption>…</figcaption>…</figure>`, and likewise for `tbl-x`;
- `<span class="equation" id="eq-x">` around labelled display maths;
- `<a class="xref" data-ref="fig-x">`, with any `data-prefix` to stand before the number;
- `<div class="callout callout-note"><p class="callout-title">…</p>…</div>`.
"""

from collections.abc import Iterable

from bs4 import BeautifulSoup, Tag

CALLOUTS = ("note", "tip", "important", "warning", "caution")


def parse(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def make_float(
    body: BeautifulSoup, block: Tag, caption: Tag | None, content: Iterable[Tag]
) -> None:
    figure, figcaption = body.new_tag("figure", id=str(block["id"])), body.new_tag("figcaption")
    figcaption.extend(list(caption.contents) if caption else [])
    figure.extend([figcaption, *content])
    block.replace_with(figure)


def make_callout(
    body: BeautifulSoup, block: Tag, kind: str, title: Tag | str, content: Tag
) -> None:
    heading = body.new_tag("p", attrs={"class": "callout-title"})
    heading.extend(list(title.contents) if isinstance(title, Tag) else [title or kind.capitalize()])
    callout = body.new_tag("div", attrs={"class": f"callout callout-{kind}"})
    callout.extend([heading, *content.contents])
    block.replace_with(callout)
