"""All that the backend relies on of igraph's internals: `_raw_pointer`, and `igraph_t`'s layout.

`get_edgelist` alone takes longer than igraph needs for a route, so edges are copied from its
memory. That happens only after two small graphs of known edges have shown that they are there.

Another thread may free that memory between any two steps of Python. So no address is ever held:
one slicing reads where a vector begins and ends and copies it, all in C and under the GIL.
"""

import ctypes
import logging
import os
import sys
from collections.abc import Iterator
from functools import cache

import igraph
import numpy as np

from lowhop_dask.adapters import igraph_ends

_PROBE_EDGES = [(3, 19), (17, 2), (5, 5), (11, 7), (0, 13)]
_MEMORY = (ctypes.c_char * sys.maxsize).from_address(0)  # a slice of it is a copy, as bytes


class _Vector(ctypes.Structure):
    _fields_ = (("begin", ctypes.c_size_t), ("limit", ctypes.c_size_t), ("end", ctypes.c_size_t))


class _Head(ctypes.Structure):
    """The first fields of `igraph_t`."""

    _fields_ = (("n", ctypes.c_int64), ("directed", ctypes.c_bool), ("u", _Vector), ("v", _Vector))


def copy_ends(graph: igraph.Graph) -> Iterator[bytes]:
    """The bytes of each array of `igraph_ends`, one at a time."""
    columns = _columns(graph) if is_layout_confirmed() else None
    if columns is None:
        yield from (ends.tobytes() for ends in igraph_ends(graph))
    else:
        yield from (_MEMORY[column] for column in columns)  # type: ignore[misc]


@cache
def is_layout_confirmed() -> bool:
    """Whether the installed igraph keeps its edges where `_Head` says, and a GIL guards them."""
    if not getattr(sys, "_is_gil_enabled", lambda: True)():
        return False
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


def _columns(graph: igraph.Graph) -> list[slice] | None:
    """Where the sources and the targets seem to be. Nothing outside the Python object is read."""
    address, m = igraph.GraphBase._raw_pointer(graph), graph.ecount()  # noqa: SLF001
    if not m or not 0 <= address - id(graph) <= type(graph).__basicsize__ - ctypes.sizeof(_Head):
        return None
    head = _Head.from_address(address)
    # Of an undirected edge igraph stores the greater end first, and reports it last.
    vectors = (head.u, head.v) if graph.is_directed() else (head.v, head.u)
    if head.n != graph.vcount() or not all(v.begin + 8 * m == v.end <= v.limit for v in vectors):
        return None
    return [*map(_live_bounds, vectors)]


def _live_bounds(vector: _Vector) -> slice:
    """Its bounds are views of the vector's fields, which are read only when the slice is used."""
    fields = np.frombuffer(memoryview(vector), np.uintp)
    return slice(fields[0, ...], fields[2, ...])


def _copy_by_system(column: slice) -> bytes:
    """Pass a few bytes through a pipe, so that a bad address is an `OSError` and not a crash."""
    memory = (ctypes.c_char * int(column.stop - column.start)).from_address(int(column.start))
    outlet, inlet = os.pipe()
    try:
        return os.read(outlet, os.write(inlet, memory))
    finally:
        os.close(outlet)
        os.close(inlet)
