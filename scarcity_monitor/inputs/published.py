"""Figures quoted from other studies, which the book keeps in `data/published`."""

import tomllib
from typing import Any

from scarcity_monitor.paths import book_folder


def published_figures(name: str) -> dict[str, Any]:
    return tomllib.loads((book_folder() / "data" / "published" / f"{name}.toml").read_text("utf-8"))
