"""`distances`, `shortest_path` and `distance_matrix`."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from lowhop_dask.api.choice import engine_for, route
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import (
    DISTANCE_SOLVERS,
    PATH_SOLVERS,
    DistanceSolver,
    PathSolver,
    check_choice,
    check_epsilon,
)
from lowhop_dask.flow.find_path import path_from_flow
from lowhop_dask.graph.validate import check_vertex, check_vertices
from lowhop_dask.search.results import Distances, Path

if TYPE_CHECKING:
    import dask.array


def distances(
    g: Graph, sources: ArrayLike, epsilon: float = 0.01, solver: DistanceSolver = "auto"
) -> Distances:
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
        "search" is exact, and the only one for directed graphs. "shortcuts" uses an index, built if
        need be. "auto" searches until the work on this graph is worth an index. "emulator" ignores
        `epsilon` and promises only the emulator's `stretch_bound`.

    Returns
    -------
    Distances
        An array by vertex id, with `inf` where there is no path.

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
    return engine_for(chunked(g), epsilon, solver, searches=1).distances(sources)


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


def distance_matrix(
    g: Graph,
    sources: ArrayLike,
    targets: ArrayLike | None = None,
    epsilon: float = 0.01,
    solver: DistanceSolver = "auto",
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
    engine = engine_for(chunked(g), epsilon, solver, len(sources))
    from lowhop_dask.api.matrix import LazyMatrix  # `dask.array` is slow to import

    return LazyMatrix.of(engine, sources, targets)
