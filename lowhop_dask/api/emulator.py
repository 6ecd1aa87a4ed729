"""The paper's constructions: the low hop emulator, the subemulator and the distance oracle."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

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
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.graph.validate import check_vertices
from lowhop_dask.search.results import Distances, labelled
from lowhop_dask.storage.schema import Record


class Emulator(Labelled):
    """A graph on the input's vertices whose shortest paths have few hops.

    Make one with `build_emulator` or `load`.

    Attributes
    ----------
    penalty : float
        The penalty that it was built with.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> emulator = lh.build_emulator(g)
    >>> [level.tolist() for level in emulator.levels]
    [[0, 1, 2]]
    """

    solver = EmulatorWalks.solver

    def __init__(self, low_hop: LowHopEmulator) -> None:
        self._wrap(low_hop)

    @cached_property
    def graph(self) -> Graph:
        """The emulator as a graph, with the penalties in its weights.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> lh.build_emulator(g).graph.num_vertices
        3
        """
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

    def distances(self, sources: ArrayLike) -> Distances:
        """Compute the exact distance in `graph` from the nearest source to every vertex.

        Parameters
        ----------
        sources : array_like of int
            One vertex id or several.

        Returns
        -------
        Distances
            An array by vertex id, penalties included, with the `rounds` that it took.

        Raises
        ------
        InputError
            If an id is not a vertex.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> emulator = lh.build_emulator(g)
        >>> emulator.distances([0]).tolist()
        [0.0, 2.0, 5.0]
        """
        found = self.set_distances([sources])
        return labelled(found[0], self.solver, found.rounds)

    def set_distances(self, source_sets: Iterable[ArrayLike]) -> Distances:
        """Compute `distances` for several sets of sources, all in the same rounds.

        Parameters
        ----------
        source_sets : iterable of array_like of int
            The vertex ids of each set.

        Returns
        -------
        Distances
            A row for each set and a column for each vertex.

        Raises
        ------
        InputError
            If an id is not a vertex.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> emulator = lh.build_emulator(g)
        >>> emulator.set_distances([[0], [0, 2]]).tolist()
        [[0.0, 2.0, 5.0], [0.0, 2.0, 0.0]]
        """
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
    """A strong (8, b, 22) subemulator, as `subemulator` returns it.

    Attributes
    ----------
    graph : Graph
        The graph on the sample.
    vertices : ndarray of int
        Vertex i of `graph` is vertex `vertices[i]` of the input.
    leader : ndarray of int
        For each vertex of the input, the nearest of `vertices`, as an id of the input.
    leader_distance : ndarray of float
        The distance to that leader.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> sub = lh.subemulator(g, ball_size=2)
    >>> bool(np.isin(sub.leader, sub.vertices).all())
    True
    """

    graph: Graph
    vertices: Vertices
    leader: Vertices
    leader_distance: Lengths


def build_emulator(
    g: Graph,
    ball_size: int | None = None,
    penalty: float = PENALTY,
    seed: int = 0,
    *,
    samples_per_ball: float = levels.SAMPLES_PER_BALL,
    top_size: int = levels.TOP_SIZE,
) -> Emulator:
    """Build the paper's low hop emulator.

    It is kept with the graph for `solver="emulator"`.

    Parameters
    ----------
    g : Graph
        An undirected graph.
    ball_size : int, optional
        The number of vertices in a ball of the first level, 32 by default. It grows by the power
        1.25.
    penalty : float, default 3
        The factor by which each level's edges are lengthened over those of the next. The paper's 27
        proves `hop_bound`, but stretches distances far more.
    seed : int, default 0
        The seed of the random choices.
    samples_per_ball : float, default 3
        The mean number of sampled vertices in a ball.
    top_size : int, default 512
        A level of this many vertices or fewer is the last, and is joined completely.

    Returns
    -------
    Emulator
        The emulator.

    Raises
    ------
    InputError
        If the graph is directed or an argument is out of range.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> emulator = lh.build_emulator(g)
    >>> emulator.stretch_bound
    1.0
    """
    graph = chunked(g)
    low_hop = new_emulator(graph, ball_size, penalty, seed, samples_per_ball, top_size)
    graph.derived["emulator"] = low_hop
    return Emulator(low_hop)


def subemulator(
    g: Graph, ball_size: int, seed: int = 0, *, samples_per_ball: float = levels.SAMPLES_PER_BALL
) -> Subemulator:
    """Build a graph on a sample of the vertices that keeps their distances within a factor of 8.

    Parameters
    ----------
    g : Graph
        An undirected graph.
    ball_size : int
        Every vertex has one of the sample among this many nearest.
    seed : int, default 0
        The seed of the random choices.
    samples_per_ball : float, default 3
        The mean number of sampled vertices in a ball.

    Returns
    -------
    Subemulator
        The graph, the sample, and each vertex's leader in it.

    Raises
    ------
    InputError
        If the graph is directed or an argument is out of range.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> sub = lh.subemulator(g, ball_size=2)
    >>> sub.graph.num_vertices == len(sub.vertices)
    True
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
    """Build the paper's distance oracle.

    Parameters
    ----------
    g : Graph
        An undirected graph.
    seed : int, default 0
        The seed of the random choices.
    ball_size, samples_per_ball, top_size : optional
        As in `build_emulator`.

    Returns
    -------
    Oracle
        Its estimates lie between the true distance and `stretch_bound` times it.

    Raises
    ------
    InputError
        If the graph is directed or an argument is out of range.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> bool(lh.build_oracle(g).query([0], [2])[0] >= 5)
    True
    """
    return new_oracle(chunked(g), ball_size, samples_per_ball, top_size, seed)


def low_hop_of(emulator: Emulator) -> LowHopEmulator:
    """What an `Emulator` wraps."""
    return emulator._low_hop
