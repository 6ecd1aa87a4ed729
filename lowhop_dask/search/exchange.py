"""Exact shortest paths on a graph that is split into regions.

Returns the distance to every vertex. In a round, each region searches as far as it can alone, and
then the regions exchange the distances of their ghosts. There are as many rounds as times that a
shortest path changes region.
"""

import numpy as np

from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Lengths, Mask, Vertex, Vertices
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import advance, ask
from lowhop_dask.search.buckets import settle


def searchable(regions: Regions, directed: bool = False) -> Regions:
    """The same regions as adjacency arrays."""
    sizes = [stop - start + len(ghosts) for start, stop, ghosts in regions.layouts]
    handles, _ = advance(_adjacency, [*zip(regions.chunks, sizes, strict=True)], directed)
    return regions._replace(chunks=handles)


def _adjacency(edges: Edges, size: int, directed: bool) -> tuple[Adjacency, None]:
    edges = Edges(*edges[:3])
    return adjacency.from_arcs(edges if directed else adjacency.both_ways(edges), size), None


def settle_regions(
    graph: Regions, distance: Lengths, quantum: float = 0.0, parent: Vertices | None = None
) -> tuple[Lengths, int]:
    """Lower starting distances until no arc can, and count the rounds.

    With a `quantum`, weights are first rounded down to multiples of it. If `parent` is given, each
    vertex that is lowered gets there the vertex before it.
    """
    settled = [np.full(len(values), np.inf) for values in graph.slices(distance)]
    rounds = 0
    while True:
        offered = graph.slices(distance)
        starts = [
            np.flatnonzero(new < old).astype(Vertex)
            for new, old in zip(offered, settled, strict=True)
        ]
        busy = [i for i in range(len(starts)) if len(starts[i])]
        if not busy:
            return distance, rounds
        calls = [(graph.chunks[i], offered[i], starts[i]) for i in busy]
        answers = ask(_search_region, calls, quantum, parent is not None)
        for i, (values, _) in zip(busy, answers, strict=True):
            settled[i] = values
        lowered = graph.combine(settled, least=True)
        if parent is not None:
            # Among equal offers one region always wins, so edges of weight zero close no cycle.
            for i, (values, local_parent) in zip(busy, answers, strict=True):
                vertices = graph.layouts[i].vertices()
                is_best = (values < offered[i]) & (values == lowered[vertices])
                parent[vertices[is_best]] = vertices[local_parent[is_best]]
        distance, rounds = lowered, rounds + 1


def _search_region(
    graph: Adjacency, offered: Lengths, starts: Vertices, quantum: float, with_parents: bool
) -> tuple[Lengths, Vertices | None]:
    if quantum:
        with np.errstate(over="ignore"):  # such an edge is too long to matter
            graph = graph._replace(weight=np.floor(graph.weight / quantum) * quantum)
    distance = offered.copy()
    settle(graph, distance, starts)
    return distance, _parents(graph, distance, distance < offered, starts) if with_parents else None


@kernel
def _parents(graph: Adjacency, distance: Lengths, is_open: Mask, starts: Vertices) -> Vertices:
    """A breadth-first forest of tight arcs, from the unchanged starts to all lowered vertices."""
    first_out, head, weight = graph
    parent, queue = empty(len(distance), np.uint32), empty(len(distance), np.uint32)
    size = scanned = 0
    for vertex in starts:
        queue[size] = vertex
        size += not is_open[vertex]
    while scanned < size:
        vertex = queue[scanned]
        scanned += 1
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour = head[arc]
            if is_open[neighbour] and distance[vertex] + weight[arc] == distance[neighbour]:
                is_open[neighbour], parent[neighbour], queue[size] = False, vertex, neighbour
                size += 1
    return parent
