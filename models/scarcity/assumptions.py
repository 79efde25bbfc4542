"""What the scarcity adders assume."""

from models.assumptions import Assumptions


class ScarcityAssumptions(Assumptions):
    """The `[scarcity]` table of an edition."""
