"""What NetworkX caches for lowhop, and how it is kept honest.

NetworkX clears its cache when a graph's methods change it, but not on `G[u][v]["weight"] = x`, and
never for a view. So a view is read anew on every call, and other graphs have their weights checked:
all of them before whole-graph work, and those on the path found after a search for one route.
"""

from collections.abc import Callable, Hashable
from contextlib import suppress
from functools import cached_property
from numbers import Integral
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from lowhop_dask.adapters import (
    Adjacency,
    Array,
    ChunkedGraph,
    Indices,
    NetworkXArcs,
    Vertices,
    path_arcs,
    row_entries,
)
from nx_lowhop.private import cached_conversions, is_view

# An edge attribute's name, a function of (u, v, data), or None for unit weights.
Weight: TypeAlias = Hashable | Callable[..., float | None]


class Snapshot:
    """A lowhop graph, and the values in the NetworkX graph that it was made from."""

    def __init__(
        self, arcs: NetworkXArcs, directed: bool, weight: Weight, values: list[Any]
    ) -> None:
        self._arcs, self._directed, self._weight, self.values = arcs, directed, weight, values
        self._adjacency = Adjacency(arcs.first_out, arcs.head, arcs.weights(values))
        visible = arcs.visible(self._adjacency.weight)
        self.graph = ChunkedGraph.from_arcs(visible, arcs.labels, arcs.may_be_asymmetric(weight))
        self.hides_edges = len(visible.u) < len(arcs.head)
        kinds = set(map(type, values)) - {type(None)}
        self.has_integers = all(issubclass(kind, Integral) for kind in kinds)
        self.typo = arcs.absent_attribute(weight)

    def is_current(self) -> bool:
        """Whether every weight is still what it was."""
        return self._holds(*self._each_edge_once)

    def is_current_along(self, path: Vertices) -> bool:
        """Whether the weights along a path are still what they were."""
        return self._holds(*self._recorded(path_arcs(self._adjacency, path)))

    def _holds(self, attributes: list[dict[Any, Any]], values: list[Any]) -> bool:
        weight = self._weight
        if attributes and type(attributes[0]) is dict:
            with suppress(KeyError):  # twice as fast where every edge has the attribute
                return list(map(itemgetter(weight), attributes)) == values
        return [data.get(weight, 1) for data in attributes] == values

    def _recorded(self, arcs: Indices) -> tuple[list[dict[Any, Any]], list[Any]]:
        first_parallel = self._arcs.first_parallel
        rows = arcs if first_parallel is None else row_entries(first_parallel, arcs)[1]
        attributes, values = self._columns
        return attributes[rows].tolist(), values[rows].tolist()

    @cached_property
    def _columns(self) -> list[Array]:
        return [np.fromiter(c, object, len(c)) for c in (self._arcs.attributes, self.values)]

    @cached_property
    def _each_edge_once(self) -> tuple[list[dict[Any, Any]], list[Any]]:
        # The two arcs of an undirected edge share one dict.
        return self._recorded(np.flatnonzero(self._directed | (self._arcs.tail <= self._arcs.head)))


class Converted:
    """A NetworkX graph with a snapshot for each weight that calls have asked for."""

    __networkx_backend__ = "lowhop"

    def __init__(self, original: Any) -> None:
        self.original = original
        self._snapshots: dict[Hashable, Snapshot] = {}

    @classmethod
    def peek(cls, graph: Any) -> "Converted":
        """A conversion that NetworkX has cached for a graph, or else a new one."""
        if isinstance(graph, cls):
            return graph
        return cls.cached(graph) or cls(graph)

    @classmethod
    def cached(cls, graph: Any) -> "Converted | None":
        """A conversion that NetworkX has cached for a graph."""
        kept = cached_conversions(graph)
        return next((found for found in kept.values() if isinstance(found, cls)), None)

    @cached_property
    def arcs(self) -> NetworkXArcs:
        """The graph's structure. Only the graph's methods change that, and they drop this cache."""
        return NetworkXArcs(self.original)

    def is_directed(self) -> bool:
        """Whether the original is."""
        return self.original.is_directed()

    def current(self) -> "Converted":
        """Itself, unless it stands for a view."""
        return Converted(self.original) if is_view(self.original) else self

    def weighted(self, weight: Weight, verify: bool = True) -> Snapshot:
        """The snapshot for a weight. A callable is asked anew each time: it may have state."""
        key = callable if callable(weight) else weight
        snapshot = self._snapshots.get(key)
        if (
            snapshot
            and key is not callable
            and (not verify or key is None or snapshot.is_current())
        ):
            return snapshot
        values = self.arcs.read(weight)
        if snapshot is None or values != snapshot.values:
            snapshot = Snapshot(self.arcs, self.original.is_directed(), weight, values)
            self._snapshots[key] = snapshot
        return snapshot

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle of the graph gets None in its cache, and so does not need lowhop."""
        return type(None), ()
