"""One tree of shortest routes for each origin: values are summed down it, and trips pushed up it.

On a hierarchy, Dijkstra's search covers the upward arcs and the core, and a sweep then goes down
through the ranks above the destinations (RPHAST). A plain graph is a hierarchy that is all core.

A tree is a list of *branches*, each after the one into its parent. The sweep may reach a rank
again, and its later branch then replaces the earlier one for all that follows.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Amounts, Indices, Offsets, Reals, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.scratch import Frontier, clear


class Halves(NamedTuple):
    """Half `a` leads up arc `a`, and half `len(up.head) + a` down it."""

    up: Adjacency
    down_weight: Weights
    core_size: int


class Ends(NamedTuple):
    """Pairs by origin: `origin[i]` has the destinations from `first[i]` up to `first[i + 1]`."""

    origin: Vertices
    first: Offsets
    destination: Vertices


class _Tree(NamedTuple):
    vertex: Vertices
    parent: Vertices
    half: Indices
    arrival: Indices  # by vertex, the half by which the search came


@kernel
def sum_along(
    graph: Halves, ends: Ends, cutoff: float, values: Reals, out: Reals, side: Frontier
) -> None:
    """Write each pair's sum of each column of `values`, which has a row for each half."""
    tree, below = _new_tree(len(side.distance)), _ranks_above(graph, ends.destination)
    sums = np.empty((len(side.distance), values.shape[1]))
    for row, origin in enumerate(ends.origin):
        size, num_reached = _grow(graph, ends.origin[row : row + 1], cutoff, below, tree, side)
        for column in range(values.shape[1]):
            sums[origin, column] = 0.0
            for branch in range(uint32(1), uint32(size)):
                value = values[tree.half[branch], column]
                sums[tree.vertex[branch], column] = sums[tree.parent[branch], column] + value
            for pair in range(uint32(ends.first[row]), uint32(ends.first[row + 1])):
                end = ends.destination[pair]
                out[pair, column] = sums[end, column] if side.distance[end] < np.inf else np.inf
        _reset(side, num_reached, below)


@kernel
def add_trips(graph: Halves, ends: Ends, amounts: Amounts, load: Amounts, side: Frontier) -> float:
    """Add each pair's amount to the `load` of the halves on its route. Returns what has none."""
    tree, below = _new_tree(len(side.distance)), _ranks_above(graph, ends.destination)
    beyond, unrouted = zeros(len(side.distance), np.float64), 0.0
    for row, origin in enumerate(ends.origin):
        size, num_reached = _grow(graph, ends.origin[row : row + 1], np.inf, below, tree, side)
        for pair in range(uint32(ends.first[row]), uint32(ends.first[row + 1])):
            if side.distance[ends.destination[pair]] < np.inf:
                beyond[ends.destination[pair]] += amounts[pair]
            else:
                unrouted += amounts[pair]
        for step in range(1, size):
            branch = uint32(size - step)
            amount, beyond[tree.vertex[branch]] = beyond[tree.vertex[branch]], 0.0
            load[tree.half[branch]] += amount
            beyond[tree.parent[branch]] += amount
        beyond[origin] = 0.0
        _reset(side, num_reached, below)
    return unrouted


@subroutine
def _new_tree(n: int) -> _Tree:
    room = 2 * n + 1
    return _Tree(
        empty(room, np.uint32), empty(room, np.uint32), empty(room, np.uint32), empty(n, np.uint32)
    )


@subroutine
def _ranks_above(graph: Halves, destinations: Vertices) -> Vertices:
    """Those below the core from which some destination can be reached downward, in order."""
    (first_out, head, _), down_weight, core_size = graph
    n = len(first_out) - 1
    ranks, start = empty(n - core_size, np.uint32), n - core_size
    if start:
        is_above = zeros(n, np.bool_)
        for destination in destinations:
            is_above[destination] = True
        for rank in range(n - 1, core_size - 1, -1):
            if is_above[uint32(rank)]:
                start -= 1
                ranks[start] = rank
                for arc in range(first_out[rank], first_out[rank + 1]):
                    is_above[head[arc]] |= down_weight[arc] < np.inf
    return ranks[start:]


@subroutine
def _grow(
    graph: Halves, origin: Vertices, cutoff: float, below: Vertices, tree: _Tree, side: Frontier
) -> tuple[int, int]:
    """The number of branches, of which the first is only the origin, and of the search's alone."""
    (first_out, head, _), down_weight, _ = graph
    distance, parent = side.distance, side.parent
    size = num_reached = dijkstra(graph.up, origin, cutoff, side, tree.arrival)
    for branch, vertex in enumerate(side.reached[:num_reached]):
        tree.vertex[branch], tree.parent[branch] = vertex, parent[vertex]
        tree.half[branch] = tree.arrival[vertex]
    for rank in below:
        best, chosen = distance[rank], int64(-1)
        for arc in range(first_out[rank], first_out[rank + 1]):
            offer = distance[head[arc]] + down_weight[arc]
            chosen = int64(arc) if offer < best else chosen
            best = offer if offer < best else best
        distance[rank] = best
        if chosen >= 0:
            tree.vertex[size], tree.parent[size] = rank, head[chosen]
            tree.half[size] = len(head) + chosen
            size += 1
    return size, num_reached


@subroutine
def _reset(side: Frontier, num_reached: int, below: Vertices) -> None:
    clear(side, num_reached)
    for rank in below:
        side.distance[rank] = np.inf
