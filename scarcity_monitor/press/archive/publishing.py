"""Adding a rendered edition to the archive."""

import os
import re
import shutil
from datetime import date
from pathlib import Path

from filelock import FileLock

from scarcity_monitor.errors import InputError
from scarcity_monitor.files import write_atomically
from scarcity_monitor.press.archive.changes import compare
from scarcity_monitor.press.archive.integrity import check_catalogue, check_version
from scarcity_monitor.press.archive.layout import (
    CATALOGUE,
    LATEST,
    PUBLICATION,
    SUMS,
    Catalogue,
    Publication,
    Version,
    editions,
    sums_text,
)
from scarcity_monitor.press.archive.pages import archive_pages
from scarcity_monitor.press.manifest import MANIFEST, Manifest, checksums, read_manifest

_LOCK = ".lock"
_STAGING = ".staging"
_HOUSEKEEPING = {
    ".nojekyll": "",  # GitHub Pages would otherwise rewrite or drop files
    ".gitattributes": "* -text\n",  # and Git would change line ends
    ".gitignore": f"/{_LOCK}\n/{_STAGING}/\n.*.tmp\n",
}


def publish(
    rendered: Path, archive: Path, *, day: date, reason: str = "", templates: Path | None = None
) -> tuple[Version, bool]:
    """The version that holds `rendered`, and whether it is new.

    Publishing the latest version again adds nothing, and completes a publication that was cut off.
    """
    manifest = read_manifest(rendered)
    if archive.resolve().is_relative_to(rendered.resolve()):
        raise InputError(f"{archive}: the archive cannot lie inside the rendered folder")
    if manifest.partial:
        raise InputError(f"{rendered}: holds only some chapters; render the whole report")
    _check_name(manifest.name, rendered)
    archive.mkdir(parents=True, exist_ok=True)
    # The system releases this lock when its holder dies.
    with FileLock(archive / _LOCK):
        _open_archive(archive)
        existing = editions(archive)
        for name in existing:
            if name != manifest.name and name.casefold() == manifest.name.casefold():
                raise InputError(f"{archive}: edition {manifest.name} differs from {name} by case")
        previous = existing[manifest.name][-1] if manifest.name in existing else None
        try:
            _stage(rendered, manifest, archive / _STAGING)
            if previous and previous.manifest == manifest:
                version, is_new = previous, False
            else:
                publication = _publication(manifest, previous, day, reason.strip())
                version, is_new = _commit(archive, publication), True
        finally:
            shutil.rmtree(archive / _STAGING, ignore_errors=True)
        _index(archive, templates)
    return version, is_new


def _check_name(name: str, rendered: Path) -> None:
    reserved = (LATEST, CATALOGUE, "index.html", "cname")
    if not re.fullmatch(r"[A-Za-z0-9]([A-Za-z0-9._-]*[A-Za-z0-9])?", name) or (
        name.lower() in reserved
    ):
        raise InputError(
            f"{rendered / MANIFEST}: {name!r} cannot name a folder of the archive; set `name` in "
            "the edition file (letters, digits, dots and hyphens) and render again"
        )


def _open_archive(archive: Path) -> None:
    if not (archive / CATALOGUE).exists():
        if (archive / "index.html").exists():
            raise InputError(f"{archive}: has an index.html but no {CATALOGUE}, so is no archive")
        write_atomically(archive / CATALOGUE, Catalogue(format_version=1, seals={}).to_json())
    if faults := check_catalogue(archive):
        raise InputError(*(f"{archive}/{f}; restore it before publishing" for f in faults))
    for folder in ("", "[!.]*/", f"[!.]*/{LATEST}/"):
        for draft in archive.glob(f"{folder}.*.{'[0-9a-f]' * 32}.tmp"):
            draft.unlink()  # left by a publisher that was killed
    for name, content in _HOUSEKEEPING.items():
        if not (archive / name).exists():
            write_atomically(archive / name, content)


def _stage(rendered: Path, manifest: Manifest, staging: Path) -> None:
    """Copy what the manifest lists and check the copy, since a render may be under way."""
    shutil.rmtree(staging, ignore_errors=True)
    listed = {MANIFEST, *manifest.outputs}
    for path in rendered.rglob("*"):
        if (name := path.relative_to(rendered).as_posix()) in listed:
            write_atomically(staging / name, path.read_bytes())
    if faults := check_version(staging):
        raise InputError(*(f"{rendered}/{fault}; render again" for fault in faults))
    if read_manifest(staging) != manifest:
        raise InputError(f"{rendered}: was rendered anew while being published; publish again")


def _publication(
    manifest: Manifest, previous: Version | None, day: date, reason: str
) -> Publication:
    if previous and not reason:
        raise InputError(f"{previous.path} is already published; a correction needs --reason")
    if previous and day < previous.publication.published:
        raise InputError(
            f"{previous.path} was published on {previous.publication.published}; "
            f"its correction cannot be dated {day}"
        )
    return Publication(
        format_version=1,
        edition=manifest.name,
        version=f"v{previous.number + 1 if previous else 1}",
        published=day,
        reason=reason,
        supersedes=previous.folder.name if previous else None,
        changes=compare(previous.manifest, manifest) if previous else None,
    )


def _commit(archive: Path, publication: Publication) -> Version:
    staging, target = archive / _STAGING, archive / publication.edition / publication.version
    write_atomically(staging / PUBLICATION, publication.to_json())
    write_atomically(staging / SUMS, sums_text(checksums(staging)))
    target.parent.mkdir(exist_ok=True)
    _flush_folders(staging, *(path for path in staging.rglob("*") if path.is_dir()))
    staging.rename(target)
    _flush_folders(target.parent, archive)
    return Version(target)


def _flush_folders(*folders: Path) -> None:
    """Put the names of new files on disk, so that a power cut keeps the order of the steps."""
    if os.name == "posix":
        for folder in folders:
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def _index(archive: Path, templates: Path | None) -> None:
    found = editions(archive)
    seals = {version.path: version.seal for versions in found.values() for version in versions}
    write_atomically(archive / CATALOGUE, Catalogue(format_version=1, seals=seals).to_json())
    for name, content in archive_pages(found, templates):
        write_atomically(archive / name, content)
