"""The paper's constructions: the low hop emulator, the subemulator and the distance oracle."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.api.labelled import Labelled
from lowhop_dask.emulator import levels
from lowhop_dask.emulator import saved as records
from lowhop_dask.emulator.low_hop import (
    PAPER_PENALTY,
    PENALTY,
    EmulatorWalks,
    LowHopEmulator,
    new_emulator,
)
from lowhop_dask.emulator.oracle import Oracle, new_oracle
from lowhop_dask.emulator.sample import sampled_graph
from lowhop_dask.graph.types import Array, Vertices
from lowhop_dask.graph.validate import check_vertices
from lowhop_dask.search.results import Distances, labelled
from lowhop_dask.storage.schema import Record


class Emulator(Labelled):
    """A graph on the input's vertices whose shortest paths have few hops. See `build_emulator`."""

    solver = EmulatorWalks.solver

    def __init__(self, low_hop: LowHopEmulator) -> None:
        self._wrap(low_hop)

    @cached_property
    def graph(self) -> Graph:
        """The emulator as a graph, with the penalties in its weights."""
        return Graph(self._low_hop.as_graph())

    @property
    def levels(self) -> tuple[Vertices, ...]:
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
        checked = [check_vertices(sources, self.num_vertices, "sources") for sources in source_sets]
        distance, rounds = self._low_hop.set_distances(checked)
        return labelled(distance, self.solver, rounds)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{len(level.base):,}" for level in self._tower.levels)
        return f"<lowhop Emulator: penalty {self.penalty:g}, levels of {sizes} vertices>"

    def _wrap(self, low_hop: LowHopEmulator) -> None:
        self._low_hop, self._tower, self._labels = low_hop, low_hop.tower, low_hop.labels
        self.penalty = low_hop.penalty

    def _to_arrays(self) -> Record:
        return records.to_arrays(self._low_hop)

    def _from_arrays(self, saved: Record) -> None:
        self._wrap(records.from_arrays(saved))

    def _from_attributes(self, state: dict[str, Any]) -> None:
        names = "_tower", "_blocks", "penalty", "_labels", "_integral"
        self._wrap(LowHopEmulator(*(state[name] for name in names)))


@dataclass(frozen=True, eq=False)
class Subemulator:
    """A strong (8, b, 22) subemulator.

    Vertex i of `graph` is vertex `vertices[i]` of the input. `leader[v]` is the nearest of
    `vertices` to v, as an id of the input, and lies `leader_distance[v]` away.
    """

    graph: Graph
    vertices: Array
    leader: Array
    leader_distance: Array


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
    graph = chunked(g)
    low_hop = new_emulator(graph, ball_size, penalty, seed, samples_per_ball, top_size)
    graph.derived["emulator"] = low_hop
    return Emulator(low_hop)


def subemulator(
    g: Graph, ball_size: int, seed: int = 0, *, samples_per_ball: float = levels.SAMPLES_PER_BALL
) -> Subemulator:
    """A graph on a sample of the vertices that keeps their distances within a factor of 8.

    Every vertex has one of the sample among its `ball_size` nearest.
    """
    graph, vertices, leader, distance = sampled_graph(chunked(g), ball_size, samples_per_ball, seed)
    return Subemulator(Graph(graph), vertices, leader, distance)


def build_oracle(
    g: Graph,
    seed: int = 0,
    *,
    ball_size: int | None = None,
    samples_per_ball: float = levels.SAMPLES_PER_BALL,
    top_size: int = levels.TOP_SIZE,
) -> Oracle:
    """Build the paper's distance oracle. The keywords are those of `build_emulator`."""
    return new_oracle(chunked(g), ball_size, samples_per_ball, top_size, seed)


def low_hop_of(emulator: Emulator) -> LowHopEmulator:
    """What an `Emulator` wraps."""
    return emulator._low_hop
