"""Edition files."""

import tomllib
from pathlib import Path

from scarcity_monitor.edition import Edition


def read_edition(path: Path) -> Edition:
    edition = Edition.model_validate(tomllib.loads(path.read_text(encoding="utf-8")))
    if edition.dataset is None:
        return edition
    return edition.varied({"dataset": (path.parent / edition.dataset).absolute()})
