"""The paper's preconditioner P, from shifted grids over an l1 embedding, with its shifts summed.

The paper has a row for each grid level l, each cell of side 2^l and each shift up to 2^l. Here the
rows of one cell are added up, so a vertex's entry is the number of shifts that put it in that cell.
Then each level follows from the one below: cell c passes its value on to `c >> 1` and
`(c + 1) >> 1`. A cell that only one other feeds is a multiple of that one, and is folded into it.
Both products are one pass over what is left.
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.types import Counts, Indices, Offsets, Reals, Vertex, Vertices
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel, uint32


class Preconditioner(NamedTuple):
    """The first *nodes* are the vertices. Each other one is a weighted sum of earlier ones."""

    first: Offsets  # of the terms of each node that is no vertex
    term: Indices
    factor: Reals
    rows: Reals  # for each node, the sum of the multiples of it that are rows of P


def implicit_p(points: Counts, own_rows: Counts) -> Preconditioner:
    """`ImplicitP`, for points with non-negative integer coordinates.

    Each vertex also gets `own_rows` to itself, so that P has full rank even where points coincide.
    """
    rows, terms, sizes, factors = own_rows.astype(float), [], [], []
    # Each cell so far is a multiple of one node.
    corners, node, multiple = points, np.arange(len(points)), np.ones(len(points))
    for level in range(int(points.max()).bit_length() + 1):
        if level:
            corners = np.concatenate([corners >> 1, (corners + 1) >> 1])
            node, multiple = np.tile(node, 2), np.tile(multiple, 2)
        corners, cell = _distinct(corners)
        fed = _sparse(multiple, cell, node, (len(corners), len(rows)))
        size, first = np.diff(fed.indptr), fed.indptr[:-1]
        is_new, is_term = size > 1, np.repeat(size > 1, size)
        sizes.append(size[is_new])
        terms.append(fed.indices[is_term])
        factors.append(fed.data[is_term])
        node = np.where(is_new, len(rows) + np.cumsum(is_new) - 1, fed.indices[first])
        multiple, rows = np.where(is_new, 1, fed.data[first]), np.pad(rows, (0, is_new.sum()))
        rows += np.bincount(node, multiple, len(rows))
    term, factor = np.concatenate(terms).astype(Vertex), np.concatenate(factors)
    return Preconditioner(offsets(np.concatenate(sizes)), term, factor, points.shape[1] * rows)


def _distinct(corners: Counts) -> tuple[Counts, Indices]:
    """The distinct rows, and the position of each row among them."""
    cell, room = np.zeros(len(corners), np.int64), 1
    for column in corners.T:  # as many columns as fit are packed into one word
        width = int(column.max()) + 1
        if room * width >= 2**63:
            cell, room = np.unique(cell, return_inverse=True)[1], len(corners)
        cell, room = cell * width + column, room * width
    _, first, cell = np.unique(cell, return_index=True, return_inverse=True)
    return corners[first], cell


def _sparse(values: Reals, rows: Indices, columns: Indices, shape: tuple[int, int]) -> Any:
    from scipy.sparse import csr_array

    return csr_array((values, (rows, columns)), shape)


@kernel
def matrix_vec(matrix: Preconditioner, vector: Reals) -> Reals:
    """`MatrixVec`: the value of each node. A row of `P @ vector` is a positive multiple of one."""
    first, term, factor, rows = matrix
    values = empty(len(rows), np.float64)
    values[: len(vector)] = vector
    for node in range(uint32(len(first) - 1)):
        value = 0.0
        for i in range(first[node], first[node + 1]):
            value += factor[i] * values[term[i]]
        values[len(vector) + node] = value
    return values


@kernel
def vector_mat(signs: Reals, matrix: Preconditioner) -> Reals:
    """`VectorMat`: `y @ P`, where y is the sign of each node's given value."""
    first, term, factor, rows = matrix
    product, count = np.sign(signs) * rows, len(rows) - len(first) + 1
    for step in range(len(first) - 1):
        node = uint32(len(first) - 2 - step)
        value = product[count + node]
        for i in range(first[node], first[node + 1]):
            product[term[i]] += factor[i] * value
    return product[:count]


def norm(matrix: Preconditioner, vector: Reals) -> float:
    """The l1 norm of `P @ vector`."""
    return float(np.sum(np.abs(matrix_vec(matrix, vector)) * matrix.rows))


def pair_norms(matrix: Preconditioner, u: Vertices, v: Vertices) -> Reals:
    """The l1 norm of the difference of columns u and v of P."""
    first, term, factor, rows = matrix
    count = len(rows) - len(first) + 1
    fed = np.repeat(np.arange(count, len(rows)), np.diff(first))
    step = _sparse(factor, term, fed, (len(rows), len(rows)))
    columns = added = _sparse(
        np.ones(count), np.arange(count), np.arange(count), (count, len(rows))
    )
    while added.nnz:
        added = added @ step
        columns = columns + added
    return abs(columns[u] - columns[v]) @ rows
