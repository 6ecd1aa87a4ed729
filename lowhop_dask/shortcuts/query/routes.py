"""The point-to-point query of a contraction hierarchy.

Returns the distance between two vertices, or a simple path. An upward search runs from each end.
The two meet below the top, or are joined across it: by the table, or else by a bidirectional search
of the core. The route's shortcuts are then unpacked into input edges. After Geisberger, Sanders,
Schultes and Delling (2008).
"""

import numpy as np

from lowhop_dask.graph.types import Indices, Lengths, Offsets, Vertices, Weights, Words
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.bidirectional import NO_LIMIT, best_meeting, meet, start_at
from lowhop_dask.search.heap import LOW_HALF
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.search.walks import to_root
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides, core_graph
from lowhop_dask.shortcuts.query.sweep import access_nodes, search_upward
from lowhop_dask.shortcuts.query.unpack import unpack_arcs


def routes(
    sides: Sides, sources: Vertices, targets: Vertices, frontiers: tuple[Frontier, Frontier]
) -> tuple[Offsets, Vertices, Lengths]:
    """Each pair's simple path of the input, end to end, and the sum of its edges."""
    first, words, lengths = _walks(*sides, sources, targets, frontiers)
    taken = np.arange(len(words))
    if len(sources) > 1:  # routes share their long shortcuts, which are then unpacked once
        words, taken = np.unique(words, return_inverse=True)
    steps = unpack_arcs(sides, words >> 32, words & LOW_HALF)
    ends = sides.forward.vertex[steps.end]
    arguments = sources, first, taken, steps.origin, ends, steps.weight, frontiers[0].parent
    return *_simple_paths(*arguments, lengths), lengths


@kernel
def _walks(
    index: Hierarchy,
    backward: Hierarchy,
    sources: Vertices,
    targets: Vertices,
    frontiers: tuple[Frontier, Frontier],
) -> tuple[Offsets, Words, Lengths]:
    """Each pair's arcs of the index, as words of a tail and a head, and its distance."""
    first, words = zeros(len(sources) + 1, np.int64), empty(0, np.int64)
    lengths, size = empty(len(sources), np.float64), 0
    for pair in range(len(sources)):
        source, target = index.rank[sources[pair]], index.rank[targets[pair]]
        if len(index.table):
            lengths[pair], enter, leave = join_by_table(index, backward, source, target, frontiers)
        else:
            lengths[pair], enter, leave = join_in_core(index, backward, source, target, frontiers)
        if lengths[pair] < np.inf:
            up, down = to_root(frontiers[0].parent, enter), to_root(frontiers[1].parent, leave)
            across = _across_table(index, backward, enter, leave)
            if size + len(up) + len(across) + len(down) > len(words):
                words, old = empty(2 * size + len(up) + len(across) + len(down), np.int64), words
                for word in range(size):
                    words[word] = old[word]
            for hop in range(len(up) - 1, 0, -1):
                words[size], size = up[hop] << 32 | up[hop - 1], size + 1
            for stage in (across, down):
                for hop in range(1, len(stage)):
                    words[size], size = stage[hop - 1] << 32 | stage[hop], size + 1
        first[pair + 1] = size
    return first, words[:size], lengths


@kernel
def _simple_paths(
    sources: Vertices,
    first_arc: Offsets,
    arcs: Indices,
    arc_of_step: Indices,
    end: Vertices,
    weight: Weights,
    last_visit: Indices,
    lengths: Lengths,
) -> tuple[Offsets, Vertices]:
    """Join each route's unpacked arcs, cut its loops, and add up its `lengths` afresh."""
    first_step, room = zeros(len(arcs) + 1, np.int64), len(sources)
    for step, arc in enumerate(arc_of_step):
        first_step[arc + 1] = step + 1
    for arc in arcs:
        room += first_step[arc + 1] - first_step[arc]
    first, vertices = zeros(len(sources) + 1, np.int64), empty(room, np.int64)
    sums = empty(min(room, len(last_visit)), np.float64)  # by place on the path so far
    for pair, source in enumerate(sources):
        path, size, length = vertices[first[pair] :], uint32(lengths[pair] < np.inf), 0.0
        path[0], sums[0], last_visit[source] = source, 0.0, 0
        for arc in arcs[first_arc[pair] : first_arc[pair + 1]]:
            for step in range(uint32(first_step[arc]), uint32(first_step[arc + 1])):
                vertex, length = end[step], length + weight[step]
                if last_visit[vertex] < size and path[last_visit[vertex]] == vertex:
                    size, length = last_visit[vertex], sums[last_visit[vertex]]
                path[size], sums[size], last_visit[vertex] = vertex, length, size
                size = uint32(size + 1)
        first[pair + 1], lengths[pair] = first[pair] + size, length if size else np.inf
    return first, vertices


@subroutine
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


@subroutine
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


@subroutine
def _across_table(index: Hierarchy, backward: Hierarchy, enter: int, leave: int) -> Vertices:
    """The ranks on the route that the table stands for.

    The walk grows from both ends of an array. Its lower end steps up, to the neighbour from which
    the table is shortest. In the core, steps along zero weights could circle or end blind, so there
    they avoid the ranks already seen, and go back from one that has no best step left.
    """
    first_out, head, column, core_size = index.first_out, index.head, index.column, index.core_size
    walk, is_seen = empty(len(column) + 2, np.int64), zeros(len(column), np.bool_)
    near, far = 0, len(walk) - 1
    walk[near], walk[far] = enter, leave
    while walk[near] != walk[far]:
        way = int64(walk[far] > walk[near] and walk[far] >= core_size)
        rank, goal = (walk[far], walk[near]) if way else (walk[near], walk[far])
        weight, table = (backward.weight, index.table) if way else (index.weight, backward.table)
        least, step = np.inf, -1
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
    return walk[: near + 1]
