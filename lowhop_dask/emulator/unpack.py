"""Path unpacking: turns a path of the emulator into a simple path of the input.

Works from the top level down. A step on level i is of one of two kinds. A step to a member of a
ball unpacks to edges of the level's graph H_i, by the ball's shortest-path tree. An edge of H_i
unpacks to its bridge (see `connects`), which is three steps on level i - 1.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.emulator.connects import Bridges, Leaders, bridges
from lowhop_dask.emulator.levels import Level
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Array, Counts, Indices, Vertex, Vertices, Weights
from lowhop_dask.partition.arcs import ArcChunk
from lowhop_dask.runtime.allocation import full
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.runtime.tasks import ask
from lowhop_dask.search.walks import cut_loops, lightest_arc, total


class _Steps(NamedTuple):
    """A walk, by the ids of level 0."""

    tail: Vertices
    head: Vertices
    stage: Counts  # twice the level for an edge, and one more for a member of a ball


def unpack(levels: list[Level], walk: Vertices, level_of_step: Counts) -> tuple[Vertices, float]:
    """The simple path within a walk along emulator edges, and its length."""
    steps = _Steps(walk[:-1], walk[1:], 2 * level_of_step.astype(np.int64) + 1)
    for number in reversed(range(len(levels))):
        steps = _unpack_members(steps, levels[number], 2 * number + 1)
        if number:
            steps = _unpack_edges(steps, levels[number - 1], 2 * number)
    walk = np.append(walk[:1], steps.head)
    path = walk[cut_loops(walk, np.empty(len(levels[0].base), Vertex))]
    return path, total(np.minimum.reduce(ask(_weights, levels[0].graph.chunks, path)))


def _unpack_members(steps: _Steps, level: Level, stage: int) -> _Steps:
    chosen = np.flatnonzero(steps.stage == stage)
    tails, heads = (np.searchsorted(level.base, ends[chosen]) for ends in steps[:2])
    traces = np.maximum.reduce(ask(_trace, level.balls, np.r_[heads, tails], np.r_[tails, heads]))
    forward, backward = np.split(traces, 2)
    trace = np.where(forward[:, :1] >= 0, forward, backward[:, ::-1])
    row, column = np.nonzero((trace[:, :-1] >= 0) & (trace[:, 1:] >= 0))
    ends = level.base[trace[row, column]], level.base[trace[row, column + 1]]
    return _replace(steps, stage, chosen[row], _Steps(*ends, np.full(len(row), stage - 1)))


def _unpack_edges(steps: _Steps, below: Level, stage: int) -> _Steps:
    chosen = np.flatnonzero(steps.stage == stage)
    tails, heads = (np.searchsorted(below.base[below.promoted], ends[chosen]) for ends in steps[:2])
    wanted = np.union1d(tails, heads).astype(Vertex)
    pairs = [*zip(below.graph.chunks, below.balls, strict=True)]
    found = concatenate(ask(_bridges, pairs, below.leaders, wanted))
    both = concatenate([found, found._replace(u=found.v, v=found.u, x=found.y, y=found.x)])
    keys = both.u.astype(np.int64) << 32 | both.v
    order = np.lexsort((both.w, keys))
    best = take(both, order[np.searchsorted(keys[order], tails << 32 | heads)])

    stops = np.column_stack(
        [steps.tail[chosen], below.base[best.x], below.base[best.y], steps.head[chosen]]
    )
    stages = np.full((len(chosen), 3), stage - 1)
    stages[:, 1] -= ~best.is_in_ball
    three = _Steps(stops[:, :-1].ravel(), stops[:, 1:].ravel(), stages.ravel())
    return _replace(steps, stage, np.repeat(chosen, 3), three)


def _bridges(chunk: ArcChunk, balls: Balls, leaders: Leaders, wanted: Vertices) -> Bridges:
    columns: list[Array] = [column.copy() for column in bridges(chunk, balls, leaders, wanted)]
    return Bridges(*columns)


def _replace(steps: _Steps, stage: int, place: Indices, new: _Steps) -> _Steps:
    """Put each new step at the place of a step of that stage."""
    kept = np.flatnonzero(steps.stage != stage)
    order = np.argsort(np.r_[kept, place], kind="stable")
    return take(concatenate([take(steps, kept), new]), order)


@kernel
def _trace(balls: Balls, centres: Vertices, members: Vertices) -> Vertices:
    """For each centre in this chunk, the path to it from a member, padded with -1."""
    traces = np.full((len(centres), balls.member.shape[1]), -1, np.int64)
    for pair in range(len(centres)):
        own, vertex, size = centres[pair] - balls.start, members[pair], 0
        if 0 <= own < len(balls.size):
            for slot in range(balls.size[own] - 1, -1, -1):  # parents come before their children
                if balls.member[own, slot] == vertex:
                    traces[pair, size] = vertex
                    vertex, size = int64(balls.parent[own, slot]), size + 1
    return traces


@kernel
def _weights(chunk: ArcChunk, path: Vertices) -> Weights:
    """The weight of each step that leaves this chunk's vertices, and infinity for the others."""
    rows = Adjacency(chunk.first_out, chunk.head, chunk.weight)
    weights = full(len(path) - 1, np.inf, np.float64)
    for step in range(len(weights)):
        own = path[step] - chunk.start
        if 0 <= own < len(chunk.first_out) - 1:
            weights[step] = chunk.weight[lightest_arc(rows, own, path[step + 1])]
    return weights
