"""Distances of many pairs, by transit-node routing on the contraction hierarchy.

The *access nodes* of a vertex are the top ranks at which its upward search enters the table. They
are stored for the upper ranks, so an upward search can stop at those, and they find every route
that touches the table. After Bast, Funke, Sanders and Schultes (2007).

A route that stays below the table needs two upward searches that meet. Such searches also share a
*summit*: a rank below the top whose arcs all lead into it. So the locality filter is a bit set of
the summits that each rank reaches, and the few pairs whose sets overlap take the full query.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Lengths, Offsets, Vertices, Words
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine
from lowhop_dask.runtime.tasks import side_by_side
from lowhop_dask.search.bidirectional import start_at
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides
from lowhop_dask.shortcuts.query.routes import best_through_table, join_by_table, join_in_core
from lowhop_dask.shortcuts.query.sweep import access_nodes, search_upward

_SUMMIT_WORDS = 16  # of 64 bits, for each rank: two cache lines; by judgement
_ROOM_PER_RANK = 32  # access nodes, on average; by judgement


class AccessNodes(NamedTuple):
    """For each of the upper ranks, its access nodes (`entrance`) and a bit set of its summits."""

    first: Offsets
    entrance: Vertices
    distance: Lengths
    summits: Words


NO_ACCESS_NODES = AccessNodes(
    np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0), np.empty((0, 0), np.int64)
)


def label_sides(
    sides: Sides, count: int, scratch: tuple[Frontier, Frontier]
) -> tuple[AccessNodes, AccessNodes]:
    """`label` for both sides. They have the same arcs, and so the same summits."""
    jobs = [partial(label, side, count, own) for side, own in zip(sides, scratch, strict=True)]
    out, into = side_by_side(*jobs) if sides.is_directed else [jobs[0]()] * 2
    summits = min(out.summits, into.summits, key=len)
    return out._replace(summits=summits), into._replace(summits=summits)


@kernel
def label(index: Hierarchy, count: int, side: Frontier) -> AccessNodes:
    """The access nodes of the `count` highest ranks, or of as many as there is room for.

    Those of a rank are chosen among those of its upward neighbours.
    """
    count = max(count, index.top_size) if len(index.table) else 0
    room = count * _ROOM_PER_RANK + index.top_size
    first, summits = zeros(count + 1, np.uint32), np.zeros((count, _SUMMIT_WORDS), np.int64)
    access = AccessNodes(first, empty(room, np.uint32), empty(room, np.float64), summits)
    size = num_summits = 0
    for rank in range(count):
        if rank < index.top_size:
            access.entrance[size], access.distance[size] = rank, 0.0
            size += 1
        elif size + index.top_size > room:
            count = rank
            break
        else:
            num_reached, is_summit = int64(0), True
            for arc in range(index.first_out[rank], index.first_out[rank + 1]):
                above = index.head[arc]
                num_reached = _follow(
                    access, above, index.weight[arc], side, num_reached, summits[rank]
                )
                is_summit &= above < index.top_size
            if is_summit:
                summits[rank, num_summits // 64 % _SUMMIT_WORDS] = 1 << num_summits % 64
                num_summits += 1
            for node in access_nodes(index.table, index.column, side, num_reached):
                access.entrance[size], access.distance[size] = node, side.distance[node]
                size += 1
            clear(side, num_reached)
        first[rank + 1] = size
    return AccessNodes(
        first[: count + 1], access.entrance[:size], access.distance[:size], summits[:count]
    )


@subroutine
def _follow(
    access: AccessNodes, rank: int, offset: float, side: Frontier, num_reached: int, summits: Words
) -> int:
    """Add a rank's access nodes to a frontier, and its summits to a set."""
    distance, reached = side.distance, side.reached
    for entry in range(access.first[rank], access.first[rank + 1]):
        node, offer = access.entrance[entry], offset + access.distance[entry]
        known = distance[node]
        reached[num_reached] = node
        num_reached += (known == np.inf) & (offer < known)
        distance[node] = offer if offer < known else known
    for word in range(_SUMMIT_WORDS):
        summits[word] |= access.summits[rank, word]
    return num_reached


@subroutine
def _search_to_access_nodes(
    index: Hierarchy, access: AccessNodes, start: int, side: Frontier, summits: Words
) -> int:
    start_at(side, start)
    num_reached = search_upward(index, side, int64(1), len(access.summits))
    summits[:] = 0
    for rank in side.reached[:num_reached]:
        if index.top_size <= rank < len(access.summits):
            num_reached = _follow(access, rank, side.distance[rank], side, num_reached, summits)
    return num_reached


@subroutine
def _through_table(
    backward: Hierarchy, out: AccessNodes, into: AccessNodes, source: int, target: int
) -> float:
    first, nodes, distance, _ = out
    column = backward.column
    best = np.inf
    for far in range(into.first[target], into.first[target + 1]):
        row, rest = backward.table[into.entrance[far]], into.distance[far]
        for near in range(first[source], first[source + 1]):
            length = distance[near] + row[column[nodes[near]]] + rest
            best = length if length < best else best
    return best


@kernel
def pair_distances(
    index: Hierarchy,
    backward: Hierarchy,
    access: AccessNodes,
    backward_access: AccessNodes,
    us: Vertices,
    vs: Vertices,
    sides: tuple[Frontier, Frontier],
) -> Lengths:
    """The distance of each pair. Both sides have access nodes for the same ranks."""
    ahead, behind = sides
    lengths = empty(len(us), np.float64)
    summits = np.empty((2, _SUMMIT_WORDS), np.int64)
    for pair in range(len(us)):
        source, target = index.rank[us[pair]], index.rank[vs[pair]]
        may_meet_below = len(access.summits) == 0
        if max(source, target) < len(access.summits):
            for word in range(_SUMMIT_WORDS):
                may_meet_below |= access.summits[source, word] & access.summits[target, word] != 0
            lengths[pair] = _through_table(backward, access, backward_access, source, target)
        elif not may_meet_below:
            num_ahead = _search_to_access_nodes(index, access, source, ahead, summits[0])
            num_behind = _search_to_access_nodes(
                backward, backward_access, target, behind, summits[1]
            )
            for word in range(_SUMMIT_WORDS):
                may_meet_below |= summits[0, word] & summits[1, word] != 0
            best = best_through_table(index, backward, ahead, num_ahead, behind, num_behind)[0]
            for rank in ahead.reached[:num_ahead]:
                best = min(best, ahead.distance[rank] + behind.distance[rank])
            lengths[pair] = best
            clear(ahead, num_ahead)
            clear(behind, num_behind)
        if may_meet_below and len(index.table):
            lengths[pair] = join_by_table(index, backward, source, target, sides)[0]
        elif may_meet_below:
            lengths[pair] = join_in_core(index, backward, source, target, sides)[0]
    return lengths
