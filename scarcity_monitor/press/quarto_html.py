"""Quarto's HTML, brought to the form that `body` describes."""

import re
from collections.abc import Mapping
from pathlib import PurePosixPath

from bs4 import BeautifulSoup, Tag

from scarcity_monitor.press.body import CALLOUTS, make_callout, make_float, parse

TEMPLATE = """\
<!DOCTYPE html>
<html><head><title>Chapter</title></head><body><main>
<h1 id="chapter-title">$title$</h1>
$body$
</main></body></html>
"""
_APPENDIX = re.compile(r"\A\w+\s[A-Z] — ")
_FLOAT_NUMBER = re.compile(r"\A\s*\w+\xa0[\w.]+:? ?")


def plain_bodies(pages: Mapping[str, str]) -> list[BeautifulSoup]:
    """`pages` holds each chapter's HTML by its name."""
    bodies = {
        n: parse(parse(html).select("main")[0].decode_contents()) for n, html in pages.items()
    }
    labels = {name: _title(body) for name, body in bodies.items()}
    for name, body in bodies.items():
        for extra in body.select("header, script, .header-section-number"):
            extra.decompose()
        _cross_references(body, labels, name)
        _floats_and_equations(body)
        for kind in CALLOUTS:
            for block in body.select(f"div.callout-{kind}"):
                _callout(body, block, kind)
        for wrapper in body.select("div.cell, div.cell-output-stdout, div.cell-output-markdown"):
            wrapper.unwrap()
    return list(bodies.values())


def _title(body: BeautifulSoup) -> str:
    """Leave the chapter's own heading as the only one, and return its label."""
    heading, *own = body.select("h1")
    if own:
        heading.decompose()
        return str(own[0].get("id", ""))
    label = heading.select_one(".quarto-section-identifier")
    words = heading.select_one(".chapter-title") or label or heading
    title = parse(_APPENDIX.sub("", words.decode_contents()))
    heading["id"] = str(label["id"]) if label and label.has_attr("id") else "title"
    heading.clear()
    heading.extend(list(title.contents))
    return str(heading["id"])


def _cross_references(body: BeautifulSoup, labels: Mapping[str, str], own: str) -> None:
    for broken in body.select(".quarto-unresolved-ref, strong"):
        if label := re.fullmatch(r"\?@?((?:fig|tbl|eq|sec)-\S+)", broken.get_text()):
            link = body.new_tag("a", attrs={"class": "xref", "data-ref": label[1]})
            (broken.find_parent("a") or broken).replace_with(link)
    for link in body.select("a.quarto-xref"):
        path, _, fragment = str(link["href"]).partition("#")
        # A link to a whole chapter has lost its label.
        target = fragment or labels.get(PurePosixPath(path).stem or own, "")
        link.attrs = {"class": "xref", "data-ref": target}
        number = link.find("span")
        if number and re.fullmatch(r"[A-Z]|[A-Z\d]*\.?[\d.]+", number.get_text()):
            # What stands before the number is Quarto's prefix, or the author's, or nothing.
            prefix = link.get_text().removesuffix(number.get_text())
            link["data-prefix"] = prefix


def _floats_and_equations(body: BeautifulSoup) -> None:
    for block in body.select("div.quarto-float[id]"):
        caption = parse(_FLOAT_NUMBER.sub("", block.select("figcaption")[0].decode_contents()))
        make_float(body, block, caption, block.select("figure > div"))
    for equation in body.select("span[id^=eq-]"):
        equation["class"] = "equation"
        maths = equation.select(".math")[0]
        maths.string = re.sub(r"\s*\\tag\{[^}]*\}(?=\\\]\Z)", "", maths.get_text())


def _callout(body: BeautifulSoup, block: Tag, kind: str) -> None:
    for spoken in block.select(".screen-reader-only"):
        spoken.decompose()
    title = block.select_one(".callout-title-container")
    content = block.select_one(".callout-body-container") or body.new_tag("div")
    make_callout(body, block, kind, title or "", content)
