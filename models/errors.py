"""What a model raises when its inputs admit no answer."""


class ModelError(ValueError):
    """The message names the unit, order or day at fault and the rule that it breaks."""
