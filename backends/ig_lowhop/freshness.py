"""Notice every change to an igraph graph, which has no version counter.

Each call compares the edges and the weights with the copies that the conversion was made from.
`get_edgelist` alone takes longer than igraph needs for a route, so the edges are read in place,
through the pointer that igraph offers for ctypes.
"""

import ctypes
from typing import Any

import igraph
import numpy as np

from lowhop_dask.adapters import Vertices, igraph_ends


class _Vector(ctypes.Structure):
    _fields_ = (("begin", ctypes.c_size_t), ("limit", ctypes.c_size_t), ("end", ctypes.c_size_t))


class _Head(ctypes.Structure):
    """The first fields of `igraph_t`."""

    _fields_ = (("n", ctypes.c_int64), ("directed", ctypes.c_bool), ("u", _Vector), ("v", _Vector))


class Structure:
    """A copy of a graph's vertex count, direction and edges."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._shape = graph.vcount(), graph.is_directed()
        self._ends = [column.copy() for column in _ends_in_place(graph)]

    def matches(self, graph: igraph.Graph) -> bool:
        """Whether the graph has the same edges under the same ids."""
        is_alike = self._shape == (graph.vcount(), graph.is_directed())
        return is_alike and all(map(np.array_equal, self._ends, _ends_in_place(graph)))


def same_weights(old: Any, new: Any) -> bool:
    """Whether two lists or two arrays of weights, or two Nones, are equal."""
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return type(old) is type(new) and np.array_equal(old, new)
    return old == new


def _ends_in_place(graph: igraph.Graph) -> tuple[Vertices, ...]:
    """Views for immediate use. An igraph that is laid out otherwise gets the slow export."""
    m = graph.ecount()
    if m and igraph.__igraph_version__.startswith("1."):
        head = _Head.from_address(graph._raw_pointer())  # noqa: SLF001
        if head.n == graph.vcount() and all(v.end - v.begin == 8 * m for v in (head.u, head.v)):
            columns = ((ctypes.c_int64 * m).from_address(v.begin) for v in (head.u, head.v))
            return tuple(np.frombuffer(column, np.int64) for column in columns)
    return igraph_ends(graph)
