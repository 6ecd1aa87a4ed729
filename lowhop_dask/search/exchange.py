"""Exact shortest paths on a graph that is split into regions.

Returns the distance to every vertex. In a round, each region searches as far as it can alone, and
then the regions exchange the distances of the vertices that they share. There are as many rounds as
times that a shortest path changes region.
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Indices, Lengths, Mask, Vertex, Vertices
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.residents import Ask, with_residents
from lowhop_dask.runtime.tasks import transform
from lowhop_dask.search.buckets import settle


class Searchable(NamedTuple):
    """Regions whose chunks are adjacency arrays, with their `Regions.boundary`."""

    regions: Regions
    num_shared: int
    boundaries: list[tuple[Vertices, Indices]]


class _Search(NamedTuple):
    """One region during a search."""

    graph: Adjacency
    boundary: Vertices
    distance: Lengths
    parent: Vertices | None  # a vertex is its own unless this region has lowered it last


def searchable(regions: Regions, directed: bool = False) -> Searchable:
    """Prepare regions for any number of searches."""
    own = zip(regions.chunks, (layout.size for layout in regions.layouts), strict=True)
    chunks = transform(_adjacency, [*own], directed)
    return Searchable(regions._replace(chunks=chunks), *regions.boundary())


def _adjacency(edges: Edges, size: int, directed: bool) -> Adjacency:
    edges = Edges(*edges[:3])
    return adjacency.from_arcs(edges if directed else adjacency.both_ways(edges), size)


def settle_regions(
    prepared: Searchable, distance: Lengths, quantum: float = 0.0, parent: Vertices | None = None
) -> tuple[Lengths, int]:
    """Lower starting distances until no arc can, and count the rounds.

    With a `quantum`, weights are first rounded down to multiples of it. If `parent` is given, each
    vertex that is lowered gets there the vertex before it.
    """
    graph, num_shared, boundaries = prepared

    def exchange(searches: list[Any], ask: Ask) -> tuple[list[Any], int]:
        offers = [_finite(layout.slice(distance)) for layout in graph.layouts]
        known = [np.full(len(local), np.inf) for local, _ in boundaries]
        least, rounds = np.full(num_shared, np.inf), 0
        while busy := [i for i, (starts, _) in enumerate(offers) if len(starts)]:
            answers = ask(_search_region, [(searches[i], *offers[i]) for i in busy])
            for i, values in zip(busy, answers, strict=True):
                known[i], place = values, boundaries[i][1]
                least[place] = np.minimum(least[place], values)
            for i, (local, place) in enumerate(boundaries):
                is_lower = least[place] < known[i]
                offers[i] = local[is_lower], least[place[is_lower]]
            rounds += 1
        return ask(_outcome, [(search,) for search in searches]), rounds

    inputs = [
        (chunk, local, quantum, parent is not None)
        for chunk, (local, _) in zip(graph.chunks, boundaries, strict=True)
    ]
    outcomes, rounds = with_residents(_new_search, inputs, exchange)
    if parent is not None:
        # Among equal offers the last region always wins, so edges of weight zero close no cycle.
        for layout, (_, local_parent) in zip(graph.layouts, outcomes, strict=True):
            vertices, is_lowered = layout.vertices(), local_parent != np.arange(layout.size)
            parent[vertices[is_lowered]] = vertices[local_parent[is_lowered]]
    return graph.combine([values for values, _ in outcomes], least=True), rounds


def _finite(distance: Lengths) -> tuple[Vertices, Lengths]:
    is_finite = distance < np.inf
    return np.arange(len(distance), dtype=Vertex)[is_finite], distance[is_finite]


def _new_search(
    graph: Adjacency, boundary: Vertices, quantum: float, with_parents: bool
) -> _Search:
    if quantum:
        with np.errstate(over="ignore"):  # such an edge is too long to matter
            graph = graph._replace(weight=np.floor(graph.weight / quantum) * quantum)
    size = len(graph.first_out) - 1
    parent = np.arange(size, dtype=Vertex) if with_parents else None
    return _Search(graph, boundary, np.full(size, np.inf), parent)


def _search_region(search: _Search, starts: Vertices, offered: Lengths) -> Lengths:
    """Take lower distances for some vertices, and return those of the boundary."""
    graph, boundary, distance, parent = search
    distance[starts] = offered
    before = distance if parent is None else distance.copy()
    settle(graph, distance, starts)
    if parent is not None:
        parent[starts], is_lowered = starts, distance < before
        parent[is_lowered] = _parents(graph, distance, is_lowered.copy(), starts)[is_lowered]
    return distance[boundary]


def _outcome(search: _Search) -> tuple[Lengths, Vertices | None]:
    return search.distance, search.parent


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
