"""The exceptions that lowhop raises on purpose."""

from typing import Any


class InputError(ValueError):
    """The input is not something that lowhop can work with. The message names the cause."""


class NotConverged(RuntimeError):
    """A solver ran out of steps. `best` is its best result: valid, but not proven within 1+ε."""

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best
