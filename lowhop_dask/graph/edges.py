"""A chunk of edges, and how chunks are regrouped by vertex."""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from lowhop_dask.graph.arrays import counting_order, group_by
from lowhop_dask.graph.types import Array, Counts, Indices, Mask, Offsets, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import Handle, map_chunks, merge_tree, task

Columns = TypeVar("Columns", bound=tuple[Array, ...])

_HISTOGRAM_BINS = 1 << 16  # any number far above that of the chunks would do


class Edges(NamedTuple):
    """Edge i joins `u[i]` and `v[i]` and weighs `w[i]`."""

    u: Vertices
    v: Vertices
    w: Weights


def take(columns: Columns, rows: Indices | Mask | slice) -> Columns:
    """Some rows of a named tuple of equally long arrays."""
    return type(columns)(*(column[rows] for column in columns))


def concatenate(tables: Sequence[Columns]) -> Columns:
    """All rows of several named tuples of equally long arrays."""
    if len(tables) == 1:
        return tables[0]
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def count(columns: tuple[Array, ...]) -> int:
    """The number of rows."""
    return len(columns[0])


def split(columns: Columns, vertices: Vertices, bounds: Offsets) -> tuple[Columns, ...]:
    """For each range of `bounds`, the rows whose vertex lies in that range."""
    if len(bounds) == 2:
        return (columns,)
    first, order = group_by(owners(vertices, bounds), len(bounds) - 1)
    return tuple(take(columns, order[first[i] : first[i + 1]]) for i in range(len(bounds) - 1))


def owners(vertices: Vertices, bounds: Offsets) -> Indices:
    """The index of the range of `bounds` in which each vertex lies."""
    return np.searchsorted(bounds[1:-1].astype(Vertex), vertices, side="right").astype(Vertex)


def even_bounds(num_vertices: int, num_ranges: int) -> Offsets:
    """Ranges with equally many vertices."""
    return np.arange(num_ranges + 1) * num_vertices // num_ranges


def balanced_bounds(
    chunks: Sequence[Handle], num_vertices: int, num_ranges: int, position: Handle = None
) -> Handle:
    """Ranges of vertices that hold the lower end of about equally many edges.

    With `position`, the ranges are of the vertices' positions in an order rather than their ids.
    """
    width = num_vertices // _HISTOGRAM_BINS + 1
    histogram = merge_tree(np.add, map_chunks(_count_lower_ends, chunks, width, position))
    return task(_cut_histogram, histogram, width, num_vertices, num_ranges)


def _count_lower_ends(edges: Edges, width: int, position: Vertices | None) -> Counts:
    u, v = (edges.u, edges.v) if position is None else (position[edges.u], position[edges.v])
    return np.bincount(np.minimum(u, v) // Vertex(width), minlength=_HISTOGRAM_BINS)


def _cut_histogram(histogram: Counts, width: int, num_vertices: int, num_ranges: int) -> Offsets:
    running = np.cumsum(histogram)
    bins = np.searchsorted(running, np.arange(1, num_ranges) * running[-1] / num_ranges) + 1
    return np.concatenate([[0], np.minimum(bins * width, num_vertices), [num_vertices]])


def lightest_rows(edges: Edges) -> Indices:
    """The row of the lightest edge of each (u, v), sorted by u and then v. Loops are left out."""
    if not len(edges.u):
        return np.empty(0, Vertex)
    order = counting_order(edges.v)
    order = order[counting_order(edges.u[order])]
    return _lightest_of_runs(edges.u, edges.v, edges.w, order)


@kernel
def _lightest_of_runs(u: Vertices, v: Vertices, w: Weights, order: Indices) -> Indices:
    kept = empty(len(order), np.uint32)
    size = 0
    for row in order:
        if u[row] == v[row]:
            continue
        if size == 0 or u[kept[size - 1]] != u[row] or v[kept[size - 1]] != v[row]:
            kept[size] = row
            size += 1
        elif w[row] < w[kept[size - 1]]:
            kept[size - 1] = row
    return kept[:size]
