"""The pandoc that comes with the package, whatever other the machine has."""

import os
import subprocess
from importlib.resources import files
from pathlib import Path

import pypandoc

from scarcity_monitor.errors import InputError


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
