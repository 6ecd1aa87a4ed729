"""Aggregation multigrid: one V-cycle as a cheap, symmetric approximation of a Laplacian's inverse.

Each vertex joins its strongest neighbour, and the clusters form the next level. The smoother is
weighted Jacobi, and the last level is solved by Gaussian elimination.

The finest level, and any that stays on the workers, only adds its diagonal. That takes few more
steps, and each costs far less. It also leaves the whole cycle in one place, with no more edges than
the graph has vertices if the graph is on a cluster.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from lowhop_dask.flow.multilevel.aggregation import (
    Clusters,
    Ties,
    contract,
    follow_ties,
    merge_ties,
    strongest_ties,
)
from lowhop_dask.graph.edges import Edges, concatenate, count
from lowhop_dask.graph.types import Amounts, Reals, Vertices
from lowhop_dask.partition.regions import Layout, Regions, as_regions
from lowhop_dask.runtime.allocation import zeros
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import advance, ask, fetch, is_local
from lowhop_dask.search.scratch import Pool

_DENSE_VERTICES = 300  # a level this small is solved directly; by judgement
_GATHERED_EDGES = 200_000  # a level this small is not worth several tasks; by judgement
_JACOBI_WEIGHT = 2 / 3  # the textbook damping of Jacobi's smoother
_OVERCORRECTION = 1.5  # a factor, by judgement: piecewise constant corrections are too small


class _Level(NamedTuple):
    graph: Edges | None  # whose weights are conductances; None if the level is not smoothed
    damping: Reals  # the Jacobi weight over the diagonal
    clusters: Clusters


class _Scratch(NamedTuple):
    """A worker returns freed memory at once, so new vectors would cost it more than the cycle."""

    left: Amounts
    coarse_residual: Amounts  # these two have a spare entry, for the vertices without edges
    coarse: Reals


class Multigrid:
    """The hierarchy for one set of conductances."""

    def __init__(self, graph: Regions, seed: int) -> None:
        self._levels: list[_Level] = []
        num_edges = affordable = sum(ask(count, graph.chunks))
        most_gathered = _GATHERED_EDGES if is_local(graph.chunks) else graph.num_vertices
        while graph.num_vertices > _DENSE_VERTICES:
            # On social graphs the edges shrink slowly, and smoothing every level would not pay.
            is_smoothed = bool(self._levels) and num_edges <= affordable and is_local(graph.chunks)
            affordable = num_edges // 2 if is_smoothed else affordable
            damping, clusters = _coarsen(graph, seed)
            self._levels.append(_Level(_whole(graph) if is_smoothed else None, damping, clusters))
            graph, num_edges = _contracted(graph, clusters, most_gathered)
        self._factor, self._pivots = _eliminate(_whole(graph), graph.num_vertices)
        self._scratch = Pool(
            _new_scratch, [(len(one.damping), one.clusters.count) for one in self._levels]
        )

    def solve(self, residual: Amounts, out: Reals) -> None:
        """Write potentials that would drive about this net inflow."""
        self._scratch.run(self._solve, residual, out, 0)

    def _solve(self, residual: Amounts, x: Reals, depth: int, scratch: list[_Scratch]) -> None:
        if depth == len(self._levels):
            x[:] = _substitute(self._factor, self._pivots, residual)
            return
        graph, damping, (cluster, size) = self._levels[depth]
        left, coarse_residual, coarse = scratch[depth]
        np.multiply(damping, residual, out=x)
        _restrict(_unmet(graph, residual, x, left) if graph else residual, cluster, coarse_residual)
        self._solve(coarse_residual[:size], coarse[:size], depth + 1, scratch)
        _prolong(x, coarse, cluster, _OVERCORRECTION if graph else 1.0)
        if graph:
            _smooth(x, _unmet(graph, residual, x, left), damping)


def _unmet(edges: Edges, demand: Amounts, x: Reals, out: Amounts) -> Amounts:
    out[:] = demand
    subtract_inflow(edges, x, out)
    return out


def _new_scratch(sizes: list[tuple[int, int]]) -> list[_Scratch]:
    return [_Scratch(np.empty(own), *np.zeros((2, coarse + 1))) for own, coarse in sizes]


def _coarsen(graph: Regions, seed: int) -> tuple[Reals, Clusters]:
    answers = ask(_ties_and_degrees, [*zip(graph.chunks, graph.layouts, strict=True)], seed)
    ties, degrees = zip(*answers, strict=True)
    degree = graph.combine(degrees)
    damping = np.divide(_JACOBI_WEIGHT, degree, out=np.zeros(len(degree)), where=degree > 0)
    return damping, follow_ties(reduce(merge_ties, ties), graph.num_vertices)


def _contracted(graph: Regions, clusters: Clusters, most_gathered: int) -> tuple[Regions, int]:
    cluster, size = clusters
    own = [*zip(graph.chunks, graph.slices(cluster), strict=True)]
    chunks, num_edges = advance(_contract, own, size)
    if sum(num_edges) <= most_gathered:
        chunks, cuts = [concatenate(fetch(chunks))], []
    else:  # clusters are numbered in their roots' order, so each region keeps a range of its own
        highest = np.maximum.accumulate(np.where(cluster < size, cluster, 0))
        cuts = [highest[max(layout.stop - 1, 0)] for layout in graph.layouts[:-1]]
    return as_regions(chunks, np.array([0, *cuts, size])), sum(num_edges)


def _whole(graph: Regions) -> Edges:
    if len(graph.chunks) == 1:
        return fetch(graph.chunks)[0]
    return concatenate(ask(_with_global_ids, [*zip(graph.chunks, graph.layouts, strict=True)]))


def _with_global_ids(edges: Edges, layout: Layout) -> Edges:
    vertices = layout.vertices()
    return Edges(vertices[edges.u], vertices[edges.v], edges.w)


def _ties_and_degrees(edges: Edges, layout: Layout, seed: int) -> tuple[Ties, Reals]:
    with np.errstate(over="ignore"):
        return strongest_ties(*_with_global_ids(edges, layout), seed), _degrees(edges, layout.size)


def _contract(edges: Edges, cluster: Vertices, count: int) -> tuple[Edges, int]:
    coarse = contract(edges, Clusters(cluster, count))
    return coarse, len(coarse.u)


@kernel
def _degrees(edges: Edges, size: int) -> Reals:
    degree = zeros(size, np.float64)
    for edge in range(len(edges.u)):
        degree[edges.u[edge]] += edges.w[edge]
        degree[edges.v[edge]] += edges.w[edge]
    return degree


@kernel
def subtract_inflow(edges: Edges, x: Reals, net: Amounts) -> None:
    """Take from `net` the inflow that potentials drive through conductances."""
    u, v, conductance = edges
    for edge in range(len(u)):
        tail, head = u[edge], v[edge]
        current = conductance[edge] * (x[head] - x[tail])
        net[tail] += current
        net[head] -= current


@kernel
def _restrict(demand: Amounts, cluster: Vertices, coarse: Amounts) -> None:
    coarse[:] = 0
    for vertex in range(len(demand)):
        coarse[cluster[vertex]] += demand[vertex]


@kernel
def _prolong(x: Reals, coarse: Reals, cluster: Vertices, factor: float) -> None:
    for vertex in range(len(x)):
        x[vertex] += factor * coarse[cluster[vertex]]


@kernel
def _smooth(x: Reals, left: Amounts, damping: Reals) -> None:
    for vertex in range(len(x)):
        x[vertex] += damping[vertex] * left[vertex]


@kernel
def _eliminate(edges: Edges, size: int) -> tuple[Reals, Reals]:
    """Elimination without subtraction (Grassmann, Taksar and Heyman), stable at any conductances.

    The last vertex of each component has pivot zero, and is its ground.
    """
    factor, pivots = np.zeros((size, size)), zeros(size, np.float64)
    for edge in range(len(edges.u)):
        u, v = edges.u[edge], edges.v[edge]
        factor[max(u, v), min(u, v)] += edges.w[edge]
    for vertex in range(size - 1, 0, -1):
        row = factor[vertex, :vertex]
        pivots[vertex] = row.sum()
        for other in range(vertex - 1, -1, -1):
            if row[other] > 0:
                row[other] /= pivots[vertex]
                for below in range(other):
                    factor[other, below] += row[other] * row[below]
    return factor, pivots


@kernel
def _substitute(factor: Reals, pivots: Reals, inflow: Amounts) -> Reals:
    x = inflow.copy()
    for vertex in range(len(x) - 1, -1, -1):
        for other in range(vertex):
            x[other] += factor[vertex, other] * x[vertex]
    for vertex in range(len(x)):
        level = x[vertex] / pivots[vertex] if pivots[vertex] > 0 else 0.0
        for other in range(vertex):
            level += factor[vertex, other] * x[other]
        x[vertex] = level
    return x
