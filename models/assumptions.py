"""How a model declares what it assumes: each value with its unit, meaning and source."""

from typing import Any

from pydantic import BaseModel, ConfigDict, Field

OWN_CHOICE = "Own choice"


class Assumptions(BaseModel):
    """A frozen group of assumptions, which an edition file sets as one TOML table."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


def assume(default: Any, unit: str, meaning: str, source: str = OWN_CHOICE, **limits: Any) -> Any:
    """Declare one assumption. `limits` are pydantic's bounds, such as `ge=0`."""
    notes = {"unit": unit, "source": source}
    return Field(default=default, description=meaning, json_schema_extra=dict(notes), **limits)
