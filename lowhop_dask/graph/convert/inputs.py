"""Turn arrays and other libraries' graphs into validated edge chunks."""

from itertools import chain
from typing import Any

import numpy as np
from dask.base import is_dask_collection

from lowhop_dask.errors import InputError
from lowhop_dask.graph.edges import Edges, finite
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import MAX_VERTICES, Array, Vertices
from lowhop_dask.graph.validate import check_count, check_vertices, check_weights
from lowhop_dask.runtime.tasks import Handle, advance

# Every id costs memory whether it has an edge or not, so far more ids than edges is a slip.
_FREE_VERTICES = 50_000_000  # allowed with any number of edges; by judgement
_VERTICES_PER_EDGE = 100  # allowed beyond that; by judgement


def check_num_vertices(num_vertices: int, num_edges: int, cure: str) -> int:
    """Refuse, before anything is allocated, a vertex count out of all proportion."""
    limit = min(MAX_VERTICES, max(_FREE_VERTICES, _VERTICES_PER_EDGE * num_edges))
    if num_vertices > limit:
        raise InputError(
            f"{num_vertices:,} vertices are too many for {num_edges:,} edges "
            f"(the limit is {limit:,}); {cure}"
        )
    return num_vertices


def checked_edges(u: Any, v: Any, w: Any, num_vertices: int) -> Edges:
    """Copies of the three columns in the kernels' types. An infinite weight is no edge."""
    return _measured_edges(u, v, w, num_vertices)[0]


def _measured_edges(u: Any, v: Any, w: Any, num_vertices: int) -> tuple[Edges, tuple[int, int]]:
    """Also the number of rows and of ids, for which the rows of infinite weight count too."""
    u, v = check_vertices(u, num_vertices, "u"), check_vertices(v, num_vertices, "v")
    if w is not None and not hasattr(w, "__len__"):
        raise InputError(f"w must hold one weight for each edge, not {w!r}")
    if len(u) != len(v) or (w is not None and len(w) != len(u)):
        lengths = ", ".join(str(len(column)) for column in (u, v, w) if column is not None)
        raise InputError(f"the columns of an edge list must be equally long, not {lengths}")
    extent = len(u), int(max(u.max(), v.max())) + 1 if len(u) else 0
    if w is None:
        return Edges(u, v, np.ones(len(u))), extent
    return finite(Edges(u, v, check_weights(w, lambda i: f"edge ({u[i]}, {v[i]})"))), extent


def array_chunks(u: Any, v: Any, w: Any, num_vertices: int | None) -> tuple[list[Handle], int]:
    """Validated chunks and the vertex count, from NumPy or Dask arrays."""
    limit = MAX_VERTICES if num_vertices is None else check_count(num_vertices, "num_vertices", 0)
    columns = _blocks(u, v, w) if any(map(is_dask_collection, (u, v, w))) else [(u, v, w)]
    chunks, extents = advance(_measured_edges, columns, limit)
    sizes, ends = zip(*extents, strict=True)
    cure = "ids must be dense, so give sparse ones as labels with Graph.from_dataframe"
    return chunks, check_num_vertices(
        max(ends) if num_vertices is None else limit, sum(sizes), cure
    )


def _blocks(u: Any, v: Any, w: Any) -> list[tuple[Handle, ...]]:
    import dask.array as da

    columns = [da.asarray(column) for column in (u, v, w) if column is not None]
    if any(column.ndim != 1 for column in columns):
        raise InputError("u, v and w must be one-dimensional")
    columns = [c.copy().compute_chunk_sizes() if np.isnan(c.size) else c for c in columns]
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(str(len(column)) for column in columns)
        raise InputError(f"the columns of an edge list must be equally long, not {lengths}")
    blocks = [list(column.rechunk(columns[0].chunks).to_delayed()) for column in columns]
    if w is None:
        blocks.append([None] * len(blocks[0]))
    return list(zip(*blocks, strict=True))


def matrix_entries(matrix: Any) -> tuple[Vertices, Vertices, Array]:
    """The stored entries of a square sparse matrix, with zeros kept and duplicates not summed."""
    import scipy.sparse

    if not scipy.sparse.issparse(matrix):
        raise InputError(f"expected a SciPy sparse matrix, not {type(matrix).__name__}")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"an adjacency matrix must be square, not of shape {matrix.shape}")
    entries = matrix.tocoo()
    return entries.row, entries.col, entries.data


def igraph_ends(graph: Any) -> tuple[Vertices, Vertices]:
    """The two ends of each edge of an igraph graph, in the order of its edge ids."""
    ends = np.fromiter(chain.from_iterable(graph.get_edgelist()), np.int64, 2 * graph.ecount())
    return ends[0::2], ends[1::2]


def igraph_labels(graph: Any) -> Labels:
    """The vertices' names, if they have distinct ones."""
    names = graph.vs["name"] if "name" in graph.vs.attributes() else []
    return Labels(names if len(set(names)) == graph.vcount() else range(graph.vcount()))


def igraph_weights(graph: Any, weight: Any) -> Any:
    """The weights that an igraph argument stands for: None, an attribute's name or a sequence."""
    if not isinstance(weight, str):
        return weight
    if weight not in graph.es.attributes():
        raise InputError(
            f"no edge has the attribute {weight!r}; the edges have: {graph.es.attributes()}"
        )
    return graph.es[weight]
