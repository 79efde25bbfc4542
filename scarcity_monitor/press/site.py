"""The static site. Its links are relative and it loads nothing from elsewhere."""

import json
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

import vl_convert

from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.press.body import parse
from scarcity_monitor.press.downloads import data_files
from scarcity_monitor.press.pages import Page, SetExhibit
from scarcity_monitor.press.report import HEADLINES_PAGE, Report
from scarcity_monitor.press.templating import Templates, static_files
from scarcity_monitor.press.workshop import Workshop


def write_site(report: Report, folder: Path, has_pdf: bool) -> None:
    templates = Templates(report, medium="screen", has_pdf=has_pdf)
    files: dict[str, bytes | str] = {**static_files(report), **data_files(report)}
    for before, page, after in zip(
        [None, *report.pages], report.pages, [*report.pages[1:], None], strict=False
    ):
        files[page.href] = templates.fill(
            "chapter.html", here=page.href, page=page, before=before, after=after
        )
    for name in (HEADLINES_PAGE, "downloads.html", "search.html"):
        files[name] = templates.fill(name, here=name)
    for name, title in report.omissions.chapters.items():  # its address still leads somewhere
        files[f"{name}.html"] = templates.fill("left-out.html", here="", title=title)
    labels = {label: target.href for label, target in report.targets.items()}
    labels |= dict.fromkeys(report.omissions.headings, report.omissions.listed_at)
    files["assets/labels.js"] = f"window.labels = {json.dumps(labels)};\n"
    # A rendering of some chapters only still opens at its first.
    files.setdefault("index.html", files[report.pages[0].href])
    entries = [entry for page in report.pages for entry in _search_entries(page)]
    # A script, unlike a JSON file, also loads from file://.
    files["assets/search-index.js"] = f"window.searchIndex = {json.dumps(entries)};\n"
    write_files(folder, files)


def write_chart_script(folder: Path, workshop: Workshop) -> None:
    job = Job(_vega_bundle, (version("vl-convert-python"),))
    write_files(folder, {"assets/vega.js": workshop.run([("vega.js", job)], "Scripts")[0]})


def write_files(folder: Path, files: dict[str, bytes | str]) -> None:
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


def _vega_bundle(tool: str) -> str:
    notice = "/* Vega, Vega-Lite and Vega-Embed: University of Washington, BSD 3-Clause. */\n"
    return notice + vl_convert.javascript_bundle(None)  # type: ignore[arg-type]


def _search_entries(page: Page) -> Iterator[dict[str, str]]:
    """One for each section and each exhibit."""
    entry = {"href": page.href, "title": page.title, "chapter": page.kicker, "text": ""}
    prose = parse("".join(part for part in page.parts if not isinstance(part, SetExhibit)))
    for element in prose.find_all(True, recursive=False):
        words = " ".join(element.get_text().split())
        if element.name in ("h2", "h3") and element.has_attr("id"):
            yield entry
            href = f"{page.href}#{element['id']}"
            entry = {"href": href, "title": words, "chapter": page.title, "text": ""}
        else:
            entry["text"] += f"{words} "
    yield entry
    for exhibit in page.exhibits:
        texts = [exhibit.record.get(name, "") for name in ("headline", "alt", "note")]
        texts += [cell for row in exhibit.record.get("cells", ()) for cell in row]
        yield {
            "href": f"{page.href}#{exhibit.label}",
            "title": f"{exhibit.name}: {exhibit.caption.striptags()}",
            "chapter": page.title,
            "text": " ".join(texts),
        }
