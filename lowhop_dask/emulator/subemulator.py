"""`subemulator`: one level of the tower, on its own."""

from dataclasses import dataclass

import numpy as np

from lowhop_dask.emulator import levels
from lowhop_dask.graph.arrays import Array, Vertex, inverse_permutation
from lowhop_dask.graph.blocks import compact_blocks, relabel
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.tasks import map_parts
from lowhop_dask.graph.validate import check_count, check_seed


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


def subemulator(
    g: Graph, ball_size: int, seed: int = 0, *, samples_per_ball: float = levels.SAMPLES_PER_BALL
) -> Subemulator:
    """A graph on a sample of the vertices that keeps their distances within a factor of 8.

    Every vertex has one of the sample among its `ball_size` nearest.
    """
    levels.check_headroom(check_undirected(g, "a subemulator"), 8)
    width = min(check_count(ball_size, "ball_size", 1), g.num_vertices + 1)
    samples_per_ball, rng = (
        levels.check_samples(samples_per_ball),
        np.random.default_rng(check_seed(seed)),
    )
    blocks, order = compact_blocks(g, seed)
    base = np.arange(g.num_vertices, dtype=Vertex)
    level = levels.build_level(blocks, base, width, samples_per_ball, rng, keep_finished=True)

    kept = order.vertex[level.promoted].astype(np.int64)
    by_id = np.argsort(kept)
    chunks = map_parts(relabel, levels.leader_edges(level), inverse_permutation(by_id))
    graph = g._sibling(chunks, Labels(g.labels[kept[by_id]]))
    leader, distance, _ = level.leaders
    return Subemulator(graph, kept[by_id], kept[leader[order.position]], distance[order.position])
