"""The l1 embedding, the low-diameter decomposition and the tree embedding."""

from typing import TYPE_CHECKING

import numpy as np

from lowhop_dask.api.emulator import Emulator, low_hop_of
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_number
from lowhop_dask.embeddings.decomposition import decompose
from lowhop_dask.embeddings.l1 import coordinates
from lowhop_dask.embeddings.tree import TreeEmbedding, random_tree
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Vertices
from lowhop_dask.graph.validate import check_count, check_seed
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import share

if TYPE_CHECKING:
    import dask.array


def l1_embedding(
    g: Graph | Emulator, seed: int = 0, *, exact: bool = False, repeats: int = 16
) -> "dask.array.Array":
    """Embed the vertices in l1 by Bourgain's method.

    Each coordinate is the distance to a random set. Only vertices of one component can be compared.

    Parameters
    ----------
    g : Graph or Emulator
        An undirected graph, whose exact index gives its distances in few rounds. Or an emulator,
        for the paper's version, which distorts more.
    seed : int, default 0
        The seed of the random choices.
    exact : bool, default False
        Run on the graph itself. That builds no index, but may take as many rounds as the graph has
        hops.
    repeats : int, default 16
        The number of coordinates for each of about log2(n) scales.

    Returns
    -------
    dask.array.Array
        A row of coordinates for each vertex.

    Raises
    ------
    InputError
        If the graph is directed, an argument is out of range, or `exact` is asked of an emulator.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.l1_embedding(g, repeats=4).shape
    (3, 8)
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
) -> Vertices:
    """Cluster the vertices by exponential shifts.

    No vertex is more than about `ln(n) / beta` from its centre. Two vertices are separated with
    probability at most `2 * beta` times their distance in the metric used.

    Parameters
    ----------
    g : Graph or Emulator
        An undirected graph, whose exact index gives its distances in few rounds. Or an emulator,
        for the paper's version, which distorts more.
    beta : float
        The positive rate of the shifts. A larger one gives smaller clusters.
    seed : int, default 0
        The seed of the random choices.
    exact : bool, default False
        Run on the graph itself. That builds no index, but may take as many rounds as the graph has
        hops.

    Returns
    -------
    ndarray of int
        The centre of each vertex's cluster.

    Raises
    ------
    InputError
        If the graph is directed, an argument is out of range, or `exact` is asked of an emulator.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.low_diameter_decomposition(g, beta=1000).tolist()
    [0, 1, 2]
    """
    return decompose(_source(g), check_number(beta, "beta", 1e-300), check_seed(seed), exact)


def tree_embedding(g: Graph | Emulator, seed: int = 0, *, exact: bool = False) -> TreeEmbedding:
    """Draw a random tree whose distances dominate the graph's, and stretch them little on average.

    Parameters
    ----------
    g : Graph or Emulator
        An undirected graph, whose exact index gives its distances in few rounds. Or an emulator,
        for the paper's version, which distorts more.
    seed : int, default 0
        The seed of the random choices.
    exact : bool, default False
        Run on the graph itself. That builds no index, but may take as many rounds as the graph has
        hops.

    Returns
    -------
    TreeEmbedding
        The tree.

    Raises
    ------
    InputError
        If the graph is directed, an argument is out of range, or `exact` is asked of an emulator.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> bool(lh.tree_embedding(g).distance([0], [2])[0] >= 5)
    True
    """
    return random_tree(_source(g), check_seed(seed), exact)


def _source(g: Graph | Emulator) -> ChunkedGraph | LowHopEmulator:
    return low_hop_of(g) if isinstance(g, Emulator) else chunked(g)
