"""Distances from a batch of sources to every vertex or to some, in one downward sweep.

Each rank holds a row of distances, with one *lane* for each source. Every source has its own upward
search, and the sweep then relaxes an arc for all lanes in one vector operation. After the
multi-source form of PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2010).

For some targets only, the sweep is restricted to the ranks above them, so its cost does not depend
on the size of the graph (RPHAST: Delling, Goldberg and Werneck, 2011).
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph.types import Indices, Lengths, Offsets, Reals, Vertex, Vertices
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, uint32
from lowhop_dask.runtime.packs import (
    CACHE_LINE,
    aligned_rows,
    if_at_most,
    least,
    line_of,
    loader,
    prefetch,
    store,
    total,
)
from lowhop_dask.search.bidirectional import start_at
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.search.totals import Lanes
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides, longest_upward_path
from lowhop_dask.shortcuts.query.sweep import access_nodes, cross_top, lower_by_table, search_upward

# Stands for infinity in int32 lanes. Adding it to itself does not overflow.
_NARROW_INFINITY = 2**30 - 1
_LOOK_AHEAD = 32  # rows that are prefetched, to hide the latency of memory; by judgement
_PACK = CACHE_LINE // 8  # the float64 in a line
_load, _load_line = loader(_PACK), loader()


class Sweep(NamedTuple):
    """The downward arcs into some ranks, which get a row of lanes each. Heads are rows."""

    ranks: Vertices  # sorted
    row_of: Indices  # of each of those ranks, and anything for the others
    num_top: int  # of those
    first_out: Offsets
    head: Indices
    weight: Lanes  # in the type of the lanes
    table: Lanes  # the forward side's, likewise
    infinity: float  # of that type


def whole_sweep(sides: Sides) -> Sweep:
    """To every rank. In int32, for twice the lanes, if every route is a whole number that fits."""
    index = sides.backward
    weight: Lanes = index.weight
    table: Lanes = sides.forward.table
    infinity = np.inf
    across = index.table if len(index.table) else weight[: index.first_out[index.core_size]]
    reduce: Any = np.max if len(index.table) else np.sum
    longest = reduce(across, initial=0, where=across < np.inf) + sum(
        map(longest_upward_path, sides)
    )
    if longest < _NARROW_INFINITY and all(
        (w == np.floor(w)).all() for w in (weight, sides.forward.weight)
    ):
        infinity = _NARROW_INFINITY
        weight, table = (np.minimum(wide, infinity).astype(np.int32) for wide in (weight, table))
    ranks = np.arange(len(index.rank), dtype=Vertex)
    return Sweep(
        ranks, ranks, index.top_size, index.first_out, index.head, weight, table, float(infinity)
    )


def restricted_sweep(
    backward: Hierarchy, whole: Sweep, targets: Vertices, side: Frontier
) -> tuple[Sweep, Indices]:
    """To the ranks that some vertices depend on, and the row of each of those vertices."""
    wanted = backward.rank[targets]
    ranks = np.sort(side.reached[: mark_above(backward, wanted, side)])
    num_top = int(np.searchsorted(ranks, Vertex(backward.top_size)))
    row_of = np.empty(len(backward.rank), Vertex)  # pages that no rank touches cost nothing
    arcs = _arcs_into(backward, whole.weight, ranks, row_of, num_top, side)
    return Sweep(ranks, row_of, num_top, *arcs, whole.table, whole.infinity), row_of[wanted]


@kernel
def mark_above(backward: Hierarchy, wanted: Vertices, side: Frontier) -> int:
    """Reach all that an upward search would, without its distances."""
    first_out, head, weight = backward.first_out, backward.head, backward.weight
    mark, queue, size = side.distance, side.reached, int64(0)
    for rank in wanted:
        queue[size] = rank
        size += mark[rank] > 0
        mark[rank] = 0.0
    scanned = 0
    while scanned < size:
        rank, scanned = queue[scanned], scanned + 1
        if rank >= backward.top_size:
            for arc in range(first_out[rank], first_out[rank + 1]):
                if weight[arc] < np.inf:
                    queue[size] = head[arc]
                    size += mark[head[arc]] > 0
                    mark[head[arc]] = 0.0
    return size


@kernel
def _arcs_into(
    backward: Hierarchy,
    weights: Lanes,
    ranks: Vertices,
    row_of: Indices,
    num_top: int,
    side: Frontier,
) -> tuple[Offsets, Indices, Lanes]:
    """Clears the marks, and fills `row_of`."""
    first, room = backward.first_out, 1
    for row, rank in enumerate(ranks):
        side.distance[rank], row_of[rank] = np.inf, row
        room += int64(first[rank + 1] - first[rank]) * (row >= num_top)
    first_out, head = zeros(len(ranks) + 1, np.uint32), empty(room, np.uint32)
    weight, size = empty(room, weights.dtype), 0
    for row in range(num_top, len(ranks)):
        for arc in range(first[ranks[row]], first[ranks[row] + 1]):
            head[size], weight[size] = row_of[backward.head[arc]], weights[arc]
            size += backward.weight[arc] < np.inf
        first_out[row + 1] = size
    return first_out, head[:size], weight[:size]


def new_lanes(num_vertices: int, dtype: np.dtype) -> Lanes:
    """A cache line for each rank."""
    return aligned_rows(num_vertices, CACHE_LINE // dtype.itemsize, dtype)


@kernel
def sweep_lanes(
    index: Hierarchy, sweep: Sweep, sources: Vertices, lanes: Lanes, side: Frontier
) -> None:
    """Fill `lanes[row, i]` with the distance from `sources[i]`. Spare lanes stay infinite."""
    ranks, row_of, num_top, first_out, head, weight, table, infinity = sweep
    distance, top_size = side.distance, index.top_size
    is_started = zeros(len(ranks), np.bool_)
    by_column = np.empty((len(sources), len(table)), lanes.dtype)
    unreached = line_of(lanes, infinity)
    for row in range(num_top):
        store(lanes, row, unreached)
    for lane in range(len(sources)):
        start_at(side, index.rank[sources[lane]])
        num_reached = search_upward(index, side, int64(1), top_size)
        if len(table):
            by_column[lane] = infinity
            nodes = access_nodes(table, index.column, side, num_reached)
            lower_by_table(by_column[lane], table, nodes, distance)
        else:
            cross_top(index, side, num_reached)
            for top in range(uint32(num_top)):
                lanes[top, lane] = min(distance[ranks[top]], infinity)
            distance[:top_size] = np.inf
        for reached in side.reached[:num_reached]:
            row = row_of[reached]
            if num_top <= row < len(ranks) and ranks[row] == reached:
                if not is_started[row]:
                    store(lanes, row, unreached)
                lanes[row, lane], is_started[row] = distance[reached], True
        clear(side, num_reached)
    for top in range(uint32(num_top if len(table) else 0)):
        column = index.column[ranks[top]]
        for lane in range(len(sources)):
            lanes[top, lane] = by_column[lane, column]

    last_arc = uint32(len(head) - 1)
    for below in range(uint32(num_top), uint32(len(ranks))):
        best = _load_line(lanes, below) if is_started[below] else unreached
        for arc in range(first_out[below], first_out[below + 1]):
            prefetch(lanes, head[min(uint32(arc + _LOOK_AHEAD), last_arc)])
            best = least(_load_line(lanes, head[arc]) + weight[arc], best)
        store(lanes, below, best)


@kernel
def copy_rows(lanes: Lanes, infinity: float, ranks: Vertices, out: Lengths) -> None:
    """`out[i, j]` becomes lane i at `ranks[j]`, a tile at a time so that both stay in cache."""
    tile = np.empty((256, lanes.shape[1]), lanes.dtype)
    for start in range(0, len(ranks), len(tile)):
        wanted = ranks[start : start + len(tile)]
        for column in range(len(wanted)):
            prefetch(lanes, ranks[min(start + column + _LOOK_AHEAD, len(ranks) - 1)])
            store(tile, column, _load_line(lanes, wanted[column]))
        for lane in range(len(out)):
            row = out[lane, start : start + len(wanted)]
            for column in range(len(wanted)):
                value = tile[column, lane]
                row[column] = value if value < infinity else np.inf


@kernel
def add_weighted(lanes: Lanes, limit: float, first: Reals, second: Reals, sums: Reals) -> None:
    """Add to each rank the lanes' `first` weights, and their distances times either weights."""
    packs = lanes.shape[1] // _PACK
    for rank in range(len(lanes)):
        for pack in range(packs):
            distance = _load(lanes, rank * packs + pack)
            finite = if_at_most(distance, limit, distance)
            sums[0, rank] += total(if_at_most(distance, limit, _load(first, pack)))
            sums[1, rank] += total(finite * _load(first, pack))
            sums[2, rank] += total(finite * _load(second, pack))
