"""Exact search over patches: each searches as far as it can alone, then they exchange distances.

The rounds are as many as the times that a shortest path changes patch.
"""

import numpy as np

from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import Array, Vertex
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.patches import Patches
from lowhop_dask.graph.tasks import advance, ask
from lowhop_dask.search.buckets import settle


def searchable(patches: Patches, directed: bool = False) -> Patches:
    """The same patches as adjacency arrays."""
    sizes = [stop - start + len(ghosts) for start, stop, ghosts in patches.layouts]
    parts, _ = advance(_adjacency, [*zip(patches.parts, sizes, strict=True)], directed)
    return patches._replace(parts=parts)


def _adjacency(edges: Edges, size: int, directed: bool) -> tuple[Adjacency, None]:
    edges = Edges(*edges[:3])
    return adjacency.from_arcs(edges if directed else adjacency.both_ways(edges), size), None


def settle_patches(graph: Patches, distance: Array, quantum: float = 0.0) -> tuple[Array, int]:
    """Lower starting distances until no arc can, and count the rounds.

    With a `quantum`, weights are first rounded down to multiples of it.
    """
    offered = graph.slices(distance)
    settled = [np.full(len(values), np.inf) for values in offered]
    rounds = 0
    while True:
        starts = [
            np.flatnonzero(new < old).astype(Vertex)
            for new, old in zip(offered, settled, strict=True)
        ]
        busy = [i for i in range(len(starts)) if len(starts[i])]
        if not busy:
            return distance, rounds
        calls = [(graph.parts[i], offered[i], starts[i]) for i in busy]
        for i, values in zip(busy, ask(_search_patch, calls, quantum), strict=True):
            settled[i] = values
        distance, rounds = graph.combine(settled, least=True), rounds + 1
        offered = graph.slices(distance)


def _search_patch(graph: Adjacency, distance: Array, starts: Array, quantum: float) -> Array:
    if quantum:
        with np.errstate(over="ignore"):  # such an edge is too long to matter
            graph = graph._replace(weight=np.floor(graph.weight / quantum) * quantum)
    distance = distance.copy()
    settle(graph, distance, starts)
    return distance
