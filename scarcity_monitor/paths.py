"""Where the built-in book and the cache live."""

import os
from pathlib import Path

import platformdirs

CACHE_VARIABLE = "SCARCITY_MONITOR_CACHE"


def book_folder() -> Path:
    """The folder with `_quarto.yml`: inside an installed wheel, or the root of a checkout."""
    package = Path(__file__).parent
    checkout = package.parent
    return checkout if (checkout / "_quarto.yml").is_file() else package / "book"


def cache_folder() -> Path:
    chosen = os.environ.get(CACHE_VARIABLE)
    return Path(chosen).absolute() if chosen else platformdirs.user_cache_path("scarcity-monitor")
