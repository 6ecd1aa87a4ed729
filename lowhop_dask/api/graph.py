"""`Graph`, and the ways to make one from data in memory."""

import warnings
from collections.abc import Hashable
from typing import Any, Self

import numpy as np

from lowhop_dask.api.labelled import Labelled
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert import inputs
from lowhop_dask.graph.convert.frames import frame_chunks
from lowhop_dask.graph.convert.networkx_arcs import NetworkXArcs
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Vertices, Weights
from lowhop_dask.storage import graphs
from lowhop_dask.storage.schema import Record


class Graph(Labelled):
    """A weighted graph on the vertices 0..n-1. Make one with `read_graph` or a `from_` method.

    Loops and edges of infinite weight are dropped, and of parallel edges the lightest is kept.
    A directed graph whose arcs all come in equal pairs becomes an undirected one.
    """

    __networkx_backend__ = "lowhop"
    _weight_name: Hashable = "weight"  # for when NetworkX falls back to its own functions

    def __init__(self, chunked: ChunkedGraph) -> None:
        if not isinstance(chunked, ChunkedGraph):
            raise InputError("make a Graph with read_graph, or a method such as Graph.from_edges")
        self._wrap(chunked)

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
        return cls(ChunkedGraph.assemble(raw, Labels(range(num_vertices)), directed, npartitions))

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
        return cls(
            ChunkedGraph.assemble(*frame_chunks(frame, columns, weight), directed, npartitions)
        )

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
        if not hasattr(G, "adjacency"):
            raise InputError(f"expected a NetworkX graph, not {type(G).__name__}")
        arcs = NetworkXArcs(G)
        if message := arcs.absent_attribute(weight):
            warnings.warn(message, stacklevel=2)
        visible = arcs.visible(arcs.weights(arcs.read(weight)))
        # A callable may weigh the two directions of an undirected edge differently.
        directed = G.is_directed() or callable(weight)
        graph = cls(ChunkedGraph.from_arcs(visible, arcs.labels, directed, npartitions))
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
        return cls(ChunkedGraph.assemble([edges], labels, graph.is_directed(), npartitions))

    @property
    def num_edges(self) -> int:
        """The number of edges, or of arcs if the graph is directed."""
        return self._chunked.num_edges

    @property
    def npartitions(self) -> int:
        """The number of edge chunks."""
        return len(self._chunked.chunks)

    @property
    def directed(self) -> bool:
        """Whether some arc lacks an equal arc back."""
        return self._chunked.directed

    def is_directed(self) -> bool:
        """`directed`, under the name by which NetworkX asks."""
        return self._chunked.directed

    def edges(self) -> tuple[Vertices, Vertices, Weights]:
        """New arrays `u, v, w` of all edges. If undirected, `u < v` and they are sorted."""
        u, v, w = self._chunked.gather()
        return u.astype(np.int64), v.astype(np.int64), w.copy()

    def to_networkx(self, weight: Hashable = "weight") -> Any:
        """A `networkx.Graph` or `DiGraph` on the labels, with the weights under `weight`."""
        import networkx as nx

        u, v, w = self._chunked.gather()
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.labels.tolist())
        weights = w.astype(np.int64) if self._chunked.has_integer_weights else w
        ends = self.labels[u].tolist(), self.labels[v].tolist()
        graph.add_weighted_edges_from(zip(*ends, weights.tolist(), strict=True), weight=weight)
        return graph

    def __repr__(self) -> str:
        return (
            f"<lowhop Graph: {self.num_vertices:,} vertices, {self.num_edges:,} "
            f"{'arcs' if self.directed else 'edges'} in {self.npartitions} chunk(s)>"
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**super().__getstate__(), "_weight_name": self._weight_name}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._weight_name = state.get("_weight_name", Graph._weight_name)

    def _wrap(self, chunked: ChunkedGraph) -> None:
        self._chunked, self._labels = chunked, chunked.labels

    def _to_arrays(self) -> Record:
        return graphs.to_arrays(self._chunked)

    def _from_arrays(self, saved: Record) -> None:
        self._wrap(graphs.from_arrays(saved))

    def _from_attributes(self, state: dict[str, Any]) -> None:
        self._wrap(ChunkedGraph(state["_chunks"], state["_labels"], state["_directed"]))


def chunked(graph: Graph) -> ChunkedGraph:
    """What a `Graph` wraps, with a hint for those who pass another library's."""
    if not isinstance(graph, Graph):
        raise InputError(
            f"expected a lowhop Graph, not {type(graph).__module__}.{type(graph).__name__}; "
            "convert it with Graph.from_networkx, from_igraph or from_scipy"
        )
    return graph._chunked


def as_networkx(graph: Graph) -> Any:
    """`to_networkx`, with the weights under the name that they came by."""
    return graph.to_networkx(graph._weight_name)
