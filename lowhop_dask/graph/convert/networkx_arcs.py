"""Read a NetworkX graph's arcs, in NetworkX's own order and by its rules for weights."""

from collections.abc import Hashable
from itertools import chain, repeat
from operator import methodcaller
from typing import Any

import numpy as np

from lowhop_dask.graph.adjacency import tails
from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.edges import Edges, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Offsets, Vertex, Weights
from lowhop_dask.graph.validate import check_weights

_values = methodcaller("values")


class NetworkXArcs:
    """One arc for each entry of `G.adj`. It keeps the attribute dicts, so weights read fast."""

    def __init__(self, graph: Any) -> None:
        nodes = list(graph)
        neighbours = list(map(dict(graph.adjacency()).__getitem__, nodes))
        # An undirected view of a directed graph shows each end its own arc.
        self.shares_data = not graph.is_directed() and not getattr(graph, "frozen", False)
        self.labels = Labels(nodes)
        self.first_out = offsets(np.fromiter(map(len, neighbours), np.int64, len(nodes)))
        self.tail = tails(self.first_out)
        id_of = self.labels.id_of.__getitem__
        self.head = np.fromiter(map(id_of, chain.from_iterable(neighbours)), Vertex, len(self.tail))
        self._arc_data = list(chain.from_iterable(map(_values, neighbours)))

        # In a multigraph the data of an arc is a dict of attribute dicts, one per parallel edge.
        self.attributes = self._arc_data
        self.first_parallel: Offsets | None = None
        if graph.is_multigraph():
            self.attributes = list(chain.from_iterable(map(_values, self._arc_data)))
            self.first_parallel = offsets(np.fromiter(map(len, self._arc_data), np.int64))

    def may_be_asymmetric(self, weight: Any) -> bool:
        """Whether an arc may lack an equal arc back."""
        return callable(weight) or not self.shares_data

    def read(self, weight: Any, default: float = 1) -> list[Any]:
        """What `weight` says: a value per arc if it is callable, else one per attribute dict."""
        if callable(weight):
            nodes = self.labels.array
            return list(map(weight, nodes[self.tail], nodes[self.head], self._arc_data))
        if weight is None:
            return list(repeat(default, len(self.attributes)))
        return [attributes.get(weight, default) for attributes in self.attributes]

    def weights(self, values: list[Any]) -> Weights:
        """Validate what `read` gave: the weight of each arc, infinite where it is hidden."""
        if None in values:
            values = [np.inf if value is None else value for value in values]
        if self.first_parallel is None or len(values) == len(self.head):
            return check_weights(values, self.describe)
        first = self.first_parallel
        weights = check_weights(values, lambda i: self.describe(int(np.sum(first[1:] <= i))))
        return np.minimum.reduceat(weights, first[:-1].astype(np.intp))

    def visible(self, weights: Weights) -> Edges:
        """The arcs that are not hidden."""
        arcs = Edges(self.tail, self.head, weights)
        return arcs if np.isfinite(weights).all() else take(arcs, np.isfinite(weights))

    def describe(self, arc: int) -> str:
        """An arc in the user's labels."""
        nodes = self.labels.values
        return f"edge ({nodes[self.tail[arc]]!r}, {nodes[self.head[arc]]!r})"

    def absent_attribute(self, weight: Hashable) -> str | None:
        """A warning if no edge has this attribute: most likely a slip, which NetworkX lets pass."""
        if weight is None or callable(weight) or any(weight in data for data in self.attributes):
            return None
        known = sorted({repr(name) for data in self.attributes for name in data})
        if not known and (weight == "weight" or not self.attributes):
            return None
        return (
            f"no edge has the attribute {weight!r}, so every edge gets the default weight; "
            f"the edges have: {', '.join(known[:20]) or 'no attributes'}"
        )
