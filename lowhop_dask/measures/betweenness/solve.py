"""Betweenness as a task graph over batches of sources, by whichever solver does less work.

A few of Brandes' searches show what the rest would take. If that is many times the price of a
counting hierarchy, one is built, and it runs if it is small enough.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Reals, Vertex, Vertices
from lowhop_dask.measures.betweenness import brandes, counting, sweeps
from lowhop_dask.measures.betweenness.problem import Loads, Rules
from lowhop_dask.measures.bound import distance_bound
from lowhop_dask.runtime.progress import log_solver
from lowhop_dask.runtime.tasks import fetch, map_chunks, merge_tree

# Typical seconds, for each vertex and arc that is reached.
_BY_HOPS, _BY_WEIGHTS, _BY_SWEEPS, _BUILD = 2.5e-9, 15e-9, 0.7e-9, 4e-6
_BUILD_SHARE = 3  # searching must cost this many builds, as one may prove useless; by judgement
_BUILD_AT_LEAST = 0.02  # seconds, a rough cost of the smallest build
_TASK = 0.25  # seconds, so that progress shows and Ctrl-C is prompt; by judgement
_FEWEST_TASKS = 8  # to keep a laptop's cores busy; by judgement
_SAMPLED_SOURCES = 8  # searches that show what the rest would take; by judgement


def loads(
    graph: ChunkedGraph,
    arcs: Adjacency,
    sources: Vertices,
    targets: Vertices | None,
    rules: Rules,
) -> Loads:
    """The loads on `arcs`, which are the graph's with any parallel ones and loops."""
    n, sources = graph.num_vertices, sources.astype(Vertex)
    is_target = np.ones(n) if targets is None else np.isin(np.arange(n), targets) * 1.0
    common = arcs, bool((arcs.weight == 1).all()), is_target, rules
    sample = sources[:: len(sources) // _SAMPLED_SOURCES + 1]
    found, reached = brandes.loads_from(sample, *common)
    if len(sample) < len(sources):
        size = n + len(arcs.head)
        each = (_BY_HOPS if common[1] else _BY_WEIGHTS) * size * reached / len(sample) / n
        spare = each * len(sources) / _BUILD_SHARE - _BUILD * size - _BUILD_AT_LEAST
        if spare > 0 and (swept := _by_hierarchy(graph, arcs, sources, is_target, rules, each)):
            found, left_out = swept
            log_solver("betweenness", "counting")
            if len(left_out):
                log_solver("betweenness near ties", "brandes")
                found = Loads(*_added(found, _summed(_searched, left_out, each, 1, *common)))
            return found
        found = Loads(*_summed(_searched, sources, each, 1, *common))
    log_solver("betweenness", "brandes")
    return found


def _may_count(graph: ChunkedGraph, rules: Rules) -> bool:
    """A hierarchy adds lengths in another order, so exact ties must be those of whole numbers."""
    is_exact = graph.has_integer_weights and graph.summary.heaviest * graph.num_vertices < 2**53
    rounds_at_cutoff = rules.origin > 0 and rules.cutoff < np.inf  # igraph's has no tolerance
    has_ties = is_exact or (rules.tolerance > 0 and not rounds_at_cutoff)
    return has_ties and graph.summary.lightest > 0 and not rules.splits_evenly


def _by_hierarchy(
    graph: ChunkedGraph,
    arcs: Adjacency,
    sources: Vertices,
    is_target: Reals,
    rules: Rules,
    search_seconds: float,
) -> tuple[Loads, Vertices] | None:
    """The loads, and the sources that they leave out.

    None if it would be slower, if it could decide ties otherwise, or if a count overflows.
    """
    if not _may_count(graph, rules):
        return None
    longest = distance_bound(arcs)
    if graph.summary.lightest <= 2 * rules.widest_tie(longest):
        return None
    hierarchy = counting.build(graph, arcs, rules, longest)
    if hierarchy is None:
        return None
    each = _BY_SWEEPS * (len(is_target) + len(hierarchy.arcs.head))
    if each > search_seconds or not np.isfinite(hierarchy.arcs.paths).all():
        return None
    ranks = hierarchy.rank[sources[np.argsort(hierarchy.position[sources], kind="stable")]]
    by_rank = np.empty(len(is_target))
    by_rank[hierarchy.rank] = is_target
    through, load, left_out = _summed(
        sweeps.loads_from, ranks, each, sweeps.LANES, hierarchy.arcs, by_rank, rules
    )
    if not (np.isfinite(through).all() and np.isfinite(load).all()):
        return None
    rest = np.repeat(np.arange(len(left_out), dtype=Vertex), left_out[hierarchy.rank].astype(int))
    return counting.input_loads(hierarchy, arcs, rules, through, load), rest


def _summed(
    function: Callable[..., Any], sources: Vertices, seconds: float, multiple: int, *common: Any
) -> tuple[Reals, ...]:
    """A task for each batch. Their results are added as they come, in a fixed order."""
    size = min(_TASK / seconds, max(len(sources) / _FEWEST_TASKS, _TASK / 25 / seconds))
    size = (int(size) // multiple + 1) * multiple
    if size >= len(sources):
        return function(sources, *common)
    batches = np.split(sources, range(size, len(sources), size))
    return fetch([merge_tree(_added, map_chunks(function, batches, *common))], "betweenness")[0]


def _searched(sources: Vertices, *common: Any) -> Loads:
    return brandes.loads_from(sources, *common)[0]


def _added(left: tuple[Reals, ...], right: tuple[Reals, ...]) -> tuple[Reals, ...]:
    return tuple(map(np.add, left, right))
