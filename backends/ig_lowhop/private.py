"""All that the backend relies on of igraph's internals: `_raw_pointer`, and `igraph_t`'s layout.

`get_edgelist` alone takes longer than igraph needs for a route, so edges are read in place. That
happens only after two small graphs of known edges have shown that this igraph keeps them there.
"""

import ctypes
import logging
import os
from functools import cache

import igraph
import numpy as np

from lowhop_dask.adapters import igraph_ends
from lowhop_dask.graph.types import Vertices

_PROBE_EDGES = [(3, 19), (17, 2), (5, 5), (11, 7), (0, 13)]


class _Vector(ctypes.Structure):
    _fields_ = (("begin", ctypes.c_size_t), ("limit", ctypes.c_size_t), ("end", ctypes.c_size_t))


class _Head(ctypes.Structure):
    """The first fields of `igraph_t`."""

    _fields_ = (("n", ctypes.c_int64), ("directed", ctypes.c_bool), ("u", _Vector), ("v", _Vector))


def borrow_ends(graph: igraph.Graph) -> tuple[Vertices, ...]:
    """As `igraph_ends`, but valid only until the graph changes."""
    columns = _columns(graph) if is_layout_confirmed() else None
    if columns is None:
        return igraph_ends(graph)
    return tuple(np.frombuffer(memoryview(column), np.int64) for column in columns)


@cache
def is_layout_confirmed() -> bool:
    """Whether the installed igraph keeps its edges where `_Head` says."""
    probes = (igraph.Graph(_PROBE_EDGES, directed=directed) for directed in (True, False))
    if all(map(_shows_its_edges, probes)):
        return True
    logging.getLogger("lowhop").info(
        "igraph %s has an unknown layout, so each call exports the edge list", igraph.__version__
    )
    return False


def _shows_its_edges(probe: igraph.Graph) -> bool:
    expected = [ends.tobytes() for ends in igraph_ends(probe)]
    try:
        return [_copy_by_system(column) for column in _columns(probe) or ()] == expected
    except (AttributeError, TypeError, OSError):
        return False


def _columns(graph: igraph.Graph) -> list["ctypes.Array[ctypes.c_int64]"] | None:
    """Where the sources and the targets seem to be. Nothing outside the Python object is read."""
    address, m = igraph.GraphBase._raw_pointer(graph), graph.ecount()  # noqa: SLF001
    if not m or not 0 <= address - id(graph) <= type(graph).__basicsize__ - ctypes.sizeof(_Head):
        return None
    head = _Head.from_address(address)
    # Of an undirected edge igraph stores the greater end first, and reports it last.
    vectors = (head.u, head.v) if graph.is_directed() else (head.v, head.u)
    if head.n != graph.vcount() or not all(v.begin + 8 * m == v.end <= v.limit for v in vectors):
        return None
    return [(ctypes.c_int64 * m).from_address(vector.begin) for vector in vectors]


def _copy_by_system(memory: "ctypes.Array[ctypes.c_int64]") -> bytes:
    """Pass a few bytes through a pipe, so that a bad address is an `OSError` and not a crash."""
    outlet, inlet = os.pipe()
    try:
        return os.read(outlet, os.write(inlet, memory))
    finally:
        os.close(outlet)
        os.close(inlet)
