"""The exceptions that lowhop raises on purpose."""


class InputError(ValueError):
    """The input is not something that lowhop can work with. The message names the cause."""
