"""Totals and paths from many sources, with one task for each batch of sources."""

from collections.abc import Callable

import numpy as np

from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Indices, Reals, Vertex, Vertices
from lowhop_dask.runtime.tasks import Handle, fetch, is_local, map_chunks, merge_tree, task
from lowhop_dask.runtime.threads import num_threads
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.results import Path
from lowhop_dask.search.totals import Totals


def totals_by(
    engine: Engine, sources: Vertices, cutoff: float, with_inverse: bool, batch_size: int = 0
) -> Totals:
    """For each source, totals over the vertices within `cutoff` of it."""
    size = max(batch_size, engine.batch_size)
    found = _each_batch(_batch_totals, sources, size, engine, cutoff, with_inverse)
    return concatenate(fetch(found, "distances"))


def inverse_sums_by(engine: Engine, sources: Vertices, targets: Vertices, axis: int) -> Reals:
    """The sums of `1 / d` over the distances `d > 0`, along one axis of the distance matrix."""
    sums = _each_batch(_batch_inverse_sums, sources, Engine.batch_size, engine, targets, axis)
    return fetch([task(np.concatenate, sums) if axis else merge_tree(np.add, sums)], "distances")[0]


def weighted_sums_by(engine: Engine, sources: Vertices, weights: Reals) -> Reals:
    """`Engine.weighted_sums` of many sources."""
    size = 4 * engine.batch_size  # each task returns whole vectors
    rows = np.arange(len(sources))
    sums = _each_batch(_batch_weighted_sums, rows, size, engine, sources, weights)
    return fetch([merge_tree(np.add, sums)], "distances")[0]


def paths_by(engine: Engine, sources: Vertices, targets: Vertices) -> list[Path]:
    """The path of each pair."""
    if engine.portable() is None:
        return engine.paths(sources, targets)
    rows, share = np.arange(len(sources)), -(-len(sources) // num_threads())
    size = min(max(share, Engine.most_pairs), engine.most_pairs)
    found = fetch(_each_batch(_batch_paths, rows, size, engine, sources, targets), "paths")
    return [path for batch in found for path in batch]


def _each_batch(
    function: Callable[..., object], sources: Vertices, size: int, engine: Engine, *common: object
) -> list[Handle]:
    """A task for each batch, unless there is only one or the engine needs the cluster itself."""
    batches = np.split(sources.astype(Vertex), range(size, len(sources), size))
    portable = engine.portable() if len(sources) > 1 else None
    if portable is None or (len(batches) == 1 and is_local([portable])):
        return [function(batch, engine, *common) for batch in batches]
    return map_chunks(function, batches, portable, *common)


def _batch_paths(rows: Indices, engine: Engine, sources: Vertices, targets: Vertices) -> list[Path]:
    return engine.paths(sources[rows], targets[rows])


def _batch_totals(sources: Vertices, engine: Engine, cutoff: float, with_inverse: bool) -> Totals:
    return engine.totals(sources, cutoff, with_inverse)


def _batch_weighted_sums(rows: Indices, engine: Engine, sources: Vertices, weights: Reals) -> Reals:
    return engine.weighted_sums(sources[rows], weights[rows])


def _batch_inverse_sums(sources: Vertices, engine: Engine, targets: Vertices, axis: int) -> Reals:
    rows = engine.matrix(sources, targets)
    with np.errstate(over="ignore"):
        return np.reciprocal(rows, out=rows, where=rows > 0).sum(axis)
