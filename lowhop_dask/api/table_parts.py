"""A table of the pairs that are reached: choose its solver, and cut it into tasks."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from lowhop_dask.api.choice import Reach, engine_for, is_better_turned, router_for
from lowhop_dask.graph.arc_values import sorted_arcs
from lowhop_dask.graph.arrays import counting_order, distinct_vertices, renumber
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, LabelArray, Reals, Vertex, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.measures.routes.router import RouteSums
from lowhop_dask.runtime.progress import log_solver
from lowhop_dask.runtime.tasks import Handle, fetch, is_local, map_chunks, share, task
from lowhop_dask.search.bounded import Pairs, Targets
from lowhop_dask.search.engine import Engine, RowSolver

_BYTES_PER_PAIR = 48  # an estimate: two ids and a distance, with their copies
_BYTES_PER_SUM = 24  # the same, for each further column


class _Part(NamedTuple):
    pairs: Handle  # whose rows and columns count from those below
    rows: tuple[int, int]
    columns: tuple[int, int]


class Table:
    """From checked ids, by the engine that is given or else the best. `along` is by sorted arc."""

    def __init__(
        self,
        work: ChunkedGraph | Engine,
        sources: Vertices,
        targets: Vertices | None,
        epsilon: float,
        cutoff: float,
        lazy: bool = False,
        along: Mapping[str, Reals] | None = None,
    ) -> None:
        starts, ends = _distinct(sources), None if targets is None else _distinct(targets)
        self._is_turned = ends is not None and is_better_turned(len(starts), len(ends))
        if self._is_turned and ends is not None:
            starts, ends = ends, starts
        width = work.num_vertices if ends is None else len(ends)
        self.names = "distance", *(along or ())
        if cutoff == math.inf and not lazy:
            size = _BYTES_PER_PAIR + _BYTES_PER_SUM * len(along or ())
            check_dense(len(starts), width, size, "give a cutoff, or fewer origins")
        engine: RowSolver
        reach = None
        if isinstance(work, Engine):
            engine = work.reversed() if self._is_turned else work
        else:
            if cutoff < math.inf:
                reach = Reach.of(work, starts, width, cutoff, self._is_turned)
            if along:
                router = router_for(work, reach.spared if reach else len(starts), self._is_turned)
                engine = RouteSums(router, [sorted_arcs(work).weight, *along.values()])
            elif reach:
                engine = reach.engine(work, self._is_turned)
            else:
                engine = engine_for(work, epsilon, "auto", len(starts), self._is_turned)
        batches = reach.batches(engine, starts, width) if reach else engine.batches(starts, width)
        self._starts, self._ends, self.solver = starts, ends, engine.solver
        self._parts = _parts(engine, batches, ends, cutoff, lazy)
        log_solver("table", engine.solver)

    def columns(self, labels: Labels) -> dict[str, Array]:
        """The whole table in this process, in the order of the origins and destinations."""
        found = fetch([part.pairs for part in self._parts], "table")
        pairs = concatenate(
            [
                Pairs(row + Vertex(part.rows[0]), column + Vertex(part.columns[0]), distance)
                for part, (row, column, distance) in zip(self._parts, found, strict=True)
            ]
        )
        if self._is_turned or self._parts[-1].columns[0]:
            pairs = take(pairs, counting_order(pairs.column if self._is_turned else pairs.row))
        ends = self._ends
        if ends is None:  # of a graph on a cluster, fetch only the labels that occur
            ends = distinct_vertices(pairs.column)
            pairs = pairs._replace(column=renumber(ends, pairs.column)[0])
        return _columns(
            pairs, labels.at(self._starts), labels.at(ends), self._is_turned, self.names
        )

    def lazy_columns(self, labels: Labels) -> list[Handle]:
        """The `columns` of each part, made where its distances are."""
        starts, ends = (
            labels.at(self._starts),
            None if self._ends is None else labels.at(self._ends),
        )
        of_ends = {
            own: labels.between(*own) if ends is None else share(ends[slice(*own)])
            for own in {part.columns for part in self._parts}
        }
        return [
            task(
                _columns, pairs, starts[slice(*rows)], of_ends[columns], self._is_turned, self.names
            )
            for pairs, rows, columns in self._parts
        ]


def _parts(
    engine: RowSolver, batches: list[Vertices], ends: Vertices | None, cutoff: float, lazy: bool
) -> list[_Part]:
    portable, heights = engine.portable(), [*map(len, batches)]
    widths = [engine.num_vertices if ends is None else len(ends)]
    grid: list[list[Handle]]
    if not sum(heights):
        grid = [[Pairs.within(np.empty((0, 0)), cutoff)]]
    elif portable is None:
        blocks, heights, widths = engine.blocks(np.concatenate(batches), ends, cutoff)
        grid = [map_chunks(Pairs.within, row, cutoff) for row in blocks]
    else:
        arguments = portable, Targets.of(ends, engine.num_vertices), cutoff
        if len(batches) == 1 and is_local([portable]) and not lazy:  # a task would be all the cost
            grid = [[_batch_pairs(batches[0], *arguments)]]
        else:
            grid = [[one] for one in map_chunks(_batch_pairs, batches, *arguments)]
    rows, columns = ([*pairwise(np.cumsum([0, *sizes]).tolist())] for sizes in (heights, widths))
    return [
        _Part(one, rows[i], columns[j]) for i, row in enumerate(grid) for j, one in enumerate(row)
    ]


def _batch_pairs(sources: Vertices, engine: RowSolver, columns: Targets, cutoff: float) -> Pairs:
    return engine.pairs_within(sources, columns, cutoff)


def _columns(
    pairs: Pairs, starts: LabelArray, ends: LabelArray, is_turned: bool, names: Sequence[str]
) -> dict[str, Array]:
    origin, destination = (starts[pairs.row], ends[pairs.column])[:: -1 if is_turned else 1]
    sums = pairs.distance.reshape(-1, len(names)).T
    return {"origin": origin, "destination": destination, **dict(zip(names, sums, strict=True))}


def _distinct(vertices: Vertices) -> Vertices:
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])].astype(Vertex)
