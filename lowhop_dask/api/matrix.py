"""The distance matrix as a Dask array, with one task for each block of sources."""

from typing import Any

import dask.array
import numpy as np

from lowhop_dask.graph.types import Array
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.runtime.schedulers import current_client
from lowhop_dask.runtime.tasks import fetch, is_local, matrix_graph, task
from lowhop_dask.search.engine import Engine

_BLOCK_BYTES = 64_000_000
_FEWEST_ROWS, _MOST_ROWS = 16, 64  # whole sweeps of lanes, and enough blocks for every thread


class LazyMatrix(dask.array.Array):
    """A Dask array that knows its `solver`. Anything derived from it is a plain Dask array."""

    solver: str
    _recipe: tuple[str, Engine, list[Array], Array | None] | None = None

    @classmethod
    def of(cls, engine: Engine, sources: Array, targets: Array | None) -> "LazyMatrix":
        """The distances from checked sources to checked targets, or to every vertex."""
        width = engine.num_vertices if targets is None else len(targets)
        rows = min(_BLOCK_BYTES // (8 * max(width, 1)), len(sources) // 2, _MOST_ROWS)
        rows = max(rows // _FEWEST_ROWS, 1) * _FEWEST_ROWS
        blocks = np.split(sources, range(rows, len(sources), rows))
        portable = engine.portable()
        if portable is None:
            # Each source takes the whole cluster, and a task cannot run a task graph.
            check_dense(len(sources), width, 8, "ask for fewer sources at a time")
            found = _block(sources, engine, targets)
            graph, name = matrix_graph(
                "distance-matrix", np.asarray, np.split(found, range(rows, len(sources), rows)), 0
            )
        else:
            graph, name = matrix_graph("distance-matrix", _block, blocks, 0, portable, targets)
        matrix = cls(graph, name, (tuple(map(len, blocks)), (width,)), meta=np.empty((0, 0)))
        matrix.solver = engine.solver
        if portable is not None and is_local([portable]):
            matrix._recipe = name, portable, blocks, targets
        return matrix

    def compute(self, **kwargs: Any) -> Array:
        """The whole matrix. In one process the tasks write straight into it, to save a copy."""
        check_dense(int(self.shape[0]), int(self.shape[1]), 8, "slice it, reduce it or store it")
        if kwargs or current_client() or self._recipe is None or self._recipe[0] != self.name:
            return super().compute(**kwargs)
        _, engine, blocks, targets = self._recipe
        out = np.empty(self.shape)
        rows = np.split(out, np.cumsum(self.chunks[0])[:-1])
        fetch(
            [
                task(engine.rows, block, targets, part)
                for block, part in zip(blocks, rows, strict=True)
            ],
            "distance matrix",
        )
        return out


def _block(sources: Array, engine: Engine, targets: Array | None) -> Array:
    out = np.empty((len(sources), engine.num_vertices if targets is None else len(targets)))
    engine.rows(sources, targets, out)
    return out
