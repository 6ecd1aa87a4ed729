"""Values on a graph's arcs, as the sparse matrices that users hold. An edge is an arc each way."""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.adjacency import Adjacency, both_ways, from_arcs, tails
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import pair_order, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, Indices, Reals, Vertices
from lowhop_dask.graph.validate import check_reals


def sorted_arcs(graph: ChunkedGraph) -> Adjacency:
    """The arcs by tail and then by head, which is the order of all values here."""

    def derive() -> Adjacency:
        arcs = graph.gather() if graph.directed else both_ways(graph.gather())
        return from_arcs(take(arcs, pair_order(arcs)), graph.num_vertices)

    return graph.keep("sorted arcs", derive)


def as_matrix(graph: ChunkedGraph, values: Array) -> Any:
    """A new matrix that stores an entry for every arc, zeros too."""
    from scipy.sparse import csr_array

    (first_out, head, _), n = sorted_arcs(graph), graph.num_vertices
    index = np.int32 if len(head) < 2**31 else np.int64
    return csr_array((values, head.astype(index), first_out.astype(index)), (n, n))


def from_matrix(graph: ChunkedGraph, matrix: Any, name: str) -> Reals:
    """A finite number for each arc. Entries that are no arc are ignored."""
    from scipy.sparse import csr_array, issparse

    n, arcs = graph.num_vertices, sorted_arcs(graph)
    if not issparse(matrix) or matrix.shape != (n, n):
        raise InputError(
            f"{name} must be a SciPy sparse matrix of shape {(n, n)}, as from edge_values, not a "
            f"{type(matrix).__name__} of shape {getattr(matrix, 'shape', None)}"
        )
    matrix = csr_array(matrix, copy=True)
    matrix.sum_duplicates()
    found = stored_at(matrix, tails(arcs.first_out), arcs.head)
    if found.min(initial=0) < 0:
        raise InputError(
            f"{name} has no entry for {describe_arc(graph, int(found.argmin()))}; store one for "
            "each direction of each edge, even if it is zero"
        )
    return check_values(graph, matrix.data[found], name)


def check_values(graph: ChunkedGraph, values: Any, name: str) -> Reals:
    """A finite number for each arc, as a new array."""
    reals = check_reals(values, name, lambda arc: describe_arc(graph, arc))
    if np.isinf(reals).any():
        raise InputError(
            f"{describe_arc(graph, int(np.isinf(reals).argmax()))} has infinite {name}"
        )
    return reals


def stored_at(matrix: Any, u: Vertices, v: Vertices) -> Indices:
    """Where a CSR matrix without duplicates stores each entry, or -1."""
    if not len(u):
        return np.empty(0, np.int64)
    parts = np.arange(1, len(matrix.data) + 1), matrix.indices, matrix.indptr
    return type(matrix)(parts, matrix.shape)[u, v] - 1


def arc_numbers(graph: ChunkedGraph, u: Vertices, v: Vertices) -> Indices:
    """The position among `sorted_arcs` of the arc from each `u` to its `v`, or -1."""
    return stored_at(as_matrix(graph, sorted_arcs(graph).weight), u, v)


def describe_arc(graph: ChunkedGraph, arc: int) -> str:
    """By the labels of its ends."""
    first_out, head, _ = sorted_arcs(graph)
    ends = [np.searchsorted(first_out, arc, side="right") - 1, head[arc]]
    return f"edge {tuple(graph.labels.at(ends).tolist())}"


class SourceArcs(NamedTuple):
    """The arcs of whatever a graph was made from, with the row there that each comes from."""

    labels: Labels
    u: Vertices
    v: Vertices
    row: Indices

    def matched(self, graph: ChunkedGraph) -> tuple[Indices, Indices]:
        """For those that the graph has: its arc, and their row. Raises if one of its is lacking."""
        vertex = graph.labels.find_all(self.labels.array)
        known = np.flatnonzero(np.minimum(vertex[self.u], vertex[self.v]) >= 0)
        arc = arc_numbers(graph, vertex[self.u[known]], vertex[self.v[known]])
        arc, row = arc[arc >= 0], self.row[known[arc >= 0]]
        counts = np.bincount(arc, minlength=len(sorted_arcs(graph).head))
        if not counts.all():
            raise InputError(
                f"the source has no {describe_arc(graph, int(counts.argmin()))}; give the one that "
                f"the graph was made from (its labels look like {self.labels.first(3)})"
            )
        return arc, row
