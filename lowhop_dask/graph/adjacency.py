"""Adjacency arrays in compressed sparse row (CSR) form."""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import group_by
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Offsets, Vertex, Vertices, Weights


class Adjacency(NamedTuple):
    """The arcs out of vertex v are `first_out[v]` up to `first_out[v + 1]`."""

    first_out: Offsets
    head: Vertices
    weight: Weights


def from_arcs(arcs: Edges, num_vertices: int) -> Adjacency:
    """The adjacency of directed arcs. Each vertex's arcs keep their order."""
    first_out, order = group_by(arcs.u, num_vertices)
    return Adjacency(first_out, arcs.v[order], arcs.w[order])


def both_ways(edges: Edges) -> Edges:
    """Two arcs for each edge."""
    u, v, w = edges
    return Edges(np.concatenate([v, u]), np.concatenate([u, v]), np.concatenate([w, w]))


def tails(first_out: Offsets) -> Vertices:
    """The vertex that each arc leaves."""
    return np.repeat(np.arange(len(first_out) - 1, dtype=Vertex), np.diff(first_out))


def transpose(graph: Adjacency) -> Adjacency:
    """The same arcs, reversed."""
    reversed_arcs = Edges(graph.head, tails(graph.first_out), graph.weight)
    return from_arcs(reversed_arcs, len(graph.first_out) - 1)
