"""Bourgain's embedding: each coordinate is the distance to a random set of vertices.

Scale i samples each vertex with probability 2^-i. No coordinate of two vertices differs by more
than their distance, and with high probability all together differ by no less.
"""

import numpy as np

from lowhop_dask.embeddings.metric import metric_of
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.emulator.rounds import lane_distances
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Lengths, Mask, Reals, Vertex, Vertices
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, persist, share, task
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.shortcuts.indexes import exact_index

_WHAT = "an l1 embedding"


def coordinates(
    g: ChunkedGraph | LowHopEmulator, seed: int, exact: bool, repeats: int
) -> list[Handle]:
    """One matrix for each scale."""
    if not isinstance(g, LowHopEmulator) and g.require_undirected(_WHAT).is_local:
        engine = Searcher.of(g) if exact else exact_index(g)
        with in_process():  # here a search, or a sweep of the index, does the work of all rounds
            return persist([task(_search, engine, repeats, s, seed) for s in _scales(g)])
    scales = []
    with metric_of(g, exact, seed, _WHAT) as (graph, order):
        position, vertex = map(share, order)
        for scale in _scales(g):
            distance, _ = lane_distances(graph, task(_start, vertex, repeats, scale, seed))
            scales += persist([task(_finish, distance, position)])
    return scales


def _scales(g: ChunkedGraph | LowHopEmulator) -> range:
    return range(1, max(len(g.labels) - 1, 1).bit_length() + 1)


def _sets(num_vertices: int, repeats: int, scale: int, seed: int) -> Mask:
    return np.random.default_rng([seed, scale]).random((num_vertices, repeats)) < 2.0**-scale


def _start(vertex: Vertices, repeats: int, scale: int, seed: int) -> Lengths:
    return np.where(_sets(len(vertex), repeats, scale, seed)[vertex], 0.0, np.inf)


def _finish(distance: Lengths, position: Vertices | slice) -> Reals:
    """A set that misses a component says nothing about it."""
    return np.nan_to_num(distance[position], copy=False, posinf=0.0)


def _search(engine: Engine, repeats: int, scale: int, seed: int) -> Reals:
    sets = _sets(engine.num_vertices, repeats, scale, seed).T
    columns = [engine.distances(np.flatnonzero(members).astype(Vertex)) for members in sets]
    return _finish(np.asarray(np.column_stack(columns)), slice(None))
