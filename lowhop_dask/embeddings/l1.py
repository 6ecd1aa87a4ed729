"""Bourgain's embedding: each coordinate is the distance to a random set of vertices.

Scale i samples each vertex with probability 2^-i. No coordinate of two vertices differs by more
than their distance, and with high probability all together differ by no less.
"""

from typing import TYPE_CHECKING

import numpy as np

from lowhop_dask.embeddings.metric import metric_of
from lowhop_dask.emulator.emulator import Emulator
from lowhop_dask.graph.arrays import Array, Vertex
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.schedulers import in_process
from lowhop_dask.graph.tasks import Part, persist, share, task
from lowhop_dask.graph.validate import check_count, check_seed
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.rounds import lane_distances

if TYPE_CHECKING:
    import dask.array

_WHAT = "an l1 embedding"


def l1_embedding(
    g: Graph | Emulator, seed: int = 0, *, exact: bool = False, repeats: int = 16
) -> "dask.array.Array":
    """A point for each vertex, with `repeats` coordinates for each of about log2(n) scales.

    `g` is a graph or a ready emulator; `exact=True` embeds the graph's own metric instead. Only
    vertices of one component can be compared.
    """
    import dask.array

    scales = coordinates(g, check_seed(seed), exact, check_count(repeats, "repeats", 1))
    shape, meta = (g.num_vertices, repeats), np.empty((0, 0))
    with in_process():
        return dask.array.hstack(
            [dask.array.from_delayed(share(s), shape, meta=meta) for s in scales]
        )


def coordinates(g: Graph | Emulator, seed: int, exact: bool, repeats: int) -> list[Part]:
    """One matrix for each scale."""
    if exact and not isinstance(g, Emulator) and check_undirected(g, _WHAT)._is_local:
        with in_process():  # rounds on the input would be as many as its hop diameter
            return persist([task(_search, Searcher.of(g), repeats, s, seed) for s in _scales(g)])
    scales = []
    with metric_of(g, exact, seed, _WHAT) as (graph, order):
        position, vertex = map(share, order)
        for scale in _scales(g):
            distance, _ = lane_distances(graph, task(_start, vertex, repeats, scale, seed))
            scales += persist([task(_finish, distance, position)])
    return scales


def _scales(g: Graph | Emulator) -> range:
    return range(1, max(g.num_vertices - 1, 1).bit_length() + 1)


def _sets(num_vertices: int, repeats: int, scale: int, seed: int) -> Array:
    return np.random.default_rng([seed, scale]).random((num_vertices, repeats)) < 2.0**-scale


def _start(vertex: Array, repeats: int, scale: int, seed: int) -> Array:
    return np.where(_sets(len(vertex), repeats, scale, seed)[vertex], 0.0, np.inf)


def _finish(distance: Array, position: Array | slice) -> Array:
    """A set that misses a component says nothing about it."""
    return np.nan_to_num(distance[position], copy=False, posinf=0.0)


def _search(searcher: Searcher, repeats: int, scale: int, seed: int) -> Array:
    sets = _sets(searcher.num_vertices, repeats, scale, seed).T
    columns = [searcher.distances(np.flatnonzero(members).astype(Vertex)) for members in sets]
    return _finish(np.asarray(np.column_stack(columns)), slice(None))
