"""`manifest.json`: what a render was made from, what it found and which files it wrote."""

import json
import math
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import BaseModel, ConfigDict, ValidationError, field_validator

from scarcity_monitor import __version__
from scarcity_monitor.errors import InputError
from scarcity_monitor.files import checksum, write_atomically
from scarcity_monitor.inputs.faults import validation_faults
from scarcity_monitor.press.revision import code_revision, library_versions

if TYPE_CHECKING:
    from scarcity_monitor.study.session import Study

MANIFEST = "manifest.json"
FORMAT_VERSION = 1


class Record(BaseModel):
    """A stored JSON format. Unknown keys are ignored, so a later release may add some."""

    model_config = ConfigDict(frozen=True)

    def to_json(self) -> str:
        content = self.model_dump(mode="json")
        return json.dumps(content, indent=1, ensure_ascii=False, allow_nan=False) + "\n"

    @classmethod
    def read(cls, path: Path) -> Self:
        try:
            content = json.loads(path.read_bytes())
        except FileNotFoundError:
            raise InputError(f"{path}: no such file") from None
        except ValueError as error:
            raise InputError(f"{path}: not valid JSON ({error})") from None
        version = content.get("format_version") if isinstance(content, dict) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise InputError(f"{path}: format version {version} needs a later scarcity-monitor")
        try:
            return cls.model_validate(content)
        except ValidationError as error:
            raise InputError(*validation_faults(error, str(path))) from None


class NamedFigure(Record):
    """A headline number. `value` is none where it is undefined or withheld."""

    value: bool | int | float | str | None
    shown: str = ""
    label: str = ""
    method: str = ""
    data: str = ""
    inputs: tuple[str, ...] = ()

    @field_validator("value", mode="before")
    @classmethod
    def _plain_and_finite(cls, value: Any) -> Any:
        value = value.item() if hasattr(value, "item") else value
        return None if isinstance(value, float) and not math.isfinite(value) else value


class Assumed(Record):
    value: Any
    unit: str
    source: str


class DatasetRecord(Record):
    name: str
    built_in: bool  # the demo dataset, which the package writes itself
    synthetic: bool
    confidential: bool
    first_day: date
    last_day: date


class Code(Record):
    version: str
    revision: dict[str, str]


class Manifest(Record):
    format_version: Literal[1]
    name: str
    partial: bool = False
    edition: dict[str, Any]  # the edition file's content, but for paths and `assumptions`
    dataset: DatasetRecord
    inputs: dict[str, str]
    assumptions: dict[str, Assumed]
    code: Code
    libraries: dict[str, str]
    solver_gaps: dict[str, float]
    figures: dict[str, NamedFigure]
    outputs: dict[str, str]


def read_manifest(path: Path) -> Manifest:
    """The manifest of a rendered or published folder, or that file itself."""
    return Manifest.read(path / MANIFEST if path.is_dir() else path)


def write_manifest(
    study: "Study",
    out: Path,
    figures: Mapping[str, Mapping[str, Any]],
    *,
    book: Path,
    tools: Mapping[str, str] | None = None,
    partial: bool = False,
) -> Manifest:
    """Record a finished render in `out`. `tools` names what else shaped its bytes.

    A `partial` render holds only some chapters.
    """
    # Imported here, so that reading a manifest needs no numerical library.
    from scarcity_monitor.study.topics.market import solver_gaps

    edition, dataset = study.edition, study.dataset
    days = dataset.days
    settings = edition.model_dump(mode="json", exclude={"dataset": True, "imprint": {"logo"}})
    if edition.earlier != ():  # paths are not recorded, but the wish for no earlier year is
        del settings["earlier"]
    assumptions = {}
    for stated in edition.assumptions():
        table, leaf = stated.key.split(".")
        value = settings[table].pop(leaf)
        assumptions[stated.key] = Assumed(value=value, unit=stated.unit, source=stated.source)
    manifest = Manifest(
        format_version=1,
        name=edition.name or dataset.name,
        partial=partial,
        edition={key: value for key, value in settings.items() if value != {}},
        dataset=DatasetRecord(
            name=dataset.name,
            built_in=edition.dataset is None,
            synthetic=dataset.synthetic,
            confidential=dataset.confidential,
            first_day=days[0].date(),
            last_day=days[-1].date(),
        ),
        inputs=dict(sorted(study.checksums.items())),
        assumptions=assumptions,
        code=Code(version=__version__, revision=code_revision(book)),
        libraries=dict(sorted({**library_versions(), **(tools or {})}.items())),
        solver_gaps={} if partial else solver_gaps(study),
        figures={name: NamedFigure.model_validate(figures[name]) for name in sorted(figures)},
        outputs=checksums(out, but=[MANIFEST]),
    )
    write_atomically(out / MANIFEST, manifest.to_json())
    return manifest


def checksums(folder: Path, but: Iterable[str] = ()) -> dict[str, str]:
    """SHA-256 of every file below `folder`, by its relative path."""
    files = {p.relative_to(folder).as_posix(): p for p in folder.rglob("*") if p.is_file()}
    return {name: checksum(files[name]) for name in sorted(files.keys() - set(but))}
