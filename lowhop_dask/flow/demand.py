"""Checks on a demand: a number for each vertex, and balance within each component."""

from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Amounts, Vertices
from lowhop_dask.graph.validate import check_reals


class Unbalanced(InputError):
    """Told apart from other bad input because NetworkX has its own error for it."""


def check_masses(graph: ChunkedGraph, values: Any, name: str) -> tuple[Amounts, Amounts]:
    """A finite number for each vertex, and how much rounding error each may carry."""
    if (
        not hasattr(values, "__len__")
        or isinstance(values, dict)
        or len(values) != graph.num_vertices
    ):
        size = f"length {len(values)}" if hasattr(values, "__len__") else "no length"
        raise InputError(
            f"{name} must be an array with a number for each of the {graph.num_vertices:,} "
            f"vertices, not a {type(values).__name__} of {size}"
        )
    masses = check_reals(values, name, lambda i: f"vertex {_label(graph, i)}")
    if np.isinf(masses).any():
        raise InputError(
            f"vertex {_label(graph, int(np.isinf(masses).argmax()))} has infinite {name}"
        )
    if (masses == np.rint(masses)).all() and np.abs(masses).sum() < 2**53:
        return masses, np.zeros(len(masses))
    is_single = getattr(values, "dtype", None) == np.float32
    return masses, np.abs(masses) * (1e-6 if is_single else 1e-10)


def balanced(
    graph: ChunkedGraph, demand: Amounts, rounding: Amounts, component: Vertices
) -> Amounts:
    """The demand with each component's rounding error spread over its vertices."""
    excess, allowed, volume = (
        np.bincount(component, values, len(demand)) for values in (demand, rounding, np.abs(demand))
    )
    if (np.abs(excess) > allowed).any():
        worst = (np.abs(excess) - allowed).argmax()
        members = np.flatnonzero(component == worst)
        more, less = ("demand", "supply") if excess[worst] > 0 else ("supply", "demand")
        raise Unbalanced(
            f"in the component of vertex {_label(graph, members[0])} ({len(members):,} of "
            f"{len(demand):,} vertices), {more} exceeds {less} by {abs(excess[worst]):.6g}"
        )
    return demand - np.abs(demand) * (excess / np.where(volume > 0, volume, 1))[component]


def _label(graph: ChunkedGraph, vertex: int) -> str:
    return repr(graph.labels.array[vertex : vertex + 1].tolist()[0])
