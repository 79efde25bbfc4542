"""The real datasets, which are not part of the project, or the demo where they are absent."""

import os
from pathlib import Path

from models.market.month import Month
from scarcity_monitor.edition import Edition
from scarcity_monitor.study.session import Study, load_study
from scarcity_monitor.study.topics.market import months

DATA = Path(os.environ.get("SCARCITY_MONITOR_DATA", Path(__file__).parents[2] / "shared" / "data"))


def study_of(year: int) -> Study:
    folder = DATA / f"belgium-{year}"
    return load_study(Edition(dataset=folder if folder.is_dir() else None))


def month_of(year: int, number: int) -> tuple[str, Month]:
    """Its name, which says so if it is synthetic, and its data."""
    study = study_of(year)
    name, month = next(item for item in months(study).items() if int(item[0][5:]) == number)
    return f"{name} (synthetic)" if study.dataset.synthetic else name, month
