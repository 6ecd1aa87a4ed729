"""One call's graph, weight and options, and its translation between nodes and vertex ids."""

import logging
import math
import warnings
from collections.abc import Callable, Collection, Iterable, Iterator
from decimal import Decimal
from typing import Any, TypeAlias, TypedDict, TypeVar

import networkx as nx
import numpy as np

import lowhop_dask as lh
from lowhop_dask.adapters import (
    DISTANCE_SOLVERS,
    PATH_SOLVERS,
    SMALL_GRAPH,
    DistanceSolver,
    PathSolver,
    Reals,
    Searcher,
    Totals,
    Tree,
    Vertex,
    Vertices,
    check_choice,
    check_epsilon,
    check_number,
    chunked,
    is_connected,
    stable_order,
    totals,
)
from nx_lowhop.conversion import Converted, Weight

AnyGraph: TypeAlias = Converted | lh.Graph
Node: TypeAlias = Any
Lengths: TypeAlias = dict[Node, float]
Paths: TypeAlias = dict[Node, list[Node]]

T = TypeVar("T")

_MISSING = "Node {} is not in G"
_NODES_AT_ONCE = 2048  # few enough to stay in the CPU cache until they are in the dict
_logger = logging.getLogger("lowhop")


class Options(TypedDict, total=False):
    """The keywords that lowhop adds to NetworkX's functions."""

    epsilon: float | None
    solver: PathSolver | None


class Query:
    """With `whole=False`, stale weights are looked for only on the route that is found."""

    def __init__(
        self,
        G: AnyGraph,
        weight: Weight,
        whole: bool = True,
        /,
        *,
        epsilon: float | None = None,
        solver: PathSolver | None = None,
    ) -> None:
        self.epsilon = chosen_epsilon(epsilon)
        self.solver = check_choice("auto" if solver is None else solver, "solver", PATH_SOLVERS)
        self._weight = weight
        self._converted = None
        if isinstance(G, Converted):
            self._converted = G.current()
            self._read(whole)
            if self._snapshot.typo:
                warnings.warn(self._snapshot.typo, stacklevel=2)
        elif callable(weight):
            raise lh.InputError("a lowhop Graph has no edge attributes to give a callable weight")
        else:
            self.graph = chunked(G).unweighted() if weight is None else chunked(G)
            self._has_integers = self.graph.has_integer_weights
        self.nodes = self.graph.labels.array
        self.is_directed = G.is_directed()

    def find(self, node: Node) -> int | None:
        """A node's vertex id, if it has one."""
        return self.graph.labels.find(node)

    def vertex(self, node: Node, missing: str = _MISSING) -> int:
        """A node's vertex id. NetworkX's tests, and so perhaps its users, match the wording."""
        vertex = self.find(node)
        if vertex is None:
            raise nx.NodeNotFound(missing.format(node))
        return vertex

    def vertices(self, nodes: Iterable[Node], missing: str = _MISSING) -> Vertices:
        """Several nodes' vertex ids."""
        return np.array([self.vertex(node, missing) for node in nodes], Vertex)

    def sources(self, nodes: Collection[Node]) -> Vertices:
        """The vertex ids of one node or more."""
        if not len(nodes):
            raise ValueError("sources must not be empty")
        return self.vertices(nodes)

    def bunch(self, nbunch: Any) -> list[Node]:
        """The nodes that NetworkX's `nbunch` stands for: all, one, or those of a collection."""
        if nbunch is None:
            return self.nodes.tolist()
        if self.find(nbunch) is not None:
            return [nbunch]
        try:
            return [node for node in dict.fromkeys(nbunch) if self.find(node) is not None]
        except TypeError:
            raise nx.NetworkXError(f"{nbunch!r} is not a node or a collection of nodes") from None

    def number(self, length: float) -> float:
        """A length in the type that NetworkX would give it."""
        return int(length) if self._has_integers and math.isfinite(length) else float(length)

    def numbers(self, lengths: Reals) -> list[float]:
        """Finite lengths in the type that NetworkX would give them."""
        if not self._has_integers:
            return lengths.tolist()
        if lengths.max(initial=0) < 2**63:
            return lengths.astype(np.int64).tolist()
        return list(map(int, lengths.tolist()))

    def route(
        self, source: Node, target: Node, role: str | None = None
    ) -> tuple[float, list[Node]]:
        """The length and the nodes of one route.

        An unknown target is an error that names its `role`, or without one merely unreachable.
        """
        s = self.vertex(source, "Source {} is not in G")
        t = self.vertex(target, role + " {} is not in G") if role else self.find(target)
        if s == t:
            return 0, [source]
        if t is not None:
            path = self._path(s, t)
            if self._is_stale(path):
                self._read(verify=True)
                path = self._path(s, t)
            if len(path.vertices):
                return self.number(path.length), self.nodes[path.vertices].tolist()
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")

    def lengths(
        self, sources: Vertices, cutoff: float | None = None, backward: bool = False
    ) -> Lengths:
        """The distance of each node that is reached, from near to far."""
        graph = self.graph
        # The strict search is slower on large weighted graphs, but orders ties as NetworkX does.
        prefers_order = not self.epsilon or graph.has_unit_weights or len(self.nodes) < SMALL_GRAPH
        if cutoff is not None or (prefers_order and self._may_search):
            tree = self.tree(sources, cutoff, backward)
            return self.length_dict(tree.vertices, tree.distance, sources)
        distance = lh.distances(
            lh.Graph(graph.reversed() if backward else graph),
            sources,
            self.epsilon,
            self.distance_solver,
        )
        _logger.debug("distances by solver %r", distance.solver)
        return self.sorted_lengths(np.asarray(distance), sources)

    def sorted_lengths(self, distance: Reals, sources: Vertices) -> Lengths:
        """A row of distances as NetworkX's dict."""
        reached = np.flatnonzero(distance < np.inf)
        order = reached[stable_order(distance[reached])]
        return self.length_dict(order, distance[order], sources)

    def length_dict(self, vertices: Vertices, distance: Reals, sources: Vertices) -> Lengths:
        """Vertices and their distances as NetworkX's dict, where a source has the integer 0."""
        zeros: Lengths = dict.fromkeys(self.nodes[sources].tolist(), 0)
        lengths = zeros.copy()  # ahead of other nodes at distance zero
        for start in range(0, len(vertices), _NODES_AT_ONCE):
            block = slice(start, start + _NODES_AT_ONCE)
            nodes = self.nodes[vertices[block]].tolist()
            lengths.update(zip(nodes, self.numbers(distance[block]), strict=True))
        lengths.update(zeros)
        return lengths

    def paths(
        self, sources: Vertices, cutoff: float | None = None, backward: bool = False
    ) -> tuple[Lengths, Paths]:
        """The distance of each node that is reached, and its path."""
        if cutoff is None and len(sources) == 1 and not self._may_search:
            return self._paths_one_by_one(sources, backward)
        tree = self.tree(sources, cutoff, backward)
        paths: Paths = {}
        nodes, parents = self.nodes[tree.vertices].tolist(), self.nodes[tree.parent].tolist()
        for node, parent in zip(nodes, parents, strict=True):
            before = paths.get(parent, ())
            paths[node] = [node, *before] if backward else [*before, node]
        return self.length_dict(tree.vertices, tree.distance, sources), paths

    def tree(self, sources: Vertices, cutoff: float | None = None, backward: bool = False) -> Tree:
        """The exact shortest-path tree."""
        self.require_search("a cutoff" if cutoff is not None else "this call")
        return Searcher.of(self.graph).tree(sources, check_cutoff(cutoff), backward)

    def each_source(
        self, search: Callable[[Vertices, float | None], T], cutoff: float | None = None
    ) -> Iterator[tuple[Node, T]]:
        """Each node with its result, one at a time. A bad call fails here, not on first use."""
        if check_cutoff(cutoff) < math.inf:
            self.require_search("a cutoff")
        sources = np.arange(len(self.nodes), dtype=Vertex)[:, None]
        pairs = zip(self.nodes.tolist(), sources, strict=True)
        return ((node, search(source, cutoff)) for node, source in pairs)

    def totals(
        self, sources: Vertices | None = None, backward: bool = False, with_inverse: bool = False
    ) -> Totals:
        """The totals of the distances from some vertices, or from all."""
        graph = self.graph.reversed() if backward else self.graph
        sources = np.arange(len(self.nodes)) if sources is None else sources
        return totals(graph, sources, self.epsilon, self.solver, with_inverse=with_inverse)

    def has_connected_structure(self) -> bool:
        """Whether NetworkX calls the graph (strongly) connected, which counts hidden edges too."""
        if self._converted is not None and self._snapshot.hides_edges:
            return is_connected(self._converted.weighted(None).graph)
        return is_connected(self.graph)

    def require_search(self, what: str) -> None:
        """Refuse a solver that cannot do the work, rather than hand it to another in silence."""
        if not self._may_search:
            raise lh.InputError(f"{what} needs solver 'auto' or 'search', not {self.solver!r}")

    @property
    def distance_solver(self) -> DistanceSolver:
        """The solver, for a call that is not one route."""
        return check_choice(self.solver, "solver", DISTANCE_SOLVERS)

    @property
    def _may_search(self) -> bool:
        return self.solver in ("auto", "search")

    def _read(self, verify: bool) -> None:
        assert self._converted is not None
        self._snapshot = self._converted.weighted(self._weight, verify)
        self.graph, self._has_integers = self._snapshot.graph, self._snapshot.has_integers

    def _path(self, s: int, t: int) -> lh.Path:
        path = lh.shortest_path(lh.Graph(self.graph), s, t, self.epsilon, self.solver)
        _logger.debug("path by solver %r", path.solver)
        return path

    def _paths_one_by_one(self, source: Vertices, backward: bool) -> tuple[Lengths, Paths]:
        """Approximate paths form no tree, but they are as much output as one."""
        s = int(source[0])
        reached = np.flatnonzero(lh.distances(lh.Graph(self.graph), s, solver="search") < np.inf)
        found = {t: self._path(t, s) if backward else self._path(s, t) for t in reached.tolist()}
        distance = np.full(len(self.nodes), np.inf)
        distance[reached] = [path.length for path in found.values()]
        lengths = self.sorted_lengths(distance, source)
        return lengths, {v: self.nodes[found[self.vertex(v)].vertices].tolist() for v in lengths}

    def _is_stale(self, path: lh.Path) -> bool:
        if self._converted is None or self._weight is None or callable(self._weight):
            return False
        if len(path.vertices):
            return not self._snapshot.is_current_along(path.vertices)
        return self._snapshot.hides_edges  # one of them may be back


def turned_round(weight: Weight) -> Weight:
    """Where NetworkX searches a reversed graph, a callable weight is shown the reversed edges."""
    return (lambda u, v, data: weight(v, u, data)) if callable(weight) else weight


def chosen_epsilon(epsilon: float | None) -> float:
    """The call's own epsilon, or else the configured one."""
    return check_epsilon(nx.config.backends.lowhop.epsilon if epsilon is None else epsilon)


def check_cutoff(cutoff: float | Decimal | None) -> float:
    """A cutoff as a float; infinite for none."""
    cutoff = float(cutoff) if isinstance(cutoff, Decimal) else cutoff
    return math.inf if cutoff in (None, math.inf) else check_number(cutoff, "cutoff", -math.inf)
