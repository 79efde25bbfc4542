"""The built-in engine: cells run in the workshop, and pandoc turns the result into HTML."""

import re
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from html import escape
from itertools import chain
from pathlib import Path

from bs4 import BeautifulSoup, NavigableString, Tag

from scarcity_monitor.errors import InputError
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.press import cells
from scarcity_monitor.press.body import CALLOUTS, make_callout, make_float, parse
from scarcity_monitor.press.book import Book
from scarcity_monitor.press.cells import Output, Step
from scarcity_monitor.press.citations import cite_all
from scarcity_monitor.press.conditions import settle_conditions
from scarcity_monitor.press.manuscript import INLINE, Fenced, Manuscript, Prose
from scarcity_monitor.press.pandoc import converted
from scarcity_monitor.press.subset import unsupported
from scarcity_monitor.press.workshop import Workshop
from scarcity_monitor.study.session import Study

_FILTER = Path(__file__).with_name("crossrefs.lua")


def bodies(
    study: Study,
    book: Book,
    manuscripts: Sequence[Manuscript],
    workshop: Workshop,
    state: str,
    prepare: bool,
) -> list[BeautifulSoup]:
    """Each chapter's HTML. A chapter runs again only if its code or what it reads has changed."""
    if faults := [fault for manuscript in manuscripts for fault in unsupported(manuscript)]:
        raise InputError(*faults)
    manuscripts = settle_conditions(study, book, manuscripts, workshop, state, prepare)
    jobs = []
    for manuscript in manuscripts:
        file = manuscript.chapter.file
        if steps := list(_steps(manuscript)):
            arguments = (steps, str((book.folder / file).parent), state)
            jobs.append((file, Job(cells.run_chapter, arguments)))
    if prepare and not all(job.key in study.runner.cache for _, job in jobs):
        study.prepare()
    results = chain.from_iterable(workshop.run(jobs, "Chapters"))
    texts = ["\n".join(_markdown(manuscript, results)) for manuscript in manuscripts]
    cited = cite_all(book, texts)
    with ThreadPoolExecutor(study.runner.workers) as threads:
        converting = partial(_html, study.runner.cache, book, cited)
        return list(map(_body, threads.map(converting, manuscripts, texts)))


def _steps(manuscript: Manuscript) -> Iterator[Step]:
    for piece in manuscript.pieces:
        if isinstance(piece, Prose):
            for expression in INLINE.findall(piece.text):
                yield Step(" ".join(expression.split("\n")).strip(), inline=True)
        elif piece.language:
            # Without its options, a cell keeps its cached result when a caption changes.
            code = re.sub(r"\A(#\|.*\n?)+", "", piece.code)
            yield Step(code, label=piece.options.get("label", ""))


def _markdown(manuscript: Manuscript, results: Iterator[list[Output]]) -> Iterator[str]:
    for piece in manuscript.pieces:
        if isinstance(piece, Prose):
            yield INLINE.sub(lambda _: next(results)[0].text, piece.text)
        elif piece.language:
            yield _cell_markdown(piece, next(results))
        else:
            yield piece.text


def _cell_markdown(cell: Fenced, outputs: list[Output]) -> str:
    if cell.options.get("include") is False or cell.options.get("output") is False:
        return ""
    as_is = cell.options.get("output") == "asis"
    shown = "\n\n".join(_output_markdown(output, as_is) for output in outputs)
    label = cell.options.get("label", "")
    if not label.startswith(("fig-", "tbl-")):
        return f"\n{shown}\n"
    caption = cell.options.get(f"{label[:3]}-cap", "")
    return f"\n::: {{#{label} .float}}\n::: caption\n{caption}\n:::\n\n{shown}\n:::\n"


def _output_markdown(output: Output, as_is: bool) -> str:
    if output.media_type == cells.MARKDOWN or (as_is and output.media_type == cells.PRINTED):
        return output.text
    if output.media_type in (cells.PLAIN, cells.PRINTED):
        html = f"<pre><code>{escape(output.text.rstrip())}</code></pre>"
    else:
        # The shared stage refuses whatever here is not an exhibit.
        content = output.text if output.media_type == cells.HTML else "<img>"
        html = f'<div class="cell-output-display">{content}</div>'
    fence = "`" * (3 + max(map(len, re.findall("`+", html)), default=0))
    return f"{fence}{{=html}}\n{html}\n{fence}"


def _html(cache: Cache, book: Book, cited: str, manuscript: Manuscript, text: str) -> str:
    arguments = ["--from=markdown", "--to=html", "--wrap=none", "--mathjax"]
    arguments += [f"--lua-filter={_FILTER}", "--citeproc", "--syntax-highlighting=none"]
    # Quarto punctuates the list of references in the American way, whatever the book's language.
    language = "en-US" if manuscript.lists_references else book.language
    arguments += [f"--metadata=lang:{language}", "--metadata=link-citations:true"]
    arguments += [f"--bibliography={file}" for file in book.bibliographies]
    read = [_FILTER, *(book.folder / file for file in book.bibliographies)]
    if style := book.settings.get("csl"):
        arguments.append(f"--csl={style}")
        read.append(book.folder / str(style))
    text = f'---\nnocite: "{cited}"\n---\n\n{text}'
    try:
        return converted(cache, text, arguments, book.folder, read)
    except InputError as error:
        raise InputError(f"{manuscript.chapter.file}: {error}") from None


def _body(html: str) -> BeautifulSoup:
    body = parse(html)
    for block in body.select("div.float"):
        make_float(body, block, block.select_one(".caption > p"), block.select(":scope > *")[1:])
    for maths in body.select("span.math.display"):
        _label_equation(body, maths)
    for kind in CALLOUTS:
        for block in body.select(f".callout-{kind}"):
            first = block.find(True)
            heading = first.extract() if first and re.fullmatch(r"h\d", first.name) else None
            make_callout(body, block, kind, heading or str(block.get("title", "")), block)
    return body


def _label_equation(body: BeautifulSoup, maths: Tag) -> None:
    after = maths.next_sibling
    if isinstance(after, NavigableString) and (label := re.match(r"\s*\{#(eq-[\w-]+)\}", after)):
        after.replace_with(after[label.end() :])
        maths.wrap(body.new_tag("span", id=label[1], attrs={"class": "equation"}))
