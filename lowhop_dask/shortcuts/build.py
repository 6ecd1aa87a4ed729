"""The task graph that builds a shortcut index: split by leader order, contract, merge upwards."""

import math
from collections.abc import Sequence

import numpy as np

from lowhop_dask.graph.arrays import Array, distinct_vertices
from lowhop_dask.graph.edges import Edges, balanced_bounds, concatenate, split
from lowhop_dask.graph.leaders import leader_positions
from lowhop_dask.graph.tasks import Part, map_parts, pick, regroup, task
from lowhop_dask.shortcuts.contraction import Goal, contract_chunk, contract_merged
from lowhop_dask.shortcuts.hierarchy import assemble

_MAX_TABLE = 3000
_CHEAP_LINKS = 64  # for each row of the table


def compact_chunks(chunks: Sequence[Part], num_vertices: int, seed: int) -> tuple[list[Part], Part]:
    """The edges regrouped into as many compact regions, and each vertex's leader position."""
    position = leader_positions(chunks, num_vertices, seed)
    bounds = balanced_bounds(chunks, num_vertices, len(chunks), position)
    groups = regroup(map_parts(_split_by_position, chunks, position, bounds), len(chunks))
    return [task(concatenate, pieces) for pieces in groups], position


def hierarchy_task(
    chunks: Sequence[Part], position: Part, num_vertices: int, epsilon: float
) -> Part:
    """The lazy `Hierarchy` of edges that are split into chunks in any way."""
    # The margin absorbs the rounding of floors, so that it cannot break the guarantee.
    stretch = max(1.0, 1 + epsilon - 1e-12 * (1 + epsilon))
    table_size = min(_MAX_TABLE, int(4 * math.sqrt(num_vertices)))
    goal = Goal(stretch, table_size / len(chunks), _CHEAP_LINKS * table_size / len(chunks))
    ids = map_parts(_vertices_in_order, chunks, position)
    spans = task(_chunk_spans, ids, num_vertices)
    level = [
        task(contract_chunk, chunk, ids[number], spans, number, goal)
        for number, chunk in enumerate(chunks)
    ]
    removed = [pick(node, 0) for node in level]
    level = [pick(node, 1) for node in level]
    while len(level) > 1:
        merged = [
            task(contract_merged, *level[i : i + 2], goal) for i in range(0, len(level) - 1, 2)
        ]
        removed += [pick(node, 0) for node in merged]
        level = [pick(node, 1) for node in merged] + level[2 * len(merged) :]
    return task(assemble, removed, level[0], num_vertices, table_size + 1)


def _split_by_position(edges: Edges, position: Array, bounds: Array) -> tuple[Edges, ...]:
    return split(edges, np.minimum(position[edges.u], position[edges.v]), bounds)


def _vertices_in_order(edges: Edges, position: Array) -> Array:
    ids = distinct_vertices(edges.u, edges.v)
    return ids[np.argsort(position[ids])]


def _chunk_spans(ids: list[Array], num_vertices: int) -> tuple[Array, Array]:
    first, last = np.zeros(num_vertices, np.uint16), np.zeros(num_vertices, np.uint16)
    for number in range(len(ids)):
        last[ids[number]] = number
        first[ids[-1 - number]] = len(ids) - 1 - number
    return first, last
