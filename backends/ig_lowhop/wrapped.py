"""`wrap`, and igraph's distance methods on what it returns."""

import math
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

import igraph
import numpy as np
from numpy.typing import ArrayLike

import lowhop_dask as lh
from ig_lowhop.arguments import (
    InvalidValue,
    Mode,
    WeightsArgument,
    mode_of,
    one_vertex,
    option,
    vertex_ids,
)
from ig_lowhop.conversion import Conversions, Converted
from lowhop_dask.adapters import (
    FlowSolver,
    Searcher,
    Totals,
    Vertex,
    Vertices,
    check_choice,
    check_dense,
    check_epsilon,
    check_number,
    chunked,
    extreme,
    is_connected,
    totals,
)

_ALGORITHMS = {0: "auto", 1: "dijkstra", 2: "bellman_ford"}
_LIST_ENTRY_BYTES = 40
_MOST_ROUTES = 3  # more are read off one exact tree


class Transshipment(NamedTuple):
    """`lowhop_dask.Flow` by igraph's ids, as `WrappedGraph.transship` returns it.

    Attributes
    ----------
    values : list of float
        The flow on each edge, positive from its source to its target.
    potential : list of float
        A number for each vertex; together they prove `lower_bound`.
    cost : float
        The cost of the flow.
    lower_bound : float
        No flow that meets the demand costs less.
    solver : str
        The solver that ran.

    Examples
    --------
    >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
    >>> round(fast.transship([-1, 0, 1]).cost)
    2
    """

    values: list[float]
    potential: list[float]
    cost: float
    lower_bound: float
    solver: str


class WrappedGraph:
    """igraph's distance methods, with igraph's arguments and results. Make one with `wrap`.

    Attributes
    ----------
    graph : igraph.Graph
        The graph itself, not a copy.
    epsilon : float
        The relative error allowed.

    Examples
    --------
    >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
    >>> fast.graph.vcount(), fast.epsilon
    (3, 0.01)
    """

    def __init__(self, graph: igraph.Graph, epsilon: float) -> None:
        self.graph, self.epsilon = graph, epsilon
        self._conversions = Conversions(graph)

    def distances(
        self,
        source: Any = None,
        target: Any = None,
        weights: WeightsArgument = None,
        mode: Mode = "out",
        algorithm: str | int | None = "auto",
    ) -> list[list[float]]:
        """Compute the distance from each source to each target, within 1+ε.

        Parameters
        ----------
        source, target, weights, mode
            As in igraph.
        algorithm : str
            Checked, but without effect.

        Returns
        -------
        list of list of float
            A row for each source, with `inf` where there is no path. Without weights, the others
            are integers.

        Raises
        ------
        InputError
            If an argument is invalid, a weight is negative, or the result would not fit in memory.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.distances(0, weights=[2, 3])
        [[0.0, 2.0, 5.0]]
        """
        option(algorithm, "algorithm", _ALGORITHMS | {3: "johnson"}, "auto")
        sources, targets = vertex_ids(self.graph, source)[0], vertex_ids(self.graph, target)[0]
        if target is not None and len(np.unique(targets)) < len(targets):
            raise InvalidValue("the targets must not hold a vertex twice")
        check_dense(
            len(sources), len(targets), _LIST_ENTRY_BYTES, "ask for a batch of sources at a time"
        )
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
        weights: WeightsArgument = None,
        mode: Mode = "out",
        output: str = "vpath",
        algorithm: str | int | None = "auto",
    ) -> list[int]:
        """Find a path at most 1+ε times as long as the shortest.

        Parameters
        ----------
        v, to, weights, mode, output
            As in igraph.
        algorithm : str
            Checked, but without effect.

        Returns
        -------
        list of int
            Its vertex or edge ids; empty if there is no path.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Warns
        -----
        RuntimeWarning
            If a target cannot be reached.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.get_shortest_path(2, 0, output="epath")
        [1, 0]
        """
        target = np.array([one_vertex(self.graph, to)])
        return self._paths(v, target, weights, mode, output, algorithm)[0]

    def get_shortest_paths(
        self,
        v: Any,
        to: Any = None,
        weights: WeightsArgument = None,
        mode: Mode = "out",
        output: str = "vpath",
        algorithm: str | int | None = "auto",
    ) -> list[list[int]]:
        """Find a path within 1+ε to each of several targets, or to all.

        Parameters
        ----------
        v, to, weights, mode, output
            As in igraph.
        algorithm : str
            Checked, but without effect.

        Returns
        -------
        list of list of int
            The vertex or edge ids of each path; empty where there is none.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Warns
        -----
        RuntimeWarning
            If a target cannot be reached.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.get_shortest_paths(0, [1, 2])
        [[0, 1], [0, 1, 2]]
        """
        return self._paths(v, vertex_ids(self.graph, to)[0], weights, mode, output, algorithm)

    def closeness(
        self,
        vertices: Any = None,
        mode: Mode = "all",
        cutoff: float | None = None,
        weights: WeightsArgument = None,
        normalized: bool = True,
    ) -> Any:
        """Compute closeness, between the true value over 1+ε and the true value.

        Parameters
        ----------
        vertices, mode, weights, normalized
            As in igraph.
        cutoff : float, optional
            Count only the vertices at this distance or less. The result is then exact.

        Returns
        -------
        float or list of float
            One number for a single vertex, and otherwise a list.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is not positive.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.closeness(1)
        1.0
        """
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
        mode: Mode = "all",
        cutoff: float | None = None,
        weights: WeightsArgument = None,
        normalized: bool = True,
    ) -> Any:
        """Compute harmonic centrality, between the true value over 1+ε and the true value.

        Parameters
        ----------
        vertices, mode, weights, normalized
            As in igraph.
        cutoff : float, optional
            Count only the vertices at this distance or less. The result is then exact.

        Returns
        -------
        float or list of float
            One number for a single vertex, and otherwise a list.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is not positive.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.harmonic_centrality(0)
        0.75
        """
        sources, is_single = vertex_ids(self.graph, vertices)
        found = self._centrality_totals(sources, mode, cutoff, weights, with_inverse=True)
        values = found.inverse / (max(self.graph.vcount() - 1, 1) if normalized else 1)
        return values.item() if is_single else values.tolist()

    def eccentricity(
        self, vertices: Any = None, mode: Mode = "out", weights: WeightsArgument = None
    ) -> Any:
        """Compute the distance to the farthest vertex that can be reached, within 1+ε.

        Parameters
        ----------
        vertices, mode, weights
            As in igraph, whose default mode is "out" although its signature shows "all".

        Returns
        -------
        float or list of float
            One number for a single vertex, and otherwise a list.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.eccentricity(weights=[2, 3])
        [5.0, 3.0, 5.0]
        """
        sources, is_single = vertex_ids(self.graph, vertices)
        values = totals(
            chunked(self._converted(weights, mode).graph), sources, self.epsilon
        ).farthest
        return values.item() if is_single else values.tolist()

    def radius(self, mode: Mode = "out", weights: WeightsArgument = None) -> float:
        """Compute the least eccentricity, exactly.

        Parameters
        ----------
        mode, weights
            As in igraph.

        Returns
        -------
        float
            The radius, as an `int` if it is whole; `nan` if there are no vertices.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.radius(weights=[2, 3])
        3
        """
        return _extreme(self._converted(weights, mode).graph, greatest=False)

    def diameter(
        self, directed: bool = True, unconn: bool = True, weights: WeightsArgument = None
    ) -> float:
        """Compute the greatest distance, exactly.

        Parameters
        ----------
        directed, weights
            As in igraph.
        unconn : bool, default True
            If False, the result is `inf` when some pair has no path.

        Returns
        -------
        float
            The diameter, as an `int` if it is whole; `nan` if there are no vertices.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.diameter(weights=[2, 3])
        5
        """
        graph = self._converted(weights, "out" if directed else "all").graph
        if graph.num_vertices and not unconn and not is_connected(chunked(graph)):
            return math.inf
        return _extreme(graph, greatest=True)

    def average_path_length(
        self, directed: bool = True, unconn: bool = True, weights: WeightsArgument = None
    ) -> float:
        """Compute the mean distance, within 1+ε.

        Parameters
        ----------
        directed, weights
            As in igraph.
        unconn : bool, default True
            If False, the result is `inf` when some pair has no path.

        Returns
        -------
        float
            The mean over the pairs that have a path; `nan` if none has.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> round(fast.average_path_length(), 2)
        1.33
        """
        graph = self._converted(weights, "out" if directed else "all").graph
        if graph.num_vertices and not unconn and not is_connected(chunked(graph)):
            return math.inf
        found = totals(chunked(graph), np.arange(graph.num_vertices), self.epsilon)
        pairs = math.fsum(found.reached - 1)
        return math.fsum(found.length) / pairs if pairs else math.nan

    def transship(
        self,
        demand: str | ArrayLike,
        weights: WeightsArgument = None,
        solver: FlowSolver = "multilevel",
    ) -> Transshipment:
        """Find a flow within 1+ε of the least cost, by `lowhop_dask.transship`.

        Parameters
        ----------
        demand : str or array_like
            A vertex attribute's name, or a number for each vertex. A negative one is a supply.
        weights : str or sequence, optional
            An edge attribute's name, or a weight for each edge. By default, hops count.
        solver : {"multilevel", "sherman"}, default "multilevel"
            "sherman" is the paper's, and far slower.

        Returns
        -------
        Transshipment
            The flow by edge id, and the proof of its cost.

        Raises
        ------
        InputError
            If the graph is directed, an argument is invalid, or a component's demand does not
            balance.
        NotConverged
            If the solver runs out of steps.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> [round(value) for value in fast.transship([1, 0, -1]).values]
        [-1, -1]
        """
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

    def emulator(self, weights: WeightsArgument = None, **options: Any) -> igraph.Graph:
        """Build the paper's low hop emulator.

        Parameters
        ----------
        weights : str or sequence, optional
            An edge attribute's name, or a weight for each edge. By default, hops count.
        **options
            Passed to `lowhop_dask.build_emulator`.

        Returns
        -------
        igraph.Graph
            A graph with the same vertices and their attributes, and a `weight` on each edge.

        Raises
        ------
        InputError
            If the graph is directed, an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.emulator(seed=1).vcount()
        3
        """
        u, v, w = lh.build_emulator(self._converted(weights, "out").graph, **options).graph.edges()
        vertices = self.graph.vs
        return igraph.Graph(
            len(vertices),
            np.column_stack([u, v]).tolist(),
            vertex_attrs={name: vertices[name] for name in vertices.attributes()},
            edge_attrs={"weight": w.tolist()},
        )

    def low_diameter_decomposition(
        self, beta: float, weights: WeightsArgument = None, **options: Any
    ) -> igraph.VertexClustering:
        """Cluster the vertices by exponential shifts.

        Parameters
        ----------
        beta : float
            The positive rate of the shifts. A larger one gives smaller clusters.
        weights : str or sequence, optional
            An edge attribute's name, or a weight for each edge. By default, hops count.
        **options
            Passed to `lowhop_dask.low_diameter_decomposition`.

        Returns
        -------
        igraph.VertexClustering
            The clusters, numbered from 0.

        Raises
        ------
        InputError
            If the graph is directed, an argument is invalid or a weight is negative.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.low_diameter_decomposition(beta=1000).membership
        [0, 1, 2]
        """
        graph = self._converted(weights, "out").graph
        centres = lh.low_diameter_decomposition(graph, beta, **options)
        return igraph.VertexClustering(
            self.graph, np.unique(centres, return_inverse=True)[1].tolist()
        )

    def __repr__(self) -> str:
        return f"<lowhop wrap of {self.graph.summary().splitlines()[0]}, epsilon {self.epsilon}>"

    def _converted(self, weights: WeightsArgument, mode: Mode, default: str = "out") -> Converted:
        return self._conversions.get(weights, mode_of(self.graph, mode, default))

    def _centrality_totals(
        self,
        sources: Vertices,
        mode: Mode,
        cutoff: float | None,
        weights: WeightsArgument,
        with_inverse: bool,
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
        self,
        v: Any,
        targets: Vertices,
        weights: WeightsArgument,
        mode: Mode,
        output: str,
        algorithm: str | int | None,
    ) -> list[list[int]]:
        if not isinstance(output, str):
            raise TypeError(f"output must be 'vpath' or 'epath', not {output!r}")
        check_choice(output, "output", ("vpath", "epath"))
        option(algorithm, "algorithm", _ALGORITHMS, "auto")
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
    """Give an igraph graph lowhop's distance methods.

    Every call sees the graph as it is then. After a change, the next call converts it anew.

    Parameters
    ----------
    g : igraph.Graph
        The graph, which is not copied.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.

    Returns
    -------
    WrappedGraph
        Keep it: it holds the conversion and the index.

    Raises
    ------
    InputError
        If `g` is not an igraph graph, or `epsilon` is not a finite number of 0 or more.

    Examples
    --------
    >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
    >>> fast.distances(0)
    [[0, 1, 2]]
    """
    if not isinstance(g, igraph.Graph):
        raise lh.InputError(f"expected an igraph graph, not {type(g).__name__}")
    return WrappedGraph(g, check_epsilon(epsilon))


def _extreme(graph: lh.Graph, greatest: bool) -> float:
    if not graph.num_vertices:
        return math.nan
    value = extreme(chunked(graph), greatest, with_ties=False).value
    return int(value) if value.is_integer() else value
