"""The pandoc that comes with the package, whatever other the machine has."""

import os
import subprocess
from collections.abc import Sequence
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import pypandoc

from scarcity_monitor.errors import InputError
from scarcity_monitor.jobs.cache import Cache
from scarcity_monitor.jobs.fingerprint import fingerprint


def pandoc(text: str, *arguments: str, folder: Path | None = None) -> subprocess.CompletedProcess:
    bundled = Path(
        str(files("pypandoc") / "files" / ("pandoc.exe" if os.name == "nt" else "pandoc"))
    )
    program = bundled if bundled.is_file() else pypandoc.get_pandoc_path()
    done = subprocess.run(
        [program, *arguments], input=text, capture_output=True, encoding="utf-8", cwd=folder
    )
    if done.returncode:
        raise InputError(f"pandoc: {' '.join(done.stderr.split())}")
    return done


def converted(
    cache: Cache, text: str, arguments: Sequence[str], folder: Path, read: Sequence[Path] = ()
) -> str:
    """Pandoc's output, cached under the content of the files that it will `read`."""

    def output() -> str:
        return pandoc(text, *arguments, folder=folder).stdout

    if not all(file.is_file() for file in read):
        return output()
    key = fingerprint(converted, (text, arguments, read, version("pypandoc-binary")))
    return cache.recall(key, output)
