"""Unpack shortcuts into the arcs that they stand for.

A shortcut records the vertex that it bypasses. That vertex was removed earlier, so its own upward
arcs are the shortcut's two halves (Geisberger, Sanders, Schultes and Delling, 2008). Approximate
routes may touch a vertex twice, so loops are cut on the way.

An arc is stored at its lower end, so a step up reads the forward side and a step down the backward
side. A whole index unpacks down to the input's edges. A piece stops at a shortcut whose vertex
another piece has removed.
"""

from typing import NamedTuple

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import position_in
from lowhop_dask.graph.types import Indices, Vertices
from lowhop_dask.runtime.kernels import inlined, int64, subroutine, uint32
from lowhop_dask.search.walks import lightest_arc
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.links import INPUT_EDGE


class Trail(NamedTuple):
    """A simple path under construction, in borrowed scratch."""

    ranks: Vertices
    arcs: Indices  # the arc by which each rank is reached
    position_of: Indices  # may hold anything for a rank that is not on the path
    stack: Indices  # the arcs still to walk, each with the rank at which it ends


@inlined
def begin(trail: Trail, rank: int) -> int:
    """Start a trail at a rank. Returns its size."""
    trail.ranks[0], trail.position_of[rank] = rank, 0
    return int64(1)


@subroutine
def extend(
    index: Hierarchy, backward: Hierarchy, ids: Vertices, trail: Trail, size: int, goal: int
) -> int:
    """Extend a trail along the arc from its end to `goal`. Returns its new size.

    `ids` are those of a piece, or empty for a whole index, whose shortcuts name ranks.
    """
    first_out, head = index.first_out, index.head
    ranks, arcs, position_of, stack = trail
    here = int64(ranks[size - 1])
    if here == goal:
        return size
    weight = index.weight if here > goal else backward.weight
    stack[0] = lightest_arc(Adjacency(first_out, head, weight), max(here, goal), min(here, goal))
    stack[1], depth = goal, 2
    while depth:
        depth -= 2
        arc, end = uint32(stack[depth]), stack[depth + 1]
        middle = _rank_of(index, ids, index.via[arc] if here > end else backward.via[arc])
        while middle >= 0:
            for half in range(first_out[uint32(middle)], first_out[uint32(middle + 1)]):
                if head[half] == here:
                    arc = uint32(half)
                elif head[half] == end:
                    stack[depth] = half
            stack[depth + 1], end = end, middle
            depth, middle = depth + 2, _rank_of(index, ids, backward.via[arc])
        here, earlier = end, position_of[end]
        if earlier < size and ranks[earlier] == end:
            size = int64(earlier) + 1
        else:
            ranks[size], arcs[size], position_of[end] = end, arc, size
            size += 1
    return size


@inlined
def _rank_of(index: Hierarchy, ids: Vertices, bypassed: int) -> int:
    """The rank that an arc bypasses, or -1 if this hierarchy does not hold one."""
    via = int64(bypassed)
    if via == INPUT_EDGE or not len(ids):
        return via
    position = position_in(ids, via)
    return int64(index.rank[position]) if position >= 0 else position
