"""The published figures of the two Belgian scarcity-pricing studies."""

import tomllib
from functools import cache
from typing import Any

from scarcity_monitor.paths import book_folder


@cache
def scarcity_studies() -> dict[str, Any]:
    return tomllib.loads((book_folder() / "data" / "scarcity-studies.toml").read_text("utf-8"))
