"""The l1 embedding, the low-diameter decomposition and the tree embedding."""

from typing import TYPE_CHECKING

import numpy as np

from lowhop_dask.api.emulator import Emulator, low_hop_of
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.embeddings.decomposition import decompose
from lowhop_dask.embeddings.l1 import coordinates
from lowhop_dask.embeddings.tree import TreeEmbedding, random_tree
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Array
from lowhop_dask.graph.validate import check_count, check_number, check_seed
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import share

if TYPE_CHECKING:
    import dask.array


def l1_embedding(
    g: Graph | Emulator, seed: int = 0, *, exact: bool = False, repeats: int = 16
) -> "dask.array.Array":
    """A point for each vertex, with `repeats` coordinates for each of about log2(n) scales.

    `g` is a graph or a ready emulator; `exact=True` embeds the graph's own metric instead. Only
    vertices of one component can be compared.
    """
    import dask.array

    scales = coordinates(_source(g), check_seed(seed), exact, check_count(repeats, "repeats", 1))
    shape, meta = (g.num_vertices, repeats), np.empty((0, 0))
    with in_process():
        return dask.array.hstack(
            [dask.array.from_delayed(share(s), shape, meta=meta) for s in scales]
        )


def low_diameter_decomposition(
    g: Graph | Emulator, beta: float, seed: int = 0, *, exact: bool = False
) -> Array:
    """The centre of each vertex's cluster.

    No vertex is more than about `ln(n) / beta` from its centre. Two vertices are parted with
    probability at most `2 * beta` times their distance in the metric used: that of `g` if it is an
    emulator, of a new emulator if it is a graph, or with `exact=True` of the graph itself.
    """
    return decompose(_source(g), check_number(beta, "beta", 1e-300), check_seed(seed), exact)


def tree_embedding(g: Graph | Emulator, seed: int = 0, *, exact: bool = False) -> TreeEmbedding:
    """A random tree whose distances dominate the graph's, and stretch them little in expectation.

    `g` is a graph or a ready emulator; `exact=True` embeds the graph's own metric instead.
    """
    return random_tree(_source(g), check_seed(seed), exact)


def _source(g: Graph | Emulator) -> ChunkedGraph | LowHopEmulator:
    return low_hop_of(g) if isinstance(g, Emulator) else chunked(g)
