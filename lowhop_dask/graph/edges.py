"""A chunk of edges, and how chunks are regrouped by vertex."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from lowhop_dask.graph.arrays import counting_order, group_by
from lowhop_dask.graph.types import Array, Counts, Indices, Mask, Offsets, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import Handle, fetch_one, map_chunks, merge_tree

Columns = TypeVar("Columns", bound=tuple[Array, ...])

_BINS_PER_RANGE = 256  # of a histogram of the vertices, so that ranges differ by about 1%


class Edges(NamedTuple):
    """Edge i joins `u[i]` and `v[i]` and weighs `w[i]`."""

    u: Vertices
    v: Vertices
    w: Weights


def take(columns: Columns, rows: Indices | Mask | slice) -> Columns:
    """Some rows of a named tuple of equally long arrays."""
    if isinstance(rows, np.ndarray) and rows.dtype != bool:
        rows = rows.astype(np.intp, copy=False)  # or NumPy converts them again for each column
    return type(columns)(*(column[rows] for column in columns))


def concatenate(tables: Sequence[Columns]) -> Columns:
    """All rows of several named tuples of equally long arrays."""
    if len(tables) == 1:
        return tables[0]
    return type(tables[0])(*map(np.concatenate, zip(*tables, strict=True)))


def finite(edges: Edges) -> Edges:
    """An infinite weight is no edge."""
    is_finite = edges.w < np.inf
    return edges if is_finite.all() else take(edges, is_finite)


def count(columns: tuple[Array, ...]) -> int:
    """The number of rows."""
    return len(columns[0])


def ends(edges: Columns) -> tuple[Vertices, Vertices]:
    """The first two columns."""
    return edges[0], edges[1]


def with_ends(edges: Columns, u: Vertices, v: Vertices) -> Columns:
    """The same rows with other first two columns."""
    return type(edges)(u, v, *edges[2:])  # type: ignore[call-arg]


def split(columns: Columns, vertices: Vertices, bounds: Offsets) -> tuple[Columns, ...]:
    """For each range of `bounds`, the rows whose vertex lies in that range."""
    return (
        (columns,) if len(bounds) == 2 else deal(columns, owners(vertices, bounds), len(bounds) - 1)
    )


def deal(columns: Columns, group: Indices, num_groups: int) -> tuple[Columns, ...]:
    """The rows of each group, in their order."""
    if num_groups == 1:
        return (columns,)
    first, order = group_by(group, num_groups)
    return tuple(take(columns, order[start:stop]) for start, stop in pairwise(first.tolist()))


def split_by_lower_end(edges: Columns, bounds: Offsets) -> tuple[Columns, ...]:
    """`split` by the lower of the first two columns."""
    return split(edges, np.minimum(edges[0], edges[1]), bounds)


def owners(vertices: Vertices, bounds: Offsets) -> Indices:
    """The index of the range of `bounds` in which each vertex lies. None lies beyond the last."""
    # A table by the high bits leaves few steps: eight times as fast as a binary search.
    shift = (int(bounds[-1]) // (_BINS_PER_RANGE * len(bounds))).bit_length()
    stops = np.append(bounds[1:-1], np.iinfo(np.int64).max)
    first = np.searchsorted(stops, np.arange(0, int(bounds[-1]) + 1, 1 << shift), side="right")
    return _owners(np.ascontiguousarray(vertices, Vertex), stops, first, shift)


@kernel
def _owners(vertices: Vertices, stops: Offsets, first: Indices, shift: int) -> Indices:
    owner = empty(len(vertices), np.uint32)
    for row in range(len(vertices)):
        found = first[vertices[row] >> shift]
        while stops[found] <= vertices[row]:
            found += 1
        owner[row] = found
    return owner


def even_bounds(num_vertices: int, num_ranges: int) -> Offsets:
    """Ranges with equally many vertices."""
    return np.arange(num_ranges + 1) * num_vertices // num_ranges


def balanced_bounds(
    chunks: Sequence[Handle], num_vertices: int, num_ranges: int, both_ends: bool = False
) -> Offsets:
    """Ranges of vertices that hold about equally many of the rows' `ends`, or of the lower ones."""
    num_bins = _BINS_PER_RANGE * num_ranges
    width = num_vertices // num_bins + 1
    histograms = map_chunks(_count_ends, chunks, width, num_bins, both_ends)
    running = np.cumsum(fetch_one(merge_tree(np.add, histograms)))
    bins = np.searchsorted(running, np.arange(1, num_ranges) * running[-1] / num_ranges) + 1
    return np.concatenate([[0], np.minimum(bins * width, num_vertices), [num_vertices]])


def _count_ends(edges: tuple[Array, ...], width: int, num_bins: int, both_ends: bool) -> Counts:
    counted = np.concatenate(edges[:2]) if both_ends else np.minimum(*edges[:2])
    return np.bincount(counted // Vertex(width), minlength=num_bins)


def lightest_rows(edges: Edges) -> Indices:
    """The row of the lightest edge of each (u, v), sorted by u and then v. Loops are left out."""
    if not len(edges.u):
        return np.empty(0, Vertex)
    return _lightest_of_runs(edges.u, edges.v, edges.w, pair_order(edges))


def pair_order(edges: tuple[Array, ...]) -> Indices:
    """The stable order of the rows by their first column, and then their second."""
    order = counting_order(edges[1])
    return order[counting_order(edges[0][order])]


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
