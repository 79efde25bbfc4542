"""Who publishes an edition."""

from models.assumptions import Assumptions


class Imprint(Assumptions):
    """The `[imprint]` table of an edition."""
