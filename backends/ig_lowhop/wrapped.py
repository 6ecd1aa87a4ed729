"""`wrap`, and igraph's distance methods on what it returns."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import igraph
from numpy.typing import ArrayLike

from ig_lowhop.arguments import (
    InvalidValue,
    Mode,
    WeightsArgument,
    cutoff_of,
    mode_of,
    one_vertex,
    option,
    vertex_ids,
)
from ig_lowhop.stand_in import StandIn
from ig_lowhop.work import (
    MATRIX,
    MEASURE,
    MOST_ROUTES,
    ROUTES,
    TREE,
    Searches,
    hops_of_paths,
    hops_of_rows,
)
from lowhop_dask.arguments import check_choice

if TYPE_CHECKING:
    from ig_lowhop.conversion import Converted
    from lowhop_dask.adapters import FlowSolver

_ALGORITHMS = {0: "auto", 1: "dijkstra", 2: "bellman_ford"}
_LIST_ENTRY_BYTES = 40  # about what CPython takes for an entry and its number
_SURE_TO_FIT = 25_000_000  # entries, which take 1 GB; to check fewer is not worth the import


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


class WrappedGraph(StandIn):
    """igraph's distance methods, with igraph's arguments and results. Make one with `wrap`.

    Every other attribute, method and operator, such as `vs`, `add_edge` or `+=`, is the graph's.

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
        if target is not None and len(set(targets)) < len(targets):
            raise InvalidValue("the targets must not hold a vertex twice")
        if len(sources) * len(targets) > _SURE_TO_FIT:
            from lowhop_dask.adapters import check_dense

            check_dense(
                len(sources),
                len(targets),
                _LIST_ENTRY_BYTES,
                "ask for a batch of sources at a time",
            )
        work = Searches(MATRIX, sources, targets, hops_of=hops_of_rows)
        return self._answer("distances", work, weights, mode, sources, targets)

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
        target = [one_vertex(self.graph, to)]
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
        return self._centrality("closeness", vertices, mode, cutoff, weights, normalized)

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
        return self._centrality("harmonic_centrality", vertices, mode, cutoff, weights, normalized)

    def betweenness(
        self,
        vertices: Any = None,
        directed: bool = True,
        cutoff: float | None = None,
        weights: WeightsArgument = None,
        sources: Any = None,
        targets: Any = None,
    ) -> Any:
        """Compute the betweenness of vertices, exactly. Each parallel edge is a path of its own.

        Parameters
        ----------
        vertices, directed, cutoff, weights, sources, targets
            As in igraph.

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
        >>> fast.betweenness()
        [0.0, 1.0, 0.0]
        """
        wanted, is_single = vertex_ids(self.graph, vertices)
        values = self._betweenness(False, directed, cutoff, weights, sources, targets)
        return values[wanted[0]] if is_single else [values[vertex] for vertex in wanted]

    def edge_betweenness(
        self,
        directed: bool = True,
        cutoff: float | None = None,
        weights: WeightsArgument = None,
        sources: Any = None,
        targets: Any = None,
    ) -> list[float]:
        """Compute the betweenness of edges, exactly. Each parallel edge is a path of its own.

        Parameters
        ----------
        directed, cutoff, weights, sources, targets
            As in igraph.

        Returns
        -------
        list of float
            A number for each edge.

        Raises
        ------
        InputError
            If an argument is invalid or a weight is not positive.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> fast.edge_betweenness()
        [2.0, 2.0]
        """
        return self._betweenness(True, directed, cutoff, weights, sources, targets)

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
        values = self._answer("eccentricity", Searches(MEASURE, sources), weights, mode, sources)
        return values[0] if is_single else values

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
        return self._of_all_pairs("radius", weights, mode)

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
        return self._of_all_pairs("diameter", weights, "out" if directed else "all", unconn)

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
        mode = "out" if directed else "all"
        return self._of_all_pairs("average_path_length", weights, mode, unconn)

    def transship(
        self,
        demand: str | ArrayLike,
        weights: WeightsArgument = None,
        solver: "FlowSolver" = "multilevel",
    ) -> Transshipment:
        """Find a flow within 1+ε of the least cost, by `lowhop_dask.transship`.

        It follows the directions of the edges.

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
            If an argument is invalid, or some vertices cannot be served.
        NotConverged
            If the solver runs out of steps.

        Examples
        --------
        >>> fast = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]))
        >>> [round(value) for value in fast.transship([1, 0, -1]).values]
        [-1, -1]
        """
        from ig_lowhop import by_arrays

        if isinstance(demand, str):
            if demand not in self.graph.vs.attributes():
                raise InvalidValue(f"no vertex has the attribute {demand!r}")
            demand = self.graph.vs[demand]
        values, flow = by_arrays.transship(self._converted(weights), self.epsilon, demand, solver)
        return Transshipment(
            values, flow.potential.tolist(), flow.cost, flow.lower_bound, flow.solver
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
        from ig_lowhop import by_arrays

        return by_arrays.emulator(self._converted(weights), self.graph.vs, **options)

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
        from ig_lowhop import by_arrays

        membership = by_arrays.membership(self._converted(weights), beta, **options)
        return igraph.VertexClustering(self.graph, membership)

    def _converted(self, weights: WeightsArgument) -> "Converted":
        return self._solvers.converted(weights, mode_of(self.graph, None, "out"))

    def _answer(
        self, name: str, work: Searches, weights: WeightsArgument, mode: Mode, *args: Any
    ) -> Any:
        mode = mode_of(self.graph, mode, "out")
        return self._solvers.answer(name, work, weights, mode, self.epsilon, *args)

    def _of_all_pairs(self, name: str, weights: WeightsArgument, mode: Mode, *args: Any) -> float:
        return self._answer(
            name, Searches(MEASURE, range(self.graph.vcount())), weights, mode, *args
        )

    def _betweenness(
        self,
        of_edges: bool,
        directed: bool,
        cutoff: float | None,
        weights: WeightsArgument,
        sources: Any,
        targets: Any,
    ) -> list[float]:
        if cutoff is not None and not (sources is None and targets is None):
            raise InvalidValue("igraph takes a cutoff, or sources and targets, but not both")
        starts, ends = vertex_ids(self.graph, sources)[0], vertex_ids(self.graph, targets)[0]
        limit = cutoff_of(cutoff)
        work, mode = Searches(MEASURE, starts, cutoff=limit), "out" if directed else "all"
        return self._answer("betweenness", work, weights, mode, of_edges, limit, starts, ends)

    def _centrality(
        self,
        name: str,
        vertices: Any,
        mode: Mode,
        cutoff: float | None,
        weights: WeightsArgument,
        normalized: bool,
    ) -> Any:
        sources, is_single = vertex_ids(self.graph, vertices)
        work = Searches(MEASURE, sources, cutoff=cutoff_of(cutoff))
        mode = "all" if mode is None else mode
        values = self._answer(name, work, weights, mode, sources, work.cutoff, normalized)
        return values[0] if is_single else values

    def _paths(
        self,
        v: Any,
        targets: Sequence[int],
        weights: WeightsArgument,
        mode: Mode,
        output: str,
        algorithm: str | int | None,
    ) -> list[list[int]]:
        if not isinstance(output, str):
            raise TypeError(f"output must be 'vpath' or 'epath', not {output!r}")
        check_choice(output, "output", ("vpath", "epath"))
        option(algorithm, "algorithm", _ALGORITHMS, "auto")
        source, kind = one_vertex(self.graph, v), ROUTES if len(targets) <= MOST_ROUTES else TREE
        work = Searches(kind, [source], targets, hops_of=hops_of_paths)
        return self._answer("paths", work, weights, mode, source, targets, output)


def wrap(g: igraph.Graph, epsilon: float = 0.01) -> WrappedGraph:
    """Give an igraph graph lowhop's distance methods.

    Every call sees the graph as it is then. igraph itself answers until a conversion pays.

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
    return WrappedGraph(g, epsilon)
