"""Reusable working memory, so that a small search on a large graph costs only what it touches."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from lowhop_dask.graph.types import Lengths, Vertex, Vertices, Words
from lowhop_dask.runtime.kernels import kernel

T = TypeVar("T")
Result = TypeVar("Result")


class Frontier(NamedTuple):
    """The state of one search. Between searches every distance is infinite."""

    distance: Lengths
    parent: Vertices  # a start is its own parent
    reached: Vertices  # the vertices with a finite distance
    keys: Lengths
    items: Words


def new_frontier(num_vertices: int, num_arcs: int) -> Frontier:
    """Room for any search of a graph. Heap pages that no search touches are never committed."""
    heap_size = num_vertices + num_arcs + 1
    return Frontier(
        np.full(num_vertices, np.inf),
        np.empty(num_vertices, Vertex),
        np.empty(num_vertices + 1, Vertex),
        np.empty(heap_size),
        np.empty(heap_size, np.int64),
    )


@kernel
def clear(frontier: Frontier, num_reached: int) -> None:
    """Make a frontier ready for the next search."""
    distance = frontier.distance
    for vertex in frontier.reached[:num_reached]:
        distance[vertex] = np.inf


class Pool(Generic[T]):
    """Lends scratch to one call at a time, which makes an immutable index safe for threads."""

    def __init__(self, make: Callable[..., T], *args: object) -> None:
        self._make, self._args = make, args
        self._free: list[T] = []

    def run(self, function: Callable[..., Result], *args: object) -> Result:
        """`function(*args, scratch)`. Scratch that an exception may have left dirty is dropped."""
        try:
            scratch = self._free.pop()
        except IndexError:
            scratch = self._make(*self._args)
        result = function(*args, scratch)
        self._free.append(scratch)
        return result

    def __reduce__(self) -> tuple[object, ...]:
        return Pool, (self._make, *self._args)
