"""Shortest paths by synchronous Bellman-Ford over chunks.

After k rounds every path of k arcs has been tried. A round is one task for each chunk, which
relaxes its own vertices' arcs against the last round's distances, and one that joins the slices.
Results do not depend on how the graph is split. The rounds that are reported include the last,
which changes nothing.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Indices, Lengths, Mask, Vertex, Vertices, Weights, Words
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import kernel, uint32
from lowhop_dask.runtime.tasks import Handle, fetch, fetch_one, map_chunks, persist, pick, task

_NO_ARC = -1


class Frontier(NamedTuple):
    """Distances after a round, and the vertices that it lowered."""

    distance: Lengths
    changed: Mask


class Forest(NamedTuple):
    """The last arc of each vertex's shortest path. A root is its own parent."""

    parent: Vertices
    weight: Weights
    tag: Words


def lane_distances(graph: ArcChunks, start: Handle) -> tuple[Handle, int]:
    """Lower a matrix with a row for each vertex and a column for each search. Also the rounds."""
    frontier, rounds = task(_first_frontier, start), 0
    while True:
        [frontier] = persist([task(concatenate, map_chunks(_lane_round, graph.chunks, frontier))])
        rounds += 1
        if not fetch_one(task(_has_changed, frontier)):
            return pick(frontier, 0), rounds


def shortest_forest(graph: ArcChunks, start: Lengths) -> tuple[Lengths, Forest, int]:
    """The distances from one starting value for each vertex, their paths, and the rounds."""
    frontier, rounds = task(_first_frontier, start), 0
    arcs = map_chunks(_no_arcs, graph.chunks)
    while True:
        steps = [
            task(_forest_round, *own, frontier) for own in zip(graph.chunks, arcs, strict=True)
        ]
        frontier = task(concatenate, [pick(step, 0) for step in steps])
        frontier, *arcs = persist([frontier, *(pick(step, 1) for step in steps)])
        rounds += 1
        if not fetch_one(task(_has_changed, frontier)):
            slices = [task(_last_arcs, *own) for own in zip(graph.chunks, arcs, strict=True)]
            distance, forest = fetch([pick(frontier, 0), task(concatenate, slices)])
            return distance, forest, rounds


def _first_frontier(start: Lengths) -> Frontier:
    is_start = np.asarray(np.isfinite(start).any(axis=tuple(range(1, start.ndim))))
    return Frontier(start, is_start)


def _has_changed(frontier: Frontier) -> bool:
    return bool(frontier.changed.any())


def _no_arcs(chunk: ArcChunk) -> Indices:
    return np.full(len(chunk.first_out) - 1, _NO_ARC, np.int64)


def _last_arcs(chunk: ArcChunk, arcs: Indices) -> Forest:
    parent = np.arange(chunk.start, chunk.start + len(arcs), dtype=Vertex)
    forest = Forest(parent, np.zeros(len(arcs)), np.zeros(len(arcs), np.uint8))
    has_arc = arcs != _NO_ARC
    for column, of_arc in zip(forest, (chunk.head, chunk.weight, chunk.tag), strict=True):
        if len(of_arc):
            column[has_arc] = of_arc[arcs[has_arc]]
    return forest


@kernel
def _forest_round(
    chunk: ArcChunk, last_arcs: Indices, frontier: Frontier
) -> tuple[Frontier, Indices]:
    start, first_out, head, weight, _ = chunk
    distance, changed = frontier
    lowered, arcs = empty(len(last_arcs), np.float64), last_arcs.copy()
    is_lowered = empty(len(arcs), np.bool_)
    for own in range(len(arcs)):
        best = distance[start + own]
        for arc in range(first_out[own], first_out[own + 1]):
            if changed[head[arc]] and distance[head[arc]] + weight[arc] < best:
                best, arcs[own] = distance[head[arc]] + weight[arc], arc
        lowered[own], is_lowered[own] = best, best < distance[start + own]
    return Frontier(lowered, is_lowered), arcs


@kernel
def _lane_round(chunk: ArcChunk, frontier: Frontier) -> Frontier:
    start, first_out, head, weight, _ = chunk
    distance, changed = frontier
    lowered = distance[start : start + len(first_out) - 1].copy()
    is_lowered = zeros(len(lowered), np.bool_)
    num_lanes = uint32(distance.shape[1])
    for own in range(uint32(len(lowered))):
        for arc in range(first_out[own], first_out[own + 1]):
            neighbour, length = head[arc], weight[arc]
            if changed[neighbour]:
                for lane in range(num_lanes):
                    offer, known = distance[neighbour, lane] + length, lowered[own, lane]
                    lowered[own, lane] = offer if offer < known else known
        for lane in range(num_lanes):
            is_lowered[own] |= lowered[own, lane] < distance[start + own, lane]
    return Frontier(lowered, is_lowered)
