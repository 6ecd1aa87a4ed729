"""Unpack shortcuts into the arcs that they stand for.

A shortcut records the vertex that it bypasses. That vertex was removed earlier, so its own upward
arcs are the shortcut's two halves (Geisberger, Sanders, Schultes and Delling, 2008). Finding them
takes three reads that each wait for the last and miss the cache. So all the shortcuts of a walk are
split together, level by level, and their reads overlap.

An arc is stored at its lower end, so a step up reads the forward side and a step down the backward
side. A whole index unpacks down to the input's edges. A piece stops at a shortcut whose vertex
another piece has removed. An approximate route may touch a vertex twice, and callers cut the loops.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import position_in
from lowhop_dask.graph.types import Indices, Offsets, Vertex, Vertices, Weights, Words
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import int64, kernel, uint32
from lowhop_dask.runtime.packs import prefetch
from lowhop_dask.search.walks import lightest_arc
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.hierarchy import Sides

_NO_IDS = np.empty(0, Vertex)
_ROOM = 2048  # steps at first; it grows, so any value would do

# A step is five words in a row. One that is split stays in the list, ahead of its halves.
_TAIL, _HEAD, _ARC, _MIDDLE, _NEXT, _WORDS = range(6)


class Unpacked(NamedTuple):
    """The steps of a walk, in order."""

    end: Vertices  # the rank at which each ends
    weight: Weights
    via: Vertices
    origin: Indices  # the step that it was a part of


def unpack_arcs(
    sides: Sides, tails: Vertices, heads: Vertices, ids: Vertices = _NO_IDS
) -> Unpacked:
    """Unpack arcs, given by the ranks of their ends.

    `ids` are those of a piece. A whole index needs none, since its shortcuts name ranks.
    """
    up, down = sides
    ways = (up.weight, down.weight), (up.via, down.via)
    return Unpacked(*_unpack(up.first_out, up.head, *ways, ids, up.rank, tails, heads))


@kernel
def _unpack(
    first_out: Offsets,
    head: Vertices,
    weights: tuple[Weights, Weights],
    vias: tuple[Vertices, Vertices],
    ids: Vertices,
    rank: Vertices,
    tails: Vertices,
    heads: Vertices,
) -> tuple[Vertices, Weights, Vertices, Indices]:
    (up_weight, down_weight), (up_via, down_via) = weights, vias
    given = size = len(tails) * _WORDS
    steps: Words = empty(size + _ROOM * _WORDS, np.int32)
    for position in range(len(tails)):
        step, tail, end = position * _WORDS, tails[position], heads[position]
        side = Adjacency(first_out, head, up_weight if tail > end else down_weight)
        steps[step + _ARC] = lightest_arc(side, max(tail, end), min(tail, end))
        steps[step + _TAIL], steps[step + _HEAD], steps[step + _NEXT] = tail, end, step + _WORDS

    level = 0
    while level < size:
        stop = size
        for step in range(level, stop, _WORDS):
            arc, is_up = uint32(steps[step + _ARC]), steps[step + _TAIL] > steps[step + _HEAD]
            middle = int64(up_via[arc] if is_up else down_via[arc])
            if len(ids) and middle != INPUT_EDGE:
                position = position_in(ids, middle)
                middle = int64(rank[position]) if position >= 0 else position
            steps[step + _MIDDLE], row = middle, first_out[uint32(max(middle, 0))]
            prefetch(head, row)
            prefetch(up_via, row)
            prefetch(down_via, row)
        if size + 2 * (stop - level) > len(steps):
            if 3 * size >= 2**31:
                raise MemoryError("the routes are too long to unpack at once")
            steps, old = empty(3 * size, np.int32), steps
            for word in range(size):
                steps[word] = old[word]
        for step in range(level, stop, _WORDS):
            middle = steps[step + _MIDDLE]
            if middle < 0:
                continue
            first, second, size = size, size + _WORDS, size + 2 * _WORDS
            tail, end = steps[step + _TAIL], steps[step + _HEAD]
            for arc in range(first_out[middle], first_out[middle + 1]):
                if head[arc] == tail or head[arc] == end:
                    steps[(first if head[arc] == tail else second) + _ARC] = arc
            steps[first + _TAIL], steps[first + _HEAD], steps[first + _NEXT] = tail, middle, second
            steps[second + _TAIL], steps[second + _HEAD] = middle, end
            steps[second + _NEXT], steps[step + _NEXT] = steps[step + _NEXT], first
        level = stop

    count = (size + given) // (2 * _WORDS)
    ends, origins = empty(count, np.int64), empty(count, np.int64)
    lengths, bypassed = empty(count, np.float64), empty(count, np.int32)
    step, origin = 0, -1
    for position in range(count):
        origin += step < given
        while steps[step + _MIDDLE] >= 0:
            step = steps[step + _NEXT]
        arc, is_up = uint32(steps[step + _ARC]), steps[step + _TAIL] > steps[step + _HEAD]
        lengths[position] = up_weight[arc] if is_up else down_weight[arc]
        bypassed[position] = up_via[arc] if is_up else down_via[arc]
        ends[position], origins[position], step = steps[step + _HEAD], origin, steps[step + _NEXT]
    return ends, lengths, bypassed, origins
