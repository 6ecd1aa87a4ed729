"""Totals of many sources' distances, with one task for each block of sources."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from lowhop_dask.graph.arrays import Array, Vertex
from lowhop_dask.graph.core import Graph
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.tasks import Part, fetch, map_parts, merge_tree, task
from lowhop_dask.graph.validate import check_choice
from lowhop_dask.measures.reduce import add_lanes
from lowhop_dask.paths.choice import DISTANCE_SOLVERS, engine_for
from lowhop_dask.search.bitwise import WORD
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher
from lowhop_dask.search.results import Totals
from lowhop_dask.shortcuts.whole import WholeIndex

_SLOW_BLOCK = 16  # sources that are searched one by one; short tasks keep Ctrl-C prompt


def totals(
    graph: Graph,
    sources: Array,
    epsilon: float,
    solver: str = "auto",
    *,
    cutoff: float = math.inf,
    with_inverse: bool = False,
) -> Totals:
    """For each checked source, totals over the vertices within `cutoff` of it."""
    check_choice(solver, "solver", DISTANCE_SOLVERS)
    if cutoff < math.inf:
        engine: Engine = Searcher.of(graph)
    else:
        engine = engine_for(graph, epsilon, solver, len(sources))
    is_fast = engine.solver == WholeIndex.solver or graph._has_unit_weights
    blocks = _blocks(sources, WORD if is_fast else _SLOW_BLOCK)
    return concatenate(
        fetch(_each_block(_block_totals, blocks, engine, cutoff, with_inverse), "distances")
    )


def inverse_sums(
    graph: Graph, sources: Array, targets: Array, epsilon: float, solver: str
) -> Array:
    """For each checked target, the sum of `1 / d` over the sources at a distance `d > 0`."""
    check_choice(solver, "solver", DISTANCE_SOLVERS)
    backward = len(targets) < len(sources)
    if backward:
        graph, sources, targets = graph._reversed(), targets, sources
    engine, blocks = engine_for(graph, epsilon, solver, len(sources)), _blocks(sources, _SLOW_BLOCK)
    sums = _each_block(_block_inverse_sums, blocks, engine, targets, int(backward))
    return fetch(
        [task(np.concatenate, sums) if backward else merge_tree(np.add, sums)], "distances"
    )[0]


def _each_block(
    function: Callable[..., Any], blocks: list[Array], engine: Engine, *common: Any
) -> list[Part]:
    """A task for each block, unless there is only one or the engine needs the cluster itself."""
    portable = engine.portable() if len(blocks) > 1 else None
    if portable is None:
        return [function(block, engine, *common) for block in blocks]
    return map_parts(function, blocks, portable, *common)


def _blocks(sources: Array, size: int) -> list[Array]:
    return np.split(sources.astype(Vertex), range(size, len(sources), size))


def _block_totals(sources: Array, engine: Engine, cutoff: float, with_inverse: bool) -> Totals:
    found = Totals.zeros(len(sources))

    def add(lanes: Array, batch: slice, infinity: float = math.inf) -> None:
        add_lanes(lanes, math.nextafter(infinity, 0), with_inverse, take(found, batch))

    if isinstance(engine, Searcher) and engine.unit_weights:
        engine.count_hops(sources, cutoff, found)
    elif isinstance(engine, WholeIndex) and len(sources) > 1:
        engine.sweep(sources, add)
    else:
        for row in range(len(sources)):
            one = slice(row, row + 1)
            if isinstance(engine, Searcher) and cutoff < math.inf:
                add(engine.tree(sources[one], cutoff).distance[:, None], one)
            else:
                add(np.asarray(engine.distances(sources[one]))[:, None], one)
    return found


def _block_inverse_sums(sources: Array, engine: Engine, targets: Array, axis: int) -> Array:
    rows = np.empty((len(sources), len(targets)))
    engine.rows(sources, targets, rows)
    with np.errstate(over="ignore"):
        return np.reciprocal(rows, out=rows, where=rows > 0).sum(axis)
