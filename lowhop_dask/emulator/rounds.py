"""Bellman-Ford in rounds over blocks. After k rounds every route of k arcs has been tried.

A round is one task for each chunk, which lowers its own vertices from the last round's distances,
and one that joins the slices. Results do not depend on how the graph is split. The rounds that are
reported include the last, which finds nothing left to lower.
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Array, Vertex
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks
from lowhop_dask.runtime.kernels import kernel, uint32
from lowhop_dask.runtime.tasks import Handle, fetch, fetch_one, map_chunks, persist, pick, task

_NO_ARC = -1


class Wave(NamedTuple):
    """Distances after a round, and the vertices that it lowered."""

    distance: Array
    changed: Array


class Forest(NamedTuple):
    """The last arc of each vertex's shortest route. A root is its own parent."""

    parent: Array
    weight: Array
    tag: Array


def lane_distances(graph: ArcChunks, start: Handle) -> tuple[Handle, int]:
    """Lower a matrix with a row for each vertex and a column for each search. Also the rounds."""
    wave, rounds = task(_first_wave, start), 0
    while True:
        [wave] = persist([task(concatenate, map_chunks(_lane_round, graph.chunks, wave))])
        rounds += 1
        if not fetch_one(task(_is_moving, wave)):
            return pick(wave, 0), rounds


def shortest_forest(graph: ArcChunks, start: Array) -> tuple[Array, Forest, int]:
    """The distances from one starting value for each vertex, their routes, and the rounds."""
    wave, rounds = task(_first_wave, start), 0
    arcs = map_chunks(_no_arcs, graph.chunks)
    while True:
        steps = [task(_forest_round, *own, wave) for own in zip(graph.chunks, arcs, strict=True)]
        wave = task(concatenate, [pick(step, 0) for step in steps])
        wave, *arcs = persist([wave, *(pick(step, 1) for step in steps)])
        rounds += 1
        if not fetch_one(task(_is_moving, wave)):
            slices = [task(_last_arcs, *own) for own in zip(graph.chunks, arcs, strict=True)]
            distance, forest = fetch([pick(wave, 0), task(concatenate, slices)])
            return distance, forest, rounds


def _first_wave(start: Array) -> Wave:
    is_start: Any = np.isfinite(start).any(axis=tuple(range(1, start.ndim)))
    return Wave(start, is_start)


def _is_moving(wave: Wave) -> bool:
    return bool(wave.changed.any())


def _no_arcs(chunk: ArcChunk) -> Array:
    return np.full(len(chunk.first_out) - 1, _NO_ARC, np.int64)


def _last_arcs(chunk: ArcChunk, arcs: Array) -> Forest:
    parent = np.arange(chunk.start, chunk.start + len(arcs), dtype=Vertex)
    forest = Forest(parent, np.zeros(len(arcs)), np.zeros(len(arcs), np.uint8))
    has_arc = arcs != _NO_ARC
    for column, of_arc in zip(forest, (chunk.head, chunk.weight, chunk.tag), strict=True):
        if len(of_arc):
            column[has_arc] = of_arc[arcs[has_arc]]
    return forest


@kernel
def _forest_round(chunk: ArcChunk, last_arcs: Array, wave: Wave) -> tuple[Wave, Array]:
    start, first_out, head, weight, _ = chunk
    distance, changed = wave
    lowered, arcs = np.empty(len(last_arcs)), last_arcs.copy()
    is_lowered = np.empty(len(arcs), np.bool_)
    for own in range(len(arcs)):
        best = distance[start + own]
        for arc in range(first_out[own], first_out[own + 1]):
            if changed[head[arc]] and distance[head[arc]] + weight[arc] < best:
                best, arcs[own] = distance[head[arc]] + weight[arc], arc
        lowered[own], is_lowered[own] = best, best < distance[start + own]
    return Wave(lowered, is_lowered), arcs


@kernel
def _lane_round(chunk: ArcChunk, wave: Wave) -> Wave:
    start, first_out, head, weight, _ = chunk
    distance, changed = wave
    lowered = distance[start : start + len(first_out) - 1].copy()
    is_lowered = np.zeros(len(lowered), np.bool_)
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
    return Wave(lowered, is_lowered)
