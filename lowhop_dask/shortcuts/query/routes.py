"""The point-to-point query of a contraction hierarchy.

Returns the distance between two vertices, or a simple path. An upward search runs from each end.
The two meet below the top, or are joined across it: by the table, or else by a bidirectional search
of the core. The route's shortcuts are then unpacked into input edges. After Geisberger, Sanders,
Schultes and Delling (2008).

The stages are kernels of their own, so that a route compiles only those that its index needs.
"""

import numpy as np

from lowhop_dask.graph.types import Indices, Lengths, Offsets, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine
from lowhop_dask.search.bidirectional import NO_LIMIT, best_meeting, meet, start_at
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.search.walks import cut_loops, to_root, total
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides, core_graph
from lowhop_dask.shortcuts.query.sweep import access_nodes, search_upward
from lowhop_dask.shortcuts.query.unpack import unpack_arcs


def route(
    sides: Sides, source: int, target: int, frontiers: tuple[Frontier, Frontier]
) -> tuple[Vertices, float]:
    """A simple path of the input, and the sum of its edges."""
    (index, backward), (ahead, behind) = sides, frontiers
    join = join_by_table if len(index.table) else join_in_core
    length, enter, leave = join(index, backward, index.rank[source], index.rank[target], frontiers)
    if length == np.inf:
        return np.empty(0, np.int64), length
    stages = [to_root(ahead.parent, enter)[::-1], to_root(behind.parent, leave)[1:]]
    if enter != leave:
        arcs = index.first_out, index.head, (index.weight, backward.weight)
        tables = (backward.table, index.table), index.column, index.core_size
        stages.insert(1, _across_table(*arcs, *tables, enter, leave))
    walk = np.concatenate(stages)
    steps = unpack_arcs(sides, walk[:-1], walk[1:])
    walk = np.concatenate([walk[:1], steps.end])
    kept = cut_loops(walk, ahead.parent)
    return index.vertex[walk[kept]].astype(np.int64), total(steps.weight[kept[:-1]])


@kernel
def join_by_table(
    index: Hierarchy,
    backward: Hierarchy,
    source: int,
    target: int,
    frontiers: tuple[Frontier, Frontier],
) -> tuple[float, int, int]:
    """The distance of two ranks, and where their upward searches join.

    That is one rank twice, or a pair of the table. The frontiers are cleared, but their parents
    still lead from those ranks to the two ends.
    """
    ahead, behind = frontiers
    start_at(ahead, source)
    start_at(behind, target)
    num_ahead = search_upward(index, ahead, int64(1), index.top_size)
    num_behind = search_upward(backward, behind, int64(1), index.top_size)
    below, meeting = best_meeting(ahead, behind, num_ahead)
    across = best_through_table(index, backward, ahead, num_ahead, behind, num_behind)
    clear(ahead, num_ahead)
    clear(behind, num_behind)
    return across if across[0] < below else (below, meeting, meeting)


@kernel
def join_in_core(
    index: Hierarchy,
    backward: Hierarchy,
    source: int,
    target: int,
    frontiers: tuple[Frontier, Frontier],
) -> tuple[float, int, int]:
    """`join_by_table` for an index that has none. The searches always join at one rank."""
    ahead, behind = frontiers
    start_at(ahead, source)
    start_at(behind, target)
    num_ahead = search_upward(index, ahead, int64(1), index.top_size)
    num_behind = search_upward(backward, behind, int64(1), index.top_size)
    forward_core, backward_core, limit = core_graph(index), core_graph(backward), int64(NO_LIMIT)
    length, meeting, num_ahead, num_behind = meet(
        forward_core, backward_core, ahead, behind, num_ahead, num_behind, index.core_size, limit
    )
    clear(ahead, num_ahead)
    clear(behind, num_behind)
    return length, meeting, meeting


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
    exits = access_nodes(backward.table, column, behind, num_behind)
    for start in access_nodes(table, column, ahead, num_ahead):
        for end in exits:
            length = to_source[start] + table[start, column[end]] + to_target[end]
            if length < best:
                best, enter, leave = length, int64(start), int64(end)
    return best, enter, leave


@kernel
def _across_table(
    first_out: Offsets,
    head: Vertices,
    weights: tuple[Weights, Weights],
    tables: tuple[Lengths, Lengths],
    column: Indices,
    core_size: int,
    enter: int,
    leave: int,
) -> Vertices:
    """The ranks after `enter` on the route that the table stands for.

    The walk grows from both ends of an array. Its lower end steps up, to the neighbour from which
    the table is shortest. In the core, steps along zero weights could circle or end blind, so there
    they avoid the ranks already seen, and go back from one that has no best step left.
    """
    walk, is_seen = empty(len(column) + 2, np.int64), zeros(len(column), np.bool_)
    near, far = 0, len(walk) - 1
    walk[near], walk[far] = enter, leave
    while walk[near] != walk[far]:
        way = int64(walk[far] > walk[near] and walk[far] >= core_size)
        rank, goal = (walk[far], walk[near]) if way else (walk[near], walk[far])
        weight, table, least, step = weights[way], tables[way], np.inf, -1
        is_seen[rank] = True
        for arc in range(first_out[rank], first_out[rank + 1]):
            length = table[goal, column[head[arc]]] + weight[arc]
            if length < least or (length == least and step < 0):
                least, step = length, -1 if is_seen[head[arc]] else int64(head[arc])
        if way:
            far -= 1
            walk[far] = step
        elif step < 0:
            near -= 1
        else:
            near += 1
            walk[near] = step
    for position in range(far + 1, len(walk)):
        near += 1
        walk[near] = walk[position]
    return walk[1 : near + 1]
