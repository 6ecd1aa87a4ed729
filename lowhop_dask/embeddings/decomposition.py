"""Low-diameter decomposition by exponential shifts (Miller, Peng and Xu, 2013).

Returns the centre of each vertex's cluster. Each vertex u draws a shift from an exponential
distribution with rate beta, and each vertex v joins the u that minimises `dist(u, v) - shift(u)`.
One shortest-path forest finds them all.
"""

import numpy as np

from lowhop_dask.embeddings.metric import metric_of
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.emulator.rounds import shortest_forest
from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Vertices


def decompose(g: ChunkedGraph | LowHopEmulator, beta: float, seed: int, exact: bool) -> Vertices:
    """The centre of each vertex's cluster."""
    rng = np.random.default_rng(seed)
    with metric_of(g, exact, seed, "a decomposition") as (graph, (position, vertex)):
        shift = rng.exponential(1 / beta, len(vertex))
        _, forest, _ = shortest_forest(graph, -shift[vertex])
    return vertex[find_roots(forest.parent)][position].astype(np.int64)
