"""Edges between positions in the compact order, and the local numbering of a chunk of them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import distinct_with_positions
from lowhop_dask.graph.edges import Edges, ends
from lowhop_dask.graph.types import Indices, Vertex, Vertices, Weights
from lowhop_dask.graph.vectors import VertexVector
from lowhop_dask.runtime.tasks import Handle


class PlacedEdges(NamedTuple):
    """Edges between positions, and the ids of their ends."""

    u: Indices
    v: Indices
    w: Weights
    u_id: Vertices
    v_id: Vertices


class LocalEdges(NamedTuple):
    """A chunk that numbers its vertices by position, so that neighbours are close together."""

    edges: Edges
    ids: Vertices
    positions: Indices  # sorted


def placed_chunks(chunks: Sequence[Handle], position: VertexVector) -> list[Handle]:
    """Chunks of `Edges` as `PlacedEdges`."""
    return position.look_up(ends, _placed, chunks)


def local_edges(edges: PlacedEdges) -> LocalEdges:
    """Number the vertices that the edges touch."""
    positions, (u, v) = distinct_with_positions(edges.u, edges.v)
    ids = np.empty(len(positions), Vertex)
    ids[u], ids[v] = edges.u_id, edges.v_id
    return LocalEdges(Edges(u, v, edges.w), ids, positions)


def _placed(edges: Edges, u: Indices, v: Indices) -> PlacedEdges:
    return PlacedEdges(u, v, edges.w, edges.u, edges.v)
