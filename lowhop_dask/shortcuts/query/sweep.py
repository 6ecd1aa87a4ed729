"""Distances from a set of sources to every vertex of a contraction hierarchy.

An upward search runs from the sources to the top. The table, or a search of the core, gives the
distances to all of the top. A downward sweep in rank order then gives the rest. After PHAST
(Delling, Goldberg, Nowatzyk and Werneck, 2010).

Some shortest route under the floors (see `links`) first goes up the hierarchy and then down, so
these three steps find a walk within 1+ε.
"""

import numpy as np

from lowhop_dask.graph.types import Indices, Lengths, Vertices
from lowhop_dask.runtime.allocation import empty, full
from lowhop_dask.runtime.kernels import inlined, int64, kernel, subroutine, uint32
from lowhop_dask.runtime.packs import prefetch
from lowhop_dask.search.buckets import settle
from lowhop_dask.search.heap import pop, push
from lowhop_dask.search.scratch import Frontier
from lowhop_dask.search.totals import Lanes
from lowhop_dask.shortcuts.hierarchy import Hierarchy, core_graph


@kernel
def search_upward(index: Hierarchy, side: Frontier, num_reached: int, top_size: int) -> int:
    """Follow upward arcs from all that a frontier has reached, as far as the top ranks.

    Going by rank rather than by distance scans each vertex once. Returns the new count.
    """
    first_out, head, weight = index.first_out, index.head, index.weight
    distance, parent, reached, keys, items = side
    size = int64(0)
    for rank in reached[:num_reached]:
        if rank >= top_size:
            size = push(keys, items, size, -np.float64(rank), int64(rank))
    while size:
        rank = uint32(items[0])
        size = pop(keys, items, size)
        here = distance[rank]
        for arc in range(first_out[rank], first_out[rank + 1]):
            above, offer = head[arc], here + weight[arc]
            if offer < distance[above]:
                if distance[above] == np.inf:
                    reached[num_reached] = above
                    num_reached += 1
                    if above >= top_size:
                        prefetch(head, first_out[above])
                        prefetch(weight, first_out[above])
                        size = push(keys, items, size, -np.float64(above), int64(above))
                distance[above], parent[above] = offer, rank
    return num_reached


@subroutine
def access_nodes(table: Lanes, column: Indices, side: Frontier, num_reached: int) -> Vertices:
    """The top ranks that an upward search has reached, less the dominated ones.

    A rank is dominated if the route through another and the table is as short. The table is a
    metric, so nothing is lost. On a road network about one in seven is left.
    """
    distance = side.distance
    found = empty(num_reached + 1, np.uint32)
    size = uint32(0)
    for rank in side.reached[:num_reached]:
        found[size] = rank
        size = uint32(size + (rank < len(column)))
    kept = uint32(0)
    while kept < size and len(table):
        nearest, least = kept, np.inf
        for position in range(kept, size):
            if distance[found[position]] < least:
                nearest, least = uint32(position), distance[found[position]]
        found[kept], found[nearest] = found[nearest], found[kept]
        row = table[found[kept]]
        kept = size_left = uint32(kept + 1)
        for rank in found[kept:size]:
            found[size_left] = rank
            size_left = uint32(size_left + (distance[rank] < least + row[column[rank]]))
        size = size_left
    return found[:size]


@subroutine
def lower_by_table(by_column: Lanes, table: Lanes, nodes: Vertices, distance: Lengths) -> None:
    """Lower distances to the top by the routes through some access nodes.

    The table is too large for the cache, and four rows arrive in little more time than one.
    """
    lane, last = by_column.dtype.type, len(nodes) - 1
    for first in range(0, len(nodes), 4):
        a, b = nodes[first], nodes[min(first + 1, last)]
        c, d = nodes[min(first + 2, last)], nodes[min(first + 3, last)]
        to_a, to_b, to_c, to_d = (
            lane(distance[a]),
            lane(distance[b]),
            lane(distance[c]),
            lane(distance[d]),
        )
        for i in range(len(by_column)):
            one = _least(lane(to_a + table[a, i]), lane(to_b + table[b, i]))
            other = _least(lane(to_c + table[c, i]), lane(to_d + table[d, i]))
            by_column[i] = _least(by_column[i], _least(one, other))


@inlined
def _least(a: float, b: float) -> float:
    """Unlike `min`, it ignores NaN, and so vectorises."""
    return a if a < b else b


@kernel
def cross_top(index: Hierarchy, side: Frontier, num_reached: int) -> None:
    """Complete a frontier's distances to the top ranks. These are not listed as reached."""
    top = side.distance[: index.top_size]
    starts = access_nodes(index.table, index.column, side, num_reached)
    if len(index.table):
        by_column = full(len(top), np.inf, np.float64)
        lower_by_table(by_column, index.table, starts, top)
        for other in range(len(top)):
            top[other] = by_column[index.column[other]]
    else:
        settle(core_graph(index), top, starts)


@subroutine
def sweep_down(index: Hierarchy, distance: Lengths) -> None:
    """Carry distances from the top to every rank below it, by the other side than the search's."""
    first_out, head, weight = index.first_out, index.head, index.weight
    for rank in range(uint32(index.top_size), uint32(len(distance))):
        best = distance[rank]
        for arc in range(first_out[rank], first_out[rank + 1]):
            offer = distance[head[arc]] + weight[arc]
            best = offer if offer < best else best
        distance[rank] = best


@kernel
def distances_from(
    index: Hierarchy, backward: Hierarchy, sources: Vertices, out: Lengths, side: Frontier
) -> None:
    """Write each vertex's distance from the nearest source to `out`."""
    distance, rank = side.distance, index.rank
    num_reached = int64(0)
    for source in sources:
        side.reached[num_reached] = rank[source]
        num_reached += distance[rank[source]] > 0
        distance[rank[source]] = 0.0
    cross_top(index, side, search_upward(index, side, num_reached, index.top_size))
    sweep_down(backward, distance)
    for vertex in range(len(out)):
        out[vertex] = distance[rank[vertex]]
    distance[:] = np.inf
