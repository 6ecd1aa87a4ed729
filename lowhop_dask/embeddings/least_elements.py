"""Least-element lists (Cohen, 1997) by Bellman-Ford rounds, as in Friedrichs and Lenzen (2018).

The vertices are ranked at random. A vertex's list holds every vertex that is nearer to it than all
of smaller rank: about ln n entries, with ranks rising and distances falling. Each chunk keeps its
own lists, and a round exchanges only the entries that the last round added.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Counts, Lengths, Mask, Offsets, Vertices
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks
from lowhop_dask.runtime.kernels import int64, kernel, subroutine
from lowhop_dask.runtime.tasks import fetch_one, map_chunks, persist, pick, task


class Lists(NamedTuple):
    """The lists of consecutive vertices, end to end."""

    size: Counts
    rank: Vertices
    distance: Lengths


def least_elements(graph: ArcChunks, rank: Vertices) -> Lists:
    """The list of every vertex."""
    own = map_chunks(_own_rank, graph.chunks, rank)
    updates = task(concatenate, own)
    while True:
        steps = [task(_round, *pair, updates) for pair in zip(graph.chunks, own, strict=True)]
        updates = task(concatenate, [pick(step, 1) for step in steps])
        updates, *own = persist([updates, *(pick(step, 0) for step in steps)])
        if not fetch_one(task(_count, updates)):
            return fetch_one(task(concatenate, own))


def _own_rank(chunk: ArcChunk, rank: Vertices) -> Lists:
    count = len(chunk.first_out) - 1
    return Lists(np.ones(count, np.uint32), rank[chunk.start :][:count], np.zeros(count))


def _count(lists: Lists) -> int:
    return len(lists.rank)


def _round(chunk: ArcChunk, own: Lists, updates: Lists) -> tuple[Lists, Lists]:
    room, first_update = 2 * len(own.rank) + 8 * len(own.size), offsets(updates.size)
    while True:
        lists = Lists(np.empty_like(own.size), np.empty(room, np.uint32), np.empty(room))
        is_new, num_new = np.empty(room, np.bool_), np.empty_like(own.size)
        end = _merge_lists(chunk, own, updates, first_update, lists, is_new, num_new)
        if end >= 0:
            rank, distance, added = lists.rank[:end], lists.distance[:end], is_new[:end]
            return Lists(lists.size, rank, distance), Lists(num_new, rank[added], distance[added])
        room *= 2


@kernel
def _merge_lists(
    chunk: ArcChunk,
    own: Lists,
    updates: Lists,
    first_update: Offsets,
    out: Lists,
    is_new: Mask,
    num_new: Counts,
) -> int:
    """Merge in the neighbours' updates. Returns the entries written, or -1 for no room."""
    _, first_out, head, weight, _ = chunk
    _, rank, distance = out
    _, update_rank, update_distance = updates
    end = read = int64(0)
    for vertex in range(len(own.size)):
        begin = end
        if end + own.size[vertex] >= len(rank):
            return -1
        for _ in range(own.size[vertex]):
            rank[end], distance[end], is_new[end] = own.rank[read], own.distance[read], False
            end, read = end + 1, read + 1
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            place = begin  # the first entry of larger rank; updates come in rising rank
            for entry in range(first_update[head[arc]], first_update[head[arc] + 1]):
                while place < end and rank[place] <= update_rank[entry]:
                    place += 1
                offer = update_distance[entry] + weight[arc]
                if place == begin or offer < distance[place - 1]:
                    if end == len(rank):
                        return -1
                    place -= place > begin and rank[place - 1] == update_rank[entry]
                    end = _drop_dominated(out, is_new, place, end, offer)
                    rank[place], distance[place], is_new[place] = update_rank[entry], offer, True
        out.size[vertex], num_new[vertex] = end - begin, 0
        for place in range(begin, end):
            num_new[vertex] += is_new[place]
    return end


@subroutine
def _drop_dominated(lists: Lists, is_new: Mask, place: int, end: int, offer: float) -> int:
    """Replace the entries from `place` on that an offer beats by one free slot."""
    _, rank, distance = lists
    survivor = place
    while survivor < end and distance[survivor] >= offer:
        survivor += 1
    shift = place + 1 - survivor
    for moved in range(end - survivor):
        old = end - 1 - moved if shift > 0 else survivor + moved
        rank[old + shift], distance[old + shift] = rank[old], distance[old]
        is_new[old + shift] = is_new[old]
    return end + shift
