"""The error that every room of the house raises for a user's mistake."""


class InputError(ValueError):
    """Wrong usage, file or configuration. The message names the thing, the cause and the cure."""
