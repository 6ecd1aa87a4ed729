"""Read a NetworkX graph's arcs, in NetworkX's own order and by its rules for weights."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, repeat
from operator import is_, methodcaller
from typing import Any, Self

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency, tails
from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Indices, Offsets, Vertex, Weights
from lowhop_dask.graph.validate import check_weights

Row = Mapping[Any, Any]


class NetworkXArcs:
    """The arcs out of consecutive nodes. It keeps the attribute dicts, so weights read fast."""

    def __init__(self, labels: Labels, start: int, rows: Sequence[Row], is_multi: bool) -> None:
        self.labels, self.start = labels, start
        if rows and type(rows[0]) is not dict:  # a multigraph's view counts what it leaves out
            rows = [dict(iter(row.items())) for row in rows]

        # In a multigraph the data of an arc is a dict of attribute dicts, one per parallel edge.
        self._arc_data = list(_values_of(rows))
        self.attributes = list(_values_of(self._arc_data)) if is_multi else self._arc_data
        self.degree = np.fromiter(map(len, rows), np.int64, len(rows))
        self.tail = tails(offsets(self.degree)) + Vertex(start)
        self.head = np.fromiter(map(labels.id_of.__getitem__, chain.from_iterable(rows)), Vertex)
        self.first_parallel: Offsets | None = None

        # The attribute dicts were read first. If they last, and no later pass has counted more,
        # then every pass has seen the same edges, whatever another thread did meanwhile.
        require_unchanged(len(self._arc_data) == len(self.tail) == len(self.head))
        if is_multi:
            counts = np.fromiter(map(len, self._arc_data), np.int64)
            require_unchanged(bool(counts.all()) and counts.sum() == len(self.attributes))
            self.first_parallel = offsets(counts)

    @classmethod
    def of(cls, G: Any) -> Self:
        """All arcs of a graph."""
        nodes, row_of = list(G), dict(G.adjacency())
        return cls(Labels(nodes), 0, list(map(row_of.__getitem__, nodes)), G.is_multigraph())

    def has_edges_of(self, rows: Sequence[Row]) -> bool:
        """Whether as many rows hold the very same attribute dicts, in the same order."""
        found = list(_values_of(rows))
        if self.first_parallel is not None:
            found = list(_values_of(found))
        is_alike = len(rows) == len(self.degree) and len(found) == len(self.attributes)
        return is_alike and all(map(is_, found, self.attributes))

    def read(self, weight: Any, default: float | None = 1) -> list[Any]:
        """What `weight` says: a value per arc if it is callable, else one per attribute dict."""
        if callable(weight):
            nodes = self.labels.array
            return list(map(weight, nodes[self.tail], nodes[self.head], self._arc_data))
        if weight is None:
            return list(repeat(default, len(self.attributes)))
        if self.attributes and type(self.attributes[0]) is dict:
            return list(map(dict.get, self.attributes, repeat(weight), repeat(default)))
        return [attributes.get(weight, default) for attributes in self.attributes]

    def checked(self, values: list[Any]) -> Weights:
        """What `read` gave as floats, infinite where an edge is hidden."""
        if type(None) in set(map(type, values)):
            values = [np.inf if value is None else value for value in values]
        is_by_arc = len(values) == len(self.head)
        return check_weights(values, lambda i: self._name(i if is_by_arc else self.arc_of()[i]))

    def lightest(self, weights: Weights) -> Weights:
        """For each arc, the least of what `checked` gave for its parallel edges."""
        if self.first_parallel is None or len(weights) == len(self.head):
            return weights
        return np.minimum.reduceat(weights, self.first_parallel[:-1].astype(np.intp))

    def adjacency(self, weight: Any, default: float = 1) -> Adjacency:
        """The arcs with their checked weights, the hidden ones too."""
        weights = self.lightest(self.checked(self.read(weight, default)))
        return Adjacency(offsets(self.degree), self.head, weights)

    def arc_of(self) -> Indices:
        """The arc of each attribute dict."""
        first = self.first_parallel
        return np.arange(len(self.head)) if first is None else tails(first)

    def _name(self, arc: int) -> str:
        nodes = self.labels.values
        return f"edge ({nodes[self.tail[arc]]!r}, {nodes[self.head[arc]]!r})"


def _values_of(mappings: Sequence[Row]) -> Iterator[Any]:
    """The values of several mappings of one type, end to end."""
    values: Any = dict.values if mappings and type(mappings[0]) is dict else methodcaller("values")
    return chain.from_iterable(map(values, mappings))


def require_unchanged(is_consistent: bool) -> None:
    """Fail as Python does when a dict changes during an iteration."""
    if not is_consistent:
        raise RuntimeError("the graph changed while it was being read")


def shares_data(G: Any) -> bool:
    """Whether both arcs of an edge have one dict. An undirected view may show each end its own."""
    return not G.is_directed() and not hasattr(G, "_graph")


def without_hidden(graph: Adjacency) -> Adjacency:
    """The arcs of finite weight."""
    is_visible = graph.weight < np.inf
    if is_visible.all():
        return graph
    hidden_before = np.searchsorted(np.flatnonzero(~is_visible), graph.first_out)
    first_out = (graph.first_out - hidden_before).astype(np.uint32)
    return Adjacency(first_out, graph.head[is_visible], graph.weight[is_visible])
