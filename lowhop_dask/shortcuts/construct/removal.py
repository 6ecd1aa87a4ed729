"""One round of contraction: remove an independent set of cheap vertices.

A removed vertex keeps its links as upward arcs, and its neighbours are joined pairwise by
shortcuts; `witness` drops the needless ones afterwards. This is the subemulator of Andoni, Stein
and Zhong (2020) with every neighbour a leader, which is why it loses no distance.
"""

import numpy as np

from lowhop_dask.graph.arrays import group_by
from lowhop_dask.graph.types import Counts, Mask, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.shortcuts.construct.links import Incidence, Links, is_live

MAX_DEGREE = 48  # links; a removal makes up to their square; by judgement
_DEGREE_COST = 3  # levels of depth that weigh as much as one link; by judgement
_MAX_DEPTH_COST = 200  # levels; it only bounds the buckets of the sort by cost


@kernel
def choose(
    w: Weights, turn: int, graph: Incidence, degree: Counts, depth: Counts, removable: Mask
) -> Mask:
    """Flag an independent set among the cheapest sixth of the removable vertices.

    Low degree keeps the graph sparse. Low depth spreads removals evenly, which keeps upward
    searches short.
    """
    first, head, listed = graph
    excluded = _DEGREE_COST * MAX_DEGREE + _MAX_DEPTH_COST + 1
    cost = full(len(degree), excluded, np.uint32)
    for vertex in range(len(degree)):
        if removable[vertex]:
            cost[vertex] = _DEGREE_COST * degree[vertex] + min(depth[vertex], _MAX_DEPTH_COST)
    first_of_cost, order = group_by(cost, excluded + 1)
    limit = cost[order[first_of_cost[excluded] // 6]]
    chosen, blocked = zeros(len(degree), np.bool_), zeros(len(degree), np.bool_)
    for vertex in order[: first_of_cost[limit + 1]]:
        if not blocked[vertex]:
            chosen[vertex] = True
            for arc in range(first[vertex], first[vertex + 1]):
                blocked[head[arc]] |= is_live(w, listed[arc], turn)
    return chosen


@kernel
def remove(
    links: Links,
    turn: int,
    graph: Incidence,
    degree: Counts,
    chosen: Mask,
    ids: Vertices,
    depth: Counts,
) -> tuple[Links, int, tuple[Vertices, Weights, Vertices]]:
    """The links among the renumbered survivors, where the new ones begin, and the upward arcs.

    An upward arc has its link's halves, the upward one first. Raises the `depth` of the removed
    vertices' neighbours in place.
    """
    first, head, listed = graph
    u, v, w, floor, via = links
    new_id = empty(len(chosen), np.uint32)
    num_removed = num_arcs = num_joins = 0
    for vertex in range(len(chosen)):
        arcs = int64(degree[vertex]) * chosen[vertex]
        new_id[vertex] = vertex - num_removed
        num_removed += chosen[vertex]
        num_arcs += arcs
        num_joins += arcs * (arcs - 1) // 2

    room = len(head) // 2 + num_joins + 1
    new_u, new_v = empty(room, np.uint32), empty(room, np.uint32)
    new_w, new_floor = empty(room << turn, np.float64), empty(room << turn, np.float64)
    new_via = empty(room << turn, np.int32)
    size = 0
    for link in range(len(u)):
        new_u[size], new_v[size] = new_id[u[link]], new_id[v[link]]
        for way in range(turn + 1):
            new, old = size << turn | way, link << turn | way
            new_w[new], new_floor[new], new_via[new] = w[old], floor[old], via[old]
        size += is_live(w, link << turn, turn) & (not chosen[u[link]]) & (not chosen[v[link]])
    first_new = size

    up_head, up_via = empty(num_arcs, np.uint32), empty(num_arcs << turn, np.int32)
    up_weight = empty(num_arcs << turn, np.float64)
    num_arcs = 0
    for vertex in range(len(chosen)):
        if not chosen[vertex]:
            continue
        for arc in range(first[vertex], first[vertex + 1]):
            neighbour, half = head[arc], listed[arc]
            if not is_live(w, half, turn):
                continue
            up_head[num_arcs] = ids[neighbour]
            for way in range(turn + 1):
                new = num_arcs << turn | way
                up_weight[new], up_via[new] = w[half ^ way], via[half ^ way]
            num_arcs += 1
            depth[neighbour] = max(depth[neighbour], depth[vertex] + 1)
            for earlier in range(first[vertex], arc):
                new_u[size], new_v[size] = new_id[head[earlier]], new_id[neighbour]
                for way in range(turn + 1):
                    new, near, far = size << turn | way, listed[earlier] ^ turn ^ way, half ^ way
                    new_w[new], new_floor[new] = w[near] + w[far], floor[near] + floor[far]
                    new_via[new] = ids[vertex]
                size += is_live(new_w, size << turn, turn)
    halves = size << turn
    return (
        Links(new_u[:size], new_v[:size], new_w[:halves], new_floor[:halves], new_via[:halves]),
        first_new,
        (up_head, up_weight, up_via),
    )
