"""What a sweep varies."""

from models.assumptions import Assumptions, assume


class SweepAssumptions(Assumptions):
    """The `[sweep]` table of an edition."""

    seed: int = assume(1, "", "Seed of the Monte Carlo draws", ge=0)
