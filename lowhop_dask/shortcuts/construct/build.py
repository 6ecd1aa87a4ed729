"""The task graph that builds a contraction hierarchy in parallel.

Returns a merge tree. The edges are regrouped into chunks of nearby vertices, and each leaf
contracts the vertices that only its chunk touches. An inner node joins what its two children have
left and contracts further. What the last nodes leave over are the tree's *roots*.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.edges import balanced_bounds, concatenate, split_by_lower_end
from lowhop_dask.graph.types import Indices, Offsets, Vertex
from lowhop_dask.graph.vectors import VertexVector, block_bounds, cut
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.partition.placed import LocalEdges, local_edges, placed_chunks
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import (
    Handle,
    fetch,
    lazy_calls,
    map_chunks,
    persist,
    pick,
    task,
)
from lowhop_dask.shortcuts.construct.contract import (
    Goal,
    Remainder,
    Removed,
    Survivors,
    contract_chunk,
    contract_merged,
)

_MAX_TABLE = 3000  # rows, which take 72 MB of float64; by judgement
_CHEAP_LINKS = 64  # for each row of the table; by judgement


class MergeTree(NamedTuple):
    """What the nodes have removed, level by level from the leaves, and what they have left.

    Node i of a level merges nodes 2i and 2i + 1 of the level below, and an odd last one moves up
    as it is. Merging ends early where a merge would be far larger than a chunk.
    """

    levels: list[list[Handle]]
    roots: list[Handle]  # of `Remainder`
    table_size: int  # the top gets a table if it has at most this many vertices


def compact_chunks(
    chunks: Sequence[Handle], num_vertices: int, seed: int
) -> tuple[list[Handle], VertexVector]:
    """As many compact chunks of `PlacedEdges`, and each vertex's compact position."""
    position = compact_positions(chunks, num_vertices, seed)
    placed = placed_chunks(chunks, position)
    bounds = balanced_bounds(placed, num_vertices, len(chunks))
    senders = [(chunk, bounds) for chunk in placed]
    return exchange(split_by_lower_end, senders, concatenate, [()] * len(chunks)), position


def contract_tree(
    chunks: Sequence[Handle],
    num_vertices: int,
    stretch: float,
    keep: Callable[[tuple[Removed, Remainder]], object],
    directed: bool = False,
) -> MergeTree:
    """Contract `PlacedEdges`, split into chunks in any way. `keep` gives what a node stores."""
    table_size = min(_MAX_TABLE, int(4 * math.sqrt(num_vertices)))
    goal = Goal(
        stretch, table_size / len(chunks), _CHEAP_LINKS * table_size / len(chunks), directed
    )
    leaves = persist(map_chunks(local_edges, chunks))
    bounds = block_bounds(leaves, num_vertices)
    ranges = [*pairwise(bounds.tolist())]
    spans = exchange(_touched, [(leaf, bounds) for leaf in leaves], _chunk_spans, ranges)
    spans = exchange(tuple, spans, np.concatenate, [()] * len(leaves))
    nodes = lazy_calls(_contract_leaf, [*zip(leaves, spans, range(len(leaves)), strict=True)], goal)

    levels: list[list[Handle]] = []
    roots: list[Handle] = []
    sizes: list[int] = []
    most_links = 2 * _CHEAP_LINKS * table_size
    while nodes:
        count, left = len(nodes), [pick(node, 1) for node in nodes]
        made = persist([*map_chunks(keep, nodes), *left, *map_chunks(_sizes, nodes)], "index")
        arcs, links = zip(*fetch(made[2 * count :], "index"), strict=True)
        if not levels:
            most_links = max(most_links, 2 * max(np.add(arcs, links)))
        levels.append(made[:count])
        roots = made[count : 2 * count] + roots[2 * count :]
        sizes = [*links, *sizes[2 * count :]]
        pairs = range(0, len(roots) - 1, 2)
        can_merge = all(sizes[i] + sizes[i + 1] <= most_links for i in pairs)
        nodes = [task(contract_merged, *roots[i : i + 2], goal) for i in pairs if can_merge]
    return MergeTree(levels, roots, table_size + 1 if len(roots) == 1 else -1)


def stretch_of(epsilon: float) -> float:
    """The margin absorbs the rounding of floors, so that it cannot break the guarantee."""
    return max(1.0, 1 + epsilon - 1e-12 * (1 + epsilon))


def only_removed(node: tuple[Removed, Remainder]) -> Removed:
    """What a node stores for a hierarchy that is assembled in one place."""
    return node[0]


def _sizes(node: tuple[Removed, Remainder]) -> tuple[int, int]:
    return len(node[0].head), len(node[1].links.u)


def _touched(leaf: LocalEdges, bounds: Offsets) -> list[Indices]:
    return cut(leaf.positions, leaf.positions, bounds)


def _chunk_spans(touched: list[Indices], start: int, stop: int) -> list[Indices]:
    """For the vertices that each chunk touches in one block, the first and last chunk that do."""
    rows = [positions - Vertex(start) for positions in touched]
    first, last = np.zeros((2, stop - start), np.uint16)
    for number in range(len(rows)):
        last[rows[number]] = number
        first[rows[-1 - number]] = len(rows) - 1 - number
    return [np.column_stack([first[own], last[own]]) for own in rows]


def _contract_leaf(
    leaf: LocalEdges, spans: Indices, number: int, goal: Goal
) -> tuple[Removed, Remainder]:
    vertices = Survivors(leaf.ids, np.zeros(len(leaf.ids), np.int32), *spans.T.copy())
    return contract_chunk(leaf.edges, vertices, number, goal)
