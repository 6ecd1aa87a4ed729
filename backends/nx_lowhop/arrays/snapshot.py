"""One weighting of a converted graph, and the checks that keep answers from resting on old weights.

NetworkX gives no sign of `G[u][v]["weight"] = x`. So an answer is checked against the weights that
it depends on: a search against those of the nodes that it reached, and a route against its own
edges and those that may have been closed, to be opened again. After one assignment has been found,
all weights are compared for every route, until there has long been none.
"""

from contextlib import suppress
from functools import cached_property
from itertools import chain
from numbers import Integral
from operator import itemgetter
from typing import Any, NamedTuple

import networkx as nx
import numpy as np

from lowhop_dask.adapters import (
    Adjacency,
    ChunkedGraph,
    Labels,
    NetworkXArcs,
    Searcher,
    group_by,
    offsets,
    path_arcs,
    row_entries,
    without_hidden,
)
from lowhop_dask.arguments import absent_attribute
from lowhop_dask.graph.types import Indices, Offsets, Vertices
from nx_lowhop.dicts.graph import NODE_SCANS
from nx_lowhop.types import Node, Stale, Weight

# These are chosen by judgement. The first is documented behaviour.
_HEAVY = 50  # times the median weight: an edge that has probably been closed
_QUIET_ROUTES = 250  # routes without an assignment, after which all weights are no longer compared
_MEDIAN_SAMPLE = 2000  # arcs; a few hundred or more would do

_PRIME = 2**31 - 1  # of a checksum; any large one would do


def picked(objects: list[Any], positions: Indices) -> list[Any]:
    """An array would be faster, but the garbage collector finds no cycle that runs through one."""
    if len(positions) < 2:  # `itemgetter` then gives no tuple
        return [objects[position] for position in positions.tolist()]
    return list(itemgetter(*positions.tolist())(objects))


class Recorded(NamedTuple):
    """Some edges' attribute dicts, and the weights that they had."""

    attributes: list[dict[Any, Any]]
    values: list[Any]

    def holds(self, weight: Weight) -> bool:
        """Whether they have them still."""
        attributes, values = self
        with suppress(ValueError, ArithmeticError):  # from a value that cannot be compared
            if attributes and type(attributes[0]) is dict and weight in attributes[0]:
                with suppress(KeyError):  # twice as fast where every edge has the attribute
                    return list(map(itemgetter(weight), attributes)) == values
            return [data.get(weight, 1) for data in attributes] == values
        return False


class Reading:
    """The weights of one batch of arcs."""

    def __init__(self, arcs: NetworkXArcs, weight: Weight, is_mirrored: bool) -> None:
        self.arcs, self._weight, self._is_mirrored = arcs, weight, is_mirrored
        self.values = arcs.read(weight)
        self.edge_weights = arcs.checked(self.values)
        kinds = set(map(type, self.values)) - {type(None)}
        self.has_integers = all(issubclass(kind, Integral) for kind in kinds)

    def holds(self) -> bool:
        """Whether the edges still have these weights."""
        return self._weight is None or callable(self._weight) or self._own[1].holds(self._weight)

    def changes(self) -> tuple[list[dict[Any, Any]], Vertices]:
        """The edges whose weight is another object now, and their heads."""
        heads, (attributes, values) = self._own
        now = [data.get(self._weight, 1) for data in attributes]
        differ = [i for i, value in enumerate(values) if now[i] is not value]
        return [attributes[i] for i in differ], heads[differ]

    @cached_property
    def skew(self) -> int:
        """A checksum modulo 2**64, in which an arc and an equal arc back cancel out."""
        arc = self.arcs.arc_of()
        span = self.arcs.head[arc].astype(np.int64) - self.arcs.tail[arc]
        return int(span @ (self.edge_weights.astype(np.float64).view(np.int64) % _PRIME + 1))

    def recorded(self, edges: Indices) -> Recorded:
        """Some of the edges, by position."""
        return Recorded(picked(self.arcs.attributes, edges), picked(self.values, edges))

    @cached_property
    def _own(self) -> tuple[Vertices, Recorded]:
        """Each edge is compared once, in the batch of its lower end if it is undirected."""
        arc = self.arcs.arc_of()
        tail, head = self.arcs.tail[arc], self.arcs.head[arc]
        if not self._is_mirrored:
            return head, Recorded(self.arcs.attributes, self.values)
        own = np.flatnonzero(tail <= head)
        return head[own], self.recorded(own)


class Snapshot:
    """A lowhop graph, and the weights in the NetworkX graph that it was made from."""

    def __init__(
        self, labels: Labels, readings: list[Reading], weight: Weight, is_mirrored: bool
    ) -> None:
        self.readings, self.weight, self._is_mirrored = readings, weight, is_mirrored
        self._arcs = Adjacency(
            offsets(np.concatenate([one.arcs.degree for one in readings])),
            np.concatenate([one.arcs.head for one in readings]),
            np.concatenate([one.arcs.lightest(one.edge_weights) for one in readings]),
        )
        self.graph = ChunkedGraph.from_adjacency(without_hidden(self._arcs), labels, is_mirrored)
        self.has_integers = all(one.has_integers for one in readings)
        self.num_arcs = len(self._arcs.head)
        self.num_comparisons = 0 if weight is None else self.num_arcs // (1 + is_mirrored)
        self.is_stale = False
        self.expects_changes = False  # since a method of the graph has been called
        self._changed_before: dict[int, dict[Any, Any]] = {}
        self._volatile = Recorded([], [])
        self._routes_to_watch = 0

    @cached_property
    def misspelling(self) -> str | None:
        """A warning if no edge has the weight's attribute."""
        edges = chain.from_iterable(one.arcs.attributes for one in self.readings)
        return absent_attribute(self.weight, edges)

    @property
    def is_watchful(self) -> bool:
        """Whether all weights are compared before every far route."""
        return self._routes_to_watch > 0 or nx.config.backends["lowhop"].watch_weights

    def succeed(self, old: "Snapshot", changed: list[dict[Any, Any]], was_assigned: bool) -> None:
        """Take over from the last snapshot, since which these edges have changed."""
        self._changed_before = old._changed_before | {id(data): data for data in changed}
        edges = list(self._changed_before.values())
        self._volatile = Recorded(edges, [data.get(self.weight, 1) for data in edges])
        self._routes_to_watch = _QUIET_ROUTES if was_assigned else old._routes_to_watch

    def count_comparison(self) -> None:
        """All weights are being compared once more since the last assignment."""
        self._routes_to_watch -= 1

    def num_watched(self) -> int:
        """How many weights `check_route` compares, besides the route's own."""
        return 0 if self.weight is None else len(self._volatile.values) + len(self._closed.values)

    def check_route(self, path: Vertices) -> None:
        """Raise `Stale` if the route has changed, or an edge that is likely to."""
        self._require(self._volatile.holds(self.weight) and self._closed.holds(self.weight))
        if len(path):
            self._check_arcs(path_arcs(self._arcs, path))

    def check_around(self, reached: Vertices, backward: bool) -> bool:
        """Raise `Stale` if an arc out of these vertices has changed, or one into them.

        Returns whether it has compared all weights, which is faster than to pick out most.
        """
        if 4 * len(reached) > self.graph.num_vertices:
            self._require(all(one.holds() for one in self.readings))
            return True
        if backward and not self._is_mirrored:
            first_in, arcs = self._arcs_by_head
            self._check_arcs(arcs[row_entries(first_in, reached)[1]])
        else:
            self._check_arcs(row_entries(self._arcs.first_out, reached)[1])
        return False

    def route_scans(self, source: Node, target: Node, enough: float) -> float:
        """About what a search from both ends would scan on the dicts, up to `enough`."""
        s, t = map(self.graph.labels.find, (source, target))
        if s is None or t is None:
            return 0
        each = self.num_arcs / self.graph.num_vertices + NODE_SCANS
        return each * Searcher.of(self.graph).route_work(s, t, int(enough / each) + 1)

    def _check_arcs(self, arcs: Indices) -> None:
        attributes, values, first_parallel = self._columns
        edges = arcs if first_parallel is None else row_entries(first_parallel, arcs)[1]
        self._require(Recorded(picked(attributes, edges), picked(values, edges)).holds(self.weight))

    def _require(self, holds: bool) -> None:
        if not holds:
            self.is_stale = True
            raise Stale

    @cached_property
    def _columns(self) -> tuple[list[Any], list[Any], Offsets | None]:
        """Every edge's dict and value, and where each arc's parallel edges begin."""
        batches = [one.arcs for one in self.readings]
        attributes = list(chain.from_iterable(one.attributes for one in batches))
        values = list(chain.from_iterable(one.values for one in self.readings))
        if len(attributes) == self.num_arcs:
            return attributes, values, None
        counts = [np.bincount(one.arc_of()) for one in batches]
        return attributes, values, offsets(np.concatenate(counts))

    @cached_property
    def _arcs_by_head(self) -> tuple[Offsets, Indices]:
        return group_by(self._arcs.head, self.graph.num_vertices)

    @cached_property
    def _closed(self) -> Recorded:
        """The edges that are hidden, or far heavier than most."""
        sample = self._arcs.weight[:: self.num_arcs // _MEDIAN_SAMPLE + 1]
        sample = sample[(sample > 0) & (sample < np.inf)]
        heavy = _HEAVY * float(np.quantile(sample, 0.5, method="lower")) if len(sample) else 0.0
        closed = Recorded([], [])
        for one in self.readings:
            attributes, values = one.recorded(np.flatnonzero(one.edge_weights >= heavy))
            closed.attributes.extend(attributes)
            closed.values.extend(values)
        return closed
