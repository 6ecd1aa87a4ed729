"""The paper's `FindPath`: an s-t path from an s-t flow that may have cycles.

Each vertex points along one of its outgoing edges, chosen in proportion to the flow. The pointers
form trees, one rooted at t and the others at cycles. Contracting them at least halves
the vertices, and a path through the contracted graph is found the same way and expanded. That is
short in expectation, so it is repeated until the flow's lower bound certifies it.
"""

from collections.abc import Callable

import numpy as np

from lowhop_dask.errors import NotConverged
from lowhop_dask.flow.demand import Infeasible
from lowhop_dask.flow.results import Flow
from lowhop_dask.flow.scales import check_flow_epsilon
from lowhop_dask.flow.transship import cheap_flow
from lowhop_dask.graph.adjacency import both_ways
from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges, lightest_rows, take
from lowhop_dask.graph.types import Amounts, Vertex, Vertices, Weights, Words
from lowhop_dask.runtime.allocation import full
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.search.results import Path
from lowhop_dask.search.walks import cut_loops, depths, to_root, total

_ATTEMPTS = 64  # paths drawn from the flow before giving up; by judgement
_ROUNDING = 1e-9  # a share of the length, in place of an epsilon of 0; by judgement


def path_from_flow(graph: ChunkedGraph, s: int, t: int, epsilon: float) -> Path:
    """`solver="flow"`, for checked arguments."""
    graph.require_undirected("a flow")
    check_flow_epsilon(epsilon)

    def flow_between(graph: ChunkedGraph, s: int, t: int) -> Flow:
        demand = np.zeros(graph.num_vertices)
        np.add.at(demand, [s, t], [-1, 1])
        return cheap_flow(graph, demand, np.zeros(len(demand)), epsilon / 2)

    try:
        flow = flow_between(graph, s, t)
    except Infeasible:
        return Path(np.empty(0, np.int64), np.inf, "flow")
    edges, rng = graph.gather(), np.random.default_rng(0)
    keys, best = _keys(edges.u, edges.v), None
    for _ in range(_ATTEMPTS):
        with in_process():
            vertices = find_path(
                graph, s, t, flow.values, lambda *ends: flow_between(*ends).values, rng
            )
        length = total(edges.w[np.searchsorted(keys, _keys(vertices[:-1], vertices[1:]))])
        if best is None or length < best.length:
            best = Path(vertices, length, "flow")
        if length <= (1 + (epsilon or _ROUNDING)) * flow.lower_bound:
            return best
    raise NotConverged(f"no path was certified in {_ATTEMPTS} attempts", best)


def find_path(
    graph: ChunkedGraph,
    s: int,
    t: int,
    flow: Amounts,
    solve: Callable[[ChunkedGraph, int, int], Amounts],
    rng: np.random.Generator,
) -> Vertices:
    """One attempt, from a unit flow. `solve` gives the flows of the contracted graphs."""
    if s == t:
        return np.array([s])
    edges, n = graph.gather(), graph.num_vertices
    pointer, step = _random_pointers(edges, flow, n, rng)
    pointer[t] = t
    _break_cycles(pointer)
    tree = np.unique(find_roots(pointer), return_inverse=True)[1].astype(Vertex)
    exits = entries = np.empty(0, Vertex)
    if tree[s] != tree[t]:
        depth = depths(pointer, step)
        ends = np.sort([tree[edges.u], tree[edges.v]], axis=0)
        with np.errstate(over="ignore"):
            length = np.minimum(depth[edges.u] + edges.w + depth[edges.v], np.finfo(float).max)
        between = Edges(ends[0], ends[1], length)
        rows = lightest_rows(between)
        smaller = ChunkedGraph.of_edges(take(between, rows), int(tree.max()) + 1)
        start, end = int(tree[s]), int(tree[t])
        route = find_path(smaller, start, end, solve(smaller, start, end), solve, rng)
        crossings = rows[np.searchsorted(_keys(*ends[:, rows]), _keys(route[:-1], route[1:]))]
        u, v = edges.u[crossings], edges.v[crossings]
        is_forward = tree[u] == route[:-1]
        exits, entries = np.where(is_forward, u, v), np.where(is_forward, v, u)
    walk = _through_roots(pointer, s, exits, entries)
    return walk[cut_loops(walk, np.empty(n, Vertex))]


def _keys(u: Vertices, v: Vertices) -> Words:
    """Sorted as a graph's edges are."""
    return np.minimum(u, v).astype(np.int64) << 32 | np.maximum(u, v)


def _random_pointers(
    edges: Edges, flow: Amounts, n: int, rng: np.random.Generator
) -> tuple[Vertices, Weights]:
    """Each vertex's pointer and its weight. Where nothing flows out, the lightest edge serves."""
    arcs, outflow = both_ways(edges), np.concatenate([-flow, flow])
    # Of exponential clocks with the flows as rates, each rings first in proportion to its rate.
    with np.errstate(divide="ignore", over="ignore"):
        clock = rng.exponential(size=len(outflow)) / np.where(outflow > 0, outflow, 0.0)
    order = np.lexsort((arcs.w, clock, arcs.u))
    chosen = take(arcs, order[np.unique(arcs.u[order], return_index=True)[1]])
    pointer, step = np.arange(n, dtype=Vertex), np.zeros(n)
    pointer[chosen.u], step[chosen.u] = chosen.v, chosen.w
    return pointer, step


@kernel
def _break_cycles(pointer: Vertices) -> None:
    """Make one vertex of each cycle a root."""
    visited_from = full(len(pointer), -1, np.int64)
    for start in range(len(pointer)):
        vertex = start
        while visited_from[vertex] < 0:
            visited_from[vertex] = start
            vertex = int64(pointer[vertex])
        if visited_from[vertex] == start:
            pointer[vertex] = vertex


@kernel
def _through_roots(pointer: Vertices, s: int, exits: Vertices, entries: Vertices) -> Vertices:
    """From s up to its root. Then for each crossing: down to the exit, over it, and up again."""
    walk = [int64(vertex) for vertex in to_root(pointer, int64(s))]
    for crossing in range(len(exits)):
        for vertex in to_root(pointer, int64(exits[crossing]))[::-1]:
            walk.append(vertex)
        for vertex in to_root(pointer, int64(entries[crossing])):
            walk.append(vertex)
    return np.array(walk)
