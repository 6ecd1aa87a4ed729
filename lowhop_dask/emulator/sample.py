"""The paper's `Subemulator` on its own: one level of the tower, on the input's vertex ids."""

import numpy as np

from lowhop_dask.emulator import levels
from lowhop_dask.graph.arrays import inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Lengths, Vertex, Vertices
from lowhop_dask.graph.validate import check_count, check_seed
from lowhop_dask.partition.arcs import compact_arc_chunks, relabel
from lowhop_dask.runtime.tasks import map_chunks


def sampled_graph(
    g: ChunkedGraph, ball_size: int, samples_per_ball: float, seed: int
) -> tuple[ChunkedGraph, Vertices, Vertices, Lengths]:
    """The graph on the sample, the sample, and each vertex's leader and distance from it."""
    levels.check_headroom(g.require_undirected("a subemulator"), 8)
    width = min(check_count(ball_size, "ball_size", 1), g.num_vertices + 1)
    samples_per_ball, rng = (
        levels.check_samples(samples_per_ball),
        np.random.default_rng(check_seed(seed)),
    )
    arcs, order = compact_arc_chunks(g, seed)
    base = np.arange(g.num_vertices, dtype=Vertex)
    level = levels.build_level(arcs, base, width, samples_per_ball, rng, keep_finished=True)

    kept = order.vertex[level.promoted].astype(np.int64)
    by_id = np.argsort(kept)
    chunks = map_chunks(relabel, levels.leader_edges(level), inverse_permutation(by_id))
    graph = g.sibling(chunks, Labels(g.labels.at(kept[by_id])))
    leader, distance, _ = level.leaders
    return (graph, kept[by_id], kept[leader[order.position]], distance[order.position])
