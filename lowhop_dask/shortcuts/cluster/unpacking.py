"""Turn walks along the arcs of an index in pieces into paths of the input, many at once.

The walks are laid end to end, and unpacked one level of the merge tree at a time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import distinct_with_positions, locate
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Indices, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import Handle, map_chunks, task
from lowhop_dask.search.results import Path
from lowhop_dask.search.walks import cut_loops, lightest_arc, total
from lowhop_dask.shortcuts.cluster.pieces import Piece
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.query.unpack import unpack_arcs

_END = np.array([np.iinfo(Vertex).max], Vertex)  # follows each walk, and is in no piece


class _Walks(NamedTuple):
    """Each piece must find its vertices in the walks, which is far faster among sorted ones."""

    visited: Vertices
    order: Indices  # the walks, by position among those


class _Steps(NamedTuple):
    """Some steps of the walks, and the arc behind each."""

    step: Indices
    weight: Weights
    via: Vertices


def unpacked(walks: Handle, roots: list[Handle], levels: Sequence[list[Handle]]) -> Handle:
    """A lazy list of `Path`, from a list of walks. `roots` are pieces of the roots' links."""
    walks = task(_end_to_end, walks)
    walks = task(_splice, walks, [task(_bypassed, map_chunks(_steps_in, roots, walks))])
    for level in reversed(levels):
        walks = task(_splice, walks, map_chunks(_unpack, level, walks))
    walks = task(_without_loops, walks)
    pieces = [*roots, *(piece for level in levels for piece in level)]
    return task(_paths, walks, map_chunks(_steps_in, pieces, walks))


def _end_to_end(walks: list[Vertices]) -> _Walks:
    return _as_walks(np.concatenate([part for walk in walks for part in (walk, _END)]))


def _as_walks(vertices: Vertices) -> _Walks:
    visited, [order] = distinct_with_positions(vertices.astype(Vertex))
    return _Walks(visited, order)


def _each(walks: _Walks) -> list[slice]:
    stops = np.flatnonzero(walks.order == len(walks.visited) - 1).tolist()
    return [slice(before + 1, stop) for before, stop in zip([-1, *stops], stops, strict=False)]


def _ranks_along(piece: Piece, walks: _Walks) -> Indices:
    position, is_here = locate(piece.ids, walks.visited)
    rank = np.full(len(walks.visited), -1)
    rank[is_here] = piece.hierarchy.rank[position[is_here]]
    return rank.take(walks.order)


def _steps_in(piece: Piece, walks: _Walks) -> _Steps:
    step, weight, via = _arcs_along(*piece.sides, _ranks_along(piece, walks))
    return _Steps(step.copy(), weight.copy(), via.copy())  # views would keep room for every step


@kernel
def _arcs_along(index: Hierarchy, backward: Hierarchy, rank: Indices) -> _Steps:
    size = len(rank)
    found, size = _Steps(empty(size, np.int64), empty(size, np.float64), empty(size, np.int32)), 0
    for step in range(len(rank) - 1):
        upper, lower = min(rank[step], rank[step + 1]), max(rank[step], rank[step + 1])
        if upper >= 0 and lower >= index.top_size:
            side = index if lower == rank[step] else backward
            arc = lightest_arc(Adjacency(side.first_out, side.head, side.weight), lower, upper)
            if arc >= 0 and side.weight[arc] < np.inf:
                found.step[size], found.weight[size] = step, side.weight[arc]
                found.via[size] = side.via[arc]
                size += 1
    return _Steps(found.step[:size], found.weight[:size], found.via[:size])


def _lightest(found: list[_Steps]) -> _Steps:
    steps = concatenate(found)
    steps = take(steps, np.lexsort((steps.weight, steps.step)))
    return take(steps, np.diff(steps.step, prepend=-1) > 0)


def _bypassed(found: list[_Steps]) -> tuple[Vertices, Indices]:
    step, _, via = _lightest(found)
    return via[via != INPUT_EDGE], step[via != INPUT_EDGE]


def _unpack(piece: Piece, walks: _Walks) -> tuple[Vertices, Indices]:
    """The vertices that this piece's shortcuts on the walks bypass, each with the step it is in."""
    rank = _ranks_along(piece, walks)
    steps, _, via = _arcs_along(*piece.sides, rank)
    steps = steps[via != INPUT_EDGE]
    end, _, via, origin = unpack_arcs(piece.sides, rank[steps], rank[steps + 1], piece.ids)
    # A new step gives the vertex from which a piece below goes on, and its end unless that is old.
    vertices = np.column_stack([via, piece.ids[piece.hierarchy.vertex[end]]])
    is_new = np.column_stack([via != INPUT_EDGE, np.diff(origin, append=-1) == 0])
    return vertices[is_new], np.repeat(steps[origin], is_new.sum(axis=1))


def _splice(walks: _Walks, insertions: list[tuple[Vertices, Indices]]) -> _Walks:
    """Put vertices into the walks, each into the step that is given with it."""
    vertices, steps = (np.concatenate(column) for column in zip(*insertions, strict=True))
    order = np.argsort(np.append(np.arange(len(walks.order)), steps), kind="stable")
    return _as_walks(np.append(walks.visited[walks.order], vertices)[order])


def _without_loops(walks: _Walks) -> _Walks:
    order, last_visit = walks.order.astype(np.int64), np.empty(len(walks.visited), Vertex)
    paths = [order[own][cut_loops(order[own], last_visit)] for own in _each(walks)]
    return _end_to_end([walks.visited[path] for path in paths])


def _paths(walks: _Walks, found: list[_Steps]) -> list[Path]:
    steps, weight = _lightest(found), np.zeros(len(walks.order))
    vertices, weight[steps.step] = walks.visited[walks.order].astype(np.int64), steps.weight
    return [
        Path(
            vertices[own],
            total(weight[own]) if own.stop > own.start else np.inf,
            IndexEngine.solver,
        )
        for own in _each(walks)
    ]
