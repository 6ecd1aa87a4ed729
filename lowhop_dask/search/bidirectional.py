"""Bidirectional search: the exact distance between two vertices.

Dijkstra's search, or breadth-first search for unit weights, runs from both ends and stops when no
shorter route can join the two sides.

Each returns `(length, meeting vertex, reached ahead, reached behind)`. The two frontiers' parents
lead from the meeting vertex to the two ends. The caller clears the frontiers.
"""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Lengths
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.heap import pop, push
from lowhop_dask.search.scratch import Frontier

NO_LIMIT = 2**62
_SETTLED_PER_TURN = 8  # vertices settled before the sides are compared again; by judgement


@kernel
def start_at(frontier: Frontier, vertex: int) -> None:
    """Make a vertex the only one that a cleared frontier has reached."""
    frontier.distance[vertex] = 0.0
    frontier.parent[vertex] = frontier.reached[0] = vertex


@subroutine
def best_meeting(ahead: Frontier, behind: Frontier, num_ahead: int) -> tuple[float, int]:
    """The shortest route through a vertex that both sides have reached, and that vertex or -1."""
    best, meeting = np.inf, int64(-1)
    for vertex in ahead.reached[:num_ahead]:
        if ahead.distance[vertex] + behind.distance[vertex] < best:
            best, meeting = ahead.distance[vertex] + behind.distance[vertex], int64(vertex)
    return best, meeting


@kernel
def meet(
    forward: Adjacency,
    backward: Adjacency,
    ahead: Frontier,
    behind: Frontier,
    num_ahead: int,
    num_behind: int,
    num_searched: int,
    most_reached: int,
) -> tuple[float, int, int, int]:
    """Dijkstra's search from what both sides have reached among the ids below `num_searched`.

    It gives up once they have reached `most_reached` vertices together.
    """
    best, meeting = best_meeting(ahead, behind, num_ahead)
    heap_ahead = _enqueue(ahead, num_ahead, num_searched)
    heap_behind = _enqueue(behind, num_behind, num_searched)
    while heap_ahead and heap_behind and ahead.keys[0] + behind.keys[0] < best:
        if num_ahead + num_behind >= most_reached:
            break
        if heap_ahead <= heap_behind:
            heap_ahead, num_ahead, best, meeting = _advance(
                forward, ahead, behind, heap_ahead, num_ahead, best, meeting
            )
        else:
            heap_behind, num_behind, best, meeting = _advance(
                backward, behind, ahead, heap_behind, num_behind, best, meeting
            )
    return best, meeting, num_ahead, num_behind


@subroutine
def _enqueue(side: Frontier, num_reached: int, num_searched: int) -> int:
    size = int64(0)
    for vertex in side.reached[:num_reached]:
        if vertex < num_searched:
            size = push(side.keys, side.items, size, side.distance[vertex], int64(vertex))
    return size


@subroutine
def _advance(
    graph: Adjacency,
    side: Frontier,
    other: Frontier,
    size: int,
    num_reached: int,
    best: float,
    meeting: int,
) -> tuple[int, int, float, int]:
    first_out, head, weight = graph
    distance, parent, reached, keys, items = side
    other_distance, other_radius = other.distance, other.keys[0]
    for _ in range(_SETTLED_PER_TURN):
        if not size or keys[0] + other_radius >= best:
            break
        here, vertex = keys[0], uint32(items[0])
        size = pop(keys, items, size)
        if here > distance[vertex]:
            continue
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour, offer = head[arc], here + weight[arc]
            if offer < distance[neighbour]:
                reached[num_reached] = neighbour
                num_reached += distance[neighbour] == np.inf
                distance[neighbour], parent[neighbour] = offer, vertex
                size = push(keys, items, size, offer, int64(neighbour))
                if offer + other_distance[neighbour] < best:
                    best, meeting = offer + other_distance[neighbour], int64(neighbour)
    return size, num_reached, best, meeting


@kernel
def meet_by_hops(
    forward: Adjacency, backward: Adjacency, ahead: Frontier, behind: Frontier, most_reached: int
) -> tuple[float, int, int, int]:
    """Breadth-first search from two distinct vertices (see `start_at`), smaller level first."""
    done_ahead = done_behind = int64(0)
    num_ahead = num_behind = int64(1)
    meeting = -1
    while meeting < 0 and done_ahead < num_ahead and done_behind < num_behind:
        if num_ahead + num_behind >= most_reached:
            break
        if num_ahead - done_ahead <= num_behind - done_behind:
            done_ahead, num_ahead, meeting = _next_level(
                forward, ahead, behind.distance, done_ahead, num_ahead
            )
        else:
            done_behind, num_behind, meeting = _next_level(
                backward, behind, ahead.distance, done_behind, num_behind
            )
    length = np.inf if meeting < 0 else ahead.distance[meeting] + behind.distance[meeting]
    return length, meeting, num_ahead, num_behind


@subroutine
def _next_level(
    graph: Adjacency, side: Frontier, other_distance: Lengths, start: int, stop: int
) -> tuple[int, int, int]:
    first_out, head, _ = graph
    distance, parent, reached, _, _ = side
    num_reached = stop
    for vertex in reached[start:stop]:
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour = head[arc]
            if distance[neighbour] == np.inf:
                distance[neighbour], parent[neighbour] = distance[vertex] + 1, vertex
                reached[num_reached] = neighbour
                num_reached += 1
                if other_distance[neighbour] < np.inf:
                    return stop, num_reached, int64(neighbour)
    return stop, num_reached, -1
