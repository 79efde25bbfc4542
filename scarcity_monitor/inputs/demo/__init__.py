"""The seeded synthetic dataset of the demo edition."""

from pathlib import Path


def demo_folder(cache: Path) -> Path:
    """The demo dataset, written below `cache` on first use."""
    raise NotImplementedError
