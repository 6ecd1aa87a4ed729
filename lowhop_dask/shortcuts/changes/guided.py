"""Routes on a changed graph, by A* with the distances of an older graph's index as estimates.

While no arc is lighter than `ratio` times what it was, `ratio` times an old distance is a lower
bound. The index overstates old distances by at most its own 1+ε, so scaling its answers gives
estimates that are at most 1+ε times too high for whichever ε is asked. With such estimates A* finds
a route within 1+ε, provided that it may reopen a settled vertex.

An estimate is made when a vertex is first reached, from those of its upward neighbours in the
hierarchy, and remembered (the CH-Potentials of Strasser and Zeitz, 2021).
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Indices, Lengths, Mask, Vertex, Vertices
from lowhop_dask.runtime.allocation import full
from lowhop_dask.runtime.kernels import inlined, int64, kernel, uint32
from lowhop_dask.search.heap import LOW_HALF, pop, push
from lowhop_dask.search.scratch import Frontier, new_frontier
from lowhop_dask.shortcuts.hierarchy import Hierarchy

_LAST_OFFER = 2**31 - 1  # the most that the high half of a heap item holds


class Estimates(NamedTuple):
    """The distances to one target, by rank. Between searches nothing is final."""

    side: Frontier
    is_final: Mask
    finals: Vertices


def new_scratch(
    num_vertices: int, num_arcs: int, num_ranks: int, num_shortcuts: int
) -> tuple[Frontier, Estimates]:
    """Room for a search of the new graph, and for estimates from the old index."""
    side = new_frontier(num_ranks, num_shortcuts)
    estimates = Estimates(side, np.zeros(num_ranks, np.bool_), np.empty(num_ranks, Vertex))
    return new_frontier(num_vertices, num_arcs), estimates


@kernel
def least_ratio(old: Adjacency, new: Adjacency, old_id: Vertices) -> float:
    """The least new weight of an arc over its old one. It is zero if an arc is new."""
    ratio = np.inf
    was = full(len(old.first_out) - 1, np.inf, np.float64)
    for tail in range(len(old_id)):
        start, stop = old.first_out[old_id[tail]], old.first_out[old_id[tail] + 1]
        new_start, new_stop = new.first_out[tail], new.first_out[tail + 1]
        is_same = stop - start == new_stop - new_start
        for i in range(uint32(is_same * (stop - start))):
            is_same &= old.head[start + i] == old_id[new.head[new_start + i]]
            is_same &= old.weight[start + i] == new.weight[new_start + i]
        if is_same and ratio <= 1:  # as nearly every vertex is
            continue
        for arc in range(start, stop):
            was[old.head[arc]] = old.weight[arc]
        for arc in range(new_start, new_stop):
            before = was[old_id[new.head[arc]]]
            if new.head[arc] != tail and before > 0:
                ratio = min(ratio, new.weight[arc] / before)
        for arc in range(start, stop):
            was[old.head[arc]] = np.inf
    return ratio


@kernel
def a_star(
    graph: Adjacency,
    index: Hierarchy,
    rank_of: Vertices,
    scale: float,
    source: int,
    target: int,
    most_scans: int,
    ahead: Frontier,
    estimates: Estimates,
) -> tuple[bool, int, int]:
    """Search until the target is settled or cannot be, or for `most_scans` vertices.

    `estimates.side` holds the upward search from the target, completed across the top. Returns
    whether the search has ended, how many vertices it has reached, and how many it has scanned.
    """
    first_out, head, weight = graph
    distance, parent, reached, keys, items = ahead
    side, is_final, finals = estimates
    to_target, stack = side.distance, side.items
    up_first, up_head, up_weight, top_size = (
        index.first_out,
        index.head,
        index.weight,
        index.top_size,
    )
    distance[source], parent[source], reached[0] = 0.0, source, source
    size = push(keys, items, int64(0), np.inf, int64(source))
    num_reached, num_scans, num_finals, offers = int64(1), int64(0), int64(0), int64(0)
    has_ended = True
    while size:
        key, vertex = keys[0], uint32(items[0] & LOW_HALF)
        size = pop(keys, items, size)
        here = distance[vertex]
        if num_scans and key > here + scale * to_target[rank_of[vertex]]:
            continue
        if vertex == target:
            break
        start, stop = first_out[vertex], first_out[vertex + 1]
        if num_scans == most_scans or size + int64(stop - start) > len(keys):
            has_ended = False
            break
        num_scans += 1
        for arc in range(start, stop):
            neighbour, offer = head[arc], here + weight[arc]
            if offer < distance[neighbour]:
                reached[num_reached] = neighbour
                num_reached += distance[neighbour] == np.inf
                distance[neighbour], parent[neighbour] = offer, vertex
                rank = rank_of[neighbour]
                if rank >= top_size and not is_final[rank]:
                    stack[0] = rank
                    num_finals = _finalise(
                        up_first,
                        up_head,
                        up_weight,
                        top_size,
                        to_target,
                        is_final,
                        finals,
                        num_finals,
                        stack,
                    )
                if to_target[rank] < np.inf:
                    offers = min(offers + 1, _LAST_OFFER)  # of ties, go on with the latest
                    item = (_LAST_OFFER - offers) << 32 | int64(neighbour)
                    size = push(keys, items, size, offer + scale * to_target[rank], item)
    for rank in finals[:num_finals]:
        is_final[rank], to_target[rank] = False, np.inf
    return has_ended, num_reached, num_scans


@inlined
def _finalise(
    first_out: Indices,
    head: Vertices,
    weight: Lengths,
    top_size: int,
    to_target: Lengths,
    is_final: Mask,
    finals: Vertices,
    num_finals: int,
    stack: Indices,
) -> int:
    """Complete the distance of the rank on the stack, and of all that it depends on."""
    depth = 1
    while depth:
        rank, waiting = uint32(stack[depth - 1]), depth
        if not is_final[rank]:
            best = to_target[rank]
            for arc in range(first_out[rank], first_out[rank + 1]):
                above = head[arc]
                best = min(best, weight[arc] + to_target[above])
                stack[depth] = above
                depth += (above >= top_size) & (not is_final[above])
            if depth > waiting:
                continue
            to_target[rank], is_final[rank], finals[num_finals] = best, True, rank
            num_finals += 1
        depth -= 1
    return num_finals
