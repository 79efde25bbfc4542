"""What a sweep varies."""

from models.assumptions import Assumptions


class SweepAssumptions(Assumptions):
    """The `[sweep]` table of an edition."""
