"""`wrap`, and igraph's distance methods on what it returns."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import igraph
import numpy as np

import lowhop_dask as lh
from ig_lowhop.arguments import InvalidValue, mode_of, one_vertex, option, vertex_ids
from ig_lowhop.conversion import Conversions, Converted
from lowhop_dask.adapters import (
    Array,
    FlowSolver,
    Searcher,
    Totals,
    Vertex,
    check_choice,
    check_dense,
    check_epsilon,
    check_number,
    chunked,
    extreme,
    is_connected,
    totals,
)

_ALGORITHMS = ("auto", "dijkstra", "bellman_ford")
_LIST_ENTRY_BYTES = 40
_MOST_ROUTES = 3  # more are read off one exact tree


class Transshipment(NamedTuple):
    """`lowhop_dask.Flow` by igraph's ids. `values[e] > 0` runs from e's source to its target."""

    values: list[float]
    potential: list[float]
    cost: float
    lower_bound: float
    solver: str


class WrappedGraph:
    """igraph's methods, with igraph's arguments and results. See `wrap`."""

    def __init__(self, graph: igraph.Graph, epsilon: float) -> None:
        self.graph, self.epsilon = graph, epsilon
        self._conversions = Conversions(graph)

    def distances(
        self,
        source: Any = None,
        target: Any = None,
        weights: Any = None,
        mode: Any = "out",
        algorithm: str = "auto",
    ) -> list[list[float]]:
        """A row for each source. Each distance is within 1+ε, and `inf` where there is no path."""
        option(algorithm, "algorithm", (*_ALGORITHMS, "johnson"))
        sources, targets = vertex_ids(self.graph, source)[0], vertex_ids(self.graph, target)[0]
        if target is not None and len(np.unique(targets)) < len(targets):
            raise InvalidValue("the targets must not hold a vertex twice")
        check_dense(len(sources), len(targets), _LIST_ENTRY_BYTES, "ask for a block at a time")
        graph = self._converted(weights, mode).graph
        rows = lh.distance_matrix(graph, sources, targets, self.epsilon).compute()
        if weights is not None:
            return rows.tolist()
        hops = np.where(rows < np.inf, rows, 0).astype(np.int64).astype(object)
        hops[rows == np.inf] = math.inf
        return hops.tolist()

    def get_shortest_path(
        self,
        v: Any,
        to: Any,
        weights: Any = None,
        mode: Any = "out",
        output: str = "vpath",
        algorithm: str = "auto",
    ) -> list[int]:
        """A path within 1+ε, as vertex or edge ids. Empty, with a warning, if there is none."""
        target = np.array([one_vertex(self.graph, to)])
        return self._paths(v, target, weights, mode, output, algorithm)[0]

    def get_shortest_paths(
        self,
        v: Any,
        to: Any = None,
        weights: Any = None,
        mode: Any = "out",
        output: str = "vpath",
        algorithm: str = "auto",
    ) -> list[list[int]]:
        """`get_shortest_path` for several targets, or for all."""
        return self._paths(v, vertex_ids(self.graph, to)[0], weights, mode, output, algorithm)

    def closeness(
        self,
        vertices: Any = None,
        mode: Any = "all",
        cutoff: float | None = None,
        weights: Any = None,
        normalized: bool = True,
    ) -> Any:
        """At most the true closeness, and at least that divided by 1+ε."""
        sources, is_single = vertex_ids(self.graph, vertices)
        found = self._centrality_totals(sources, mode, cutoff, weights, with_inverse=False)
        scale = found.reached - 1 if normalized else np.ones(len(sources))
        values = np.divide(
            scale, found.length, np.full(len(sources), np.nan), where=found.length > 0
        )
        return values.item() if is_single else values.tolist()

    def harmonic_centrality(
        self,
        vertices: Any = None,
        mode: Any = "all",
        cutoff: float | None = None,
        weights: Any = None,
        normalized: bool = True,
    ) -> Any:
        """At most the true centrality, and at least that divided by 1+ε."""
        sources, is_single = vertex_ids(self.graph, vertices)
        found = self._centrality_totals(sources, mode, cutoff, weights, with_inverse=True)
        values = found.inverse / (max(self.graph.vcount() - 1, 1) if normalized else 1)
        return values.item() if is_single else values.tolist()

    def eccentricity(self, vertices: Any = None, mode: Any = "all", weights: Any = None) -> Any:
        """The distance to the farthest vertex that can be reached, within 1+ε."""
        sources, is_single = vertex_ids(self.graph, vertices)
        values = totals(
            chunked(self._converted(weights, mode, "all").graph), sources, self.epsilon
        ).farthest
        return values.item() if is_single else values.tolist()

    def radius(self, mode: Any = "out", weights: Any = None) -> float:
        """The least eccentricity, exactly."""
        return _extreme(self._converted(weights, mode).graph, greatest=False)

    def diameter(self, directed: bool = True, unconn: bool = True, weights: Any = None) -> float:
        """The greatest distance, exactly. `unconn=False` makes it `inf` if some pair has none."""
        graph = self._converted(weights, "out" if directed else "all").graph
        if graph.num_vertices and not unconn and not is_connected(chunked(graph)):
            return math.inf
        return _extreme(graph, greatest=True)

    def average_path_length(
        self, directed: bool = True, unconn: bool = True, weights: Any = None
    ) -> float:
        """The mean distance, within 1+ε. `unconn=False` makes it `inf` if some pair has none."""
        graph = self._converted(weights, "out" if directed else "all").graph
        if graph.num_vertices and not unconn and not is_connected(chunked(graph)):
            return math.inf
        found = totals(chunked(graph), np.arange(graph.num_vertices), self.epsilon)
        pairs = math.fsum(found.reached - 1)
        return math.fsum(found.length) / pairs if pairs else math.nan

    def transship(
        self, demand: Any, weights: Any = None, solver: FlowSolver = "multilevel"
    ) -> Transshipment:
        """`lowhop_dask.transship`. `demand` is a sequence, or the name of a vertex attribute."""
        if isinstance(demand, str):
            if demand not in self.graph.vs.attributes():
                raise InvalidValue(f"no vertex has the attribute {demand!r}")
            demand = self.graph.vs[demand]
        converted = self._converted(weights, "out")
        flow = lh.transship(converted.graph, demand, self.epsilon, solver)
        u, v, _ = converted.graph.edges()
        tails, heads = np.where(flow.values < 0, [v, u], [u, v])
        ids, values = converted.edge_ids(tails, heads), np.zeros(len(converted.w))
        values[ids] = np.where(converted.u[ids] == u, flow.values, -flow.values) + 0.0
        return Transshipment(
            values.tolist(), flow.potential.tolist(), flow.cost, flow.lower_bound, flow.solver
        )

    def emulator(self, weights: Any = None, **options: Any) -> igraph.Graph:
        """`lowhop_dask.build_emulator` as a graph on the same vertices, with a `weight`."""
        u, v, w = lh.build_emulator(self._converted(weights, "out").graph, **options).graph.edges()
        vertices = self.graph.vs
        return igraph.Graph(
            len(vertices),
            np.column_stack([u, v]).tolist(),
            vertex_attrs={name: vertices[name] for name in vertices.attributes()},
            edge_attrs={"weight": w.tolist()},
        )

    def low_diameter_decomposition(
        self, beta: float, weights: Any = None, **options: Any
    ) -> igraph.VertexClustering:
        """`lowhop_dask.low_diameter_decomposition`, with clusters numbered from 0."""
        graph = self._converted(weights, "out").graph
        centres = lh.low_diameter_decomposition(graph, beta, **options)
        return igraph.VertexClustering(
            self.graph, np.unique(centres, return_inverse=True)[1].tolist()
        )

    def __repr__(self) -> str:
        return f"<lowhop wrap of {self.graph.summary().splitlines()[0]}, epsilon {self.epsilon}>"

    def _converted(self, weights: Any, mode: Any, default: str = "out") -> Converted:
        return self._conversions.get(weights, mode_of(self.graph, mode, default))

    def _centrality_totals(
        self, sources: Array, mode: Any, cutoff: float | None, weights: Any, with_inverse: bool
    ) -> Totals:
        converted = self._converted(weights, mode, "all")
        if not converted.w.all():
            raise InvalidValue(
                f"edge {converted.w.argmin()} has weight 0; centralities need positive weights"
            )
        is_limited = (
            cutoff not in (None, math.inf) and check_number(cutoff, "cutoff", -math.inf) >= 0
        )
        limit = float(cutoff) if cutoff is not None and is_limited else math.inf
        return totals(
            chunked(converted.graph), sources, self.epsilon, cutoff=limit, with_inverse=with_inverse
        )

    def _paths(
        self, v: Any, targets: Array, weights: Any, mode: Any, output: str, algorithm: str
    ) -> list[list[int]]:
        check_choice(output, "output", ("vpath", "epath"))
        option(algorithm, "algorithm", _ALGORITHMS)
        source, converted = one_vertex(self.graph, v), self._converted(weights, mode)
        graph = converted.graph
        found: Iterator[lh.Path]
        if len(targets) <= _MOST_ROUTES:
            found = (lh.shortest_path(graph, source, t, self.epsilon) for t in targets.tolist())
        else:
            found = Searcher.of(chunked(graph)).tree(np.array([source], Vertex)).paths_to(targets)
        paths, is_complete = [], True
        for path in found:
            ids = path.vertices
            is_complete = is_complete and len(ids) > 0
            paths.append(
                (ids if output == "vpath" else converted.edge_ids(ids[:-1], ids[1:])).tolist()
            )
        if not is_complete:
            warnings.warn("Couldn't reach some vertices.", RuntimeWarning, stacklevel=3)
        return paths


def wrap(g: igraph.Graph, epsilon: float = 0.01) -> WrappedGraph:
    """Give an igraph graph lowhop's distance methods. Keep the result: it keeps the index.

    Every call sees the graph as it is then. After a change, the next call converts it anew.
    """
    if not isinstance(g, igraph.Graph):
        raise lh.InputError(f"expected an igraph graph, not {type(g).__name__}")
    return WrappedGraph(g, check_epsilon(epsilon))


def _extreme(graph: lh.Graph, greatest: bool) -> float:
    if not graph.num_vertices:
        return math.nan
    value = extreme(chunked(graph), greatest, with_ties=False).value
    return int(value) if value.is_integer() else value
