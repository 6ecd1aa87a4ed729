"""Cancel a flow's cycles until it lies on a forest, at no extra cost.

Around a cycle the cost is linear until some edge empties, so one direction does not raise it. On a
forest the flow is a sum of demands, and so is integral if they are.
"""

import numpy as np

from lowhop_dask.flow.forests import Rooted, forest_rows, root, route
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Amounts, Indices, Vertices
from lowhop_dask.runtime.allocation import full, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine


def on_a_forest(edges: Edges, flow: Amounts, demand: Amounts) -> Amounts:
    """A flow for the same demand that costs no more and has no cycle."""
    u, v, _ = edges
    rows = forest_rows(u, v, -np.abs(flow))
    tree = root(u[rows], v[rows], len(demand))
    is_child = tree.parent != np.arange(len(demand))
    tree.parent_edge[is_child] = rows[tree.parent_edge[is_child]]
    _cancel(edges, flow.copy(), np.setdiff1d(np.flatnonzero(flow), rows), tree)
    rows = tree.parent_edge[is_child]
    result = np.zeros(len(u))
    result[rows] = route(u[rows], v[rows], demand)
    return result


@kernel
def _cancel(edges: Edges, flow: Amounts, extra: Indices, tree: Rooted) -> None:
    u, v, w = edges
    _, parent, parent_edge = tree
    visited_by = full(len(parent), -1, np.int64)
    for edge in extra:
        # The cycle runs along the edge's flow, up from its head, and down to its tail.
        ends = (u[edge], v[edge]) if flow[edge] > 0 else (v[edge], u[edge])
        apex = _lowest_common_ancestor(parent, int64(ends[0]), int64(ends[1]), visited_by, edge)
        slope = w[edge]
        slack = np.array([np.inf, abs(flow[edge])])  # forwards, and backwards
        blocker, blocked_side = full(2, -1, np.int64), zeros(2, np.int64)
        for side in range(2):
            vertex = int64(ends[side])
            while vertex != apex:
                row = parent_edge[vertex]
                along = flow[row] if (u[row] == vertex) == side else -flow[row]
                slope += w[row] if along > 0 else -w[row]
                way = int64(along > 0)
                if abs(along) < slack[way]:
                    slack[way], blocker[way], blocked_side[way] = abs(along), vertex, side
                vertex = int64(parent[vertex])

        way = int64(slope >= 0)
        amount = -slack[way] if way else slack[way]
        flow[edge] += amount if flow[edge] > 0 else -amount
        for side in range(2):
            vertex = int64(ends[side])
            while vertex != apex:
                flow[parent_edge[vertex]] += (
                    amount if (u[parent_edge[vertex]] == vertex) == side else -amount
                )
                vertex = int64(parent[vertex])

        if blocker[way] >= 0:  # swap the edge in: turn round the path up to the emptied one
            vertex, above, row = ends[blocked_side[way]], ends[1 - blocked_side[way]], edge
            while above != blocker[way]:
                next_vertex, next_row = parent[vertex], int64(parent_edge[vertex])
                parent[vertex], parent_edge[vertex] = above, row
                vertex, above, row = next_vertex, vertex, next_row


@subroutine
def _lowest_common_ancestor(
    parent: Vertices, a: int, b: int, visited_by: Indices, stamp: int
) -> int:
    """Climb from both ends in turn, so that the work is that of the cycle and not of the depth."""
    visited_by[a] = visited_by[b] = stamp
    while True:
        if parent[a] != a:
            a = int64(parent[a])
            if visited_by[a] == stamp:
                return a
            visited_by[a] = stamp
        a, b = b, a
