"""The methods by igraph itself, on weights that suit it. `by_arrays` has the same ones.

An edge of infinite weight is *closed*. igraph crosses one if there is no other way, and we do not.
"""

import math
from collections.abc import Sequence
from itertools import chain, pairwise
from typing import Any

import igraph
import numpy as np

from ig_lowhop.arguments import int_if_whole, warn_of_unreached, zero_weight
from ig_lowhop.weighting import Weighting


def distances(
    graph: igraph.Graph, w: Weighting, mode: str, sources: Sequence[int], targets: Sequence[int]
) -> list[list[float]]:
    """A row for each source."""
    return graph.distances(_selector(sources), _selector(targets), w.for_paths(), mode)


def paths(
    graph: igraph.Graph, w: Weighting, mode: str, source: int, targets: Sequence[int], output: str
) -> list[list[int]]:
    """A path to each target. igraph warns of those that it cannot reach."""
    if len(targets) == 1:
        found = [graph.get_shortest_path(source, targets[0], w.for_paths(), mode, output)]
    else:
        found = graph.get_shortest_paths(source, _selector(targets), w.for_paths(), mode, output)
    if not (w.has_closed and _may_cross_closed(graph, w, mode, found, output)):
        return found
    distinct = [*dict.fromkeys(targets)]
    [row] = distances(graph, w, mode, [source], distinct)
    cut_off = {target for target, length in zip(distinct, row, strict=True) if length == math.inf}
    pairs = [*zip(targets, found, strict=True)]
    if cut_off and all(path for target, path in pairs if target in cut_off):  # else igraph warned
        warn_of_unreached()
    return [[] if target in cut_off else path for target, path in pairs]


def closeness(
    graph: igraph.Graph,
    w: Weighting,
    mode: str,
    sources: Sequence[int],
    cutoff: float,
    normalized: bool,
) -> list[float]:
    """A value for each source."""
    return _centrality(graph.closeness, w, mode, sources, cutoff, normalized)


def harmonic_centrality(
    graph: igraph.Graph,
    w: Weighting,
    mode: str,
    sources: Sequence[int],
    cutoff: float,
    normalized: bool,
) -> list[float]:
    """A value for each source."""
    return _centrality(graph.harmonic_centrality, w, mode, sources, cutoff, normalized)


def eccentricity(
    graph: igraph.Graph, w: Weighting, mode: str, sources: Sequence[int]
) -> list[float]:
    """A value for each source."""
    weights, scale = w.for_sums()
    values = _without_closed(graph, w).eccentricity(_selector(sources), mode, weights)
    return values if scale == 1 else [value / scale for value in values]


def radius(graph: igraph.Graph, w: Weighting, mode: str) -> float:
    """The least eccentricity."""
    weights, scale = w.for_sums()
    return int_if_whole(_without_closed(graph, w).radius(mode, weights) / scale)


def diameter(graph: igraph.Graph, w: Weighting, mode: str, unconn: bool) -> float:
    """The greatest distance."""
    weights, scale = w.for_sums()
    return int_if_whole(_without_closed(graph, w).diameter(mode == "out", unconn, weights) / scale)


def average_path_length(graph: igraph.Graph, w: Weighting, mode: str, unconn: bool) -> float:
    """The mean distance."""
    weights, scale = w.for_sums()
    return _without_closed(graph, w).average_path_length(mode == "out", unconn, weights) / scale


def betweenness(
    graph: igraph.Graph,
    w: Weighting,
    mode: str,
    of_edges: bool,
    cutoff: float,
    sources: Sequence[int],
    targets: Sequence[int],
) -> list[float]:
    """A value for each vertex or each edge."""
    if (edge := w.first_zero()) is not None:
        raise zero_weight(edge)
    graph, weights = _without_closed(graph, w), w.of_open_edges()
    loads = (graph.edge_betweenness if of_edges else graph.betweenness)(
        directed=mode == "out",
        cutoff=None if cutoff == math.inf else cutoff,
        weights=weights,
        sources=_selector(sources),
        targets=_selector(targets),
    )
    if not (of_edges and w.has_closed):
        return loads
    every = np.zeros(len(w.reals))
    every[w.reals < math.inf] = loads
    return every.tolist()


def _may_cross_closed(
    graph: igraph.Graph, w: Weighting, mode: str, paths: list[list[int]], output: str
) -> bool:
    """A step between two vertices is open if any one edge between them is."""
    if sum(map(len, paths)) > len(w.reals):  # a second search takes less than to look at them all
        return True
    if output == "epath":
        edges = [*chain.from_iterable(paths)]
    else:
        steps = [step for path in paths for step in pairwise(path[::-1] if mode == "in" else path)]
        edges = graph.get_eids(steps, directed=mode != "all")
    return math.inf in w.reals[edges].tolist()


def _without_closed(graph: igraph.Graph, w: Weighting) -> igraph.Graph:
    """A copy takes less time than the search of the whole graph that follows."""
    if not w.has_closed:
        return graph
    rest = graph.copy()
    rest.delete_edges(np.flatnonzero(w.reals == math.inf).tolist())
    return rest


def _centrality(
    method: Any, w: Weighting, mode: str, sources: Sequence[int], cutoff: float, normalized: bool
) -> list[float]:
    if (edge := w.first_zero()) is not None:
        raise zero_weight(edge)
    weights, limit, scale = w.for_centrality(cutoff)
    values = method(_selector(sources), mode, limit, weights, normalized)
    return values if scale == 1 else [value * scale for value in values]


def _selector(ids: Sequence[int]) -> Sequence[int] | None:
    """`vertex_ids` gives a range only for all vertices, which igraph takes faster as None."""
    return None if isinstance(ids, range) else ids
