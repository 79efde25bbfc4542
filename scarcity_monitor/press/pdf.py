"""The PDF: one tagged document, laid out by WeasyPrint from the same pages as the site."""

from collections.abc import Iterable
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

from scarcity_monitor import progress
from scarcity_monitor.jobs.runner import Job
from scarcity_monitor.press import floats, printing
from scarcity_monitor.press.body import parse
from scarcity_monitor.press.pages import SetExhibit
from scarcity_monitor.press.report import Report
from scarcity_monitor.press.site import write_files
from scarcity_monitor.press.templating import Templates, static_files
from scarcity_monitor.press.workshop import Workshop

PDF = "report.pdf"
_MISSING_LIBRARIES = """\
warning: the site is built without its PDF, because WeasyPrint cannot load Pango. Install it:
  Debian, Ubuntu: apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora: dnf install pango
  macOS: brew install pango
  Windows, in MSYS2: pacman -S mingw-w64-x86_64-pango"""
_MISSING_SUBSETTER = (
    "note: without HarfBuzz-Subset (apt install libharfbuzz-subset0) the PDF looks the same, "
    "but its bytes differ from those made with it"
)


def can_print(workshop: Workshop) -> bool:
    [is_able] = workshop.run([(PDF, Job(printing.has_pango, (), cached=False))], "PDF")
    if not is_able:
        progress.report(_MISSING_LIBRARIES)
    return is_able


def print_job(html: str, resources: dict[str, bytes]) -> Job:
    """Not cached, since the system's libraries shape the result too."""
    return Job(printing.lay_out, (html, resources), cached=False)


def report_job(report: Report, workshop: Workshop) -> Job:
    resources = print_resources(report, report.exhibits)
    html = Templates(report, medium="print").fill("print.html")
    return print_job(_with_full_pages(html, resources, workshop), resources)


def write_pdfs(jobs: dict[str, Job], folder: Path, workshop: Workshop) -> dict[str, str]:
    """Each at its path. Gives the system libraries that shaped them."""
    printed = workshop.run(list(jobs.items()), "PDF")
    write_files(folder, {path: own.content for path, own in zip(jobs, printed, strict=True)})
    tools = printed[0].tools if printed else {}
    if tools.get("harfbuzz-subset") == "no":
        progress.report(_MISSING_SUBSETTER)
    return tools


def print_resources(report: Report, exhibits: Iterable[SetExhibit]) -> dict[str, bytes]:
    resources = static_files(report)
    resources |= {f"charts/{e.label}.svg": e.svg.encode() for e in exhibits if e.svg}
    # For signs that the report's fonts lack; the machine's own fonts would vary.
    resources["fallback.ttf"] = (files("ziafont") / "fonts" / "DejaVuSans.ttf").read_bytes()
    return resources


def _with_full_pages(html: str, resources: dict[str, bytes], workshop: Workshop) -> str:
    """Each chapter is ordered alone, so that an edit to one leaves the others in the cache."""
    document = parse(html)
    sections = [s for s in document.select("section.floats") if s.select_one(".exhibit")]
    if not sections:
        return html
    opening = f'<html lang="{document.select("html")[0]["lang"]}">{document.head}<body>'
    tool, jobs = version("weasyprint"), []
    for section in sections:
        alone = f"{opening}{section}"
        used = {
            path: data for path, data in resources.items() if path[-4:] != ".svg" or path in alone
        }
        jobs.append((PDF, Job(printing.section_layout, (alone, used, tool))))
    for section, layout in zip(sections, workshop.run(jobs, "Pages"), strict=True):
        floats.apply(section, layout)
    return str(document)
