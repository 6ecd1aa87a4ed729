"""Each vertex's ball, its b nearest vertices, by a Dijkstra search truncated at b.

Only a vertex's b lightest arcs can lead into any ball, so adjacency rows are trimmed first and a
hub costs no more than any other vertex. The priority queue is the ball itself, kept sorted, which
prunes most relaxations.

The paper's open ball holds the members nearer than the last. Its closed ball holds every vertex as
near as the last, which with unit weights may be the whole graph. It is needed only to test for a
sampled vertex, so sampled vertices win ties, and then the b members suffice for that test.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Counts, Lengths, Mask, Offsets, Vertices, Weights
from lowhop_dask.partition.arcs import ArcChunk
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import inlined, int64, kernel, uint32


class LightestArcs(NamedTuple):
    """The trimmed arcs of some vertices, lightest first.

    Each vertex has `degree` entries of `head` and `weight`, after those of the vertex before it.
    """

    vertex: Vertices
    degree: Counts
    head: Vertices
    weight: Weights


class Balls(NamedTuple):
    """Row i is the ball of vertex `start + i`, from near to far, beginning with itself."""

    start: int
    size: Counts  # under the width only if the ball is its whole component
    open_size: Counts
    member: Vertices
    distance: Lengths
    parent: Vertices  # the member before each on its shortest path


@inlined
def _precedes(length: float, is_sampled: bool, other_length: float, other_sampled: bool) -> bool:
    return (length < other_length) | ((length == other_length) & is_sampled & (not other_sampled))


@kernel
def trim(chunk: ArcChunk, sampled: Mask, width: int) -> LightestArcs:
    """The lightest arcs of each vertex of a chunk."""
    start, first_out, head, weight, _ = chunk
    vertex = np.arange(start, start + len(first_out) - 1).astype(np.uint32)
    degree = empty(len(vertex), np.uint32)
    kept_head, kept_weight = empty(len(head), head.dtype), empty(len(weight), weight.dtype)
    end = 0
    for own in range(len(vertex)):
        begin = end
        for arc in range(first_out[own], first_out[own + 1]):
            slot, is_sampled = end, sampled[head[arc]]
            while slot > begin and _precedes(
                weight[arc], is_sampled, kept_weight[slot - 1], sampled[kept_head[slot - 1]]
            ):
                kept_head[slot], kept_weight[slot] = kept_head[slot - 1], kept_weight[slot - 1]
                slot -= 1
            kept_head[slot], kept_weight[slot] = head[arc], weight[arc]
            end = min(end + 1, begin + width)
        degree[own] = end - begin
    return LightestArcs(vertex, degree, kept_head[:end], kept_weight[:end])


@kernel
def fill_balls(
    rows: LightestArcs, first: Offsets, sampled: Mask, pending: Vertices, balls: Balls
) -> tuple[Mask, Mask]:
    """Search from the chunk's pending vertices, in place.

    A ball is exact unless its search needed a row that is not here. Returns flags for the pending
    vertices to which that happened, and for the vertices whose rows were missed.
    """
    head, weight = rows.head, rows.weight
    all_members, all_distances, all_parents = balls.member, balls.distance, balls.parent
    width = all_members.shape[1]
    # Rows and searches are counted from 1 here, so that 0 stands for "none".
    after_row, offered_to = zeros(len(sampled), np.uint32), zeros(len(sampled), np.uint32)
    for row in range(len(rows.vertex)):
        after_row[rows.vertex[row]] = row + 1
    best_offer = empty(len(sampled), np.float64)
    is_unfinished, is_missed = zeros(len(pending), np.bool_), zeros(len(sampled), np.bool_)
    member, parent = empty(width, np.uint32), empty(width, np.uint32)
    distance = empty(width, np.float64)
    last = uint32(width - 1)

    for number in range(len(pending)):
        own = pending[number]
        source, stamp = uint32(balls.start + own), uint32(number + 1)
        member[0], parent[0], distance[0] = source, source, 0.0
        offered_to[source], best_offer[source] = stamp, 0.0
        size, settled = uint32(1), uint32(0)
        while settled < min(size, last):
            vertex, here = member[settled], distance[settled]
            settled = uint32(settled + 1)
            after = after_row[vertex]
            if not after:
                is_unfinished[number] = is_missed[vertex] = True
                continue
            for arc in range(first[after - 1], first[after]):
                neighbour, offer = head[arc], here + weight[arc]
                is_sampled = sampled[neighbour]
                if size > last and not _precedes(
                    offer, is_sampled, distance[last], sampled[member[last]]
                ):
                    break
                was_offered = offered_to[neighbour] == stamp
                if was_offered & (best_offer[neighbour] <= offer):
                    continue
                offered_to[neighbour], best_offer[neighbour] = stamp, offer
                slot = size
                if was_offered:
                    slot = settled
                    while slot < size and member[slot] != neighbour:
                        slot = uint32(slot + 1)
                if slot == size:
                    slot = min(size, last)
                    size = uint32(slot + 1)
                while slot > settled:
                    before = uint32(slot - 1)
                    if not _precedes(offer, is_sampled, distance[before], sampled[member[before]]):
                        break
                    member[slot], distance[slot] = member[before], distance[before]
                    parent[slot], slot = parent[before], before
                member[slot], distance[slot], parent[slot] = neighbour, offer, vertex

        open_size = int64(0)
        for slot in range(size):
            all_members[own, slot], all_distances[own, slot] = member[slot], distance[slot]
            all_parents[own, slot] = parent[slot]
            open_size += size <= last or distance[slot] < distance[last]
        balls.size[own], balls.open_size[own] = size, open_size
    return is_unfinished, is_missed


@kernel
def first_flagged(balls: Balls, flags: Mask) -> tuple[Vertices, Lengths]:
    """The nearest flagged member of each ball and its distance; -1 and infinity for none."""
    found, distance = full(len(balls.size), -1, np.int32), full(len(balls.size), np.inf, np.float64)
    for own in range(len(found)):
        for slot in range(balls.size[own]):
            if flags[balls.member[own, slot]]:
                found[own], distance[own] = balls.member[own, slot], balls.distance[own, slot]
                break
    return found, distance
