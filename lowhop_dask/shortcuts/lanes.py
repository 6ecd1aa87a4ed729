"""Distances from a batch of sources to every vertex, in one downward sweep.

Each rank holds a row of distances, with one *lane* for each source. Every source has its own upward
search, and the sweep then relaxes an arc for all lanes in one vector operation. After the
multi-source form of PHAST (Delling, Goldberg, Nowatzyk and Werneck, 2010).
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Lengths, Vertices
from lowhop_dask.runtime.kernels import int64, kernel, uint32
from lowhop_dask.search.bidirectional import start_at
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.search.totals import Lanes
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.sweep import cross_top, search_upward
from lowhop_dask.shortcuts.vectors import ROW_BYTES, copy_row, fill_row, prefetch_row, relax_row

# Stands for infinity in int32 lanes. Adding a weight below it cannot overflow.
_NARROW_INFINITY = 2**30
_LOOK_AHEAD = 32  # rows


class LaneWeights(NamedTuple):
    """The arcs' weights in the type of the lanes, and that type's infinity."""

    weight: Lanes
    infinity: float


def lane_weights(index: Hierarchy) -> LaneWeights:
    """int32, for twice the lanes, if every route is provably a whole number that fits."""
    weight = index.weight
    if len(index.table):
        across = index.table.max(initial=0, where=np.isfinite(index.table))
    else:
        across = weight[: index.first_out[index.core_size]].sum() / 2
    if across / 2 + _longest_upward_path(index) < _NARROW_INFINITY / 2 and (weight % 1 == 0).all():
        return LaneWeights(
            np.minimum(weight, _NARROW_INFINITY - 1).astype(np.int32), _NARROW_INFINITY
        )
    return LaneWeights(weight, np.inf)


@kernel
def _longest_upward_path(index: Hierarchy) -> float:
    longest = np.zeros(len(index.rank))
    overall = 0.0
    for rank in range(index.top_size, len(longest)):
        for arc in range(index.first_out[rank], index.first_out[rank + 1]):
            longest[rank] = max(longest[rank], longest[index.head[arc]] + index.weight[arc])
        overall = max(overall, longest[rank])
    return overall


def new_lanes(num_vertices: int, dtype: np.dtype) -> Lanes:
    """Rows that each begin a cache line."""
    raw = np.empty((num_vertices + 1) * ROW_BYTES, np.uint8)
    start = -raw.ctypes.data % ROW_BYTES
    rows = raw[start : start + num_vertices * ROW_BYTES].view(dtype)
    return rows.reshape(num_vertices, ROW_BYTES // dtype.itemsize)


@kernel
def sweep_lanes(
    index: Hierarchy, weights: LaneWeights, sources: Vertices, lanes: Lanes, side: Frontier
) -> None:
    """Fill `lanes[rank, i]` with the distance from `sources[i]`. Spare lanes stay infinite."""
    first_out, head, top_size = index.first_out, index.head, index.top_size
    weight, infinity = weights
    distance = side.distance
    is_started = np.zeros(len(lanes), np.bool_)
    for rank in range(top_size):
        fill_row(lanes, rank, infinity)
    for lane in range(len(sources)):
        start_at(side, index.rank[sources[lane]])
        num_reached = search_upward(index, side, int64(1), top_size)
        cross_top(index, side, num_reached)
        for rank in range(top_size):
            lanes[rank, lane] = min(distance[rank], infinity)
            distance[rank] = np.inf
        for reached in side.reached[:num_reached]:
            if reached >= top_size:
                if not is_started[reached]:
                    fill_row(lanes, reached, infinity)
                lanes[reached, lane], is_started[reached] = distance[reached], True
        clear(side, num_reached)

    last_arc = uint32(len(head) - 1)
    for below in range(uint32(top_size), uint32(len(lanes))):
        if not is_started[below]:
            fill_row(lanes, below, infinity)
        for arc in range(first_out[below], first_out[below + 1]):
            prefetch_row(lanes, head[min(uint32(arc + _LOOK_AHEAD), last_arc)])
            relax_row(lanes, below, head[arc], weight[arc])


@kernel
def copy_rows(lanes: Lanes, infinity: float, ranks: Vertices, out: Lengths) -> None:
    """`out[i, j]` becomes lane i at `ranks[j]`, a tile at a time so that both stay in cache."""
    tile = np.empty((256, lanes.shape[1]), lanes.dtype)
    for start in range(0, len(ranks), len(tile)):
        wanted = ranks[start : start + len(tile)]
        for column in range(len(wanted)):
            prefetch_row(lanes, ranks[min(start + column + _LOOK_AHEAD, len(ranks) - 1)])
            copy_row(tile, column, lanes, wanted[column])
        for lane in range(len(out)):
            row = out[lane, start : start + len(wanted)]
            for column in range(len(wanted)):
                value = tile[column, lane]
                row[column] = value if value < infinity else np.inf
