"""How a dataset's gaps and ambiguities are settled."""

from models.assumptions import Assumptions


class DataAssumptions(Assumptions):
    """The `[data]` table of an edition."""
