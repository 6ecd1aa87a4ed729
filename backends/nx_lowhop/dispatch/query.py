"""One call's graph, weight and options, and the searches that NetworkX's functions are made of."""

import math
from collections.abc import Callable, Collection, Iterator, Sequence
from decimal import Decimal
from typing import Any

import networkx as nx

from lowhop_dask import InputError
from lowhop_dask.arguments import PATH_SOLVERS, check_choice, check_epsilon, check_number
from nx_lowhop import private
from nx_lowhop.dicts import measures as dict_measures
from nx_lowhop.dicts import routes as dict_routes
from nx_lowhop.dicts import trees as dict_trees
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.guide import RoutesToTarget
from nx_lowhop.dispatch.race import Race
from nx_lowhop.types import (
    AnyGraph,
    Lengths,
    Node,
    Paths,
    PausingSearch,
    Route,
    T,
    Total,
    Totals,
    Tree,
    Weight,
)

_MISSING = "Node {} is not in G"


class Query:
    """Each search runs on NetworkX's dicts or on lowhop's arrays, as `race` decides."""

    def __init__(
        self,
        G: AnyGraph,
        weight: Weight,
        /,
        *,
        epsilon: float | None = None,
        solver: str | None = None,
    ) -> None:
        solver = "auto" if solver is None else check_choice(solver, "solver", PATH_SOLVERS)
        self.G, self.race = G, Race(G, weight, chosen_epsilon(epsilon), solver)
        self.has: Callable[[Node], bool] = (
            self.race.arrays(Scope.GRAPH).has if self.race.is_lowhop else G.__contains__
        )

    def nodes(self) -> list[Node]:
        """All nodes, in the graph's order."""
        return self.G.labels.tolist() if self.race.is_lowhop else list(self.G)

    def num_nodes(self) -> int:
        """How many there are."""
        return self.G.num_vertices if self.race.is_lowhop else len(self.G)

    def present(self, nodes: Collection[Node], missing: str = _MISSING) -> Collection[Node]:
        """One node or more. NetworkX's tests, and so perhaps its users, match the wording."""
        if not len(nodes):
            raise ValueError("sources must not be empty")
        for node in nodes:
            if not self.has(node):
                raise nx.NodeNotFound(missing.format(node))
        return nodes

    def bunch(self, nbunch: Any) -> list[Node]:
        """The nodes that NetworkX's `nbunch` stands for: all, one, or those of a collection."""
        if nbunch is None:
            return self.nodes()
        if self.has(nbunch):
            return [nbunch]
        try:
            return list(filter(self.has, dict.fromkeys(nbunch)))
        except TypeError:
            raise nx.NetworkXError(f"{nbunch!r} is not a node or a collection of nodes") from None

    def exactly(self, what: str) -> "Query":
        """Itself at ε = 0. A solver that cannot be exact is refused, not swapped in silence."""
        self.require_search(what)
        self.race.epsilon = 0.0
        return self

    def require_search(self, what: str) -> None:
        """Refuse a solver that cannot do the work."""
        if self.race.solver not in ("auto", "search"):
            raise InputError(f"{what} needs solver 'auto' or 'search', not {self.race.solver!r}")

    def route(self, source: Node, target: Node, role: str | None = None) -> Route:
        """The length and the nodes of one route.

        An unknown target is an error that names its `role`, or without one merely unreachable.
        """
        if not self.has(source):
            raise nx.NodeNotFound(f"Source {source} is not in G")
        if self.has(target):
            found = (0, [source]) if source == target else self._route(source, target)
            if found is not None:
                return found
        elif role:
            raise nx.NodeNotFound(f"{role} {target} is not in G")
        raise nx.NetworkXNoPath(f"No path between {source} and {target}.")

    def route_within(self, sources: Collection[Node], target: Node, cutoff: float | None) -> Route:
        """The exact route from the nearest of some nodes, if it is no longer than `cutoff`."""
        if target in sources:
            return 0, [target]
        lengths, parents = (
            self.tree(sources, cutoff, target=target) if self.has(target) else ({}, [])
        )
        if target not in lengths:
            raise nx.NetworkXNoPath(f"No path to {target}.")
        parent_of, path = dict(zip(lengths, parents, strict=True)), [target]
        while parent_of[path[-1]] != path[-1]:
            path.append(parent_of[path[-1]])
        return lengths[target], path[::-1]

    def lengths(
        self, sources: Collection[Node], cutoff: float | None = None, backward: bool = False
    ) -> Lengths:
        """The distance of each node that is reached, from near to far."""
        search = sources, self._cutoff(cutoff), backward and self.G.is_directed()
        return self.race.run(
            "distances",
            Scope.REACH if cutoff is None else Scope.BALL,
            lambda dicts: dict_trees.lengths(dicts, *search),
            lambda arrays: arrays.lengths(*search),
        )

    def tree(
        self,
        sources: Collection[Node],
        cutoff: float | None = None,
        backward: bool = False,
        target: Node = None,
    ) -> Tree:
        """The exact shortest-path tree, or with a `target` at least its path to that."""
        self.require_search("this call" if cutoff is None else "a cutoff")
        search = sources, self._cutoff(cutoff), backward and self.G.is_directed()
        return self.race.run(
            "paths",
            Scope.REACH if cutoff is None else Scope.BALL,
            lambda dicts: dict_trees.tree(dicts, *search, target),
            lambda arrays: arrays.tree(*search, target),
        )

    def paths(
        self, sources: Collection[Node], cutoff: float | None = None, backward: bool = False
    ) -> tuple[Lengths, Paths]:
        """The distance of each node that is reached, and its path."""
        if cutoff is None and len(sources) == 1 and self.race.solver not in ("auto", "search"):
            return self.race.on_arrays(
                Scope.GRAPH, lambda arrays: arrays.routes(next(iter(sources)), backward)
            )
        lengths, parents = self.tree(sources, cutoff, backward)
        paths: Paths = {}
        none: list[Node] = []
        for node, parent in zip(lengths, parents, strict=True):
            rest = paths.get(parent, none)
            paths[node] = [node] + rest if backward else rest + [node]  # noqa: RUF005 (faster)
        return lengths, paths

    def predecessors(self, source: Node, cutoff: float | None = None) -> tuple[Paths, Lengths]:
        """For each node reached, all nodes before it on shortest paths, and its length."""
        self.require_search("a result that depends on ties")
        self.present([source], "Source {} not in G")
        limit = self._cutoff(cutoff)
        return self.race.run(
            "predecessors",
            Scope.REACH if cutoff is None else Scope.BALL,
            lambda dicts: dict_trees.predecessors(dicts, source, limit),
            lambda arrays: arrays.predecessors(source, limit),
        )

    def each_source(
        self, search: Callable[[list[Node], float | None], T], cutoff: float | None = None
    ) -> Iterator[tuple[Node, T]]:
        """Each node with its result, one at a time. A bad call fails here, not on first use."""
        self._cutoff(cutoff)
        self.check_every_weight()
        return ((node, search([node], cutoff)) for node in self.nodes_in_turn())

    def every_source(self, search: Callable[[list[Node]], T]) -> Iterator[tuple[Node, T]]:
        """The same where the user's code does not run in between, so one reading serves all."""
        self.check_every_weight()
        return ((node, search([node])) for node in self.nodes())

    def nodes_in_turn(self) -> Iterator[Node]:
        """The sources of a lazy result. Each is searched in the graph as it is by then."""
        for node in self.nodes() if self.race.is_lowhop else self.G:
            self.race.renew()
            yield node

    def check_every_weight(self) -> None:
        """Fail now on a weight that some later search would meet."""
        if self.race.dicts is None or self.race.is_converted():
            self.race.arrays(Scope.GRAPH)
        else:
            self.race.dicts.check_every_weight()

    def totals(self, sources: Sequence[Node], wanted: Total, backward: bool = False) -> Totals:
        """One total of the distances from some nodes or to them, and how many each reaches."""
        return self.race.run(
            "totals",
            Scope.GRAPH,
            lambda dicts: dict_measures.totals(dicts, sources, backward, wanted == "inverse"),
            lambda arrays: arrays.totals(sources, backward, wanted),
        )

    def inverse_sums(self, sources: Sequence[Node], targets: Sequence[Node]) -> list[float]:
        """For each target, the sum of `1 / d` over the sources at a distance `d > 0`."""
        return self.race.run(
            "totals",
            Scope.GRAPH,
            lambda dicts: dict_measures.inverse_sums(dicts, sources, targets),
            lambda arrays: arrays.inverse_sums(sources, targets),
        )

    def extreme(self, greatest: bool, with_ties: bool, by_bounds: bool) -> tuple[float, list[Node]]:
        """The diameter or the radius, and `with_ties` all the nodes that attain it."""
        is_symmetric = self.race.dicts is not None and self.race.dicts.is_symmetric()
        find = (
            dict_measures.extreme_by_bounds if by_bounds and is_symmetric else dict_measures.extreme
        )
        return self.race.run(
            "extreme",
            Scope.GRAPH,
            lambda dicts: find(dicts, greatest, with_ties),
            lambda arrays: arrays.extreme(greatest, with_ties),
        )

    def is_connected(self) -> bool:
        """Whether every node reaches every other, in a graph with nodes."""
        return self.race.run(
            "connectivity", Scope.GRAPH, dict_measures.is_connected, lambda a: a.is_connected()
        )

    def has_connected_structure(self) -> bool:
        """Whether NetworkX calls the graph (strongly) connected, which counts hidden edges too."""
        return self.is_connected() or (
            not self.race.is_lowhop and Query(self.G, None).is_connected()
        )

    def _cutoff(self, cutoff: float | None) -> float:
        if cutoff is None:
            return math.inf
        self.require_search("a cutoff")
        return check_cutoff(cutoff)

    def _route(self, source: Node, target: Node) -> Route | None:
        race = self.race
        if race.dicts and not callable(race.weight) and private.is_filter(self.G):
            return RoutesToTarget(race.dicts, target, race.epsilon).route(source)
        found = race.run(
            "path",
            Scope.ROUTE,
            lambda dicts: self._rehearsed_route(dicts, source, target),
            lambda arrays: arrays.route(source, target),
        )
        if race.dicts and (foreseen := race.dicts.foreseen / 2):
            new = race.ledger.freshness.last_snapshot(race.weight)
            race.ledger.was_misled = not new or new.route_scans(source, target, foreseen) < foreseen
        return found

    def _rehearsed_route(
        self, dicts: DictGraph, source: Node, target: Node
    ) -> PausingSearch[Route | None]:
        """The search on the dicts, whose length the graph's last snapshot foretells cheaply.

        Without that, a far route after a change would cost its patch twice. A change can make
        the snapshot wrong, so after one needless patch it is not asked again.
        """
        race, search = self.race, dict_routes.route(dicts, source, target)
        try:
            next(search)
        except StopIteration as finished:
            return finished.value
        old = race.ledger.freshness.last_snapshot(race.weight)
        if old and not race.ledger.was_misled:
            enough = race.shortfall(Scope.ROUTE, 0) / dicts.scan_time
            if enough > 2 * dicts.scans and old.route_scans(source, target, enough) >= enough:
                dicts.foreseen = enough
        yield
        return (yield from search)


def turned_round(weight: Weight) -> Weight:
    """Where NetworkX searches a reversed graph, a callable weight is shown the reversed edges."""
    return (lambda u, v, data: weight(v, u, data)) if callable(weight) else weight


def chosen_epsilon(epsilon: float | None) -> float:
    """The call's own epsilon, or else the configured one."""
    return check_epsilon(nx.config.backends["lowhop"].epsilon if epsilon is None else epsilon)


def check_cutoff(cutoff: Any) -> float:
    """A cutoff as a float; infinite for none."""
    if cutoff is None or cutoff == math.inf:
        return math.inf
    return check_number(float(cutoff) if type(cutoff) is Decimal else cutoff, "cutoff", -math.inf)
