"""A contraction hierarchy that counts shortest paths.

It is contracted as the index is, except that only a strictly shorter witness drops a link, and that
no core is left. Every shortest path of the input is then exactly one path that goes up and down.

An arc stands for all shortest paths between its ends that stay below both. Each is an input arc, or
passes a highest vertex, whose two arcs form a *tight triangle* with it. So counts are added up over
those triangles from the bottom, and loads are handed back down over the same ones.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency, tails
from lowhop_dask.graph.arrays import inverse_permutation, offsets, row_entries
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Indices, Lengths, Offsets, Reals, Vertices
from lowhop_dask.measures.betweenness.problem import TOLERANCE, Loads, Rules
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.runtime.tasks import fetch
from lowhop_dask.shortcuts.construct.build import compact_chunks, contract_tree, only_removed
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed, contract_top, joined
from lowhop_dask.shortcuts.construct.links import both_ways
from lowhop_dask.shortcuts.hierarchy import lay_out

UP, DOWN = 0, 1

_CLEAR = 10 * TOLERANCE  # the least share by which a witness is shorter, well clear of rounding
_LARGEST_CORE = 1000  # vertices of a clique, whose triangles are cubic in number; by judgement


class Counted(NamedTuple):
    """Arcs from each rank to higher ones, with a column for the way `UP` and one for `DOWN`."""

    first_out: Offsets
    head: Vertices
    length: Lengths
    paths: Reals  # how many shortest paths it stands for


class CountingHierarchy(NamedTuple):
    """The arcs, and how they relate to the input."""

    arcs: Counted
    rank: Vertices
    position: Indices  # of each vertex in compact order


def build(
    graph: ChunkedGraph, arcs: Adjacency, rules: Rules, longest: float
) -> CountingHierarchy | None:
    """The hierarchy of a graph and its `arcs` with their parallels; `longest` bounds distances.

    None if it fills in, or if two paths between the ends of an arc nearly tie: whether a search
    takes those for a tie depends on how far away it began.
    """
    n, slack, gap = graph.num_vertices, rules.rounding_slack(), rules.widest_tie(longest)
    stretch = 1 - max(_CLEAR, gap / graph.summary.lightest)
    chunks, compact = compact_chunks(graph.chunks, n, seed=0)
    tree = contract_tree(chunks, n, stretch, only_removed, graph.directed)
    root = joined(fetch(tree.roots))
    if len(root.vertices.id) > max(2 * tree.table_size, _LARGEST_CORE):
        return None
    below_core, core = contract_top(root._replace(stalled=False), stretch, 1)
    if len(core.vertices.id) > _LARGEST_CORE:
        return None
    removed = concatenate(fetch([node for level in tree.levels for node in level]))
    sides = lay_out([_clique(core), below_core, removed], n).map(lambda s: s._replace(top_size=0))
    (first_out, head), rank = sides.forward[:2], sides.forward.rank
    length = np.column_stack([side.weight for side in sides])
    counted = Counted(first_out, head, length, np.zeros(length.shape))
    counted = _with_counts(counted, rank, arcs, length * slack)
    if gap and (_with_counts(counted, rank, arcs, length + gap).paths != counted.paths).any():
        return None

    length[counted.paths == 0] = np.inf
    is_kept = length.min(axis=1) < np.inf
    counted = Counted(
        offsets(is_kept)[first_out], head[is_kept], length[is_kept], counted.paths[is_kept]
    )
    position = compact.gather()
    order = _depth_first(counted.first_out, counted.head, rank[inverse_permutation(position)])
    (first_out, rows), new_rank = row_entries(counted.first_out, order), inverse_permutation(order)
    counted = Counted(
        first_out, new_rank[counted.head[rows]], counted.length[rows], counted.paths[rows]
    )
    return CountingHierarchy(counted, new_rank[rank], position)


def input_loads(
    hierarchy: CountingHierarchy, arcs: Adjacency, rules: Rules, through: Reals, load: Reals
) -> Loads:
    """From the loads of the ranks, and of each path that an arc stands for. Changes both."""
    limit = hierarchy.arcs.length * rules.rounding_slack()
    _over_triangles(hierarchy.arcs, limit, load, through)
    arc_load = np.append(load, 0)[_halves_of(hierarchy.arcs, hierarchy.rank, arcs, limit)]
    through, n = through[hierarchy.rank], len(through)
    touching = np.bincount(arcs.head, arc_load, n) + np.bincount(tails(arcs.first_out), arc_load, n)
    return Loads(through, np.rint(touching - 2 * through), arc_load)


def _with_counts(counted: Counted, rank: Vertices, arcs: Adjacency, limit: Lengths) -> Counted:
    """Each arc stands for the paths that are no longer than its `limit`."""
    inputs = np.bincount(_halves_of(counted, rank, arcs, limit), minlength=limit.size + 1)
    counted = counted._replace(paths=inputs[:-1].reshape(-1, 2).astype(np.float64))
    _over_triangles(counted, limit, np.empty((0, 2)), np.empty(0))
    return counted


def _clique(core: Remainder) -> Removed:
    """An arc from each core vertex to every earlier one, as long as their distance."""
    from scipy.sparse import csgraph

    ids, (u, v, w, _, _), size = core.vertices.id, core.links, len(core.vertices.id)
    direct = np.full((size, size), np.inf)
    for ends, weights in zip([(u, v), (v, u)], both_ways(w), strict=True):
        np.minimum.at(direct, ends, weights)
    distance = csgraph.dijkstra(csgraph.csgraph_from_dense(direct, np.inf)) if size else direct
    lower, upper = np.tril_indices(size, -1)
    weight = np.column_stack([distance[lower, upper], distance[upper, lower]])
    weight = weight if w.ndim == 2 else weight[:, UP]
    depth, degree = np.arange(size, 0, -1, dtype=np.int32), np.arange(size, dtype=np.uint32)
    return Removed(ids, depth, degree, ids[upper], weight, np.zeros(weight.shape, np.int32))


@kernel
def _depth_first(first_out: Offsets, head: Vertices, starts: Vertices) -> Vertices:
    """Each start after all that lie above it. A sweep in this order finds most heads in cache."""
    order, stack = empty(len(starts), np.uint32), empty(len(starts) + 1, np.uint32)
    cursor, is_listed, size = first_out.copy(), zeros(len(starts), np.bool_), 0
    for start in starts:
        stack[0], depth = start, int64(not is_listed[start])
        while depth:
            rank = stack[depth - 1]
            if cursor[rank] == first_out[rank + 1]:
                order[size], is_listed[rank] = rank, True
                size, depth = size + 1, depth - 1
            else:
                stack[depth] = head[cursor[rank]]
                depth += not is_listed[stack[depth]]
                cursor[rank] += 1
    return order


@kernel
def _halves_of(counted: Counted, rank: Vertices, arcs: Adjacency, limit: Lengths) -> Indices:
    """For each input arc, the flat position of the arc that it ties with, or one past the last."""
    first_out, head, length, _ = counted
    halves = full(len(arcs.head), length.size, np.int64)
    for tail in range(len(rank)):
        for arc in range(arcs.first_out[tail], arcs.first_out[tail + 1]):
            a, b = rank[tail], rank[arcs.head[arc]]
            way = UP if a > b else DOWN
            for own in range(first_out[max(a, b)], first_out[max(a, b) + 1]):
                if head[own] == min(a, b) and arcs.weight[arc] <= limit[own, way] < np.inf:
                    halves[arc] = 2 * int64(own) + way
    return halves


@kernel
def _over_triangles(counted: Counted, limit: Lengths, load: Reals, through: Reals) -> None:
    """Add up the counts from the bottom, or if there are loads, hand those down from the top."""
    first_out, head, length, count = counted
    n, is_counting = len(first_out) - 1, len(through) == 0
    arc_to = full(n, -1, np.int64)
    for step in range(n):
        below = n - 1 - step if is_counting else step
        for arc in range(first_out[below], first_out[below + 1]):
            arc_to[head[arc]] = arc
        for arc in range(first_out[below], first_out[below + 1]):
            for across in range(first_out[head[arc]], first_out[head[arc] + 1]):
                other = arc_to[head[across]]
                for way in range(2 if other >= 0 else 0):
                    down, up = (int64(arc), other) if way == UP else (other, int64(arc))
                    if not length[down, DOWN] + length[up, UP] <= limit[across, way] < np.inf:
                        continue
                    if is_counting:
                        count[across, way] += count[down, DOWN] * count[up, UP]
                    else:
                        load[down, DOWN] += load[across, way] * count[up, UP]
                        load[up, UP] += load[across, way] * count[down, DOWN]
                        through[below] += load[across, way] * count[down, DOWN] * count[up, UP]
        for arc in range(first_out[below], first_out[below + 1]):
            arc_to[head[arc]] = -1
