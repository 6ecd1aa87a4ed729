"""The default way to a flow: one search if that is enough, and else the smallest problem.

Without capacities, a single source or sink is served along shortest paths, and their lengths are
optimal potentials. Any other problem is presolved. A graph that fits a worker is solved on one,
since a step takes less time than its messages would. Every answer is certified on the input graph.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from lowhop_dask.errors import NotConverged
from lowhop_dask.flow import forests
from lowhop_dask.flow.certificate import accurate_dot, dot
from lowhop_dask.flow.demand import balanced
from lowhop_dask.flow.presolve import Presolve, Problem
from lowhop_dask.flow.results import Flow
from lowhop_dask.flow.transship import EXACT_ROUNDING, cheap_flow, not_proven
from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.components import weak_components
from lowhop_dask.graph.edges import Edges, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Amounts, Reals, Vertex, Vertices
from lowhop_dask.runtime.schedulers import current_client, fits_a_worker
from lowhop_dask.runtime.tasks import ask, fetch, task
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.regional import searcher_of

_BYTES_PER_EDGE = 450  # an estimate of the peak memory of a flow in one process
_ROUNDING = 2.0**-48  # a share of a sum of lengths: 32 times the rounding of one addition
_ROUNDING_SHARE = 1 / 32  # of epsilon; any small share would do
_MODERATE = 1e100  # weights and amounts within this factor of 1 multiply far from overflow
_LEAST_SHRINKING = 0.95  # the share of edges left by a pass that ends presolving; by judgement
_EDGES_PER_REGION = 400_000  # by judgement: a pass over fewer is too short to share out


def default_flow(
    graph: ChunkedGraph, demand: Amounts, rounding: Amounts, epsilon: float, max_steps: int | None
) -> Flow:
    """A certified flow for checked arguments."""
    given = demand, rounding, epsilon, max_steps
    is_for_a_worker = current_client() and fits_a_worker(_BYTES_PER_EDGE * graph.num_edges)
    if not graph.is_local:
        if is_for_a_worker:
            return _on_a_worker(default_flow, graph.chunks, graph.labels.whole(), *given)
        flow = _by_search(graph, demand, rounding, np.zeros(len(demand), Vertex), epsilon)
        return flow or cheap_flow(graph, demand, rounding, epsilon, "multilevel", max_steps)
    component = weak_components(*graph.gather()[:2], graph.num_vertices)
    even = balanced(graph, demand, rounding, component)
    if flow := _by_search(graph, demand, rounding, component, epsilon):
        return flow
    if is_for_a_worker:  # without the labels, which may not pickle
        return _on_a_worker(_by_steps, graph.chunks, Labels(range(len(demand))), even, *given)
    return _by_steps(graph, even, *given)


def _on_a_worker(solve: Callable[..., Flow], *arguments: Any) -> Flow:
    return fetch([task(_solve_whole, solve, *arguments)], "flow")[0]


def _solve_whole(
    solve: Callable[..., Flow], chunks: list[Edges], labels: Labels, *arguments: Any
) -> Flow:
    return solve(ChunkedGraph(chunks, labels, False), *arguments)


def _is_moderate(graph: ChunkedGraph, demand: Amounts) -> bool:
    sizes = graph.summary.heaviest, np.abs(demand).max(initial=0)
    return all(1 / _MODERATE < size < _MODERATE for size in sizes)


def _by_search(
    graph: ChunkedGraph, demand: Amounts, rounding: Amounts, component: Vertices, epsilon: float
) -> Flow | None:
    """None unless each component has one source or one sink, and rounding spares the proof."""
    sources, sinks = (
        np.bincount(component, ends, len(demand)) for ends in (demand < 0, demand > 0)
    )
    if not _is_moderate(graph, demand) or (np.minimum(sources, sinks) > 1).any():
        return None
    outward = np.where(sources <= 1, 1.0, -1.0)[component]
    roots = np.flatnonzero(outward * demand < 0).astype(Vertex)
    parent, distance = searcher_of(graph).forest(roots, np.inf)
    is_reached = distance < np.inf
    if demand[~is_reached].any():
        return None
    child = np.flatnonzero(is_reached & (parent != np.arange(len(parent)))).astype(Vertex)
    parent[~is_reached] = np.flatnonzero(~is_reached)
    inflow = np.zeros(len(demand))
    inflow[child] = forests.route(
        parent[child], child, balanced(graph, demand, rounding, find_roots(parent))
    )
    values, costs = zip(*ask(_on_tree, graph.chunks, parent, inflow), strict=True)
    distance = np.minimum(distance, distance[demand != 0].max())
    potential = _feasible(graph, outward * distance * is_reached, distance.max(), is_summed=True)
    bound = accurate_dot(demand, potential)
    slack = 1 + (epsilon or EXACT_ROUNDING)
    if not bound / slack <= sum(costs) <= slack * bound:  # below, if an amount was lost as rounding
        return None
    return Flow(np.concatenate(values), potential, sum(costs), bound, Searcher.solver, 0)


def _on_tree(edges: Edges, parent: Vertices, inflow: Amounts) -> tuple[Amounts, float]:
    u, v, w = edges
    flow = np.where(parent[v] == u, inflow[v], 0) - np.where(parent[u] == v, inflow[u], 0)
    return flow, dot(w, np.abs(flow))


def _by_steps(
    graph: ChunkedGraph,
    even: Amounts,
    demand: Amounts,
    rounding: Amounts,
    epsilon: float,
    max_steps: int | None,
) -> Flow:
    """Presolved, if rounding spares the proof. `even` is the demand once it is balanced."""
    problem = Problem(graph.gather(), even, rounding)
    w = problem.edges.w
    if (
        not _is_moderate(graph, demand)
        or _ROUNDING * w.sum() >= _ROUNDING_SHARE * epsilon * w.min()
    ):
        return cheap_flow(graph, demand, rounding, epsilon, "multilevel", max_steps)
    passes = [Presolve(problem)]
    while 0 < len(passes[-1].smaller.edges.u) < _LEAST_SHRINKING * len(problem.edges.u):
        problem = passes[-1].smaller
        passes.append(Presolve(problem))
    edges, left, rounding = passes[-1].smaller
    count = min(len(graph.chunks), len(edges.u) // _EDGES_PER_REGION + 1)
    cuts = np.linspace(0, len(edges.u), count + 1).astype(int).tolist()
    chunks = [take(edges, slice(*span)) for span in pairwise(cuts)]
    smaller = ChunkedGraph(chunks, Labels(range(len(left))), False)
    try:
        goal = epsilon * (1 - 2 * _ROUNDING_SHARE) / (1 + _ROUNDING_SHARE * epsilon)
        flow = cheap_flow(smaller, left, rounding, goal, "multilevel", max_steps)
    except NotConverged as error:
        flow = error.best  # the forced flows may yet close the gap

    values, potential = flow.values, flow.potential
    for one in reversed(passes):
        values, potential = one.expand(values, potential)
    potential = _feasible(graph, potential, max(w.sum(), np.abs(potential).max()), is_summed=False)
    cost, bound = dot(w, np.abs(values)), accurate_dot(demand, potential)
    flow = replace(flow, values=values, potential=potential, cost=cost, lower_bound=bound)
    if cost > (1 + epsilon) * bound:
        raise not_proven(flow, epsilon)
    return flow


def _feasible(graph: ChunkedGraph, potential: Reals, longest: float, is_summed: bool) -> Reals:
    """Shrunk by what rounding may have added across an edge. Sums of whole numbers have none."""
    if is_summed and graph.has_integer_weights and longest < 2**53:
        return potential
    lightest = graph.summary.lightest
    return potential * max(1 - _ROUNDING * longest / lightest if lightest else 0, 0)
