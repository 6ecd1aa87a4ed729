"""The public measures. Their conventions are igraph's, and they follow the direction of arcs."""

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.api import measure_solvers
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_cutoff, check_epsilon
from lowhop_dask.graph.adjacency import both_ways, from_arcs
from lowhop_dask.graph.arrays import counting_order
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Lengths, Reals, Vertex, Vertices
from lowhop_dask.graph.validate import check_vertices
from lowhop_dask.measures.betweenness.problem import TOLERANCE, Rules


def closeness(
    g: Graph,
    vertices: ArrayLike | None = None,
    epsilon: float = 0.01,
    *,
    cutoff: float | None = None,
) -> Reals:
    """Compute one over the mean distance to the other vertices that can be reached.

    Each value is at most the true one, and at least that over `1 + epsilon`.

    Parameters
    ----------
    g : Graph
        The graph.
    vertices : array_like of int, optional
        The vertex ids; by default, all.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    cutoff : float, optional
        Count only the vertices within this distance. The result is then exact.

    Returns
    -------
    ndarray of float
        A value for each vertex asked for; `nan` if it reaches no other.

    Raises
    ------
    InputError
        If an id is not a vertex, or another argument is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.closeness(g, [1]).tolist()
    [0.4]
    """
    ids, limit = _ids(g, vertices, "vertices"), check_cutoff(cutoff)
    if limit < np.inf:
        found = measure_solvers.totals(chunked(g), ids, check_epsilon(epsilon), cutoff=limit)
    else:
        found = measure_solvers.distance_sums(chunked(g), ids, check_epsilon(epsilon))
    with np.errstate(divide="ignore", invalid="ignore"):
        return (found.reached - 1) / found.length


def harmonic_centrality(
    g: Graph,
    vertices: ArrayLike | None = None,
    epsilon: float = 0.01,
    *,
    cutoff: float | None = None,
) -> Reals:
    """Compute the mean of one over the distance to each other vertex.

    Each value is at most the true one, and at least that over `1 + epsilon`. A vertex that cannot
    be reached, or is at distance zero, adds nothing.

    Parameters
    ----------
    g : Graph
        The graph.
    vertices : array_like of int, optional
        The vertex ids; by default, all.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    cutoff : float, optional
        A vertex beyond this distance adds nothing either. The result is then exact.

    Returns
    -------
    ndarray of float
        A value for each vertex asked for.

    Raises
    ------
    InputError
        If an id is not a vertex, or another argument is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.harmonic_centrality(g, [0]).tolist()
    [0.35]
    """
    ids, epsilon, limit = (
        _ids(g, vertices, "vertices"),
        check_epsilon(epsilon),
        check_cutoff(cutoff),
    )
    found = measure_solvers.totals(chunked(g), ids, epsilon, cutoff=limit, with_inverse=True)
    return found.inverse / max(g.num_vertices - 1, 1)


def eccentricity(g: Graph, vertices: ArrayLike | None = None, epsilon: float = 0.01) -> Lengths:
    """Compute the distance to the farthest vertex that can be reached.

    Each value is at least the true one, and at most `1 + epsilon` times it.

    Parameters
    ----------
    g : Graph
        The graph.
    vertices : array_like of int, optional
        The vertex ids; by default, all.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.

    Returns
    -------
    ndarray of float
        A value for each vertex asked for.

    Raises
    ------
    InputError
        If an id is not a vertex, or another argument is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.eccentricity(g).tolist()
    [5.0, 3.0, 5.0]
    """
    ids = _ids(g, vertices, "vertices")
    return measure_solvers.eccentricities(chunked(g), ids, check_epsilon(epsilon)).farthest


def betweenness(
    g: Graph, sources: ArrayLike | None = None, *, cutoff: float | None = None
) -> Reals:
    """Count the shortest paths through each vertex, exactly.

    Each pair of other vertices adds the share of its shortest paths that pass the vertex. On an
    undirected graph a pair counts once. Fractional lengths within 1e-10 of each other are a tie,
    and a weight of zero counts as slightly more than nothing.

    Parameters
    ----------
    g : Graph
        The graph.
    sources : array_like of int, optional
        Count only the paths from these vertex ids.
    cutoff : float, optional
        Count only the paths of this length or less.

    Returns
    -------
    ndarray of float
        A value for each vertex, not normalised.

    Raises
    ------
    InputError
        If an id is not a vertex, or another argument is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.betweenness(g).tolist()
    [0.0, 1.0, 0.0]
    """
    return _own_loads(g, sources, cutoff)[0]


def edge_betweenness(
    g: Graph, sources: ArrayLike | None = None, *, cutoff: float | None = None
) -> Reals:
    """Count the shortest paths over each edge, exactly, as `betweenness` does for vertices.

    Parameters
    ----------
    g : Graph
        The graph.
    sources : array_like of int, optional
        Count only the paths from these vertex ids.
    cutoff : float, optional
        Count only the paths of this length or less.

    Returns
    -------
    ndarray of float
        A value for each edge of `g.edges()`, not normalised.

    Raises
    ------
    InputError
        If an id is not a vertex, or another argument is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.edge_betweenness(g).tolist()
    [2.0, 2.0]
    """
    return _own_loads(g, sources, cutoff)[1]


def edge_list_loads(
    graph: ChunkedGraph,
    edges: Edges,
    directed: bool,
    sources: Vertices,
    targets: Vertices | None,
    cutoff: float,
    has_igraph_ties: bool = False,
) -> tuple[Reals, Reals]:
    """The betweenness of the vertices and of a graph's `edges`, whose parallels each count."""
    if has_igraph_ties:  # it holds the difference of two lengths against their sum
        rules = Rules(cutoff, 2 * TOLERANCE, origin=1.0)
    else:
        slack = 1 if graph.has_integer_weights else 1 + TOLERANCE  # a path may tie with the cutoff
        rules = Rules(cutoff * slack, TOLERANCE, avoids_zeros=True)
    arcs = edges if directed else both_ways(edges)
    found = measure_solvers.loads(
        graph, from_arcs(arcs, graph.num_vertices), sources, targets, rules
    )
    by_edge = np.empty(len(arcs.u))
    by_edge[counting_order(arcs.u)] = found.arc
    if directed:
        return found.through, by_edge
    return found.through / 2, by_edge.reshape(2, -1).sum(axis=0) / 2


def _own_loads(g: Graph, sources: ArrayLike | None, cutoff: float | None) -> tuple[Reals, Reals]:
    graph, ids, limit = chunked(g), _ids(g, sources, "sources"), check_cutoff(cutoff)
    return edge_list_loads(graph, graph.gather(), graph.directed, np.unique(ids), None, limit)


def _ids(g: Graph, vertices: ArrayLike | None, name: str) -> Vertices:
    n = chunked(g).num_vertices
    return np.arange(n, dtype=Vertex) if vertices is None else check_vertices(vertices, n, name)
