"""The compact order: a vertex order in which every range is a compact set of the graph.

Returns the position of each vertex, found by multilevel coarsening. At each level every vertex
points to the neighbour of its strongest *tie*: the number of original edges between the two,
divided by the product of their sizes. As in Boruvka's algorithm, the pointers lead to mutual pairs.
Two steps along them name a vertex's *cluster*, which is a vertex of the next level.
On the way back each cluster's range of positions is shared out among its members.

Every step is an exchange between chunks and blocks, which get fewer as the levels shrink. The order
depends on neither, since ties and sizes are reduced as integers.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import counting_order, inverse_permutation, offsets, scramble
from lowhop_dask.graph.edges import (
    Edges,
    concatenate,
    count,
    deal,
    ends,
    even_bounds,
    owners,
    pair_order,
    split,
)
from lowhop_dask.graph.types import Array, Counts, Indices, Offsets, Reals, Vertex, Vertices, Words
from lowhop_dask.graph.vectors import VertexVector, block_bounds, combine
from lowhop_dask.partition.bisection import bisected_starts, is_worth_bisecting
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.kernels import inlined, int64, kernel
from lowhop_dask.runtime.tasks import (
    Handle,
    advance,
    ask,
    is_local,
    kept,
    persist,
    pick,
    task,
    transform,
)

_CHUNKS_PER_TASK = 4  # ordering the edges of this many takes less memory than contracting one
_SMALLEST_TASK = 50_000  # links, below which tasks cost more than their work; by judgement
_LOOSE_GROUP = (
    1024  # vertices without links that make one cluster; any number well above 1 would do
)


class _Links(NamedTuple):
    """The edges of a level."""

    u: Vertices
    v: Vertices
    num_edges: Counts
    strength: Reals  # of one of those edges: the inverse of the product of the ends' sizes


class _Members(NamedTuple):
    """Vertices on their way to the owner of their cluster."""

    key: Vertices
    size: Counts


class _Owned(NamedTuple):
    """What the owner of some clusters knows. The members come block by block."""

    size: Counts  # of each cluster
    cluster: Indices  # of each member, among these
    offset: Indices  # of each member in its cluster's range of positions
    first: Offsets  # member of each block


def compact_positions(chunks: Sequence[Handle], num_vertices: int, seed: int) -> VertexVector:
    """The position of each vertex in compact order."""
    chunks = kept(chunks)
    bounds = block_bounds(chunks, num_vertices)
    ranges = zip(chunks, np.diff(bounds).tolist(), strict=False)
    sizes = VertexVector(transform(_unit_sizes, [*ranges]), bounds)
    room = max(_SMALLEST_TASK, _CHUNKS_PER_TASK * max(ask(count, chunks)))
    return VertexVector(_starts(transform(_unit_links, chunks), sizes, room, seed), bounds)


def _starts(links: list[Handle], sizes: VertexVector, room: int, seed: int) -> list[Handle]:
    """Blocks of the first position of each vertex of a level, which stands for `sizes` of them.

    One task has `room` for this many links or vertices.
    """
    num_links, num_vertices = sum(ask(count, links)), int(sizes.bounds[-1])
    if is_local(links):
        if not num_links:
            return [offsets(sizes.gather())[:-1]]
        if is_worth_bisecting(num_links, size := sizes.gather()):
            u, v, num_edges, _ = concatenate(links)
            return [bisected_starts(u, v, num_edges, size)]
    elif max(num_links, num_vertices) <= room:
        whole = task(_starts_in_one_task, links, sizes.blocks, room, seed)
        return persist([pick(whole, number) for number in range(len(sizes.blocks))])
    # Levels shrink faster than this, so the tasks get shorter as well as fewer.
    num_chunks = max(2 * len(links) // 3, -(-max(num_links, num_vertices) // room))
    key_bounds = 2 * even_bounds(num_vertices, 1 if is_local(links) else num_chunks)

    keys = _cluster_keys(links, sizes.bounds, seed)
    members = [(key, key_bounds) for key in keys]
    senders: list[Handle] = [(*own, size) for own, size in zip(members, sizes.blocks, strict=True)]
    owned = exchange(_to_owners, senders, _number_clusters, [*pairwise(key_bounds.tolist())])
    coarse_sizes, counts = advance(_cluster_sizes, owned)
    bounds = np.cumsum([0, *counts])
    senders = [*zip(owned, bounds.tolist(), strict=False)]
    clusters = VertexVector(exchange(_cluster_replies, senders, _by_vertex, members), sizes.bounds)

    senders = [(own, num_chunks) for own in clusters.look_up(ends, _between_clusters, links)]
    links = exchange(_dealt, senders, _merged, [()] * num_chunks)
    del senders, clusters  # or the workers would keep them through all the coarser levels
    starts = _starts(links, VertexVector(coarse_sizes, bounds), room, seed)
    return exchange(_start_replies, [*zip(owned, starts, strict=True)], _by_vertex, members)


def _starts_in_one_task(
    links: list[_Links], sizes: list[Counts], room: int, seed: int
) -> list[Vertices]:
    size = np.concatenate(sizes)
    [starts] = _starts(links, VertexVector([size], np.array([0, len(size)])), room, seed)
    return np.split(starts, np.cumsum([*map(len, sizes)])[:-1])


def _unit_sizes(_beside: Edges, length: int) -> Counts:
    return np.ones(length, Vertex)


def _unit_links(edges: Edges) -> _Links:
    return _Links(edges.u, edges.v, np.ones(count(edges), Vertex), np.ones(count(edges), "f4"))


def _cluster_keys(links: list[Handle], bounds: Offsets, seed: int) -> list[Handle]:
    """Blocks of one of the next two vertices along the ties, doubled.

    So a mutual pair and all that point to it share a key. Vertices without ties have odd keys.
    """
    ties = combine(np.maximum, _ties, [(own, seed) for own in links], bounds, 0)
    starts = bounds.tolist()
    blocks = transform(_neighbours, [*zip(ties.blocks, starts, strict=False)])
    return VertexVector(blocks, bounds).look_up(
        _pointed_to, _key, [*zip(blocks, starts, strict=False)]
    )


def _ties(links: _Links, seed: int) -> tuple[Vertices, Words]:
    # Many edges between small clusters: that keeps clusters round and of even size.
    bits = (links.num_edges.astype("f4") * links.strength).view(np.int32)  # ordered as the floats
    return np.concatenate([links.u, links.v]), _tie_words(links.u, links.v, bits, seed)


@kernel
def _tie_words(u: Vertices, v: Vertices, bits: Words, seed: int) -> Words:
    words = empty(2 * len(u), np.int64)
    for link in range(len(u)):
        a, b = int64(u[link]), int64(v[link])
        rank = tie_rank(a, b, bits[link], seed)
        words[link], words[len(u) + link] = rank | b, rank | a
    return words


@inlined
def tie_rank(a: int, b: int, bits: int, seed: int) -> int:
    """The high half of a word, from the bits of a strength. Chance decides between near-equal ones.

    With the neighbour in the low half the larger word wins, and the only cycles are mutual pairs.
    """
    noise = scramble(min(a, b) << 32 | max(a, b), seed) & 0xFFFF
    return (int64(bits) & 0x7FFF0000 | noise | 1) << 32


def _neighbours(ties: Words, start: int) -> Vertices:
    own = np.arange(start, start + len(ties), dtype=Vertex)
    return np.where(ties != 0, ties.astype(Vertex), own)


def _pointed_to(neighbour: Vertices, _start: int) -> tuple[Vertices]:
    return (neighbour,)


def _key(neighbour: Vertices, start: int, beyond: Vertices) -> Vertices:
    # Not always the lower, which would crowd the first blocks.
    key = 2 * np.where((neighbour < beyond) == (neighbour ^ beyond) & 1, neighbour, beyond)
    loose = np.flatnonzero(neighbour == beyond)
    key[loose] = (start + loose) // _LOOSE_GROUP * (2 * _LOOSE_GROUP) + 1
    return key


def _to_owners(key: Vertices, key_bounds: Offsets, size: Counts) -> tuple[_Members, ...]:
    return split(_Members(key, size), key, key_bounds)


def _number_clusters(parcels: list[_Members], start: int, stop: int) -> _Owned:
    """Clusters are numbered in the order of their keys, and members placed in that of their ids."""
    key, size = concatenate(parcels)
    cluster_size, cluster, offset = _numbered(key - Vertex(start), size, stop - start)
    return _Owned(cluster_size.copy(), cluster, offset, offsets(np.array([*map(count, parcels)])))


@kernel
def _numbered(key: Vertices, size: Counts, num_keys: int) -> tuple[Counts, Indices, Indices]:
    of_key, offset = zeros(num_keys, np.uint32), empty(len(key), np.uint32)
    for member in range(len(key)):
        offset[member] = of_key[key[member]]
        of_key[key[member]] += size[member]
    cluster_size, num_clusters = empty(num_keys + 1, np.uint32), 0
    for own in range(num_keys):  # from here on `of_key` holds numbers instead of sizes
        cluster_size[num_clusters], of_key[own] = of_key[own], num_clusters
        num_clusters += cluster_size[num_clusters] > 0
    cluster = empty(len(key), np.uint32)
    for member in range(len(key)):
        cluster[member] = of_key[key[member]]
    return cluster_size[:num_clusters], cluster, offset


def _cluster_sizes(owned: _Owned) -> tuple[Counts, int]:
    return owned.size, len(owned.size)


def _cluster_replies(owned: _Owned, first_number: int) -> list[Array]:
    """The number and the size of each member's cluster."""
    number = np.arange(first_number, first_number + len(owned.size), dtype=Vertex)
    replies = np.column_stack([number, owned.size]).take(owned.cluster, axis=0)
    return np.split(replies, owned.first[1:-1])


def _start_replies(owned: _Owned, start: Vertices) -> list[Vertices]:
    return np.split(start.take(owned.cluster) + owned.offset, owned.first[1:-1])


def _by_vertex(replies: list[Array], key: Vertices, key_bounds: Offsets) -> Array:
    """The owners' replies, in the order in which `_to_owners` was given the members."""
    if len(replies) == 1:
        return replies[0]
    place = inverse_permutation(counting_order(owners(key, key_bounds)))
    return np.concatenate(replies).take(place, axis=0)


def _between_clusters(links: _Links, at_u: Array, at_v: Array) -> _Links:
    rows = np.flatnonzero(at_u[:, 0] != at_v[:, 0])
    (a, a_size), (b, b_size) = at_u.take(rows, axis=0).T, at_v.take(rows, axis=0).T
    strength = 1 / (a_size.astype("f4") * b_size.astype("f4"))
    return _Links(np.minimum(a, b), np.maximum(a, b), links.num_edges[rows], strength)


def _dealt(links: _Links, num_chunks: int) -> tuple[_Links, ...]:
    """Parallel links go to one chunk, and a hub's links to all."""
    return deal(links, (links.u + links.v) % Vertex(num_chunks), num_chunks)


def _merged(parcels: list[_Links]) -> _Links:
    links = concatenate(parcels)
    rows, num_edges = _sum_runs(links.u, links.v, links.num_edges, pair_order(links))
    return _Links(links.u[rows], links.v[rows], num_edges.copy(), links.strength[rows])


@kernel
def _sum_runs(u: Vertices, v: Vertices, amount: Counts, order: Indices) -> tuple[Indices, Counts]:
    last, total = empty(len(order), np.int64), zeros(len(order), np.uint32)
    run, latest = -1, -1
    for row in order:
        pair = int64(u[row]) << 32 | v[row]
        run += pair != latest
        last[run], latest = row, pair
        total[run] += amount[row]
    return last[: run + 1], total[: run + 1]
