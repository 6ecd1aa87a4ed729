"""The paper's `LowHopDimEmulator`, and queries by Bellman-Ford rounds on it.

Every vertex is joined to its ball and its leader on each level that it reaches. With t levels above
the input, a ball edge of level i is lengthened by `penalty ** (t - i)` and a leader edge by one
power less. So a shortest path would rather climb than take two steps on one level.
"""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from lowhop_dask.emulator import levels
from lowhop_dask.emulator.levels import Level, Tower
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.emulator.unpack import unpack
from lowhop_dask.graph import store
from lowhop_dask.graph.arrays import Array, kernel
from lowhop_dask.graph.blocks import Blocks, TaggedEdges, block_edges, to_blocks
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.labels import Labelled, Labels
from lowhop_dask.graph.schedulers import in_process
from lowhop_dask.graph.tasks import Part, fetch_one, is_local, map_parts, persist
from lowhop_dask.graph.validate import check_number, check_vertices
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.rounds import Forest, lane_distances, shortest_forest
from lowhop_dask.search.walks import depths, to_root

PENALTY, PAPER_PENALTY = 3, 27


class Emulator(Labelled):
    """A graph on the input's vertices whose shortest paths have few hops. See `build_emulator`."""

    solver = "emulator"

    def __init__(
        self, tower: Tower, blocks: Blocks, penalty: float, labels: Labels, integral: bool
    ) -> None:
        self._tower, self._blocks, self._labels, self._integral = tower, blocks, labels, integral
        self.penalty = penalty

    @cached_property
    def graph(self) -> Graph:
        """The emulator as a graph, with the penalties in its weights."""
        with self._at_home():
            chunks = map_parts(block_edges, self._blocks.parts, self._tower.order.vertex)
            return Graph._assemble(persist(chunks), self._labels, False, len(chunks))

    @property
    def levels(self) -> tuple[Array, ...]:
        """The vertices on each level. The first holds them all."""
        vertex = self._tower.order.vertex.astype(np.int64)
        return tuple(np.sort(vertex[level.base]) for level in self._tower.levels)

    @property
    def hop_bound(self) -> int | None:
        """Every distance is reached within this many edges. Proven only for a penalty of 27 up."""
        return 4 * len(self._tower.levels) - 3 if self.penalty >= PAPER_PENALTY else None

    @property
    def stretch_bound(self) -> float:
        """No distance exceeds the true one by more than this factor."""
        return float(max(self.penalty, PAPER_PENALTY)) ** (len(self._tower.levels) - 1)

    def distances(self, sources: Any) -> Distances:
        """The exact distance in `graph` from the nearest source to every vertex."""
        found = self.set_distances([sources])
        return labelled(found[0], self.solver, found.rounds)

    def set_distances(self, source_sets: Iterable[Any]) -> Distances:
        """One row of `distances` for each set of sources, all in the same rounds."""
        starts = [self._start(sources) for sources in source_sets]
        start = np.column_stack(starts) if starts else np.empty((self.num_vertices, 0))
        with self._at_home():
            distance, rounds = lane_distances(self._blocks, start)
            return labelled(fetch_one(distance)[self._tower.order.position].T, self.solver, rounds)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write the emulator and its labels to a folder, for `load`."""
        store.save(
            folder,
            "emulator",
            tower=self._tower,
            blocks=self._blocks,
            penalty=self.penalty,
            labels=self._labels.packed(),
            integral=self._integral,
        )

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(level.base):,}" for level in self._tower.levels)
        return f"<lowhop Emulator: penalty {self.penalty:g}, levels of {sizes} vertices>"

    def _at_home(self) -> Any:
        return in_process(is_local(self._blocks.parts))

    def _start(self, sources: Any) -> Array:
        start = np.full(self.num_vertices, np.inf)
        start[self._tower.order.position[check_vertices(sources, self.num_vertices, "sources")]] = 0
        return start

    def _forest(self, sources: Any) -> tuple[Array, Forest, int]:
        with self._at_home():
            return shortest_forest(self._blocks, self._start(sources))


class EmulatorWalks(Engine):
    """`solver="emulator"`: the emulator's shortest paths, measured without the penalties."""

    solver = Emulator.solver

    def __init__(self, emulator: Emulator) -> None:
        self.emulator, self.num_vertices = emulator, emulator.num_vertices

    def distances(self, sources: Array) -> Distances:
        """For each vertex, the length of a walk of the input from a source."""
        emulator = self.emulator
        distance, forest, rounds = emulator._forest(sources)
        steps = forest.weight / _penalties(emulator._tower, emulator.penalty)[forest.tag]
        lengths = depths(forest.parent, np.rint(steps) if emulator._integral else steps)
        lengths[distance == np.inf] = np.inf
        return labelled(lengths[emulator._tower.order.position], self.solver, rounds)

    def path(self, source: int, target: int) -> Path:
        """That walk, unpacked to the input's edges, without its loops."""
        levels, (position, vertex) = self.emulator._tower
        distance, forest, _ = self.emulator._forest(source)
        if distance[position[target]] == np.inf:
            return Path(np.empty(0, np.int64), np.inf, self.solver)
        walk = to_root(forest.parent, int(position[target]))[::-1]
        path, length = unpack(levels, walk, forest.tag[walk[1:]] // 2)
        return Path(vertex[path].astype(np.int64), length, self.solver)

    def portable(self) -> Part | None:
        """Only an emulator in this process: on the workers, each search has them all."""
        return self if is_local(self.emulator._blocks.parts) else None


def build_emulator(
    g: Graph,
    ball_size: int | None = None,
    penalty: float = PENALTY,
    seed: int = 0,
    *,
    samples_per_ball: float = levels.SAMPLES_PER_BALL,
    top_size: int = levels.TOP_SIZE,
) -> Emulator:
    """Build the paper's low hop emulator of an undirected graph.

    `ball_size` is that of the first level (32 by default) and grows by the power 1.25. A ball holds
    `samples_per_ball` sampled vertices on average. A level of `top_size` vertices or fewer is the
    last, and is joined completely. The emulator is kept with the graph for `solver="emulator"`.
    """
    emulator = new_emulator(
        check_undirected(g, "an emulator"), ball_size, penalty, seed, samples_per_ball, top_size
    )
    g._derived["emulator"] = emulator
    return emulator


def new_emulator(
    g: Graph,
    ball_size: int | None = None,
    penalty: float = PENALTY,
    seed: int = 0,
    samples_per_ball: float = levels.SAMPLES_PER_BALL,
    top_size: int = levels.TOP_SIZE,
) -> Emulator:
    """`build_emulator` of an undirected graph, which leaves the graph's kept emulator alone."""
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
    blocks = to_blocks(chunks, tower.levels[0].graph.bounds)
    if g._is_local:
        tower, blocks = levels.brought_home(tower), levels.fetched(blocks)
    return Emulator(tower, blocks, penalty, g._labels, g._summary.integral)


def kept_emulator(graph: Graph) -> Emulator:
    """The emulator that was last built of a graph, or else one with the defaults."""
    return graph._keep("emulator", lambda: build_emulator(graph))


def _penalties(tower: Tower, penalty: float) -> Array:
    """The factor for each tag: twice the level for a ball edge, and one more for a leader edge."""
    tags = np.arange(2 * len(tower.levels))
    with np.errstate(over="ignore"):
        return penalty ** np.maximum(len(tower.levels) - 1 - (tags + 1) // 2, 0)


def _level_edges(level: Level, tag: int, penalties: Array) -> list[Part]:
    leader = np.append(level.promoted, -1)[level.leaders.leader].astype(np.int32)
    return map_parts(_ball_edges, level.balls, leader, level.base, tag, penalties)


@kernel
def _ball_edges(
    balls: Balls, leader: Array, base: Array, tag: int, penalties: Array
) -> TaggedEdges:
    room = balls.member.size
    u, v = np.empty(room, np.uint32), np.empty(room, np.uint32)
    w, tags = np.empty(room), np.empty(room, np.uint8)
    size = 0
    for own in range(len(balls.size)):
        for slot in range(1, balls.size[own]):
            is_leader = balls.member[own, slot] == leader[balls.start + own]
            u[size], v[size] = base[balls.start + own], base[balls.member[own, slot]]
            w[size] = balls.distance[own, slot] * penalties[tag + is_leader]
            tags[size] = tag + is_leader
            size += is_leader or slot < balls.open_size[own]
    return TaggedEdges(u[:size], v[:size], w[:size], tags[:size])
