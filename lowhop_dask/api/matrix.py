"""The distance matrix as a Dask array, with one task for each batch of sources."""

from typing import Any

import dask.array
import numpy as np

from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.runtime.schedulers import current_client
from lowhop_dask.runtime.tasks import fetch, is_local, matrix_graph, task
from lowhop_dask.search.engine import Engine

_BATCH_BYTES = 64_000_000
_FEWEST_ROWS, _MOST_ROWS = 16, 64  # whole sweeps of lanes, and enough batches for every thread


class LazyMatrix(dask.array.Array):
    """A Dask array that knows its `solver`. Anything derived from it is a plain Dask array."""

    solver: str
    _recipe: tuple[str, Engine, list[Vertices], Vertices | None] | None = None

    @classmethod
    def of(cls, engine: Engine, sources: Vertices, targets: Vertices | None) -> "LazyMatrix":
        """The distances from checked sources to checked targets, or to every vertex."""
        width = engine.num_vertices if targets is None else len(targets)
        rows = min(_BATCH_BYTES // (8 * max(width, 1)), len(sources) // 2, _MOST_ROWS)
        rows = max(rows // _FEWEST_ROWS, 1) * _FEWEST_ROWS
        batches = np.split(sources, range(rows, len(sources), rows))
        portable = engine.portable()
        if portable is None:
            # Each source takes the whole cluster, and a task cannot run a task graph.
            check_dense(len(sources), width, 8, "ask for fewer sources at a time")
            found = _batch_rows(sources, engine, targets)
            graph, name = matrix_graph(
                "distance-matrix", np.asarray, np.split(found, range(rows, len(sources), rows)), 0
            )
        else:
            graph, name = matrix_graph(
                "distance-matrix", _batch_rows, batches, 0, portable, targets
            )
        matrix = cls(graph, name, (tuple(map(len, batches)), (width,)), meta=np.empty((0, 0)))
        matrix.solver = engine.solver
        if portable is not None and is_local([portable]):
            matrix._recipe = name, portable, batches, targets
        return matrix

    def compute(self, **kwargs: Any) -> Lengths:
        """The whole matrix. In one process the tasks write straight into it, to save a copy."""
        check_dense(int(self.shape[0]), int(self.shape[1]), 8, "slice it, reduce it or store it")
        if kwargs or current_client() or self._recipe is None or self._recipe[0] != self.name:
            return super().compute(**kwargs)
        _, engine, batches, targets = self._recipe
        out = np.empty(self.shape)
        rows = np.split(out, np.cumsum(self.chunks[0])[:-1])
        fetch(
            [
                task(engine.rows, batch, targets, into)
                for batch, into in zip(batches, rows, strict=True)
            ],
            "distance matrix",
        )
        return out


def _batch_rows(sources: Vertices, engine: Engine, targets: Vertices | None) -> Lengths:
    out = np.empty((len(sources), engine.num_vertices if targets is None else len(targets)))
    engine.rows(sources, targets, out)
    return out
