"""The paper's distance oracle: estimates of the distance between pairs of vertices.

Both ends move to their leaders, level by level, until one is in the other's ball. The estimate is
the length of that walk, at most 26^t times the distance with t levels above the input.
"""

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.emulator import levels
from lowhop_dask.emulator.levels import Level, Tower
from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.graph.validate import check_pairs
from lowhop_dask.runtime.allocation import full
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import ask
from lowhop_dask.search.results import Distances, labelled

_STRETCH_PER_LEVEL = 26.0  # the factor in the paper's bound


class Oracle:
    """A distance oracle for an undirected graph. See `build_oracle`.

    Attributes
    ----------
    stretch_bound : float
        Every estimate lies between the true distance and this many times it.

    Examples
    --------
    >>> import lowhop_dask as lh
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> oracle = lh.build_oracle(g)
    >>> 5.0 <= float(oracle.query(0, 2)[0]) <= 5.0 * oracle.stretch_bound
    True
    """

    def __init__(self, tower: Tower) -> None:
        self._tower = tower
        self.stretch_bound = _STRETCH_PER_LEVEL ** (len(tower.levels) - 1)

    def query(self, us: ArrayLike, vs: ArrayLike) -> Distances:
        """Estimate the distance between `us[i]` and `vs[i]`, for each i.

        Parameters
        ----------
        us, vs : int or array_like of int
            Vertex ids, equally many of each.

        Returns
        -------
        Distances
            An estimate for each pair; infinite between components.

        Raises
        ------
        InputError
            If an id is not a vertex, or `us` and `vs` differ in length.

        Examples
        --------
        >>> import lowhop_dask as lh
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> lh.build_oracle(g).query([0, 0], [1, 2]).tolist()
        [2.0, 5.0]
        """
        position = self._tower.order.position
        us, vs = (position[ends] for ends in check_pairs(us, vs, len(position)))
        estimate = np.zeros(len(us))
        open_pairs = np.arange(len(us))
        for level in self._tower.levels:
            direct = np.minimum(*np.split(_in_ball(level, np.r_[us, vs], np.r_[vs, us]), 2))
            leader, to_leader, _ = level.leaders
            # A vertex without a leader is infinitely far from it, and so from all beyond its ball.
            step = np.where(direct < np.inf, direct, to_leader[us] + to_leader[vs])
            estimate[open_pairs] += step
            climbs = (direct == np.inf) & (step < np.inf)
            open_pairs, us, vs = open_pairs[climbs], leader[us[climbs]], leader[vs[climbs]]
        return labelled(estimate, "oracle")


def new_oracle(
    graph: ChunkedGraph, ball_size: int | None, samples_per_ball: float, top_size: int, seed: int
) -> Oracle:
    """Build the oracle where the graph is."""
    levels.check_headroom(graph.require_undirected("a distance oracle"), _STRETCH_PER_LEVEL)
    tower = levels.build_tower(graph, ball_size, samples_per_ball, top_size, seed)
    return Oracle(levels.fetched_tower(tower) if graph.is_local else tower)


def _in_ball(level: Level, centres: Vertices, others: Vertices) -> Lengths:
    """The distance where the other is in the open ball or is the leader, and else infinity."""
    distance = np.minimum.reduce(ask(_in_open_ball, level.balls, centres, others))
    leader, to_leader, _ = level.leaders
    is_leader = np.append(level.promoted, -1)[leader[centres]] == others
    return np.where(is_leader, to_leader[centres], distance)


@kernel
def _in_open_ball(balls: Balls, centres: Vertices, others: Vertices) -> Lengths:
    distance = full(len(centres), np.inf, np.float64)
    for pair in range(len(centres)):
        own = centres[pair] - balls.start
        if 0 <= own < len(balls.size):
            for slot in range(max(balls.open_size[own], 1)):
                if balls.member[own, slot] == others[pair]:
                    distance[pair] = balls.distance[own, slot]
                    break
    return distance
