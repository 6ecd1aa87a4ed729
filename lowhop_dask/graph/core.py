"""`Graph`: an immutable graph held as edge chunks, in this process or on a cluster."""

import os
import warnings
from collections.abc import Callable, Hashable, Sequence
from typing import Any, Self, TypeVar

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph import adjacency, inputs, store
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.canonical import canonical_chunks, default_partitions, summarise
from lowhop_dask.graph.edges import Edges, concatenate, count, take
from lowhop_dask.graph.frames import frame_chunks
from lowhop_dask.graph.labels import Labelled, Labels
from lowhop_dask.graph.networkx_arcs import NetworkXArcs
from lowhop_dask.graph.schedulers import in_process
from lowhop_dask.graph.tasks import Part, ask, check_picklable, fetch, is_local, map_parts, persist
from lowhop_dask.graph.validate import check_count

T = TypeVar("T")


class Graph(Labelled):
    """A weighted graph on the vertices 0..n-1. Make one with `read_graph` or a `from_` method.

    Loops and edges of infinite weight are dropped, and of parallel edges the lightest is kept.
    A directed graph whose arcs all come in equal pairs becomes an undirected one.
    """

    __networkx_backend__ = "lowhop"
    _weight_name: Hashable = "weight"  # for when NetworkX falls back to its own functions

    def __init__(self, chunks: list[Part], labels: Labels, directed: bool) -> None:
        self._chunks = chunks
        self._labels = labels
        self._directed = directed
        with in_process(self._is_local):
            self._summary = summarise(chunks)
        self._derived: dict[Hashable, Any] = {}

    @classmethod
    def from_edges(
        cls,
        u: Any,
        v: Any,
        w: Any = None,
        num_vertices: int | None = None,
        directed: bool = False,
        npartitions: int | None = None,
    ) -> Self:
        """From NumPy or Dask arrays of vertex ids and weights. Without `w`, edges weigh 1."""
        raw, num_vertices = inputs.array_chunks(u, v, w, num_vertices)
        return cls._assemble(raw, Labels(range(num_vertices)), directed, npartitions)

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        weight: Any = ...,
        columns: Any = None,
        directed: bool = False,
        npartitions: int | None = None,
    ) -> Self:
        """From a pandas or Dask dataframe of labels. The arguments are those of `read_graph`."""
        return cls._assemble(*frame_chunks(frame, columns, weight), directed, npartitions)

    @classmethod
    def from_scipy(cls, matrix: Any, directed: bool = True, npartitions: int | None = None) -> Self:
        """From a sparse adjacency matrix. A stored zero is an edge of weight zero.

        A symmetric matrix gives an undirected graph. So does any other with `directed=False`.
        """
        u, v, w = inputs.matrix_entries(matrix)
        return cls.from_edges(u, v, w, matrix.shape[0], directed, npartitions)

    @classmethod
    def from_networkx(cls, G: Any, weight: Any = "weight", npartitions: int | None = None) -> Self:
        """From a NetworkX graph. `weight` is an attribute's name, a callable, or None for hops."""
        if not hasattr(G, "_adj"):
            raise InputError(f"expected a NetworkX graph, not {type(G).__name__}")
        arcs = NetworkXArcs(G)
        if message := arcs.absent_attribute(weight):
            warnings.warn(message, stacklevel=2)
        visible = arcs.visible(arcs.weights(arcs.read(weight)))
        # A callable may weigh the two directions of an undirected edge differently.
        graph = cls._from_arcs(
            visible, arcs.labels, G.is_directed() or callable(weight), npartitions
        )
        if weight is not None and not callable(weight):
            graph._weight_name = weight
        return graph

    @classmethod
    def from_igraph(cls, graph: Any, weight: Any = None, npartitions: int | None = None) -> Self:
        """From an igraph graph. `weight` is an attribute's name, a sequence, or None for hops."""
        if not hasattr(graph, "get_edgelist"):
            raise InputError(f"expected an igraph graph, not {type(graph).__name__}")
        u, v = inputs.igraph_ends(graph)
        edges = inputs.checked_edges(u, v, inputs.igraph_weights(graph, weight), graph.vcount())
        names = graph.vs["name"] if "name" in graph.vs.attributes() else []
        labels = Labels(names if len(set(names)) == graph.vcount() else range(graph.vcount()))
        return cls._assemble([edges], labels, graph.is_directed(), npartitions)

    @property
    def num_edges(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        return self._summary.num_edges

    @property
    def npartitions(self) -> int:
        """The number of edge chunks."""
        return len(self._chunks)

    @property
    def directed(self) -> bool:
        """Whether some arc lacks an equal arc back."""
        return self._directed

    def is_directed(self) -> bool:
        """`directed`, under the name by which NetworkX asks."""
        return self._directed

    def edges(self) -> tuple[Array, Array, Array]:
        """New arrays `u, v, w` of all edges. If undirected, `u < v` and they are sorted."""
        u, v, w = self._gather()
        return u.astype(np.int64), v.astype(np.int64), w.copy()

    def to_networkx(self, weight: Hashable = "weight") -> Any:
        """A `networkx.Graph` or `DiGraph` on the labels, with the weights under `weight`."""
        import networkx as nx

        u, v, w = self._gather()
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels.tolist())
        weights = w.astype(np.int64) if self._has_integer_weights else w
        ends = self.labels[u].tolist(), self.labels[v].tolist()
        graph.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True), weight=weight)
        return graph

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the graph to a folder, for `load`."""
        store.save(
            folder,
            "graph",
            chunks=self._chunks,
            labels=self._labels.packed(),
            directed=self._directed,
        )

    def __repr__(self) -> str:
        return (
            f"<lowhop Graph: {self.num_vertices:,} vertices, {self.num_edges:,} "
            f"{'arcs' if self.directed else 'edges'} in {self.npartitions} chunk(s)>"
        )

    def __getstate__(self) -> dict[str, Any]:
        check_picklable(self._chunks)
        return {**self.__dict__, "_derived": {}}

    # The rest is for lowhop's own packages.

    @classmethod
    def _assemble(
        cls, raw: Sequence[Part], labels: Labels, directed: bool, npartitions: int | None
    ) -> Self:
        """From validated chunks in any order. Edges that are in this process stay in it."""
        if npartitions is not None:
            npartitions = check_count(npartitions, "npartitions", 1, 10_000)
        with in_process(is_local(raw)):
            if npartitions is None:
                npartitions = default_partitions(sum(ask(count, raw)))
            chunks, directed = canonical_chunks(raw, len(labels), bool(directed), npartitions)
        return cls(chunks, labels, directed)

    @classmethod
    def _from_arcs(
        cls, arcs: Edges, labels: Labels, directed: bool, npartitions: int | None = None
    ) -> Self:
        """From arcs in both directions, whose order then decides how searches break ties."""
        graph = cls._assemble([arcs], labels, directed, npartitions)
        graph._derived["forward"] = adjacency.from_arcs(arcs, len(labels))
        return graph

    @property
    def _is_local(self) -> bool:
        return is_local(self._chunks)

    @property
    def _has_unit_weights(self) -> bool:
        return self.num_edges == 0 or self._summary.lightest == self._summary.heaviest == 1

    @property
    def _has_integer_weights(self) -> bool:
        return self._summary.integral and self._summary.heaviest < 2**53

    def _keep(self, key: Hashable, derive: Callable[[], T]) -> T:
        """Something derived from the graph, made once. Racing threads make equal values."""
        if key not in self._derived:
            self._derived.setdefault(key, derive())
        return self._derived[key]

    def _gather(self) -> Edges:
        return concatenate(fetch(self._chunks))

    def _ends_of(self, rows: Array) -> Array:
        """`u` and `v` at some sorted positions of `edges()`, without gathering the others."""
        first = np.cumsum([0, *ask(count, self._chunks)])
        groups = np.split(rows, np.searchsorted(rows, first[1:-1]))
        calls = [
            (chunk, group - first[i])
            for i, (chunk, group) in enumerate(zip(self._chunks, groups, strict=True))
        ]
        return np.array(concatenate(ask(take, calls))[:2])

    def _forward(self) -> Adjacency:
        def derive() -> Adjacency:
            arcs = self._gather() if self.directed else adjacency.both_ways(self._gather())
            return adjacency.from_arcs(arcs, self.num_vertices)

        return self._keep("forward", derive)

    def _backward(self) -> Adjacency:
        if not self.directed:
            return self._forward()
        return self._keep("backward", lambda: adjacency.transpose(self._forward()))

    def _reversed(self) -> "Graph":
        """The graph with every arc turned round."""
        return self._keep("reversed", lambda: self._mapped(_reverse)) if self.directed else self

    def _unweighted(self) -> "Graph":
        """The graph with every weight 1."""
        return self if self._has_unit_weights else self._keep("hops", lambda: self._mapped(_unit))

    def _mapped(self, change: Callable[[Edges], Edges]) -> "Graph":
        with in_process(self._is_local):
            return self._sibling(map_parts(change, self._chunks), self._labels)

    def _sibling(self, raw: list[Part], labels: Labels) -> "Graph":
        """Another graph that lives where this one does, from lazy validated chunks."""
        raw = fetch(raw) if self._is_local else persist(raw)
        return Graph._assemble(raw, labels, self.directed, self.npartitions)


def _reverse(arcs: Edges) -> Edges:
    return Edges(arcs.v, arcs.u, arcs.w)


def _unit(edges: Edges) -> Edges:
    return Edges(edges.u, edges.v, np.ones(len(edges.w)))


def check_graph(graph: Any) -> Graph:
    """A `Graph`, with a hint for those who pass another library's."""
    if not isinstance(graph, Graph):
        raise InputError(
            f"expected a lowhop Graph, not {type(graph).__module__}.{type(graph).__name__}; "
            "convert it with Graph.from_networkx, from_igraph or from_scipy"
        )
    return graph


def check_undirected(graph: Any, what: str) -> Graph:
    """A `Graph` that is undirected."""
    if check_graph(graph).directed:
        raise InputError(
            f"{what} needs an undirected graph, and this one has arcs without an equal arc back"
        )
    return graph
