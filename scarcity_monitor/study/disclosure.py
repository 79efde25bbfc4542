"""Whether something about to be shown repeats a confidential dataset's values."""

from typing import TYPE_CHECKING

import pandas as pd

if TYPE_CHECKING:
    from scarcity_monitor.study.session import Study


def discloses(study: "Study", *tables: pd.DataFrame) -> bool:
    """Whether an exhibit made of `tables` must be withheld."""
    return bool(tables) and getattr(study.dataset, "confidential", False)


def is_confidential_value(study: "Study", value: float) -> bool:
    """Whether a number in the prose must be withheld."""
    return getattr(study.dataset, "confidential", False)
