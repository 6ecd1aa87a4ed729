"""`distances`, `shortest_path` and `distance_matrix`."""

from typing import TYPE_CHECKING, Any

from lowhop_dask.api.choice import (
    DISTANCE_SOLVERS,
    PATH_SOLVERS,
    DistanceSolver,
    PathSolver,
    engine_for,
)
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.flow.find_path import path_from_flow
from lowhop_dask.graph.validate import check_choice, check_epsilon, check_vertex, check_vertices
from lowhop_dask.search.results import Distances, Path

if TYPE_CHECKING:
    import dask.array


def distances(
    g: Graph, sources: Any, epsilon: float = 0.01, solver: DistanceSolver = "auto"
) -> Distances:
    """The distance from the nearest source to every vertex, `inf` where there is no route.

    Each is at least the true distance and at most `1 + epsilon` times it. The exception is
    `solver="emulator"`, which ignores `epsilon` and promises only the emulator's `stretch_bound`.
    """
    sources = check_vertices(sources, chunked(g).num_vertices, "sources")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", DISTANCE_SOLVERS)
    return engine_for(chunked(g), epsilon, solver, searches=1).distances(sources)


def shortest_path(
    g: Graph, s: int, t: int, epsilon: float = 0.01, solver: PathSolver = "auto"
) -> Path:
    """A simple path from `s` to `t`, at most `1 + epsilon` times as long as the shortest."""
    num_vertices = chunked(g).num_vertices
    s, t = check_vertex(s, num_vertices, "s"), check_vertex(t, num_vertices, "t")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", PATH_SOLVERS)
    if solver == "flow":
        return path_from_flow(chunked(g), s, t, epsilon)
    return engine_for(chunked(g), epsilon, solver, searches=0).path(s, t)


def distance_matrix(
    g: Graph,
    sources: Any,
    targets: Any = None,
    epsilon: float = 0.01,
    solver: DistanceSolver = "auto",
) -> "dask.array.Array":
    """The lazy matrix of distances from each source to each target, or to every vertex.

    If the call is worth an index, that is built at once. The array's `solver` names the solver.
    """
    sources = check_vertices(sources, chunked(g).num_vertices, "sources")
    targets = None if targets is None else check_vertices(targets, g.num_vertices, "targets")
    epsilon, solver = check_epsilon(epsilon), check_choice(solver, "solver", DISTANCE_SOLVERS)
    engine = engine_for(chunked(g), epsilon, solver, len(sources))
    from lowhop_dask.api.matrix import LazyMatrix  # `dask.array` is slow to import

    return LazyMatrix.of(engine, sources, targets)
