"""What the strike-price calibration assumes."""

from models.assumptions import Assumptions


class StrikeAssumptions(Assumptions):
    """The `[strike]` table of an edition."""
