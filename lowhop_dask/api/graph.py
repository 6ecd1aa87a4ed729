"""`Graph`, and the ways to make one from data in memory."""

from collections.abc import Hashable, Mapping, Sequence, Set, Sized
from copy import copy
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.api.labelled import Labelled
from lowhop_dask.api.sources import READING, Reading, lightest_values
from lowhop_dask.arguments import absent_attribute
from lowhop_dask.errors import InputError, warn
from lowhop_dask.graph.arc_values import as_matrix
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert import inputs
from lowhop_dask.graph.convert.frames import frame_contents
from lowhop_dask.graph.convert.networkx_arcs import NetworkXArcs, shares_data, without_hidden
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.lookalikes import warn_of_lookalikes
from lowhop_dask.graph.types import Vertices, Weights
from lowhop_dask.graph.validate import check_weights
from lowhop_dask.shortcuts.changes.ancestors import inherit
from lowhop_dask.storage import graphs
from lowhop_dask.storage.schema import Record

if TYPE_CHECKING:
    import igraph
    import networkx as nx
    import scipy.sparse


class Graph(Labelled):
    """An immutable weighted graph on the vertices 0..n-1.

    Make one with `read_graph` or a `from_` method.

    Loops and edges of infinite weight are dropped, and of parallel edges the lightest is kept. A
    directed graph whose arcs all come in equal pairs becomes an undirected one.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1, 1], [1, 0, 1], [2.0, 3.0, 1.0])
    >>> g.num_vertices, g.num_edges
    (2, 1)
    """

    __networkx_backend__ = "lowhop"
    _weight_name: Hashable = "weight"  # for when NetworkX falls back to its own functions
    _reading: Reading = MappingProxyType({})  # for `edge_values`; it is not saved

    def __init__(self, chunked: ChunkedGraph) -> None:
        if not isinstance(chunked, ChunkedGraph):
            raise InputError("make a Graph with read_graph, or a method such as Graph.from_edges")
        self._wrap(chunked)

    @classmethod
    def from_edges(
        cls,
        u: ArrayLike,
        v: ArrayLike,
        w: ArrayLike | None = None,
        num_vertices: int | None = None,
        directed: bool = False,
        npartitions: int | None = None,
    ) -> Self:
        """Make a graph from NumPy or Dask arrays of vertex ids and weights.

        Parameters
        ----------
        u, v : array_like of int
            The ends of each edge.
        w : array_like of float, optional
            The weight of each edge; 1 by default.
        num_vertices : int, optional
            By default, the largest id plus one.
        directed : bool, default False
            Whether each edge leads only from its first end to its second.
        npartitions : int, optional
            The number of edge chunks, at most 10,000. Chosen automatically by default.

        Returns
        -------
        Graph
            The graph.

        Raises
        ------
        InputError
            If the arrays differ in length, an id is out of range, or a weight is negative or not a
            number.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> g.num_vertices, g.num_edges
        (3, 2)
        """
        raw, num_vertices = inputs.array_chunks(u, v, w, num_vertices)
        return cls(ChunkedGraph.assemble(raw, Labels(range(num_vertices)), directed, npartitions))

    @classmethod
    def from_dataframe(
        cls,
        frame: Any,
        weight: Hashable = ...,
        columns: Sequence[Hashable] | None = None,
        directed: bool | None = None,
        npartitions: int | None = None,
    ) -> Self:
        """Make a graph from a dataframe with a row for each edge.

        Parameters
        ----------
        frame : pandas.DataFrame or dask.dataframe.DataFrame
            The labels of each edge's ends, and perhaps its weight and direction. The ends may be
            named levels of the index, as in OSMnx.
        weight : str or None, optional
            The column of weights, or None for hops. Detected by default, as in `read_graph`.
        columns : tuple, optional
            (source, target) or (source, target, weight), by name or by position from 0.
        directed : bool, optional
            Whether each edge leads only from its first end to its second. By default what a column
            `directed`, `oneway` or `Type` says of each row, and False if there is none.
        npartitions : int, optional
            The number of edge chunks, at most 10,000. Chosen automatically by default.

        Returns
        -------
        Graph
            The graph, whose ids follow the sorted labels.

        Raises
        ------
        InputError
            If the columns cannot be determined, a weight is negative or not a number, or a
            direction is unknown.

        Examples
        --------
        >>> import pandas as pd
        >>> frame = pd.DataFrame({"source": ["a", "b"], "target": ["b", "c"], "weight": [2, 3]})
        >>> lh.Graph.from_dataframe(frame).labels.tolist()
        ['a', 'b', 'c']
        """
        contents = frame_contents(frame, weight, columns, directed)
        warn_of_lookalikes(contents.labels)
        graph = cls(contents.graph(directed, npartitions))
        return graph._made_with(weight=weight, columns=columns, directed=directed)

    @classmethod
    def from_scipy(cls, matrix: Any, directed: bool = True, npartitions: int | None = None) -> Self:
        """Make a graph from a sparse adjacency matrix.

        Parameters
        ----------
        matrix : sparse array or matrix
            The weights. A stored zero is an edge of weight zero.
        directed : bool, default True
            If False, each entry is an undirected edge. A symmetric matrix gives an undirected graph
            either way.
        npartitions : int, optional
            The number of edge chunks, at most 10,000. Chosen automatically by default.

        Returns
        -------
        Graph
            The graph.

        Raises
        ------
        InputError
            If the matrix is not sparse and square, or a weight is negative or not a number.

        Examples
        --------
        >>> from scipy.sparse import csr_array
        >>> lh.Graph.from_scipy(csr_array(np.array([[0, 2], [2, 0]]))).num_edges
        1
        """
        u, v, w = inputs.matrix_entries(matrix)
        return cls.from_edges(u, v, w, matrix.shape[0], directed, npartitions)

    @classmethod
    def from_networkx(
        cls, G: "nx.Graph", weight: Hashable = "weight", npartitions: int | None = None
    ) -> Self:
        """Make a graph from a NetworkX graph.

        Parameters
        ----------
        G : networkx.Graph
            A graph of any of NetworkX's four classes.
        weight : hashable, callable or None, default "weight"
            An attribute's name, a function as in NetworkX, or None for hops.
        npartitions : int, optional
            The number of edge chunks, at most 10,000. Chosen automatically by default.

        Returns
        -------
        Graph
            The graph, with the nodes as its labels.

        Raises
        ------
        InputError
            If `G` is not a NetworkX graph, or a weight is negative or not a number.

        Examples
        --------
        >>> G = nx.Graph([("a", "b", {"weight": 2})])
        >>> lh.Graph.from_networkx(G).labels.tolist()
        ['a', 'b']
        """
        if not hasattr(G, "adjacency"):
            raise InputError(f"expected a NetworkX graph, not {type(G).__name__}")
        arcs = NetworkXArcs.of(G)
        if message := absent_attribute(weight, arcs.attributes):
            warn(message)
        visible = without_hidden(arcs.adjacency(weight))
        is_symmetric = shares_data(G) and not callable(weight)
        graph = cls(ChunkedGraph.from_adjacency(visible, arcs.labels, is_symmetric, npartitions))
        if weight is not None and not callable(weight):
            graph._weight_name = weight
        return graph._made_with(weight=weight)

    @classmethod
    def from_igraph(
        cls,
        graph: "igraph.Graph",
        weight: str | ArrayLike | None = None,
        npartitions: int | None = None,
    ) -> Self:
        """Make a graph from an igraph graph.

        Parameters
        ----------
        graph : igraph.Graph
            The graph to copy.
        weight : str or array_like, optional
            An edge attribute's name, or a weight for each edge. By default, hops count.
        npartitions : int, optional
            The number of edge chunks, at most 10,000. Chosen automatically by default.

        Returns
        -------
        Graph
            The graph, with igraph's vertex ids. Its labels are the vertices' names, if they have
            distinct ones.

        Raises
        ------
        InputError
            If `graph` is not an igraph graph, the attribute is missing, or a weight is negative or
            not a number.

        Examples
        --------
        >>> lh.Graph.from_igraph(igraph.Graph.Ring(4)).num_edges
        4
        """
        if not hasattr(graph, "get_edgelist"):
            raise InputError(f"expected an igraph graph, not {type(graph).__name__}")
        u, v = inputs.igraph_ends(graph)
        edges = inputs.checked_edges(u, v, inputs.igraph_weights(graph, weight), graph.vcount())
        labels = inputs.igraph_labels(graph)
        made = cls(ChunkedGraph.assemble([edges], labels, graph.is_directed(), npartitions))
        return made._made_with(weight=copy(weight))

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
        """`directed`, under the name by which NetworkX asks.

        Returns
        -------
        bool
            Whether some arc lacks an equal arc back.

        Examples
        --------
        >>> lh.Graph.from_edges([0], [1], directed=True).is_directed()
        True
        """
        return self._chunked.directed

    def is_multigraph(self) -> bool:
        """False. NetworkX asks.

        Examples
        --------
        >>> lh.Graph.from_edges([0, 0], [1, 1]).is_multigraph()
        False
        """
        return False

    def with_weights(self, w: ArrayLike) -> "Graph":
        """The same graph with other weights, for closed roads, penalties or traffic.

        While no weight has fallen far, this graph's index guides the routes of the new one.

        Parameters
        ----------
        w : array_like
            A weight for each edge, in the order of `edges`. An infinite one removes the edge.

        Returns
        -------
        Graph
            A new graph with the same labels. This one is unchanged.

        Raises
        ------
        InputError
            If a weight is negative or not a number, or there is not one for each edge.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 0, 1], [1, 2, 2], [1.0, 5.0, 1.0])
        >>> lh.shortest_path(g.with_weights([np.inf, 5.0, 1.0]), 0, 2).vertices.tolist()
        [0, 2]
        """
        old = self._chunked
        size = len(w) if isinstance(w, Sized) and getattr(w, "shape", None) != () else None
        if size != old.num_edges or isinstance(w, Mapping | Set | str):
            raise InputError(
                f"w must hold a weight for each of the {old.num_edges:,} edges, in the order of "
                f"edges(), not be a {type(w).__name__}" + (f" of {size:,}" if size else "")
            )

        def describe(edge: int) -> str:
            return f"edge {tuple(old.ends_of(np.array([edge])).ravel().tolist())}"

        graph = Graph(old.with_weights(check_weights(w, describe)))
        graph._weight_name = self._weight_name
        inherit(graph._chunked, old)
        return graph._made_with(**self._reading)

    def edges(self) -> tuple[Vertices, Vertices, Weights]:
        """Gather all edges into new arrays.

        Returns
        -------
        u, v : ndarray of int
            The ends. If the graph is undirected, `u < v` and the edges are sorted.
        w : ndarray of float
            The weights.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> [column.tolist() for column in g.edges()]
        [[0, 1], [1, 2], [2.0, 3.0]]
        """
        u, v, w = self._chunked.gather()
        return u.astype(np.int64), v.astype(np.int64), w.copy()

    def edge_values(self, source: Any, name: Hashable, **reading: Any) -> "scipy.sparse.csr_array":
        """Read another attribute of the edges, for `along`.

        Of parallel edges, the lightest gives the value.

        Parameters
        ----------
        source : path-like, dataframe, networkx.Graph or igraph.Graph
            What this graph was made from.
        name : hashable
            The column or attribute. In a file, its values must not be negative.
        **reading
            Arguments of `read_graph`, such as `weight`. By default those that made this graph,
            which one from `load` no longer knows.

        Returns
        -------
        scipy.sparse.csr_array
            The value from vertex id `u` to `v` at `[u, v]`, for each direction of each edge.

        Raises
        ------
        InputError
            If the source lacks an edge, or an edge's value is missing or not a finite number.

        Examples
        --------
        >>> G = nx.Graph([(0, 1, {"seconds": 9, "metres": 120})])
        >>> g = lh.Graph.from_networkx(G, weight="seconds")
        >>> g.edge_values(G, "metres").toarray().tolist()
        [[0.0, 120.0], [120.0, 0.0]]
        """
        if unknown := sorted(reading.keys() - READING):
            raise InputError(f"edge_values takes {', '.join(READING)}, not {unknown[0]!r}")
        graph = self._chunked
        return as_matrix(graph, lightest_values(graph, source, name, {**self._reading, **reading}))

    def to_networkx(self, weight: Hashable = "weight") -> "nx.Graph":
        """Copy the graph to NetworkX.

        Parameters
        ----------
        weight : hashable, default "weight"
            The edge attribute that gets the weights.

        Returns
        -------
        networkx.Graph or networkx.DiGraph
            A graph whose nodes are the labels.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> g.to_networkx("length")[1][2]
        {'length': 3}
        """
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
        reading = {name: value for name, value in self._reading.items() if not callable(value)}
        return {**super().__getstate__(), "_weight_name": self._weight_name, "_reading": reading}

    def __setstate__(self, state: dict[str, Any]) -> None:
        super().__setstate__(state)
        self._weight_name = state.get("_weight_name", Graph._weight_name)
        self._reading = state.get("_reading", {})

    def _made_with(self, **reading: Any) -> Self:
        self._reading = reading
        return self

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
            "make one with read_graph, or with Graph.from_networkx, from_igraph, from_scipy, "
            "from_dataframe or from_edges"
        )
    return graph._chunked


def as_networkx(graph: Graph) -> "nx.Graph":
    """`to_networkx`, with the weights under the name that they came by."""
    return graph.to_networkx(graph._weight_name)
