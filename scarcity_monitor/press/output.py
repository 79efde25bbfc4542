"""The output folder: replaced whole when a render succeeds, and untouched when it fails."""

import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from scarcity_monitor.errors import InputError
from scarcity_monitor.press.manifest import MANIFEST, read_manifest

_DESKTOP_LITTER = (".DS_Store", "Thumbs.db", "desktop.ini")


@contextmanager
def replacing(out: Path) -> Iterator[Path]:
    """An empty draft folder that becomes `out` if the block ends without an error."""
    check_replaceable(out)
    out = out.resolve()
    draft = out.with_name(f".{out.name}.{uuid.uuid4().hex}.draft")
    earlier = draft.with_suffix(".earlier")
    draft.mkdir(parents=True)
    try:
        yield draft
        check_replaceable(out)
        if out.exists():
            out.rename(earlier)
        draft.rename(out)
    finally:
        if earlier.exists() and not out.exists():
            earlier.rename(out)
        for leftover in (draft, earlier):
            shutil.rmtree(leftover, ignore_errors=True)


def check_replaceable(out: Path) -> None:
    """Refuse a folder that holds anything but an earlier render."""
    whole = out.resolve()
    if (out / "publication.json").exists() or any(
        (folder / "archive.json").exists() for folder in (whole, *whole.parents)
    ):
        raise InputError(f"{out}: a published archive is never overwritten; choose another --out")
    if Path.cwd().is_relative_to(whole):
        raise InputError(f"{out}: a render replaces its folder; choose one below the current one")
    if not out.exists():
        return
    if not out.is_dir():
        raise InputError(f"{out}: not a folder")
    found = (file for file in out.rglob("*") if not file.is_dir())
    held = {f.relative_to(out).as_posix() for f in found if f.name not in _DESKTOP_LITTER}
    try:
        ours = {MANIFEST, *read_manifest(out).outputs}
    except InputError:
        ours = set()
    if foreign := sorted(held - ours):
        more = f" and {len(foreign) - 1} more" if len(foreign) > 1 else ""
        rule = "which no render wrote; move that away or choose another --out"
        raise InputError(f"{out}: holds {foreign[0]}{more}, {rule}")
