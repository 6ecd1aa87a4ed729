"""The methods on a conversion. Those that igraph has too return their result and their solver."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import igraph
import numpy as np

import lowhop_dask as lh
from ig_lowhop.arguments import int_if_whole, warn_of_unreached, zero_weight
from ig_lowhop.conversion import Converted
from ig_lowhop.weighting import ties_may_hide
from ig_lowhop.work import MOST_ROUTES
from lowhop_dask.adapters import (
    ChunkedGraph,
    Edges,
    FlowSolver,
    Searcher,
    Totals,
    chunked,
    distance_sums,
    eccentricities,
    edge_list_loads,
    extreme,
    is_connected,
    totals,
)
from lowhop_dask.graph.types import Vertex

_LOGGED = ""  # in place of a solver's name: the measures choose one, and log it themselves


def distances(
    converted: Converted, epsilon: float, sources: Sequence[int], targets: Sequence[int]
) -> tuple[list[list[float]], str]:
    """A row for each source."""
    ends = converted.vertices(sources), converted.vertices(targets)
    matrix: Any = lh.distance_matrix(converted.graph, *ends, epsilon)
    rows = matrix.compute()
    if converted.weights is not None:
        return rows.tolist(), matrix.solver
    hops = np.where(rows < np.inf, rows, 0).astype(np.int64).astype(object)
    hops[rows == np.inf] = math.inf
    return hops.tolist(), matrix.solver


def paths(
    converted: Converted, epsilon: float, source: int, targets: Sequence[int], output: str
) -> tuple[list[list[int]], str]:
    """A path to each target, and a warning if some cannot be reached."""
    graph = converted.graph
    found: Iterator[lh.Path]
    if len(targets) <= MOST_ROUTES:
        found = (lh.shortest_path(graph, source, t, epsilon) for t in targets)
    else:
        tree = Searcher.of(chunked(graph)).tree(converted.vertices([source]))
        found = tree.paths_to(converted.vertices(targets))
    lists, is_complete, solver = [], True, str(Searcher.solver)
    for path in found:
        ids, solver = path.vertices, path.solver
        is_complete = is_complete and len(ids) > 0
        lists.append((ids if output == "vpath" else converted.edge_ids(ids[:-1], ids[1:])).tolist())
    if not is_complete:
        warn_of_unreached()
    return lists, solver


def closeness(
    converted: Converted, epsilon: float, sources: Sequence[int], cutoff: float, normalized: bool
) -> tuple[list[float], str]:
    """A value for each source."""
    found = _centrality_totals(converted, epsilon, sources, cutoff, with_inverse=False)
    scale = found.reached - 1 if normalized else np.ones(len(sources))
    values = np.divide(scale, found.length, np.full(len(sources), np.nan), where=found.length > 0)
    return values.tolist(), _LOGGED


def harmonic_centrality(
    converted: Converted, epsilon: float, sources: Sequence[int], cutoff: float, normalized: bool
) -> tuple[list[float], str]:
    """A value for each source."""
    found = _centrality_totals(converted, epsilon, sources, cutoff, with_inverse=True)
    others = max(converted.graph.num_vertices - 1, 1)
    return (found.inverse / (others if normalized else 1)).tolist(), _LOGGED


def eccentricity(
    converted: Converted, epsilon: float, sources: Sequence[int]
) -> tuple[list[float], str]:
    """A value for each source."""
    return eccentricities(
        chunked(converted.graph), converted.vertices(sources), epsilon
    ).farthest.tolist(), _LOGGED


def radius(converted: Converted, epsilon: float) -> tuple[float, str]:
    """The least eccentricity, exact at any `epsilon`."""
    return _extreme(converted.graph, greatest=False), "bounds"


def diameter(converted: Converted, epsilon: float, unconn: bool) -> tuple[float, str]:
    """The greatest distance, exact at any `epsilon`."""
    if not unconn and _is_split(converted.graph):
        return math.inf, Searcher.solver
    return _extreme(converted.graph, greatest=True), "bounds"


def average_path_length(converted: Converted, epsilon: float, unconn: bool) -> tuple[float, str]:
    """The mean distance."""
    graph = converted.graph
    if not unconn and _is_split(graph):
        return math.inf, Searcher.solver
    found = distance_sums(chunked(graph), np.arange(graph.num_vertices), epsilon)
    pairs = math.fsum(found.reached - 1)
    return math.fsum(found.length) / pairs if pairs else math.nan, _LOGGED


def betweenness(
    converted: Converted,
    epsilon: float,
    of_edges: bool,
    cutoff: float,
    sources: Sequence[int],
    targets: Sequence[int],
) -> tuple[list[float], str]:
    """A value for each vertex or each edge, exact at any `epsilon`."""
    edges = Edges(converted.u.astype(Vertex), converted.v.astype(Vertex), converted.w)
    ends = converted.vertices(sources), converted.vertices(targets)
    graph, is_directed = _positive(converted), converted.mode != "all"
    found = edge_list_loads(
        graph, edges, is_directed, *ends, cutoff, not ties_may_hide(converted.w)
    )
    return found[of_edges].tolist(), _LOGGED


def transship(
    converted: Converted, epsilon: float, demand: Any, solver: FlowSolver
) -> tuple[list[float], lh.Flow]:
    """The flow by igraph's edge ids, and as lowhop found it."""
    flow = lh.transship(converted.graph, demand, epsilon, solver)
    u, v, _ = converted.graph.edges()
    tails, heads = np.where(flow.values < 0, [v, u], [u, v])
    ids, values = converted.edge_ids(tails, heads), np.zeros(len(converted.w))
    values[ids] = np.where(converted.u[ids] == u, flow.values, -flow.values) + 0.0
    return values.tolist(), flow


def emulator(converted: Converted, vertices: igraph.VertexSeq, **options: Any) -> igraph.Graph:
    """The emulator, with the attributes of these vertices."""
    u, v, w = lh.build_emulator(converted.graph, **options).graph.edges()
    return igraph.Graph(
        len(vertices),
        np.column_stack([u, v]).tolist(),
        vertex_attrs={name: vertices[name] for name in vertices.attributes()},
        edge_attrs={"weight": w.tolist()},
    )


def membership(converted: Converted, beta: float, **options: Any) -> list[int]:
    """Each vertex's cluster in a low-diameter decomposition, numbered from 0."""
    centres = lh.low_diameter_decomposition(converted.graph, beta, **options)
    return np.unique(centres, return_inverse=True)[1].tolist()


def _centrality_totals(
    converted: Converted, epsilon: float, sources: Sequence[int], cutoff: float, with_inverse: bool
) -> Totals:
    graph, ids = _positive(converted), converted.vertices(sources)
    if cutoff == math.inf and not with_inverse:
        return distance_sums(graph, ids, epsilon)
    return totals(graph, ids, epsilon, cutoff=cutoff, with_inverse=with_inverse)


def _positive(converted: Converted) -> ChunkedGraph:
    if not converted.w.all():
        raise zero_weight(int(converted.w.argmin()))
    return chunked(converted.graph)


def _is_split(graph: lh.Graph) -> bool:
    return graph.num_vertices > 0 and not is_connected(chunked(graph))


def _extreme(graph: lh.Graph, greatest: bool) -> float:
    if not graph.num_vertices:
        return math.nan
    return int_if_whole(extreme(chunked(graph), greatest, with_ties=False).value)
