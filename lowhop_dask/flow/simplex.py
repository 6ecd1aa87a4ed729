"""The network simplex method in integer arithmetic: from any spanning forest to an optimal one.

A pivot sends flow round a cycle of negative cost until a forest edge empties, and swaps that edge
out. The forest is kept strongly feasible (Cunningham, 1976), so the pivots end. Weights and
potentials are rows of 32-bit digits, so that no range of weights loses a comparison to rounding.
"""

import math
from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Amounts, Counts, Indices, Reals, Vertices, Weights
from lowhop_dask.runtime.kernels import int64, kernel, subroutine

_BASE = 2.0**32  # digits are added without carrying, which is exact on up to 2^19 vertices
# Edges and vertices visited between chances of an interrupt; by judgement.
_WORK_PER_CALL = 2_000_000
_NONE = -1


class _Basis(NamedTuple):
    """A rooted forest. Each vertex describes the edge to its parent."""

    parent: Indices
    edge: Indices
    direction: Counts  # 1 towards the parent, as on every empty edge; otherwise -1
    load: Counts
    depth: Counts
    first_child: Indices
    next_sibling: Indices
    previous_sibling: Indices
    potential: Counts  # a row of digits for each vertex


def optimal_forest(edges: Edges, demand: Amounts, rows: Indices) -> tuple[Indices, Reals, int]:
    """From the rows of a spanning forest: those of an optimal one, its potentials, the pivots."""
    (u, v, w), n = edges, len(demand)
    digits, places = _digits(w)
    units = np.rint(np.ldexp(demand, 61 - math.frexp(np.abs(demand).sum())[1])).astype(np.int64)
    basis = _Basis(*np.full((8, n), _NONE), np.zeros((n, len(places)), np.int64))  # type: ignore[call-arg]
    _plant(basis, forests.root(u[rows], v[rows], n), rows, units, digits)
    cursor, pivots, is_optimal = 0, 0, False
    while not is_optimal:
        cursor, more, is_optimal = _improve(basis, u, v, digits, cursor)
        pivots += more
    return basis.edge[basis.edge != _NONE], (basis.potential * places).sum(axis=1), pivots


def _digits(w: Weights) -> tuple[Counts, Reals]:
    """Each weight's digits, the highest first, and the value of each place."""
    top = 2.0 ** math.frexp(w.max())[1]
    rest, columns = w / top, []
    while rest.any():
        rest, digit = np.modf(rest * _BASE)
        columns.append(digit.astype(np.int64))
    return np.column_stack(columns), top / _BASE ** np.arange(1, len(columns) + 1)


@kernel
def _plant(
    basis: _Basis, tree: forests.Rooted, rows: Indices, demand: Counts, digits: Counts
) -> None:
    for vertex in tree.order:
        demand[tree.parent[vertex]] += demand[vertex]
    for child in tree.order[::-1]:
        vertex, parent = int64(child), int64(tree.parent[child])
        direction = -1 if demand[vertex] > 0 else 1
        _attach(basis, vertex, parent, rows[tree.parent_edge[vertex]])
        basis.direction[vertex], basis.load[vertex] = direction, abs(demand[vertex])
        _relabel(basis, vertex, digits)


@kernel
def _improve(
    basis: _Basis, u: Vertices, v: Vertices, digits: Counts, cursor: int
) -> tuple[int, int, bool]:
    """Pivot on the best edge of each block. Returns the cursor, the pivots, and if it is done."""
    potential, block = basis.potential, int(math.sqrt(len(u))) + 1
    work = pivots = scanned_in_vain = 0
    while scanned_in_vain < len(u):
        best, entering, tail, head = 0.0, _NONE, _NONE, _NONE
        for _ in range(block):
            cursor = cursor + 1 if cursor + 1 < len(u) else 0
            a, b = int64(u[cursor]), int64(v[cursor])
            # These sums round only once they are too large for later digits to change their sign.
            forwards = backwards = 0.0
            for place in range(digits.shape[1]):
                rise = potential[b, place] - potential[a, place]
                forwards = forwards * _BASE + (rise - digits[cursor, place])
                backwards = backwards * _BASE - (rise + digits[cursor, place])
            if forwards > best:
                best, entering, tail, head = forwards, cursor, a, b
            elif backwards > best:
                best, entering, tail, head = backwards, cursor, b, a
        scanned_in_vain += block
        if entering != _NONE:
            work += scanned_in_vain + _pivot(basis, entering, tail, head, digits)
            pivots, scanned_in_vain = pivots + 1, 0
            if work > _WORK_PER_CALL:
                return cursor, pivots, False
    return cursor, pivots, True


@subroutine
def _pivot(basis: _Basis, edge: int, tail: int, head: int, digits: Counts) -> int:
    """Returns the number of vertices visited."""
    parent, direction, load, depth = basis.parent, basis.direction, basis.load, basis.depth
    # The cycle runs from its apex down to the tail, over the edge, and up from the head.
    # Of the edges that empty first, the last in that order leaves.
    a, b, amount, leaving, is_above_head, work = tail, head, 2**62, _NONE, False, 0
    while a != b:
        if depth[a] > depth[b]:
            if direction[a] > 0 and load[a] < amount:
                amount, leaving, is_above_head = load[a], a, False
            a = parent[a]
        else:
            if direction[b] < 0 and load[b] <= amount:
                amount, leaving, is_above_head = load[b], b, True
            b = parent[b]
        work += 1
    for vertex, change in ((tail, -amount), (head, amount)):
        while vertex != a:
            load[vertex] += direction[vertex] * change
            vertex = parent[vertex]

    # Hang the cut subtree from the new edge, turning round the path up to the emptied one.
    top, above, way = (head, tail, -1) if is_above_head else (tail, head, 1)
    vertex = top
    while above != leaving:
        following = parent[vertex], vertex, basis.edge[vertex], -direction[vertex], load[vertex]
        _detach(basis, vertex)
        _attach(basis, vertex, above, edge)
        direction[vertex], load[vertex] = way, amount
        vertex, above, edge, way, amount = following
    return work + _relabel(basis, top, digits)


@subroutine
def _attach(basis: _Basis, vertex: int, parent: int, edge: int) -> None:
    sibling = basis.first_child[parent]
    basis.parent[vertex], basis.edge[vertex], basis.first_child[parent] = parent, edge, vertex
    basis.previous_sibling[vertex], basis.next_sibling[vertex] = _NONE, sibling
    if sibling != _NONE:
        basis.previous_sibling[sibling] = vertex


@subroutine
def _detach(basis: _Basis, vertex: int) -> None:
    before, after = basis.previous_sibling[vertex], basis.next_sibling[vertex]
    if before == _NONE:
        basis.first_child[basis.parent[vertex]] = after
    else:
        basis.next_sibling[before] = after
    if after != _NONE:
        basis.previous_sibling[after] = before


@subroutine
def _relabel(basis: _Basis, top: int, digits: Counts) -> int:
    """Set the depths and potentials of a subtree, in preorder. Returns its size."""
    parent, edge, direction, _, depth, first_child, next_sibling, _, potential = basis
    vertex, size = top, 0
    while True:
        depth[vertex], size = depth[parent[vertex]] + 1, size + 1
        for place in range(digits.shape[1]):
            rise = direction[vertex] * digits[edge[vertex], place]
            potential[vertex, place] = potential[parent[vertex], place] - rise
        if first_child[vertex] != _NONE:
            vertex = first_child[vertex]
            continue
        while vertex != top and next_sibling[vertex] == _NONE:
            vertex = parent[vertex]
        if vertex == top:
            return size
        vertex = next_sibling[vertex]
