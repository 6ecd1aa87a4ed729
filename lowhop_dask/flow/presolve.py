"""Shrink a transshipment problem by peeling leaves and merging chains, and expand its answer.

The flow on the edge to a leaf is forced, and the leaf's demand moves to its neighbour. A *chain* of
vertices with two edges and no demand carries one flow, so it becomes one edge. Neither changes the
optimum, or the gap between a flow and its potentials.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.graph.edges import Edges, lightest_rows, take
from lowhop_dask.graph.types import Amounts, Counts, Indices, Lengths, Mask, Reals, Vertex
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel


class Problem(NamedTuple):
    """Canonical edges, and a balanced demand with the rounding error that it may carry."""

    edges: Edges
    demand: Amounts
    rounding: Amounts


class _Chains(NamedTuple):
    ends: Edges  # each chain as an edge
    of_edge: Indices  # the chain that an edge is in, or -1
    direction: Counts  # 1 if the edge points along it, and otherwise -1
    of_vertex: Indices  # the chain that a vertex is inside, or -1
    offset: Lengths  # from its start


class Presolve:
    """One pass. Merging leaves parallel edges, so another may find more."""

    def __init__(self, problem: Problem) -> None:
        self._edges = edges = problem.edges
        self._peeled = peeled = forests.root(edges.u, edges.v, len(problem.demand))
        demand, rounding = problem.demand.copy(), problem.rounding.copy()
        self._forced = forests.subtree_sums(peeled, edges.v, demand)
        forests.subtree_sums(peeled, edges.v, rounding)
        is_left = np.ones(len(edges.u), np.bool_)
        is_left[peeled.parent_edge[peeled.order]] = False
        self._chains = chains = _find_chains(edges, is_left, demand)

        self._is_kept = np.zeros(len(demand), np.bool_)
        self._is_kept[chains.ends.u] = self._is_kept[chains.ends.v] = True
        new_id = (np.cumsum(self._is_kept) - 1).astype(Vertex)
        a, b = new_id[chains.ends.u], new_id[chains.ends.v]
        merged = Edges(np.minimum(a, b), np.maximum(a, b), chains.ends.w)
        self._rows = lightest_rows(merged)
        self.smaller = Problem(
            take(merged, self._rows), demand[self._is_kept], rounding[self._is_kept]
        )

    def expand(self, flow: Amounts, potential: Reals) -> tuple[Amounts, Reals]:
        """From those of the `smaller` problem. The potentials are feasible up to rounding."""
        (a, b, length), of_edge, direction, of_vertex, offset = self._chains
        along = np.zeros(len(a) + 1)
        along[self._rows] = np.where((a < b)[self._rows], flow, -flow)
        whole = np.zeros(len(self._is_kept))
        whole[self._is_kept] = potential
        inside = np.flatnonzero(of_vertex >= 0)
        chain, from_start = of_vertex[inside], offset[inside]
        whole[inside] = np.minimum(
            whole[a[chain]] + from_start, whole[b[chain]] + (length[chain] - from_start)
        )
        rise = self._edges.w * np.sign(self._forced)
        forests.tight_potential(self._peeled, self._edges.v, rise, whole)
        return self._forced + direction * along[of_edge], whole


@kernel
def _find_chains(edges: Edges, is_left: Mask, demand: Amounts) -> _Chains:
    """Walk from every end. The XOR of an inner vertex's two edges leads from one to the other."""
    (u, v, w), n = edges, len(demand)
    degree, both = zeros(n, np.int64), zeros(n, np.int64)
    for edge in range(len(u)):
        for end in (u[edge], v[edge]):
            degree[end] += is_left[edge] * (1 + 2 * (demand[end] != 0))  # a demand ends a chain
            both[end] ^= is_left[edge] * edge
    starts, stops, lengths = empty(len(u), u.dtype), empty(len(u), u.dtype), empty(len(w), w.dtype)
    of_edge, direction = full(len(u), -1, np.int32), zeros(len(u), np.int8)
    of_vertex, offset, count = full(n, -1, np.int32), zeros(n, np.float64), 0
    for first in range(len(u)):
        vertex = int64(v[first] if degree[u[first]] == 2 else u[first])
        if not is_left[first] or of_edge[first] >= 0 or degree[vertex] == 2:
            continue
        starts[count], edge, length = vertex, first, 0.0
        while True:
            of_edge[edge], direction[edge] = count, 1 if u[edge] == vertex else -1
            vertex, length = int64(u[edge] ^ v[edge]) ^ vertex, length + w[edge]
            if degree[vertex] != 2:
                break
            of_vertex[vertex], offset[vertex], edge = count, length, both[vertex] ^ edge
        stops[count], lengths[count] = vertex, length
        count += 1
    ends = Edges(starts[:count].copy(), stops[:count].copy(), lengths[:count].copy())
    return _Chains(ends, of_edge, direction, of_vertex, offset)
