"""`distance_table`: labels in, and a frame of the pairs that are reached out."""

import math
from collections.abc import Hashable, Iterable
from importlib.util import find_spec
from typing import TYPE_CHECKING

import numpy as np

from lowhop_dask.api.choice import engine_for, is_better_turned
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_cutoff, check_epsilon
from lowhop_dask.errors import InputError
from lowhop_dask.graph.arrays import counting_order
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Vertex, Vertices
from lowhop_dask.graph.validate import check_dense
from lowhop_dask.measures.totals import totals_by
from lowhop_dask.runtime.progress import log_solver
from lowhop_dask.runtime.tasks import fetch, map_chunks
from lowhop_dask.search.bounded import Pairs, Targets
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import HEAP_COST
from lowhop_dask.search.regional import searcher_of

if TYPE_CHECKING:
    import pandas

_BYTES_PER_PAIR = 48  # an estimate: two ids and a distance, with their copies
_SAMPLED_SOURCES = 4  # searches that show how far a cutoff reaches; by judgement
_INDEXED_ROW, _INDEXED_ENTRY = 1500, 0.2  # rough costs, in vertices of a whole search
_WORK_PER_TASK = 1_000_000  # vertices of a whole search, to dwarf a task's overhead; by judgement


def distance_table(
    g: Graph,
    origins: Iterable[Hashable],
    destinations: Iterable[Hashable] | None = None,
    epsilon: float = 0.01,
    *,
    cutoff: float | None = None,
) -> "pandas.DataFrame":
    """Tabulate the distances from some vertices to others, by label.

    Parameters
    ----------
    g : Graph
        The graph.
    origins : iterable
        Labels, not ids. One that is given twice counts once.
    destinations : iterable, optional
        The same; by default, every vertex.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    cutoff : float, optional
        Keep only the pairs at this distance or less. The table is then exact.

    Returns
    -------
    pandas.DataFrame
        The columns `origin`, `destination` and `distance`, with a row for each pair that is
        reached, in the order given. `attrs["solver"]` names the solver.

    Raises
    ------
    InputError
        If a label is not in the graph, an argument is invalid, pandas is not installed, or there is
        no cutoff and all pairs would not fit in memory.

    Examples
    --------
    >>> g = lh.Graph.from_networkx(nx.DiGraph([("a", "b"), ("b", "c")]))
    >>> lh.distance_table(g, ["a", "c"], ["b", "c"])
      origin destination  distance
    0      a           b       1.0
    1      a           c       2.0
    2      c           c       0.0
    """
    graph, epsilon, limit = chunked(g), check_epsilon(epsilon), check_cutoff(cutoff)
    if find_spec("pandas") is None:
        raise InputError(
            "distance_table needs the `dataframes` extra of lowhop-dask: pip install pandas"
        )
    import pandas

    sources = graph.labels.ids(origins)
    targets = None if destinations is None else graph.labels.ids(destinations)
    (tails, heads, distance), solver = table(graph, sources, targets, epsilon, limit)
    labels = graph.labels
    columns = {"origin": labels.at(tails), "destination": labels.at(heads), "distance": distance}
    frame = pandas.DataFrame(columns, copy=False)
    frame = frame.infer_objects() if labels.dtype == object else frame
    frame.attrs["solver"] = solver
    return frame


def table(
    work: ChunkedGraph | Engine,
    sources: Vertices,
    targets: Vertices | None,
    epsilon: float,
    cutoff: float,
) -> tuple[Pairs, str]:
    """The pairs that are reached, by vertex id, and the solver: the one given, or else the best."""
    sources, targets = _distinct(sources), None if targets is None else _distinct(targets)
    is_turned = targets is not None and is_better_turned(len(sources), len(targets))
    starts, ends = (targets, sources) if is_turned and targets is not None else (sources, targets)
    columns = Targets.of(ends, work.num_vertices)
    width = work.num_vertices if ends is None else len(ends)
    if cutoff == math.inf:
        check_dense(len(starts), width, _BYTES_PER_PAIR, "give a cutoff, or fewer origins")
    if isinstance(work, Engine):
        engine = work.reversed() if is_turned else work
        batches = engine.batches(starts, width)
    elif cutoff < math.inf:
        engine, batches = _within_cutoff(work, starts, width, cutoff, is_turned)
    else:
        engine = engine_for(work, epsilon, "auto", len(starts), is_turned)
        batches = engine.batches(starts, width)
    found = pairs_by(engine, batches, columns, cutoff)
    if is_turned:
        found = take(found, counting_order(found.column))
        found = Pairs(found.column, found.row, found.distance)
    log_solver("table", engine.solver)
    heads = found.column if targets is None else targets[found.column]
    return Pairs(sources[found.row], heads, found.distance), engine.solver


def pairs_by(engine: Engine, batches: list[Vertices], columns: Targets, cutoff: float) -> Pairs:
    """A task for each batch, unless there is only one or the engine needs the cluster itself."""
    portable = engine.portable() if len(batches) > 1 else None
    if portable is None:
        found = [_batch_pairs(batch, engine, columns, cutoff) for batch in batches]
    else:
        found = fetch(map_chunks(_batch_pairs, batches, portable, columns, cutoff), "table")
    first_rows = np.cumsum([0, *map(len, batches)], dtype=Vertex)
    return concatenate(
        [one._replace(row=one.row + first) for one, first in zip(found, first_rows, strict=False)]
    )


def _within_cutoff(
    graph: ChunkedGraph, starts: Vertices, width: int, cutoff: float, reverse: bool
) -> tuple[Engine, list[Vertices]]:
    """Bounded searches, or an exact index if a few of them show that its rows cost less."""
    searcher = searcher_of(graph, reverse)
    sample = starts[:: len(starts) // _SAMPLED_SOURCES + 1]
    reached = totals_by(searcher, sample, cutoff, with_inverse=False).reached
    work = HEAP_COST * float(reached.mean()) if len(sample) else 1.0
    spared = (work - _INDEXED_ROW - _INDEXED_ENTRY * width) * len(starts)
    if spared > 0:
        engine = engine_for(graph, 0.0, "auto", spared / graph.num_vertices, reverse)
        if engine.solver != searcher.solver:
            return engine, engine.batches(starts, width)
    if not graph.is_local and searcher.portable() is None:
        return searcher, searcher.batches(starts, width)
    size = int(_WORK_PER_TASK / work) + 1
    return searcher, np.split(starts, range(size, len(starts), size))


def _batch_pairs(sources: Vertices, engine: Engine, columns: Targets, cutoff: float) -> Pairs:
    return engine.pairs_within(sources, columns, cutoff)


def _distinct(vertices: Vertices) -> Vertices:
    return vertices[np.sort(np.unique(vertices, return_index=True)[1])].astype(Vertex)
