"""The paper's `Samples`, `Subemulator` and `PreProc`: a tower of ever smaller subemulators.

Each level samples its vertices and gives every vertex a leader, the nearest sampled vertex. The
leaders are the vertices of the next level. Level 0 numbers the vertices in compact order. Each
further level numbers its own from 0, in the same order, so its chunks stay compact.
"""

import math
from typing import NamedTuple

import numpy as np

from lowhop_dask.arguments import check_number
from lowhop_dask.emulator.balls import find_balls
from lowhop_dask.emulator.connects import Leaders, bridges
from lowhop_dask.emulator.nearest import Balls, first_flagged
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges, even_bounds
from lowhop_dask.graph.types import Lengths, Mask, Vertex, Vertices
from lowhop_dask.graph.validate import check_count, check_dense, check_seed
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks, Order, compact_arc_chunks, to_arc_chunks
from lowhop_dask.runtime.progress import progress
from lowhop_dask.runtime.tasks import Handle, fetch, map_chunks, share, task

BALL_SIZE = 32  # vertices in a ball of the first level; by judgement
SAMPLES_PER_BALL = 3.0  # sampled vertices expected in a ball; by judgement
TOP_SIZE = 512  # vertices of a level that is solved whole; by judgement
_BALL_GROWTH = 1.25  # the paper's exponent of the ball size from level to level
_MEMBER_BYTES = 16  # an id, a distance and a parent


class Level(NamedTuple):
    """The paper's H_i, B_i and q_i."""

    graph: ArcChunks
    balls: list[Handle]
    leaders: Leaders
    promoted: Vertices  # the vertices of the next level, by their ids on this one
    base: Vertices  # each vertex's id on level 0


class Tower(NamedTuple):
    """All that `PreProc` computes. The last level's balls are whole components."""

    levels: list[Level]
    order: Order


def build_tower(
    graph: ChunkedGraph, ball_size: int | None, samples_per_ball: float, top_size: int, seed: int
) -> Tower:
    """`PreProc`, on a graph that is known to be undirected."""
    width = BALL_SIZE if ball_size is None else check_count(ball_size, "ball_size", 2)
    samples_per_ball, top_size = (
        check_samples(samples_per_ball),
        check_count(top_size, "top_size", 0),
    )
    rng = np.random.default_rng(check_seed(seed))
    arcs, order = compact_arc_chunks(graph, seed)
    base = np.arange(graph.num_vertices, dtype=Vertex)
    levels: list[Level] = []
    with progress("emulator") as show:
        while True:
            show(f"level {len(levels)}, {len(base):,} vertices")
            if len(base) <= top_size or len(base) < width:
                width = len(base) + 1
            level = build_level(arcs, base, width, samples_per_ball, rng, keep_finished=False)
            levels.append(level)
            if not len(level.promoted):
                return Tower(levels, order)
            bounds = even_bounds(len(level.promoted), len(arcs.chunks))
            arcs, base = to_arc_chunks(leader_edges(level), bounds), base[level.promoted]
            width = math.ceil(width**_BALL_GROWTH)


def check_samples(samples_per_ball: float) -> float:
    """Fewer than one would leave most vertices to lead themselves."""
    return check_number(samples_per_ball, "samples_per_ball", 1)


def check_headroom(graph: ChunkedGraph, stretch: float) -> None:
    """Leader edges and penalties multiply lengths, and no sum may overflow."""
    if graph.summary.heaviest * max(graph.num_vertices, 1) * stretch == math.inf:
        raise InputError(
            f"a weight of {graph.summary.heaviest:g} is too large; scale the weights down"
        )


def build_level(
    graph: ArcChunks,
    base: Vertices,
    width: int,
    samples_per_ball: float,
    rng: np.random.Generator,
    keep_finished: bool,
) -> Level:
    """`Samples`, and the leader mapping of `Connects`.

    A component that fits in one ball is finished: it needs no leader, and no further level.
    """
    check_dense(int(np.diff(graph.bounds).max()), width, _MEMBER_BYTES, "lower ball_size")
    sampled = rng.random(len(base)) < min(samples_per_ball / width, 0.5)
    shared = share(sampled)
    balls, _ = find_balls(graph, shared, width)
    is_promoted = sampled | (_nearest(balls, shared)[0] < 0)
    if not keep_finished:
        is_promoted &= np.concatenate(fetch(map_chunks(_is_full, balls)))
    leader, distance = _nearest(balls, is_promoted)
    promoted = np.flatnonzero(is_promoted).astype(Vertex)
    next_id = np.append(np.cumsum(is_promoted) - 1, len(promoted)).astype(Vertex)
    return Level(graph, balls, Leaders(next_id[leader], distance, len(promoted)), promoted, base)


def leader_edges(level: Level) -> list[Handle]:
    """The edges of `Connects`, as chunks that may repeat an edge."""
    leaders = share(level.leaders)
    return [
        task(_connect, *own, leaders) for own in zip(level.graph.chunks, level.balls, strict=True)
    ]


def fetched_tower(tower: Tower) -> Tower:
    """The same tower with every chunk in this process."""
    levels = [
        level._replace(graph=fetched(level.graph), balls=fetch(level.balls))
        for level in tower.levels
    ]
    return tower._replace(levels=levels)


def fetched(arcs: ArcChunks) -> ArcChunks:
    """The same chunks in this process."""
    return arcs._replace(chunks=fetch(arcs.chunks))


def _nearest(balls: list[Handle], flags: Handle) -> tuple[Vertices, Lengths]:
    found, distance = zip(*fetch(map_chunks(first_flagged, balls, flags)), strict=True)
    return np.concatenate(found), np.concatenate(distance)


def _is_full(balls: Balls) -> Mask:
    return balls.size == balls.member.shape[1]


def _connect(chunk: ArcChunk, balls: Balls, leaders: Leaders) -> Edges:
    found = bridges(chunk, balls, leaders, np.arange(leaders.count, dtype=Vertex))
    return Edges(found.u.copy(), found.v.copy(), found.w.copy())
