"""What the market simulation assumes."""

from models.assumptions import Assumptions


class MarketAssumptions(Assumptions):
    """The `[market]` table of an edition."""
