"""The paper's `Connects`: join the leaders of every edge's ends, and of every open ball's members.

A *bridge* is such a pair of vertices (x, y). It stands for the walk from x's leader to x, on to y,
and to y's leader. Only the shortest bridge between two leaders becomes an edge.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.emulator.nearest import Balls
from lowhop_dask.graph.arrays import group_by
from lowhop_dask.graph.types import Lengths, Mask, Vertices, Weights
from lowhop_dask.partition.arcs import ArcChunk
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, uint32


class Leaders(NamedTuple):
    """Each vertex's leader, by its id on the next level, or `count` if it has none."""

    leader: Vertices
    distance: Lengths
    count: int  # type: ignore[assignment]


class Bridges(NamedTuple):
    """The shortest bridge from leader `u` to leader `v` among those that start in one chunk."""

    u: Vertices
    v: Vertices
    w: Weights
    x: Vertices
    y: Vertices
    is_in_ball: Mask  # y is in x's open ball; otherwise it is x's neighbour


@kernel
def bridges(chunk: ArcChunk, balls: Balls, leaders: Leaders, wanted: Vertices) -> Bridges:
    """The bridges from each of the wanted leaders."""
    start, first_out, head, weight, _ = chunk
    leader, to_leader, count = leaders
    first, followers = group_by(leader[start : start + len(balls.size)], count + 1)
    room = len(head) + balls.member.size
    u, v, w = empty(room, np.uint32), empty(room, np.uint32), empty(room, np.float64)
    x, y, is_in_ball = (
        empty(room, np.uint32),
        empty(room, np.uint32),
        empty(room, np.bool_),
    )
    after_slot = zeros(count, np.uint32)
    size = uint32(0)
    for near in wanted:
        begin = size
        for own in followers[first[near] : first[near + 1]]:
            degree = int64(first_out[own + 1] - first_out[own])
            for step in range(degree + balls.open_size[own]):
                if step < degree:
                    other, length = head[first_out[own] + step], weight[first_out[own] + step]
                else:
                    other, length = (
                        balls.member[own, step - degree],
                        balls.distance[own, step - degree],
                    )
                far = leader[other]
                if far == near:
                    continue
                length += to_leader[start + own] + to_leader[other]
                if after_slot[far] <= begin:
                    size = after_slot[far] = uint32(size + 1)
                    u[size - 1], v[size - 1], w[size - 1] = near, far, np.inf
                slot = uint32(after_slot[far] - 1)
                if length < w[slot]:
                    w[slot], x[slot], y[slot] = length, start + own, other
                    is_in_ball[slot] = step >= degree
    return Bridges(u[:size], v[:size], w[:size], x[:size], y[:size], is_in_ball[:size])
