"""`distances`, `nearest`, `shortest_path`, `shortest_paths` and `distance_matrix`."""

from typing import TYPE_CHECKING, Any, Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.api.choice import engine_for, engine_within, is_better_turned, route, router_for
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import (
    DISTANCE_SOLVERS,
    PATH_SOLVERS,
    DistanceSolver,
    PathSolver,
    check_choice,
    check_cutoff,
    check_epsilon,
    check_flag,
)
from lowhop_dask.flow.find_path import path_from_flow
from lowhop_dask.graph.arc_values import from_matrix
from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.validate import (
    check_count,
    check_dense,
    check_pairs,
    check_vertex,
    check_vertices,
)
from lowhop_dask.measures.routes.router import RouteSums
from lowhop_dask.measures.totals import paths_by
from lowhop_dask.search.engine import RowSolver
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.nearest import k_nearest
from lowhop_dask.search.regional import searcher_of
from lowhop_dask.search.results import Distances, Nearest, Path

if TYPE_CHECKING:
    import dask.array

_SEARCHES_PER_PAIR = 0.5  # whole searches for the time of one from both ends; a round figure


@overload
def distances(
    g: Graph,
    sources: ArrayLike,
    epsilon: float = ...,
    solver: DistanceSolver = ...,
    *,
    cutoff: float | None = ...,
    reverse: bool = ...,
    lazy: Literal[False] = ...,
) -> Distances: ...
@overload
def distances(
    g: Graph,
    sources: ArrayLike,
    epsilon: float = ...,
    solver: DistanceSolver = ...,
    *,
    cutoff: float | None = ...,
    reverse: bool = ...,
    lazy: Literal[True],
) -> "dask.array.Array": ...
def distances(
    g: Graph,
    sources: ArrayLike,
    epsilon: float = 0.01,
    solver: DistanceSolver = "auto",
    *,
    cutoff: float | None = None,
    reverse: bool = False,
    lazy: bool = False,
) -> "Distances | dask.array.Array":
    """Compute the distance from the nearest source to every vertex.

    Each is at least the true distance and at most `1 + epsilon` times it.

    Parameters
    ----------
    g : Graph
        The graph.
    sources : array_like of int
        One vertex id or several.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    solver : {"auto", "search", "shortcuts", "emulator"}, default "auto"
        "search" is exact. "shortcuts" uses an index, built if need be. "auto" searches until the
        work on this graph is worth an index. "emulator" needs an undirected graph, ignores
        `epsilon` and promises only the emulator's `stretch_bound`.
    cutoff : float, optional
        Leave the vertices beyond this distance at `inf`. The search is then exact, and ends there.
    reverse : bool, default False
        Measure from each vertex to the nearest source.
    lazy : bool, default False
        Return a Dask array. On a cluster its blocks stay on the workers.

    Returns
    -------
    Distances or dask.array.Array
        An array by vertex id, with `inf` where there is no path. Its `solver` names the solver.

    Raises
    ------
    InputError
        If an id is not a vertex, `epsilon` or `solver` is invalid, or the solver needs an
        undirected graph.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.distances(g, [0]).tolist()
    [0.0, 2.0, 5.0]
    """
    sources = check_vertices(sources, chunked(g).num_vertices, "sources")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", DISTANCE_SOLVERS)
    limit, reverse = check_cutoff(cutoff), check_flag(reverse, "reverse")
    lazy, engine = (
        check_flag(lazy, "lazy"),
        engine_within(chunked(g), epsilon, solver, limit, reverse),
    )
    if not lazy:
        return engine.distances_within(sources, limit)
    from lowhop_dask.api.matrix import LazyDistances  # `dask.array` is slow to import

    return LazyDistances.vector(engine, sources, limit)


def nearest(
    g: Graph,
    sources: ArrayLike,
    epsilon: float = 0.01,
    *,
    cutoff: float | None = None,
    reverse: bool = False,
    k: int | None = None,
) -> Nearest:
    """Find each vertex's nearest source, and how far it is.

    Parameters
    ----------
    g : Graph
        The graph.
    sources : array_like of int
        One vertex id or several.
    epsilon : float, default 0.01
        The relative error allowed. One search serves all sources, and it is exact.
    cutoff : float, optional
        A vertex beyond this distance has no source.
    reverse : bool, default False
        Measure from each vertex to the source, as for a trip to the nearest hospital.
    k : int, optional
        Find this many sources for each vertex, near to far. The arrays then have `k` columns.

    Returns
    -------
    Nearest
        By vertex id: `source`, a vertex id or -1 for none, and `distance`, or `inf`.

    Raises
    ------
    InputError
        If an id is not a vertex, or `epsilon`, `cutoff` or `k` is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0], num_vertices=4)
    >>> found = lh.nearest(g, [0, 2])
    >>> found.source.tolist(), found.distance.tolist()
    ([0, 0, 2, -1], [0.0, 2.0, 0.0, inf])
    """
    sources, _ = check_vertices(sources, chunked(g).num_vertices, "sources"), check_epsilon(epsilon)
    limit, reverse = check_cutoff(cutoff), check_flag(reverse, "reverse")
    if k is not None:
        k = check_count(k, "k", 1)
        check_dense(g.num_vertices, k, 16, "ask for a smaller k")
        graph = chunked(g).in_this_process()
        arcs = graph.backward() if reverse else graph.forward()
        return Nearest(*k_nearest(arcs, sources, k, limit), Searcher.solver)
    searcher = searcher_of(chunked(g), reverse)
    parent, distance = searcher.forest(sources, limit)
    source = np.where(distance < np.inf, find_roots(parent).astype(np.int64), -1)
    return Nearest(source, distance, searcher.solver)


def shortest_path(
    g: Graph, s: int, t: int, epsilon: float = 0.01, solver: PathSolver = "auto"
) -> Path:
    """Find a simple path at most `1 + epsilon` times as long as the shortest.

    Parameters
    ----------
    g : Graph
        The graph.
    s, t : int
        The ids of the first and the last vertex.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    solver : {"auto", "search", "shortcuts", "emulator", "flow"}, default "auto"
        As in `distances`. "flow" is the paper's path from a flow, which is far slower.

    Returns
    -------
    Path
        Its `vertices`, `length` and `solver`. Empty and infinitely long if there is no path.

    Raises
    ------
    InputError
        If an id is not a vertex, `epsilon` or `solver` is invalid, or the solver needs an
        undirected graph.
    NotConverged
        If "flow" cannot prove its path short enough.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> path = lh.shortest_path(g, 0, 2)
    >>> path.vertices.tolist(), float(path.length)
    ([0, 1, 2], 5.0)
    """
    num_vertices = chunked(g).num_vertices
    s, t = check_vertex(s, num_vertices, "s"), check_vertex(t, num_vertices, "t")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", PATH_SOLVERS)
    if solver == "flow":
        return path_from_flow(chunked(g), s, t, epsilon)
    return route(chunked(g), s, t, epsilon, solver)


def shortest_paths(
    g: Graph, sources: ArrayLike, targets: ArrayLike, epsilon: float = 0.01
) -> list[Path]:
    """Find a path from `sources[i]` to `targets[i]`, for each i.

    If the call is worth an index, that is built first.

    Parameters
    ----------
    g : Graph
        The graph.
    sources, targets : array_like of int
        Equally many vertex ids.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.

    Returns
    -------
    list of Path
        One for each pair, as from `shortest_path`.

    Raises
    ------
    InputError
        If an id is not a vertex, the two lists differ in length, or `epsilon` is invalid.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> [path.vertices.tolist() for path in lh.shortest_paths(g, [0, 2], [2, 1])]
    [[0, 1, 2], [2, 1]]
    """
    sources, targets = check_pairs(
        sources, targets, chunked(g).num_vertices, ("sources", "targets")
    )
    engine = engine_for(
        chunked(g), check_epsilon(epsilon), "auto", _SEARCHES_PER_PAIR * len(sources)
    )
    return paths_by(engine, sources, targets)


def distance_matrix(
    g: Graph,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    epsilon: float = 0.01,
    solver: DistanceSolver = "auto",
    *,
    along: Any = None,
) -> "dask.array.Array":
    """Make the lazy matrix of distances from each source to each target.

    If the call is worth an index, that is built at once.

    Parameters
    ----------
    g : Graph
        The graph.
    sources : array_like of int
        The vertex id of each row.
    targets : array_like of int, optional
        The vertex id of each column; by default, every vertex.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    solver : {"auto", "search", "shortcuts", "emulator"}, default "auto"
        As in `distances`.
    along : sparse matrix, optional
        Values on the edges, as from `Graph.edge_values`. The entries are then their sums along
        exact shortest routes, in place of the distances.

    Returns
    -------
    dask.array.Array
        The distances, with `inf` where there is no path. Its `solver` names the solver.

    Raises
    ------
    InputError
        If an id is not a vertex, `epsilon` or `solver` is invalid, or the solver needs an
        undirected graph.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.distance_matrix(g, [0, 1], [2]).compute().tolist()
    [[5.0], [3.0]]
    """
    sources = check_vertices(sources, chunked(g).num_vertices, "sources")
    targets = None if targets is None else check_vertices(targets, g.num_vertices, "targets")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", DISTANCE_SOLVERS)
    is_turned = targets is not None and is_better_turned(len(sources), len(targets))
    if is_turned and targets is not None:
        sources, targets = targets, sources
    engine: RowSolver
    if along is None:
        engine = engine_for(chunked(g), epsilon, solver, len(sources), is_turned)
    else:
        values = from_matrix(chunked(g), along, "along")
        engine = RouteSums(router_for(chunked(g), len(sources), is_turned, solver), [values])
    from lowhop_dask.api.matrix import LazyDistances  # `dask.array` is slow to import

    return LazyDistances.matrix(engine, sources, targets, is_turned)
