"""The graph as the algorithms see it: canonical edge chunks, and what has been derived from them.

The public `Graph` wraps one of these. Nothing here checks its arguments.
"""

from collections.abc import Callable, Hashable, Sequence
from typing import Any, Self, TypeVar

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.canonical import (
    canonical_chunks,
    default_partitions,
    summarise,
    undirected_if_symmetric,
)
from lowhop_dask.graph.edges import Edges, concatenate, count, finite, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Indices, Vertices, Weights
from lowhop_dask.graph.validate import check_count
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, advance, ask, fetch, is_local, map_chunks, persist

T = TypeVar("T")


class ChunkedGraph:
    """An immutable graph, in this process or on the workers."""

    def __init__(self, chunks: list[Handle], labels: Labels, directed: bool) -> None:
        self.chunks, self.labels, self.directed = chunks, labels, directed
        self.num_vertices, self.is_local = len(labels), is_local(chunks)
        with in_process(self.is_local):
            self.summary = summarise(chunks)
        self.derived: dict[Hashable, Any] = {}

    @classmethod
    def assemble(
        cls, raw: Sequence[Handle], labels: Labels, directed: bool, npartitions: int | None
    ) -> Self:
        """From validated chunks in any order. Edges that are in this process stay in it."""
        npartitions = _checked_partitions(npartitions)
        with in_process(is_local(raw)):
            if npartitions is None:
                npartitions = default_partitions(sum(ask(count, raw)))
            chunks, directed = canonical_chunks(raw, len(labels), bool(directed), npartitions)
        return cls(chunks, labels, directed)

    @classmethod
    def of_edges(cls, edges: Edges, num_vertices: int) -> Self:
        """An undirected graph without labels, from valid edges in this process."""
        return cls.assemble([edges], Labels(range(num_vertices)), False, None)

    @staticmethod
    def from_adjacency(
        arcs: Adjacency, labels: Labels, is_symmetric: bool, npartitions: int | None = None
    ) -> "ChunkedGraph":
        """From arcs of finite weight, whose order then decides how searches break ties."""
        return _Unchunked(arcs, labels, is_symmetric, npartitions)

    @property
    def num_edges(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        return self.summary.num_edges

    @property
    def has_unit_weights(self) -> bool:
        """Whether a distance is a number of hops."""
        return self.num_edges == 0 or self.summary.lightest == self.summary.heaviest == 1

    @property
    def has_integer_weights(self) -> bool:
        """Whether every weight is a whole number that a float holds exactly."""
        return self.summary.integral and self.summary.heaviest < 2**53

    def require_undirected(self, what: str) -> Self:
        """Itself, or an error that says what cannot be done."""
        if self.directed:
            raise InputError(
                f"{what} needs an undirected graph, and this one has arcs without an equal arc back"
            )
        return self

    def keep(self, key: Hashable, derive: Callable[[], T]) -> T:
        """Something derived from the graph, made once. Racing threads make equal values."""
        if key not in self.derived:
            self.derived.setdefault(key, derive())
        return self.derived[key]

    def gather(self) -> Edges:
        """All edges, in this process."""
        return concatenate(fetch(self.chunks))

    def ends_of(self, rows: Indices) -> Vertices:
        """`u` and `v` at some sorted positions of `gather()`, without gathering the others."""
        first = np.cumsum([0, *ask(count, self.chunks)])
        groups = np.split(rows, np.searchsorted(rows, first[1:-1]))
        calls = [
            (chunk, group - first[i])
            for i, (chunk, group) in enumerate(zip(self.chunks, groups, strict=True))
        ]
        return np.array(concatenate(ask(take, calls))[:2])

    def forward(self) -> Adjacency:
        """The arcs out of each vertex, in this process."""

        def derive() -> Adjacency:
            arcs = self.gather() if self.directed else adjacency.both_ways(self.gather())
            return adjacency.from_arcs(arcs, self.num_vertices)

        return self.keep("forward", derive)

    def backward(self) -> Adjacency:
        """The arcs into each vertex, in this process."""
        if not self.directed:
            return self.forward()
        return self.keep("backward", lambda: adjacency.transpose(self.forward()))

    def in_this_process(self) -> "ChunkedGraph":
        """Itself, or a copy that is kept with it."""
        if self.is_local:
            return self
        return self.keep(
            "copy", lambda: ChunkedGraph(fetch(self.chunks), self.labels, self.directed)
        )

    def unweighted(self) -> "ChunkedGraph":
        """The graph with every weight 1."""
        return self if self.has_unit_weights else self.keep("hops", lambda: self._mapped(_unit))

    def with_weights(self, weights: Weights) -> "ChunkedGraph":
        """The same edges with checked weights in the order of `gather`, less the infinite ones."""
        with in_process(self.is_local):
            shares = np.split(weights, np.cumsum(ask(count, self.chunks))[:-1])
            chunks, _ = advance(_reweighted, [*zip(self.chunks, shares, strict=True)])
            chunks, directed = undirected_if_symmetric(chunks, self.directed)
        return ChunkedGraph(chunks, self.labels, directed)

    def sibling(self, raw: list[Handle], labels: Labels) -> "ChunkedGraph":
        """Another graph that lives where this one does, from lazy validated chunks."""
        raw = fetch(raw) if self.is_local else persist(raw)
        return ChunkedGraph.assemble(raw, labels, self.directed, len(self.chunks))

    def _mapped(self, change: Callable[[Edges], Edges]) -> "ChunkedGraph":
        with in_process(self.is_local):
            return self.sibling(map_chunks(change, self.chunks), self.labels)


class _Unchunked(ChunkedGraph):
    """A graph that is cut into chunks only when something other than a search needs them."""

    def __init__(
        self, arcs: Adjacency, labels: Labels, is_symmetric: bool, npartitions: int | None
    ) -> None:
        self.labels, self.num_vertices, self.is_local = labels, len(labels), True
        self.derived = {"forward": arcs}
        self._is_symmetric = is_symmetric
        self._npartitions = _checked_partitions(npartitions)

    def __getattr__(self, name: str) -> Any:
        if name not in ("chunks", "directed", "summary"):
            raise AttributeError(name)
        first_out, head, weight = self.forward()
        arcs = [Edges(adjacency.tails(first_out), head, weight)]
        made = ChunkedGraph.assemble(arcs, self.labels, not self._is_symmetric, self._npartitions)
        self.chunks, self.directed, self.summary = made.chunks, made.directed, made.summary
        return getattr(made, name)

    @property
    def has_unit_weights(self) -> bool:
        return self.keep("unit weights", lambda: bool((self.forward().weight == 1).all()))

    def backward(self) -> Adjacency:
        if self._is_symmetric:
            return self.forward()
        return self.keep("backward", lambda: adjacency.transpose(self.forward()))


def _checked_partitions(npartitions: int | None) -> int | None:
    return None if npartitions is None else check_count(npartitions, "npartitions", 1, 10_000)


def _reweighted(edges: Edges, weights: Weights) -> tuple[Edges, None]:
    return finite(Edges(edges.u, edges.v, weights)), None


def _unit(edges: Edges) -> Edges:
    return Edges(edges.u, edges.v, np.ones(len(edges.w)))
