"""What the capacity market assumes."""

from models.assumptions import Assumptions


class CapacityAssumptions(Assumptions):
    """The `[capacity]` table of an edition."""
