"""The error for a model that the data cannot carry."""


class ModelError(ValueError):
    """The model cannot be computed on these data. The message names the cause."""
