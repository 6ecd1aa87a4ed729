"""The exceptions that lowhop raises on purpose, and its warnings."""

import inspect
import warnings
from typing import Any

_NOT_THE_USER = {"lowhop_dask", "nx_lowhop", "ig_lowhop", "networkx", "contextlib", "functools"}


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line, however deep the cause was found."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] in _NOT_THE_USER:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


class InputError(ValueError):
    """The input is not something that lowhop can work with. The message names the cause.

    Examples
    --------
    >>> try:
    ...     lh.Graph.from_edges([0], [1], [-2.0])
    ... except lh.InputError as error:
    ...     print(error)
    edge (0, 1) has weight -2; weights must not be negative
    """


class NotConverged(RuntimeError):
    """A solver ran out of steps.

    Parameters
    ----------
    message : str
        What was reached.
    best : Flow or Path, optional
        The best result, kept as the attribute `best`: valid, but not proven within 1+ε.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> try:
    ...     flow = lh.transship(g, [-1, 0, 1], max_steps=100)
    ... except lh.NotConverged as error:
    ...     flow = error.best
    >>> round(flow.cost)
    5
    """

    def __init__(self, message: str, best: Any = None) -> None:
        super().__init__(message)
        self.best = best
