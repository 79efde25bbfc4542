"""What the inquiry into price spikes assumes."""

from models.assumptions import Assumptions


class InquiryAssumptions(Assumptions):
    """The `[inquiry]` table of an edition."""
