"""The distance matrix as a Dask array, with one task for each batch of sources."""

from typing import Any

import dask.array
import numpy as np

from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.runtime.schedulers import current_client
from lowhop_dask.runtime.tasks import fetch, is_local, lazy_calls, matrix_graph
from lowhop_dask.search.engine import Engine


class LazyMatrix(dask.array.Array):
    """A Dask array that knows its `solver`. Anything derived from it is a plain Dask array."""

    solver: str
    _recipe: tuple[str, Engine, list[Vertices], Vertices | None, bool] | None = None

    @classmethod
    def of(
        cls, engine: Engine, sources: Vertices, targets: Vertices | None, transposed: bool
    ) -> "LazyMatrix":
        """The distances from checked sources to checked targets, or to every vertex."""
        width = engine.num_vertices if targets is None else len(targets)
        batches, portable = engine.batches(sources, width), engine.portable()
        block: Any = _batch_columns if transposed else _batch_rows
        if portable is None:
            # Each source takes the whole cluster, and a task cannot run a task graph.
            check_dense(len(sources), width, 8, "ask for fewer sources at a time")
            blocks = [block(batch, engine, targets) for batch in batches]
            graph, name = matrix_graph("distance-matrix", np.asarray, blocks, transposed)
        else:
            graph, name = matrix_graph(
                "distance-matrix", block, batches, transposed, portable, targets
            )
        chunks = tuple(map(len, batches)), (width,)
        matrix = cls(graph, name, chunks[:: -1 if transposed else 1], meta=np.empty((0, 0)))
        matrix.solver = engine.solver
        if portable is not None and is_local([portable]):
            matrix._recipe = name, portable, batches, targets, transposed
        return matrix

    def compute(self, **kwargs: Any) -> Lengths:
        """The whole matrix. In one process the tasks write straight into it, to save a copy."""
        check_dense(int(self.shape[0]), int(self.shape[1]), 8, "slice it, reduce it or store it")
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


def _batch_columns(sources: Vertices, engine: Engine, targets: Vertices | None) -> Lengths:
    return _batch_rows(sources, engine, targets).T


def _batch_rows(sources: Vertices, engine: Engine, targets: Vertices | None) -> Lengths:
    out = np.empty((len(sources), engine.num_vertices if targets is None else len(targets)))
    engine.rows(sources, targets, out)
    return out
