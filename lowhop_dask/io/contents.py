"""What every reader is asked."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.types import Weights
from lowhop_dask.io.files import File
from lowhop_dask.io.tables.sniff import Hints


class Request(NamedTuple):
    """The arguments of `read_graph`. A weight of `...` is the file's own, if it has one."""

    weight: Any
    columns: Any
    hints: Hints
    directed: bool | None = None
    needs_all: bool = False  # whether an edge that lacks the weight is an error, or weighs 1


@contextmanager
def named(file: File) -> Iterator[None]:
    """Put the file's name before an error that lacks it."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(file.path):
            raise
        raise InputError(f"{file.path}: {error}") from None


def check_weight_values(weights: Weights) -> Weights:
    """A copy of parsed weights. The parser finds the row that the error is about."""
    if np.isnan(weights).any():
        raise ValueError("the weight is not a number")
    if (weights < 0).any():
        raise ValueError("weights must not be negative (weight=None ignores them)")
    return weights + 0.0


def wants_own_weights(request: Request) -> bool:
    """For the formats that have one place for a weight, and no columns to choose from."""
    if request.columns is not None or request.weight not in (None, ..., "weight"):
        raise InputError(
            "this format has fixed columns; leave out columns=, and weight= unless it is None"
        )
    return request.weight is not None
