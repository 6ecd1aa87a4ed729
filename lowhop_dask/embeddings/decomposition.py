"""Low-diameter decomposition by exponential shifts (Miller, Peng and Xu, 2013).

Each vertex u gets a head start drawn from an exponential distribution with rate beta, and each
vertex joins the u that reaches it first. That is one shortest-path forest.
"""

import numpy as np

from lowhop_dask.embeddings.metric import metric_of
from lowhop_dask.emulator.emulator import Emulator
from lowhop_dask.graph.arrays import Array, find_roots
from lowhop_dask.graph.core import Graph
from lowhop_dask.graph.validate import check_number, check_seed
from lowhop_dask.search.rounds import shortest_forest


def low_diameter_decomposition(
    g: Graph | Emulator, beta: float, seed: int = 0, *, exact: bool = False
) -> Array:
    """The centre of each vertex's cluster.

    No vertex is more than about `ln(n) / beta` from its centre. Two vertices are parted with
    probability at most `2 * beta` times their distance in the metric used: that of `g` if it is an
    emulator, of a new emulator if it is a graph, or with `exact=True` of the graph itself.
    """
    beta, rng = check_number(beta, "beta", 1e-300), np.random.default_rng(check_seed(seed))
    with metric_of(g, exact, seed, "a decomposition") as (graph, (position, vertex)):
        head_start = rng.exponential(1 / beta, len(vertex))
        _, forest, _ = shortest_forest(graph, -head_start[vertex])
    return vertex[find_roots(forest.parent)][position].astype(np.int64)
