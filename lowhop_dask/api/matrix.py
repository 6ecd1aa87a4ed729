"""Distances as Dask arrays."""

import math
from typing import Any

import dask.array
import numpy as np

from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.runtime.schedulers import current_client
from lowhop_dask.runtime.tasks import (
    Handle,
    array_graph,
    fetch,
    is_local,
    lazy_calls,
    map_chunks,
    task,
)
from lowhop_dask.search.engine import Blocks, Engine, RowSolver


class LazyDistances(dask.array.Array):
    """A Dask array that knows its `solver`. Anything derived from it is a plain Dask array."""

    solver: str
    _recipe: tuple[str, RowSolver, list[Vertices], Vertices | None, bool] | None = None

    @classmethod
    def vector(cls, engine: Engine, sources: Vertices, cutoff: float) -> "LazyDistances":
        """The distance from the nearest checked source to every vertex."""
        blocks, bounds = engine.vector(sources, cutoff)
        return cls._of(
            engine, {(i,): one for i, one in enumerate(blocks)}, np.diff(bounds).tolist()
        )

    @classmethod
    def matrix(
        cls, engine: RowSolver, sources: Vertices, targets: Vertices | None, transposed: bool
    ) -> "LazyDistances":
        """The distances from checked sources to checked targets, or to every vertex."""
        width = engine.num_vertices if targets is None else len(targets)
        batches, portable = engine.batches(sources, width), engine.portable()
        if portable is None and len(sources):
            grid, *sizes = engine.blocks(sources, targets, math.inf)
        elif portable is None:
            grid, *sizes = Blocks([[np.empty((0, width))]], [0], [width])
        else:
            rows = map_chunks(_batch_rows, batches, portable, targets)
            grid, *sizes = Blocks([[one] for one in rows], [*map(len, batches)], [width])
        blocks = {(i, j): one for i, row in enumerate(grid) for j, one in enumerate(row)}
        if transposed:
            blocks = {(j, i): task(np.transpose, one) for (i, j), one in blocks.items()}
        matrix = cls._of(engine, blocks, *sizes[:: -1 if transposed else 1])
        if portable is not None and is_local([portable]):
            matrix._recipe = matrix.name, portable, batches, targets, transposed
        return matrix

    @classmethod
    def _of(
        cls, engine: RowSolver, blocks: dict[Any, Handle], *sizes: list[int]
    ) -> "LazyDistances":
        graph, name = array_graph("distances", blocks)
        array = cls(graph, name, tuple(map(tuple, sizes)), meta=np.empty((0,) * len(sizes)))
        array.solver = engine.solver
        return array

    def compute(self, **kwargs: Any) -> Lengths:
        """The whole matrix. In one process the tasks write straight into it, to save a copy."""
        height, width = (1, *self.shape)[-2:]
        check_dense(int(height), int(width), 8, "slice it, reduce it or store it")
        if kwargs or current_client() or self._recipe is None or self._recipe[0] != self.name:
            return super().compute(**kwargs)
        _, engine, batches, targets, transposed = self._recipe
        out = np.empty(self.shape, order="F" if transposed else "C")
        rows = np.split(out.T if transposed else out, np.cumsum(self.chunks[transposed])[:-1])
        calls = [(batch, targets, into) for batch, into in zip(batches, rows, strict=True)]
        if len(calls) == 1:
            engine.rows(*calls[0])
        else:
            fetch(lazy_calls(engine.rows, calls), "distance matrix")
        return out


def _batch_rows(sources: Vertices, engine: RowSolver, targets: Vertices | None) -> Lengths:
    return engine.matrix(sources, targets)
