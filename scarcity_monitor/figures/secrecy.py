"""What a confidential dataset forbids a chapter to show."""

import os
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING

import pandas as pd

from scarcity_monitor.study.disclosure import discloses, is_confidential_value

if TYPE_CHECKING:
    from scarcity_monitor.study.session import Study


def is_secret_number(value: float) -> bool:
    study = _confidential_study()
    return study is not None and is_confidential_value(study, value)


def is_secret_exhibit(marked: bool, tables: Callable[[], Iterable[pd.DataFrame]]) -> bool:
    study = _confidential_study()
    return study is not None and (marked or discloses(study, *tables()))


def _confidential_study() -> "Study | None":
    # Imported late, since the study's topics may word things with `say`.
    from scarcity_monitor.study.session import EDITION_VARIABLE, current

    if EDITION_VARIABLE in os.environ and current().dataset.confidential:
        return current()
    return None
