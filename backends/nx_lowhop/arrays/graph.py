"""The searches of `query` on a lowhop graph: nodes become vertex ids, and arrays become dicts."""

import logging
import math
from collections.abc import Collection, Sequence
from itertools import pairwise

import numpy as np

import lowhop_dask as lh
from lowhop_dask import adapters as core
from lowhop_dask.adapters import ChunkedGraph, Searcher
from lowhop_dask.arguments import DISTANCE_SOLVERS, DistanceSolver, PathSolver, check_choice
from lowhop_dask.graph.types import Reals, Vertex, Vertices
from nx_lowhop.arrays.snapshot import Snapshot, picked
from nx_lowhop.types import Estimate, Lengths, Node, Paths, Route, Total, Totals, Tree, Weight

_NODES_AT_ONCE = 2048  # by judgement, few enough to stay in the CPU's cache
_logger = logging.getLogger("lowhop")


class ArrayGraph:
    """While `unchecked` is a snapshot, each answer is held against the graph behind it."""

    def __init__(
        self,
        graph: ChunkedGraph,
        has_integers: bool,
        unchecked: Snapshot | None,
        epsilon: float,
        solver: PathSolver,
    ) -> None:
        self.graph, self.unchecked, self.epsilon, self.solver = graph, unchecked, epsilon, solver
        self._has_integers = has_integers

    @classmethod
    def of_lowhop(
        cls, G: lh.Graph, weight: Weight, epsilon: float, solver: PathSolver
    ) -> "ArrayGraph":
        """A lowhop graph has one weighting, which any name selects."""
        graph = core.chunked(G).unweighted() if weight is None else core.chunked(G)
        return cls(graph, graph.has_integer_weights, None, epsilon, solver)

    def has(self, node: Node) -> bool:
        """Whether this is one of the nodes."""
        return self.graph.labels.find(node) is not None

    def route(self, source: Node, target: Node) -> Route | None:
        """The length and the nodes of one route."""
        s, t = self._ids([source, target]).tolist()
        path = lh.shortest_path(lh.Graph(self.graph), s, t, self.epsilon, self.solver)
        if self.unchecked:
            self.unchecked.check_route(path.vertices)
        _logger.debug("path by solver %r", path.solver)
        if not len(path.vertices):
            return None
        length = int(path.length) if self._has_integers and path.length < math.inf else path.length
        return length, self._nodes(path.vertices)

    def routes(self, node: Node, backward: bool) -> tuple[Lengths, Paths]:
        """Every route from a node or to it. Approximate ones form no tree."""
        found = {node: (0.0, [node])}
        for other in list(self.tree([node], math.inf, backward, None).lengths)[1:]:
            route = self.route(other, node) if backward else self.route(node, other)
            assert route is not None
            found[other] = route
        order = sorted(found, key=lambda other: found[other][0])
        return {v: found[v][0] or 0 for v in order}, {v: found[v][1] for v in order}

    def lengths(self, sources: Collection[Node], cutoff: float, backward: bool) -> Lengths:
        """The distance of each node that is reached, from near to far."""
        graph, starts = self.graph, self._ids(sources)
        # The strict search is slower on large weighted graphs, but orders ties as NetworkX does.
        is_strict = (
            not self.epsilon or graph.has_unit_weights or self.graph.num_vertices < core.SMALL_GRAPH
        )
        if cutoff < math.inf or (is_strict and self.solver in ("auto", "search")):
            tree = self._tree(starts, cutoff, backward)
            return self._as_dict(tree.vertices, tree.distance, starts)
        distance = self._distances(starts, backward)
        reached = np.flatnonzero(distance < np.inf)
        self._check_around(reached, backward)
        order = reached[core.stable_order(distance[reached])]
        return self._as_dict(order, distance[order], starts)

    def tree(self, sources: Collection[Node], cutoff: float, backward: bool, target: Node) -> Tree:
        """The exact shortest-path tree, or only its path to `target`."""
        starts = self._ids(sources)
        tree = self._tree(starts, cutoff, backward)
        if target is None:
            lengths = self._as_dict(tree.vertices, tree.distance, starts)
            return Tree(lengths, self._nodes(tree.parent))
        path = next(tree.paths_to(self._ids([target]))).vertices
        distance = np.empty(self.graph.num_vertices)
        distance[tree.vertices] = tree.distance
        nodes = self._nodes(path)
        return Tree(self._as_dict(path, distance[path], path[:1]), nodes[:1] + nodes[:-1])

    def predecessors(self, source: Node, cutoff: float) -> tuple[Paths, Lengths]:
        """For each node reached, all nodes before it on shortest paths, and its length."""
        start = self._ids([source])
        tree = self._tree(start, cutoff, False)
        discovered, first, tail = core.predecessors(self.graph.forward(), tree, cutoff)
        tails = self._nodes(tail)
        before = (tails[a:b] for a, b in pairwise(first.tolist()))
        lengths = self._as_dict(tree.vertices, tree.distance, start)
        return dict(zip(self._nodes(discovered), before, strict=True)), lengths

    def estimate(self, target: Node) -> Estimate:
        """Any node's distance to a target, within 1+ε."""
        distance = self._distances(self._ids([target]), backward=True).data  # gives Python's floats
        id_of = self.graph.labels.id_of
        return lambda node: distance[id_of[node]]

    def matrix(self, nodes: Sequence[Node]) -> Reals:
        """The distances between all pairs of these nodes."""
        ids = self._ids(nodes)
        found = lh.distance_matrix(lh.Graph(self.graph), ids, ids, self.epsilon, self._of_distances)
        return found.compute()

    def totals(self, sources: Sequence[Node], backward: bool, wanted: Total) -> Totals:
        """The totals of the distances from some nodes, or to them."""
        call = self.graph, self._ids(sources), self.epsilon, self.solver
        if wanted == "length":
            found = core.distance_sums(*call, backward)
        elif wanted == "farthest":
            found = core.eccentricities(*call)
        else:
            found = core.totals(*call, with_inverse=True, reverse=backward)
        reached, length, inverse, farthest = found
        counts = reached.astype(np.int64).tolist()
        return Totals(counts, self._numbers(length), inverse.tolist(), self._numbers(farthest))

    def inverse_sums(self, sources: Sequence[Node], targets: Sequence[Node]) -> list[float]:
        """For each target, the sum of `1 / d` over the sources at a distance `d > 0`."""
        ids = self._ids(sources), self._ids(targets)
        return core.inverse_sums(self.graph, *ids, self.epsilon, self.solver).tolist()

    def node_loads(
        self, sources: Sequence[Node], targets: Sequence[Node] | None, with_ends: bool
    ) -> dict[Node, float]:
        """Each node's share of the shortest paths, summed over ordered pairs."""
        through, ends, _ = self._loads(sources, targets, splits_evenly=False)
        nodes = self._nodes(np.arange(len(ends)))
        return dict(zip(nodes, (through + with_ends * ends).tolist(), strict=True))

    def arc_loads(
        self, sources: Sequence[Node], targets: Sequence[Node] | None
    ) -> dict[tuple[Node, Node], float]:
        """The same for each arc."""
        is_subset = targets is not None and len(targets) < self.graph.num_vertices
        load, (first_out, head, _) = (
            self._loads(sources, targets, is_subset)[2],
            self.graph.forward(),
        )
        tails = self._nodes(np.repeat(np.arange(self.graph.num_vertices), np.diff(first_out)))
        arcs = zip(tails, self._nodes(head), strict=True)
        return dict(zip(arcs, load.tolist(), strict=True))

    def extreme(self, greatest: bool, with_ties: bool) -> tuple[float, list[Node]]:
        """The diameter or the radius, and `with_ties` all the nodes that attain it."""
        value, vertices = core.extreme(self.graph, greatest, with_ties, self.solver)
        return self._numbers(np.array([value]))[0], self._nodes(vertices)

    def is_connected(self) -> bool:
        """Whether every node reaches every other."""
        return core.is_connected(self.graph)

    @property
    def _of_distances(self) -> DistanceSolver:
        return check_choice(self.solver, "solver", DISTANCE_SOLVERS)

    def _loads(
        self, sources: Sequence[Node], targets: Sequence[Node] | None, splits_evenly: bool
    ) -> tuple[Reals, Reals, Reals]:
        tolerance = core.TOLERANCE if self.solver == "shortcuts" else 0.0
        rules = core.Rules(tolerance=tolerance, counts_settled=True, splits_evenly=splits_evenly)
        ends = None if targets is None else self._ids(targets)
        return core.loads(self.graph, self.graph.forward(), self._ids(sources), ends, rules)

    def _nodes(self, ids: Vertices) -> list[Node]:
        labels = self.graph.labels
        if isinstance(labels.values, list):
            return picked(labels.values, ids)
        return labels.array[ids].tolist()

    def _ids(self, nodes: Collection[Node]) -> Vertices:
        return np.fromiter(map(self.graph.labels.find, nodes), Vertex, len(nodes))

    def _distances(self, starts: Vertices, backward: bool) -> Reals:
        graph = lh.Graph(self.graph)
        distance = lh.distances(graph, starts, self.epsilon, self._of_distances, reverse=backward)
        _logger.debug("distances by solver %r", distance.solver)
        return np.asarray(distance)

    def _tree(self, starts: Vertices, cutoff: float, backward: bool) -> core.Tree:
        tree = Searcher.of(self.graph).tree(starts, cutoff, backward)
        self._check_around(tree.vertices, backward)
        _logger.debug("tree by solver %r", Searcher.solver)
        return tree

    def _check_around(self, reached: Vertices, backward: bool) -> None:
        if self.unchecked and self.unchecked.check_around(reached, backward):
            self.unchecked = None

    def _numbers(self, lengths: Reals) -> list[float]:
        """Finite lengths in the type that NetworkX would give them."""
        if not self._has_integers:
            return lengths.tolist()
        if lengths.max(initial=0) < 2**63:
            return lengths.astype(np.int64).tolist()
        return list(map(int, lengths.tolist()))

    def _as_dict(self, vertices: Vertices, distance: Reals, sources: Vertices) -> Lengths:
        """Vertices and their distances as NetworkX's dict, where a source has the integer 0."""
        zeros: Lengths = dict.fromkeys(self._nodes(sources), 0)
        lengths = zeros.copy()  # ahead of other nodes at distance zero
        for start in range(0, len(vertices), _NODES_AT_ONCE):
            batch = slice(start, start + _NODES_AT_ONCE)
            nodes = self._nodes(vertices[batch])
            lengths.update(zip(nodes, self._numbers(distance[batch]), strict=True))
        lengths.update(zeros)
        return lengths
