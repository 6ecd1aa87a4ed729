"""Witness searches: drop the links that another short path replaces. This is where ε is spent.

A link e may go if it has a *witness*: a path P of other live links with
`w(P) <= (1 + ε) * floor(e)`. The floors along P are then scaled down so that they add up to at most
`floor(e)`, which keeps both invariants of `links`. One small Dijkstra search from a vertex tests
all its links at once. A search that gives up too early only leaves a spare link behind.
"""

import numpy as np

from lowhop_dask.graph.types import Counts, Indices
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.heap import pop, push
from lowhop_dask.shortcuts.construct.links import Incidence, Links

HUB_DEGREE = 128  # links; no search scans a vertex with more; by judgement
_ARCS_PER_LINK = 24  # what a search may scan, for each link of its source; by judgement


@kernel
def drop_spare_links(
    links: Links, turn: int, graph: Incidence, first_new: int, stretch: float
) -> Counts:
    """Test each half of the links from `first_new` on. Returns the degrees that are left."""
    first, head, listed = graph
    w, floor = links.w, links.floor
    num_vertices = len(first) - 1
    distance = full(num_vertices, np.inf, np.float64)
    arrival = empty(num_vertices, np.uint32)  # the last link of the path to each vertex
    departure = empty(num_vertices, np.uint32)  # and its first
    allowance = full(num_vertices, -1.0, np.float64)  # for a path that replaces the direct link
    direct = empty(num_vertices, np.uint32)
    tested = zeros(len(w), np.bool_)
    room = (_ARCS_PER_LINK + 3) * HUB_DEGREE
    reached, keys, items = empty(room, np.uint32), empty(room, np.float64), empty(room, np.int64)
    degree = empty(num_vertices, np.uint32)
    for vertex in range(num_vertices):
        degree[vertex] = first[vertex + 1] - first[vertex]

    for source in range(num_vertices):
        start, stop = first[source], first[source + 1]
        if stop - start > HUB_DEGREE:
            continue
        radius = -1.0
        for arc in range(start, stop):
            half = listed[arc]
            if half >> turn >= first_new and not tested[half] and w[half] < np.inf:
                tested[half], radius = True, max(radius, stretch * floor[half])
        if radius < 0:
            continue

        distance[source], reached[0] = 0.0, source
        num_reached, size = 1, int64(0)
        for arc in range(start, stop):
            neighbour, half = head[arc], listed[arc]
            if w[half] < np.inf:
                distance[neighbour], allowance[neighbour] = w[half], stretch * floor[half]
                arrival[neighbour] = departure[neighbour] = direct[neighbour] = half
                reached[num_reached] = neighbour
                num_reached += 1
                if w[half] <= radius:
                    size = push(keys, items, size, w[half], int64(neighbour))

        budget = _ARCS_PER_LINK * int64(degree[source])
        while size and budget > 0 and keys[0] <= radius:
            here, vertex = keys[0], uint32(items[0])
            size = pop(keys, items, size)
            num_arcs = int64(first[vertex + 1] - first[vertex])
            if here > distance[vertex] or num_arcs > HUB_DEGREE or w[departure[vertex]] == np.inf:
                continue
            budget -= num_arcs
            for arc in range(first[vertex], first[vertex + 1]):
                neighbour, half = head[arc], listed[arc]
                offer = here + w[half]
                if offer > radius or offer == np.inf:
                    continue
                spare = direct[neighbour]
                # An earlier drop may have lowered the floor since the allowance was noted.
                if (
                    offer <= allowance[neighbour]
                    and departure[vertex] != spare
                    and offer <= stretch * floor[spare]
                ):
                    if offer > floor[spare]:
                        share = floor[spare] / offer
                        _charge(links, turn, arrival, source, neighbour, half, share)
                    was_widest = allowance[neighbour] >= radius
                    w[spare], floor[spare], allowance[neighbour] = np.inf, np.inf, -1.0
                    if w[spare ^ turn] == np.inf:
                        degree[source] -= 1
                        degree[neighbour] -= 1
                    if was_widest:
                        widest = -1.0
                        for own_arc in range(start, stop):
                            widest = max(widest, allowance[head[own_arc]])
                        radius = min(radius, widest)
                if offer < distance[neighbour]:
                    reached[num_reached] = neighbour
                    num_reached += distance[neighbour] == np.inf
                    distance[neighbour], arrival[neighbour] = offer, half
                    departure[neighbour] = departure[vertex]
                    size = push(keys, items, size, offer, int64(neighbour))

        for vertex in reached[:num_reached]:
            distance[vertex], allowance[vertex] = np.inf, -1.0
    return degree


@subroutine
def _charge(
    links: Links, turn: int, arrival: Indices, source: int, end: int, half: int, share: float
) -> None:
    """Lower each floor to `share` of its length, on the path that reaches `end` by `half`."""
    u, v, w, floor, _ = links
    while True:
        floor[half] = min(floor[half], w[half] * share)
        end = u[half >> turn] ^ v[half >> turn] ^ uint32(end)
        if end == source:
            return
        half = arrival[end]
