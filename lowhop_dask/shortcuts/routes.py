"""The point-to-point query of a contraction hierarchy.

Returns the distance between two vertices, or a simple path. An upward search runs from each end.
The two meet below the top, or are joined across it: by the table, or else by a bidirectional search
of the core. The route's shortcuts are then unpacked into input edges. After Geisberger, Sanders,
Schultes and Delling (2008).
"""

import numpy as np

from lowhop_dask.graph.types import Vertices
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.bidirectional import NO_LIMIT, meet, start_at
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.search.walks import to_root
from lowhop_dask.shortcuts.hierarchy import Hierarchy, core_graph
from lowhop_dask.shortcuts.sweep import access_nodes, search_upward
from lowhop_dask.shortcuts.unpack import Trail, begin, extend


@subroutine
def join(
    index: Hierarchy, source: int, target: int, sides: tuple[Frontier, Frontier]
) -> tuple[float, int, int]:
    """The distance of two ranks, and where their upward searches join.

    That is one rank twice, or a pair of the table. The frontiers are cleared, but their parents
    still lead from those ranks to the two ends.
    """
    ahead, behind = sides
    start_at(ahead, source)
    start_at(behind, target)
    num_ahead = search_upward(index, ahead, int64(1), index.top_size)
    num_behind = search_upward(index, behind, int64(1), index.top_size)
    core, searched = core_graph(index), 0 if len(index.table) else index.core_size
    best, leave, num_ahead, num_behind = meet(
        core, core, ahead, behind, num_ahead, num_behind, searched, int64(NO_LIMIT)
    )
    route = best, leave, leave
    if len(index.table):
        through = best_through_table(index, ahead, num_ahead, behind, num_behind)
        route = through if through[0] < best else route
    clear(ahead, num_ahead)
    clear(behind, num_behind)
    return route


@subroutine
def best_through_table(
    index: Hierarchy, ahead: Frontier, num_ahead: int, behind: Frontier, num_behind: int
) -> tuple[float, int, int]:
    """The shortest route between two upward searches by the table, and its two access nodes."""
    table, column, to_source, to_target = index.table, index.column, ahead.distance, behind.distance
    best, enter, leave = np.inf, -1, -1
    exits = access_nodes(index, behind, num_behind)
    for start in access_nodes(index, ahead, num_ahead):
        for end in exits:
            length = to_source[start] + table[start, column[end]] + to_target[end]
            if length < best:
                best, enter, leave = length, int64(start), int64(end)
    return best, enter, leave


@kernel
def route(
    index: Hierarchy, source: int, target: int, sides: tuple[Frontier, Frontier]
) -> tuple[Vertices, float]:
    """A simple path of the input, and the sum of its edges."""
    ahead, behind = sides
    length, enter, leave = join(index, index.rank[source], index.rank[target], sides)
    if length == np.inf:
        return np.empty(0, np.int64), length
    rising, falling = to_root(ahead.parent, enter), to_root(behind.parent, leave)
    across = _across_table(index, enter, leave, sides)

    trail, by_rank = Trail(ahead.reached, ahead.items, ahead.parent, behind.items), index.rank[:0]
    size = begin(trail, rising[-1])
    for position in range(len(rising) - 2, -1, -1):
        size = extend(index, by_rank, trail, size, rising[position])
    for rank in across:
        size = extend(index, by_rank, trail, size, rank)
    for rank in falling:
        size = extend(index, by_rank, trail, size, rank)
    vertices, length = np.empty(size, np.int64), 0.0
    for position in range(size):
        vertices[position] = index.vertex[trail.ranks[position]]
        length += index.weight[trail.arcs[position]] if position else 0.0
    return vertices, length


@subroutine
def _across_table(
    index: Hierarchy, enter: int, leave: int, sides: tuple[Frontier, Frontier]
) -> Vertices:
    """The ranks along the route that the table stands for. Neighbouring ones may be equal."""
    first_out, head, weight, table = index.first_out, index.head, index.weight, index.table
    near, far = [enter], [leave]
    while near[-1] != far[-1] and max(near[-1], far[-1]) >= index.core_size:
        lower, other = (near, far[-1]) if near[-1] > far[-1] else (far, near[-1])
        best, step = np.inf, 0
        for arc in range(first_out[lower[-1]], first_out[lower[-1] + 1]):
            length = weight[arc] + table[other, index.column[head[arc]]]
            if length < best:
                best, step = length, int64(head[arc])
        lower.append(step)
    if near[-1] != far[-1]:
        ahead, behind = sides
        start_at(ahead, uint32(near[-1]))
        start_at(behind, uint32(far[-1]))
        core, one = core_graph(index), int64(1)
        _, meeting, num_ahead, num_behind = meet(
            core, core, ahead, behind, one, one, index.core_size, int64(NO_LIMIT)
        )
        clear(ahead, num_ahead)
        clear(behind, num_behind)
        for rank in to_root(ahead.parent, meeting)[::-1]:
            near.append(rank)
        for rank in to_root(behind.parent, meeting):
            near.append(rank)
    while far:
        near.append(far.pop())
    return np.array(near)
