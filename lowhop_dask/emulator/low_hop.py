"""The paper's `LowHopDimEmulator`, and queries by Bellman-Ford rounds on it.

Every vertex is joined to its ball and its leader on each level that it reaches. With t levels above
the input, a ball edge of level i is lengthened by `penalty ** (t - i)` and a leader edge by one
power less. So a shortest path would rather climb than take two steps on one level.
"""

from contextlib import AbstractContextManager
from dataclasses import dataclass

import numpy as np

from lowhop_dask.arguments import check_number
from lowhop_dask.emulator import levels
from lowhop_dask.emulator.levels import Level, Tower
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.emulator.rounds import Forest, lane_distances, shortest_forest
from lowhop_dask.emulator.unpack import unpack
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Lengths, Reals, Vertices
from lowhop_dask.partition.arcs import ArcChunks, TaggedEdges, edges_once, to_arc_chunks
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, fetch_one, is_local, map_chunks, persist
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.walks import depths, to_root

# A factor on weights for each level: ours by judgement, and the paper's.
PENALTY, PAPER_PENALTY = 3, 27


@dataclass(frozen=True, eq=False)
class LowHopEmulator:
    """The emulator's arcs, in the tower's order of the vertices, and the tower behind them."""

    tower: Tower
    arcs: ArcChunks
    penalty: float
    labels: Labels
    integral: bool  # whether the input's weights are whole numbers

    def as_graph(self) -> ChunkedGraph:
        """The emulator on the input's vertices, with the penalties in its weights."""
        with self._where_stored():
            chunks = map_chunks(edges_once, self.arcs.chunks, self.tower.order.vertex)
            return ChunkedGraph.assemble(persist(chunks), self.labels, False, len(chunks))

    def set_distances(self, source_sets: list[Vertices]) -> tuple[Lengths, int]:
        """A row of distances for each set of sources, and the rounds that all took together."""
        starts = [*map(self._start, source_sets)]
        start = np.column_stack(starts) if starts else np.empty((len(self.labels), 0))
        with self._where_stored():
            distance, rounds = lane_distances(self.arcs, start)
            return fetch_one(distance)[self.tower.order.position].T, rounds

    def forest(self, sources: Vertices) -> tuple[Lengths, Forest, int]:
        """`shortest_forest` from the sources."""
        with self._where_stored():
            return shortest_forest(self.arcs, self._start(sources))

    def _where_stored(self) -> AbstractContextManager[None]:
        return in_process(is_local(self.arcs.chunks))

    def _start(self, sources: Vertices) -> Lengths:
        start = np.full(len(self.labels), np.inf)
        start[self.tower.order.position[sources]] = 0
        return start


class EmulatorWalks(Engine):
    """`solver="emulator"`: the emulator's shortest paths, measured without the penalties."""

    solver = "emulator"

    def __init__(self, emulator: LowHopEmulator) -> None:
        self.emulator, self.num_vertices = emulator, len(emulator.labels)

    def distances(self, sources: Vertices) -> Distances:
        """For each vertex, the length of a walk of the input from a source."""
        emulator = self.emulator
        distance, forest, rounds = emulator.forest(sources)
        steps = forest.weight / _penalties(emulator.tower, emulator.penalty)[forest.tag]
        lengths = depths(forest.parent, np.rint(steps) if emulator.integral else steps)
        lengths[distance == np.inf] = np.inf
        return labelled(lengths[emulator.tower.order.position], self.solver, rounds)

    def path(self, source: int, target: int) -> Path:
        """That walk, unpacked to the input's edges, without its loops."""
        levels, (position, vertex) = self.emulator.tower
        distance, forest, _ = self.emulator.forest(np.array([source]))
        if distance[position[target]] == np.inf:
            return Path(np.empty(0, np.int64), np.inf, self.solver)
        walk = to_root(forest.parent, int(position[target]))[::-1]
        path, length = unpack(levels, walk, forest.tag[walk[1:]] // 2)
        return Path(vertex[path].astype(np.int64), length, self.solver)

    def portable(self) -> Handle | None:
        """Only an emulator in this process: on the workers, each search has them all."""
        return self if is_local(self.emulator.arcs.chunks) else None


def new_emulator(
    g: ChunkedGraph,
    ball_size: int | None = None,
    penalty: float = PENALTY,
    seed: int = 0,
    samples_per_ball: float = levels.SAMPLES_PER_BALL,
    top_size: int = levels.TOP_SIZE,
) -> LowHopEmulator:
    """Build an emulator, without keeping it with the graph."""
    g.require_undirected("an emulator")
    penalty = check_number(penalty, "penalty", 1)
    levels.check_headroom(g, PAPER_PENALTY)
    tower = levels.build_tower(g, ball_size, samples_per_ball, top_size, seed)
    penalties = _penalties(tower, penalty)
    levels.check_headroom(g, float(penalties[0]))
    chunks = [
        chunk
        for number, level in enumerate(tower.levels)
        for chunk in _level_edges(level, 2 * number, penalties)
    ]
    arcs = to_arc_chunks(chunks, tower.levels[0].graph.bounds)
    if g.is_local:
        tower, arcs = levels.fetched_tower(tower), levels.fetched(arcs)
    return LowHopEmulator(tower, arcs, penalty, g.labels, g.summary.integral)


def kept_emulator(graph: ChunkedGraph) -> LowHopEmulator:
    """The emulator that was last built of a graph, or else one with the defaults."""
    return graph.keep("emulator", lambda: new_emulator(graph))


def _penalties(tower: Tower, penalty: float) -> Reals:
    """The factor for each tag: twice the level for a ball edge, and one more for a leader edge."""
    tags = np.arange(2 * len(tower.levels))
    with np.errstate(over="ignore"):
        return penalty ** np.maximum(len(tower.levels) - 1 - (tags + 1) // 2, 0)


def _level_edges(level: Level, tag: int, penalties: Reals) -> list[Handle]:
    leader = np.append(level.promoted, -1)[level.leaders.leader].astype(np.int32)
    return map_chunks(_ball_edges, level.balls, leader, level.base, tag, penalties)


@kernel
def _ball_edges(
    balls: Balls, leader: Vertices, base: Vertices, tag: int, penalties: Reals
) -> TaggedEdges:
    room = balls.member.size
    u, v = empty(room, np.uint32), empty(room, np.uint32)
    w, tags = empty(room, np.float64), empty(room, np.uint8)
    size = 0
    for own in range(len(balls.size)):
        for slot in range(1, balls.size[own]):
            is_leader = balls.member[own, slot] == leader[balls.start + own]
            u[size], v[size] = base[balls.start + own], base[balls.member[own, slot]]
            w[size] = balls.distance[own, slot] * penalties[tag + is_leader]
            tags[size] = tag + is_leader
            size += is_leader or slot < balls.open_size[own]
    return TaggedEdges(u[:size], v[:size], w[:size], tags[:size])
