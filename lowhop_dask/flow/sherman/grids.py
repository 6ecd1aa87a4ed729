"""The paper's preconditioner P, from shifted grids over an l1 embedding, in compressed form.

P has a row for each grid level l, each cell of side 2^l and each shift up to 2^l. A vertex's column
holds d in the rows whose shifted cell contains its point. As the shift grows a point changes cell
at most d times, so a column is a few runs of equal entries: its *segments*.

All segment ends are sorted once. They cut the rows into *spans* on which every product is constant,
and then both products are a scatter and a prefix sum.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import group_by
from lowhop_dask.graph.types import Counts, Indices, Offsets, Reals, Vertices
from lowhop_dask.runtime.kernels import kernel


class Preconditioner(NamedTuple):
    """Vertex v has the segments `first[v]:first[v + 1]`, each over the spans `begin:end`."""

    first: Offsets
    begin: Indices
    end: Indices
    span_rows: Counts  # the rows of P in each span; 0 for the gap between two cells
    entry: float


def implicit_p(points: Counts, own_rows: Counts) -> Preconditioner:
    """`ImplicitP`, for points with non-negative integer coordinates.

    Each vertex also gets `own_rows` to itself, so that P has full rank even where points coincide.
    """
    count, dimension = points.shape
    owners: list[Vertices] = [np.arange(count)]
    bounds = [np.arange(2 * count).reshape(count, 2)]
    spans: list[Counts] = [np.column_stack([own_rows, np.zeros_like(own_rows)]).ravel()]
    for level in range(int(points.max()).bit_length() + 1):
        owner, cell, shifts = _segments(points, 1 << level)
        keys, ends = np.unique(cell[:, None] << level + 1 | shifts, return_inverse=True)
        is_within_cell = np.diff(keys >> level + 1, append=-1) == 0
        owners.append(owner)
        bounds.append(ends.reshape(-1, 2) + sum(map(len, spans)))
        spans.append(np.diff(keys, append=0) * is_within_cell)
    first, order = group_by(np.concatenate(owners).astype(np.uint32), count)
    begin, end = np.concatenate(bounds)[order].T.astype(np.uint32, order="C")
    return Preconditioner(first, begin, end, np.concatenate(spans), float(dimension))


def _segments(points: Counts, side: int) -> tuple[Vertices, Indices, Counts]:
    """For one level: each segment's vertex, its cell, and the shifts that bound it."""
    crossings = np.sort(side - points % side, axis=1)
    stops = np.column_stack([crossings, np.full(len(points), side)])
    starts = np.column_stack([np.zeros(len(points), np.int64), crossings])
    owner, column = np.nonzero(starts < stops)
    corners = (points[owner] + starts[owner, column, None]) // side
    as_bytes = corners.view(f"V{corners.itemsize * corners.shape[1]}").ravel()
    cell = np.unique(as_bytes, return_inverse=True)[1]
    return owner, cell, np.column_stack([starts[owner, column], stops[owner, column]])


@kernel
def matrix_vec(matrix: Preconditioner, vector: Reals) -> Reals:
    """`MatrixVec`: the value of `P @ vector` on each span."""
    first, begin, end, span_rows, entry = matrix
    product = np.zeros(len(span_rows))
    for vertex in range(len(vector)):
        value = entry * vector[vertex]
        for segment in range(first[vertex], first[vertex + 1]):
            product[begin[segment]] += value
            product[end[segment]] -= value
    running = 0.0
    for span in range(len(product)):
        # Starting each cell afresh keeps its rounding out of the next.
        running = running + product[span] if span_rows[span] else 0.0
        product[span] = running
    return product


@kernel
def vector_mat(signs: Reals, matrix: Preconditioner) -> Reals:
    """`VectorMat`: `y @ P`, where y is the sign of the given value on each span."""
    first, begin, end, span_rows, entry = matrix
    before = np.empty(len(span_rows), np.int64)
    running = 0
    for span in range(len(before)):
        before[span] = running
        running += span_rows[span] * (int(signs[span] > 0) - int(signs[span] < 0))
    product = np.empty(len(first) - 1)
    for vertex in range(len(product)):
        total = 0
        for segment in range(first[vertex], first[vertex + 1]):
            total += before[end[segment]] - before[begin[segment]]
        product[vertex] = entry * total
    return product


def norm(matrix: Preconditioner, vector: Reals) -> float:
    """The l1 norm of `P @ vector`."""
    return float(np.sum(np.abs(matrix_vec(matrix, vector)) * matrix.span_rows))


def pair_norms(points: Counts, own_rows: Counts, u: Vertices, v: Vertices) -> Reals:
    """The l1 norm of the difference of columns u and v of P.

    It counts, twice, the shifts of each level that separate the two points in some coordinate.
    """
    low, gap = np.minimum(points[u], points[v]), np.abs(points[u] - points[v])
    separated = np.zeros(len(u))
    for level in range(int(points.max()).bit_length() + 1):
        side = 1 << level
        # On a circle of `side` shifts, each coordinate separates them along one arc.
        start = -(low + gap) % side
        order = np.argsort(start, axis=1)
        start, length = (
            np.take_along_axis(a, order, axis=1) for a in (start, np.minimum(gap, side))
        )
        reach = np.maximum.accumulate(start + length, axis=1)
        reach = np.maximum(reach, reach[:, -1:] - side)
        following = np.column_stack([start[:, 1:], start[:, 0] + side])
        separated += (np.minimum(reach, following) - start).sum(axis=1)
    return points.shape[1] * (2 * separated + own_rows[u] + own_rows[v])
