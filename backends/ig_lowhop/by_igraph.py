"""The methods by igraph itself, on plain weights. `by_arrays` has the same ones."""

import math
from collections.abc import Sequence
from typing import Any

import igraph

from ig_lowhop.arguments import zero_weight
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
        return [graph.get_shortest_path(source, targets[0], w.for_paths(), mode, output)]
    return graph.get_shortest_paths(source, _selector(targets), w.for_paths(), mode, output)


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
    return graph.eccentricity(_selector(sources), mode, w.for_paths())


def radius(graph: igraph.Graph, w: Weighting, mode: str) -> float:
    """The least eccentricity."""
    return graph.radius(mode, w.for_paths())


def diameter(graph: igraph.Graph, w: Weighting, mode: str, unconn: bool) -> float:
    """The greatest distance."""
    return graph.diameter(mode == "out", unconn, w.for_paths())


def average_path_length(graph: igraph.Graph, w: Weighting, mode: str, unconn: bool) -> float:
    """The mean distance."""
    return graph.average_path_length(mode == "out", unconn, w.for_paths())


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
    return (graph.edge_betweenness if of_edges else graph.betweenness)(
        directed=mode == "out",
        cutoff=None if cutoff == math.inf else cutoff,
        weights=w.for_paths(),
        sources=_selector(sources),
        targets=_selector(targets),
    )


def _centrality(
    method: Any, w: Weighting, mode: str, sources: Sequence[int], cutoff: float, normalized: bool
) -> list[float]:
    if (edge := w.first_zero()) is not None:
        raise zero_weight(edge)
    weights, scale = w.for_centrality(cutoff < math.inf)
    limit = cutoff * scale if cutoff * scale < math.inf else None
    values = method(_selector(sources), mode, limit, weights, normalized)
    return values if scale == 1 else [value * scale for value in values]


def _selector(ids: Sequence[int]) -> Sequence[int] | None:
    """`vertex_ids` gives a range only for all vertices, which igraph takes faster as None."""
    return None if isinstance(ids, range) else ids
