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
    index: Hierarchy,
    backward: Hierarchy,
    source: int,
    target: int,
    sides: tuple[Frontier, Frontier],
) -> tuple[float, int, int]:
    """The distance of two ranks, and where their upward searches join.

    That is one rank twice, or a pair of the table. The frontiers are cleared, but their parents
    still lead from those ranks to the two ends.
    """
    ahead, behind = sides
    start_at(ahead, source)
    start_at(behind, target)
    num_ahead = search_upward(index, ahead, int64(1), index.top_size)
    num_behind = search_upward(backward, behind, int64(1), index.top_size)
    searched = 0 if len(index.table) else index.core_size
    best, leave, num_ahead, num_behind = meet(
        core_graph(index),
        core_graph(backward),
        ahead,
        behind,
        num_ahead,
        num_behind,
        searched,
        int64(NO_LIMIT),
    )
    route = best, leave, leave
    if len(index.table):
        through = best_through_table(index, backward, ahead, num_ahead, behind, num_behind)
        route = through if through[0] < best else route
    clear(ahead, num_ahead)
    clear(behind, num_behind)
    return route


@subroutine
def best_through_table(
    index: Hierarchy,
    backward: Hierarchy,
    ahead: Frontier,
    num_ahead: int,
    behind: Frontier,
    num_behind: int,
) -> tuple[float, int, int]:
    """The shortest route between two upward searches by the table, and its two access nodes."""
    table, column, to_source, to_target = index.table, index.column, ahead.distance, behind.distance
    best, enter, leave = np.inf, -1, -1
    exits = access_nodes(backward, behind, num_behind)
    for start in access_nodes(index, ahead, num_ahead):
        for end in exits:
            length = to_source[start] + table[start, column[end]] + to_target[end]
            if length < best:
                best, enter, leave = length, int64(start), int64(end)
    return best, enter, leave


@kernel
def route(
    index: Hierarchy,
    backward: Hierarchy,
    source: int,
    target: int,
    sides: tuple[Frontier, Frontier],
) -> tuple[Vertices, float]:
    """A simple path of the input, and the sum of its edges."""
    ahead, behind = sides
    length, enter, leave = join(index, backward, index.rank[source], index.rank[target], sides)
    if length == np.inf:
        return np.empty(0, np.int64), length
    walk = _walk(index, backward, enter, leave, sides)
    trail, by_rank = Trail(ahead.reached, ahead.items, ahead.parent, behind.items), index.rank[:0]
    size = begin(trail, walk[0])
    for rank in walk:
        size = extend(index, backward, by_rank, trail, size, rank)
    vertices, length = np.empty(size, np.int64), 0.0
    vertices[0] = source
    for position in range(1, size):
        rank, arc = trail.ranks[position], trail.arcs[position]
        vertices[position] = index.vertex[rank]
        length += index.weight[arc] if rank < trail.ranks[position - 1] else backward.weight[arc]
    return vertices, length


@subroutine
def _walk(
    index: Hierarchy, backward: Hierarchy, enter: int, leave: int, sides: tuple[Frontier, Frontier]
) -> Vertices:
    """The ranks along a route that `join` has found. Neighbouring ones may be equal."""
    ahead, behind = sides
    rising, falling = to_root(ahead.parent, enter), to_root(behind.parent, leave)
    # The walk grows from both ends of an array, towards its highest ranks.
    room = len(rising) + len(falling) + 2 * len(index.table) + 2
    walk = np.empty(room, np.int64)
    near, far = _stack(walk, int64(-1), int64(1), rising), _stack(walk, room, int64(-1), falling)
    while walk[near] != walk[far] and max(walk[near], walk[far]) >= index.core_size:
        if walk[near] > walk[far]:
            walk[near + 1] = _step_up(index, backward, walk[near], walk[far])
            near += 1
        else:
            walk[far - 1] = _step_up(backward, index, walk[far], walk[near])
            far -= 1
    if walk[near] != walk[far]:
        start_at(ahead, uint32(walk[near]))
        start_at(behind, uint32(walk[far]))
        cores, one = (core_graph(index), core_graph(backward)), int64(1)
        _, meeting, num_ahead, num_behind = meet(
            cores[0], cores[1], ahead, behind, one, one, index.core_size, int64(NO_LIMIT)
        )
        clear(ahead, num_ahead)
        clear(behind, num_behind)
        near = _stack(walk, near, one, to_root(ahead.parent, meeting))
        far = _stack(walk, far, int64(-1), to_root(behind.parent, meeting))
    for position in range(far, room):
        near += 1
        walk[near] = walk[position]
    return walk[: near + 1]


@subroutine
def _stack(walk: Vertices, end: int, step: int, ranks: Vertices) -> int:
    """Put ranks after one end of a walk, the last first. Returns the new end."""
    for position in range(len(ranks) - 1, -1, -1):
        end += step
        walk[end] = ranks[position]
    return end


@subroutine
def _step_up(index: Hierarchy, backward: Hierarchy, rank: int, goal: int) -> int:
    """The next rank on the route that the table stands for."""
    best, step = np.inf, int64(0)
    for arc in range(index.first_out[rank], index.first_out[rank + 1]):
        length = index.weight[arc] + backward.table[goal, index.column[index.head[arc]]]
        if length < best:
            best, step = length, int64(index.head[arc])
    return step
