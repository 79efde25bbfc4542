"""Last year's headline figures: a copy of that report's manifest, kept in the dataset."""

from datetime import date

from pydantic import BaseModel, ValidationError

from scarcity_monitor.errors import InputError
from scarcity_monitor.inputs.content import read_content
from scarcity_monitor.inputs.dataset import Dataset
from scarcity_monitor.inputs.faults import validation_faults

PREVIOUS_FILE = "previous-manifest.json"


class _Period(BaseModel):
    synthetic: bool
    first_day: date
    last_day: date


class _Figure(BaseModel):
    value: float | str | None


class _Manifest(BaseModel):
    dataset: _Period
    figures: dict[str, _Figure]


def previous_figures(dataset: Dataset) -> tuple[int, dict[str, float]] | None:
    """That report's year and figures, if it covers the same days of an earlier year."""
    if not (path := dataset.folder / PREVIOUS_FILE).is_file():
        return None
    try:
        manifest = _Manifest.model_validate_json(
            read_content(path).data.removeprefix(b"\xef\xbb\xbf")
        )
    except ValidationError as error:
        raise InputError(*validation_faults(error, str(path))) from None
    then, (first, last) = manifest.dataset, dataset.days[[0, -1]]
    if then.synthetic != dataset.synthetic or then.last_day >= last.date():
        raise InputError(f"{path}: must be of an earlier period, and synthetic only if this is")
    if f"{then.first_day:%m%d}{then.last_day:%m%d}" != f"{first:%m%d}{last:%m%d}":
        return None
    values = {key: figure.value for key, figure in manifest.figures.items()}
    return then.last_day.year, {key: v for key, v in values.items() if isinstance(v, float)}
