"""Faults that a user can mend. The command line prints them without a traceback."""


class InputError(ValueError):
    """Bad input. Each fault names its file, its row or key, and the rule that it breaks."""

    def __init__(self, *faults: str) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(self.faults)
