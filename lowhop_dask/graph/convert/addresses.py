"""Which objects a dict of dicts holds, several times faster than Python can list them.

Python writes to the reference count of every object that it hands out, and on a large graph each
such write misses the cache. This walks the dicts by `PyDict_Next`, of CPython's stable C API, and
notes addresses only. It holds the GIL throughout. An address stands for an object only while that
lives, so whoever compares two results must keep the objects of the earlier one.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from lowhop_dask.graph.types import Offsets, Words
from lowhop_dask.runtime.kernels import IS_INTERPRETED, holding_gil
from lowhop_dask.runtime.packs import CACHE_LINE, emit_prefetch

_next_item = types.ExternalFunction("PyDict_Next", types.intc(*[types.uintp] * 4))
_LOOK_AHEAD = 8  # rows
# Where a dict points to its entries. It is only a hint to the cache, so a wrong guess costs time.
_ENTRIES_AT = dict.__basicsize__ - 2 * np.dtype(np.uintp).itemsize


class Addresses(NamedTuple):
    """The data of the edges out of node i is `edges[first[i]:first[i + 1]]`."""

    nodes: Words
    first: Offsets
    edges: Words

    def of_nodes(self, start: int, stop: int) -> tuple[int, bytes]:
        """What identifies some nodes' edges: how many nodes there are, and each edge's data."""
        stop = min(stop, len(self.nodes))
        start = min(start, stop)
        return stop - start, self.edges[self.first[start] : self.first[stop]].tobytes()


def addresses_in(adjacency: dict[Any, Any], is_multi: bool, expected: int) -> Addresses | None:
    """From dicts that are nested two deep, or three in a multigraph. It needs compiled kernels."""
    while not IS_INTERPRETED:
        found = Addresses(
            *(np.empty(size, np.uintp) for size in (len(adjacency), len(adjacency) + 1, expected))
        )
        expected = _walk(id(adjacency), is_multi, np.zeros((3, 3), np.uintp), *found)
        if expected <= len(found.edges):
            return found
    return None


@intrinsic  # type: ignore[untyped-decorator]
def _prefetch_dicts(_: object, far: types.Integer, near: types.Integer) -> Any:
    """Start to load one dict, and the entries of another that has been loaded."""

    def generate(_context: object, builder: ir.IRBuilder, _signature: object, args: Any) -> None:
        word = args[0].type

        def at(address: ir.Value, offset: int) -> ir.Value:
            return builder.inttoptr(builder.add(address, word(offset)), word.as_pointer())

        entries = builder.load(at(args[1], _ENTRIES_AT), typ=word)
        for pointer in (at(args[0], _ENTRIES_AT), at(entries, 0), at(entries, CACHE_LINE)):
            emit_prefetch(builder, pointer)

    return types.void(types.uintp, types.uintp), generate


@holding_gil
def _walk(
    adjacency: int, is_multi: bool, cursors: Words, nodes: Words, first: Offsets, edges: Words
) -> int:
    """Fill what there is room for, and count the edges. A cursor is a position, a key, a value."""
    size, width = 0, cursors.itemsize
    outer, middle, inner = (
        cursors.ctypes.data,
        cursors.ctypes.data + 3 * width,
        cursors.ctypes.data + 6 * width,
    )
    first[0] = 0
    for node in range(len(nodes)):
        if not _next_item(adjacency, outer, outer + width, outer + 2 * width):
            return len(edges) + 1  # another thread has just removed a node: begin again
        nodes[node], first[node + 1] = cursors[0, 1], cursors[0, 2]
    rows, last = first[1:], len(nodes) - 1  # each row's address, until its offset replaces it
    for node in range(len(nodes)):
        _prefetch_dicts(
            rows[min(node + 2 * _LOOK_AHEAD, last)], rows[min(node + _LOOK_AHEAD, last)]
        )
        cursors[1, 0] = 0
        while _next_item(rows[node], middle, middle + width, middle + 2 * width):
            cursors[2, 0] = 0
            while is_multi and _next_item(cursors[1, 2], inner, inner + width, inner + 2 * width):
                if size < len(edges):
                    edges[size] = cursors[2, 2]
                size += 1
            if not is_multi:
                if size < len(edges):
                    edges[size] = cursors[1, 2]
                size += 1
        first[node + 1] = size
    return size
