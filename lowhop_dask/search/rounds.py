"""Exact shortest paths on a graph that is split into regions on the workers.

Each region owns a range of the compact order, and has the arcs out of it. In a round it searches as
far as it can alone, and then offers the distances of the ghosts that it has lowered to their
owners. The client only learns which regions have offers for which. There are as many rounds as
times that a shortest path changes region.
"""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import locate
from lowhop_dask.graph.edges import balanced_bounds, concatenate, owners, take
from lowhop_dask.graph.types import Indices, Lengths, Mask, Offsets, Vertex, Vertices
from lowhop_dask.partition.arcs import split_by_both_ends
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.partition.placed import PlacedEdges, local_edges, placed_chunks
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.progress import progress
from lowhop_dask.runtime.tasks import Handle, advance, ask, converted
from lowhop_dask.search.buckets import settle
from lowhop_dask.search.parts import Known
from lowhop_dask.search.walks import to_root


class Region(NamedTuple):
    """The vertices that a region owns or has an edge to, numbered by position."""

    graph: Adjacency
    positions: Indices
    ids: Vertices
    own: slice


class Regions(NamedTuple):
    """A whole graph. Region i owns the positions from `bounds[i]` up to `bounds[i + 1]`."""

    handles: list[Handle]
    bounds: Offsets


class _Offers(NamedTuple):
    position: Indices
    distance: Lengths
    parent: Indices  # by position; empty if no one wants a path


class _State(NamedTuple):
    """One region during a search."""

    distance: Lengths
    parent: Indices | None  # a ghost or a source is its own
    offers: list[_Offers]  # of the last round, for each region


def regions_of(chunks: Sequence[Handle], num_vertices: int, directed: bool) -> Regions:
    """Prepare chunks of edges for any number of searches."""
    placed = placed_chunks(chunks, compact_positions(chunks, num_vertices, seed=0))
    bounds = balanced_bounds(placed, num_vertices, len(placed), both_ends=True)
    senders = [(chunk, bounds) for chunk in placed]
    ranges = [(*own, directed) for own in pairwise(bounds.tolist())]
    return Regions(exchange(split_by_both_ends, senders, _region, ranges), bounds)


class Search:
    """A search that has run to its end, from sorted vertices with distances to start from."""

    def __init__(self, regions: Regions, starts: Known, cutoff: float, with_parents: bool) -> None:
        (handles, bounds), self._bounds, self.rounds = regions, regions.bounds, 0
        # No arc can lower a distance that starts just beyond the cutoff to one that is beyond it.
        self._beyond = math.nextafter(cutoff, math.inf)
        options = starts, self._beyond, with_parents, bounds
        states, addressed = advance(_first_round, handles, *options)
        senders = dict(enumerate(addressed))
        with progress("search") as show:
            while receivers := sorted(set().union(*senders.values())):
                self.rounds += 1
                show(f"round {self.rounds + 1}, {len(receivers)} of {len(handles)} regions")
                routes = [
                    [i for i, to in enumerate(senders.values()) if j in to] for j in receivers
                ]
                outboxes = [(states[i], receivers) for i in senders]
                own = [(handles[j], states[j], bounds) for j in receivers]
                rounds = exchange(_outbox, outboxes, _next_round, own, routes=routes, lazy=True)
                changed, addressed = advance(tuple, [(pair,) for pair in rounds])
                for j, state in zip(receivers, changed, strict=True):
                    states[j] = state
                senders = {j: to for j, to in zip(receivers, addressed, strict=True) if to}
        self.rounds += 1
        self._own = [*zip(handles, states, strict=True)]

    def known(self) -> list[Handle]:
        """Each region's `Known` vertices."""
        return converted(_known, self._own, self._beyond)

    def parents(self) -> list[tuple[Vertices, Vertices]]:
        """Each region's vertices, and the one before each."""
        return ask(_parent_ids, self._own)

    def walk_to(self, target: int) -> Vertices:
        """The path to a vertex that was reached, a region at a time from its end."""
        position, walks = max(ask(_position_of, [region for region, _ in self._own], target)), []
        while position >= 0:
            [owner] = owners(np.array([position]), self._bounds)
            [(walk, position)] = ask(_walk_back, [self._own[owner]], position)
            walks.append(walk)
        return np.concatenate(walks)[::-1].astype(np.int64)


def _region(parcels: list[PlacedEdges], start: int, stop: int, directed: bool) -> Region:
    edges, ids, positions = local_edges(concatenate(parcels))
    first, last = np.searchsorted(positions, np.array([start, stop], Vertex)).tolist()
    arcs = edges if directed else adjacency.both_ways(edges)
    arcs = take(arcs, (first <= arcs.u) & (arcs.u < last))
    return Region(adjacency.from_arcs(arcs, len(ids)), positions, ids, slice(first, last))


def _first_round(
    region: Region, starts: Known, beyond: float, with_parents: bool, bounds: Offsets
) -> tuple[_State, list[int]]:
    row, is_start = locate(starts.vertex, region.ids[region.own])
    position = region.positions[region.own][is_start]
    parent = np.arange(len(region.ids), dtype=Vertex) if with_parents else None
    state = _State(np.full(len(region.ids), beyond), parent, [])
    return _next_round(
        [_Offers(position, starts.distance[row[is_start], 0], position)], region, state, bounds
    )


def _outbox(state: _State, receivers: list[int]) -> list[_Offers]:
    return [state.offers[receiver] for receiver in receivers]


def _next_round(
    parcels: list[_Offers], region: Region, state: _State, bounds: Offsets
) -> tuple[_State, list[int]]:
    """The region's new state, and the regions for which it has offers."""
    offers, distance, parent = concatenate(parcels), state.distance.copy(), state.parent
    vertex = np.searchsorted(region.positions, offers.position).astype(Vertex)
    taken = _take_offers(distance, vertex, offers.distance.copy())
    starts, before = vertex[taken], distance.copy()
    settle(region.graph, distance, starts)
    is_lowered = distance < before
    ghosts = np.flatnonzero(is_lowered)
    ghosts = ghosts[(ghosts < region.own.start) | (ghosts >= region.own.stop)]
    offered_by = np.empty(0, Vertex)
    if parent is not None:
        parent = parent.copy()
        parent[starts] = np.searchsorted(region.positions, offers.parent[taken])
        parent[is_lowered] = _parents(region.graph, distance, is_lowered.copy(), starts)[is_lowered]
        offered_by, parent[ghosts] = region.positions[parent[ghosts]], ghosts
    offers = _Offers(region.positions[ghosts], distance[ghosts], offered_by)
    cuts = np.searchsorted(offers.position, bounds.astype(Vertex)).tolist()
    parcels = [take(offers, slice(*own)) for own in pairwise(cuts)]
    return _State(distance, parent, parcels), np.flatnonzero(np.diff(cuts)).tolist()


@kernel
def _take_offers(distance: Lengths, vertex: Vertices, offered: Lengths) -> Indices:
    """The offers that lowered a distance, in order, so that a vertex's last one is its best."""
    taken, size = empty(len(vertex), np.int64), 0
    for offer in range(len(vertex)):
        if offered[offer] < distance[vertex[offer]]:
            distance[vertex[offer]], taken[size] = offered[offer], offer
            size += 1
    return taken[:size]


@kernel
def _parents(graph: Adjacency, distance: Lengths, is_open: Mask, starts: Vertices) -> Vertices:
    """A breadth-first forest of tight arcs, from the unchanged starts to all lowered vertices."""
    first_out, head, weight = graph
    parent, queue = empty(len(distance), np.uint32), empty(len(distance) + len(starts), np.uint32)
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


def _known(region: Region, state: _State, beyond: float) -> Known:
    reached = region.own.start + np.flatnonzero(state.distance[region.own] < beyond)
    return Known(region.ids[reached], state.distance[reached, None])


def _parent_ids(region: Region, state: _State) -> tuple[Vertices, Vertices]:
    assert state.parent is not None
    return region.ids[region.own], region.ids[state.parent[region.own]]


def _position_of(region: Region, vertex: int) -> int:
    return max(region.positions[region.ids == vertex].tolist(), default=-1)


def _walk_back(region: Region, state: _State, position: int) -> tuple[Vertices, int]:
    """The ids up to a source, and -1; or those before a ghost, and its position."""
    assert state.parent is not None
    walk = to_root(state.parent.copy(), int(np.searchsorted(region.positions, Vertex(position))))
    if region.own.start <= walk[-1] < region.own.stop:
        return region.ids[walk], -1
    return region.ids[walk[:-1]], int(region.positions[walk[-1]])
