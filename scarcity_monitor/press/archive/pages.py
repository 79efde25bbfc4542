"""The pages around the published versions, which each publication writes anew."""

from collections.abc import Iterator, Mapping
from datetime import date
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined, TemplateError

from scarcity_monitor.errors import InputError
from scarcity_monitor.paths import book_folder
from scarcity_monitor.press.archive import changes
from scarcity_monitor.press.archive.layout import LATEST, Version

_PDF = "report.pdf"


def archive_pages(
    editions: Mapping[str, list[Version]], templates: Path | None
) -> Iterator[tuple[str, str | bytes]]:
    """Paths and contents, each page after those that it links to."""
    folders = [*([templates] if templates else []), book_folder() / "templates" / "archive"]
    jinja = Environment(
        loader=FileSystemLoader(folders),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    jinja.filters |= {
        "day": _day,
        "file_event": changes.file_event,
        "percent": changes.percent,
        "setting": changes.setting,
    }

    def page(template: str, shown: Version, root: str, **values: object) -> str:
        try:
            return jinja.get_template(template).render(version=shown, root=root, **values)
        except TemplateError as error:
            raise InputError(
                f"archive template {template}: {error}; the version is stored, so mend the "
                "template and publish again"
            ) from None

    def latest(folder: str, shown: Version, root: str) -> Iterator[tuple[str, str | bytes]]:
        if (shown.folder / _PDF).is_file():
            yield f"{folder}/{_PDF}", (shown.folder / _PDF).read_bytes()
        yield f"{folder}/index.html", page("latest.html", shown, root)

    newest_first = sorted(editions.values(), key=lambda v: _recency(v[-1]), reverse=True)
    for versions in newest_first:
        name, current = versions[0].folder.parent.name, versions[-1]
        for index, version in reversed(list(enumerate(versions))):
            later = versions[index + 1 :]
            yield f"{version.path}.html", page("version.html", version, "../", later=later)
        yield from latest(f"{name}/{LATEST}", current, "../../")
        yield f"{name}/index.html", page("edition.html", current, "../", versions=versions)
    newest = newest_first[0][-1]
    yield from latest(LATEST, newest, "../")
    yield "index.html", page("index.html", newest, "", editions=newest_first)


def _recency(version: Version) -> tuple[bool, date, str]:
    # Neither a correction of an old year nor a demonstration takes over the latest link.
    dataset = version.manifest.dataset
    return not dataset.synthetic, dataset.last_day, version.path


def _day(day: date) -> str:
    return f"{day.day} {day:%B %Y}"
