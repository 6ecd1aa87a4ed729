"""Aggregation multigrid: one V-cycle as a cheap, symmetric approximation of a Laplacian's inverse.

Each vertex joins its strongest neighbour, and the clusters form the next level. The smoother is
weighted Jacobi. Large levels stay in regions. Small ones are gathered, and the last is solved by
Gaussian elimination.
"""

from functools import reduce
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.edges import Edges, concatenate, count
from lowhop_dask.graph.types import Amounts, Reals, Vertices
from lowhop_dask.partition.order import (
    Clusters,
    Ties,
    contract,
    follow_ties,
    merge_ties,
    strongest_ties,
)
from lowhop_dask.partition.regions import Layout, Regions, as_regions
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import advance, ask, fetch

_DENSE_VERTICES = 300
_GATHERED_EDGES = 200_000
_JACOBI_WEIGHT = 2 / 3
_OVERCORRECTION = 1.5  # piecewise constant corrections are too small


class _Level(NamedTuple):
    graph: Regions | None  # of `Edges` whose weights are conductances; None if not smoothed
    damping: Reals  # the Jacobi weight over the diagonal
    clusters: Clusters


class Multigrid:
    """The hierarchy for one set of conductances."""

    def __init__(self, graph: Regions, seed: int) -> None:
        self._levels = []
        num_edges = affordable = sum(ask(count, graph.chunks))
        while graph.num_vertices > _DENSE_VERTICES:
            # On social graphs the edges shrink slowly, and smoothing every level would not pay.
            is_smoothed = num_edges <= affordable
            affordable = num_edges // 2 if is_smoothed else affordable
            damping, clusters = _coarsen(graph, seed)
            self._levels.append(_Level(graph if is_smoothed else None, damping, clusters))
            graph, num_edges = _contracted(graph, clusters)
        own = [*zip(graph.chunks, graph.layouts, strict=True)]
        self._factor, self._pivots = _eliminate(
            concatenate(ask(_with_global_ids, own)), graph.num_vertices
        )

    def solve(self, residual: Amounts, depth: int = 0) -> Reals:
        """Potentials that would drive about this net inflow."""
        if depth == len(self._levels):
            return _substitute(self._factor, self._pivots, residual)
        graph, damping, (cluster, num_clusters) = self._levels[depth]
        x = damping * residual
        inflow = laplacian(graph, x) if graph else np.zeros(len(x))
        coarse = self.solve(_restrict(residual, inflow, cluster, num_clusters), depth + 1)
        _prolong(x, np.append(coarse, 0.0), cluster, _OVERCORRECTION if graph else 1.0)
        if graph:
            _smooth(x, residual, laplacian(graph, x), damping)
        return x


def laplacian(graph: Regions, x: Reals) -> Amounts:
    """The net inflow that potentials drive through the conductances."""
    return graph.combine(ask(_laplacian, [*zip(graph.chunks, graph.slices(x), strict=True)]))


def _coarsen(graph: Regions, seed: int) -> tuple[Reals, Clusters]:
    answers = ask(_ties_and_degrees, [*zip(graph.chunks, graph.layouts, strict=True)], seed)
    ties, degrees = zip(*answers, strict=True)
    degree = graph.combine(degrees)
    damping = np.divide(_JACOBI_WEIGHT, degree, out=np.zeros(len(degree)), where=degree > 0)
    return damping, follow_ties(reduce(merge_ties, ties), graph.num_vertices)


def _contracted(graph: Regions, clusters: Clusters) -> tuple[Regions, int]:
    cluster, size = clusters
    own = [*zip(graph.chunks, graph.slices(cluster), strict=True)]
    chunks, num_edges = advance(_contract, own, size)
    if sum(num_edges) <= _GATHERED_EDGES:
        chunks, cuts = [concatenate(fetch(chunks))], []
    else:  # clusters are numbered in their roots' order, so each region keeps a range of its own
        highest = np.maximum.accumulate(np.where(cluster < size, cluster, 0))
        cuts = [highest[max(layout.stop - 1, 0)] for layout in graph.layouts[:-1]]
    return as_regions(chunks, np.array([0, *cuts, size])), sum(num_edges)


def _with_global_ids(edges: Edges, layout: Layout) -> Edges:
    vertices = layout.vertices()
    return Edges(vertices[edges.u], vertices[edges.v], edges.w)


def _ties_and_degrees(edges: Edges, layout: Layout, seed: int) -> tuple[Ties, Reals]:
    size = layout.stop - layout.start + len(layout.ghosts)
    with np.errstate(over="ignore"):
        return strongest_ties(*_with_global_ids(edges, layout), seed), _degrees(edges, size)


def _contract(edges: Edges, cluster: Vertices, count: int) -> tuple[Edges, int]:
    coarse = contract(edges, Clusters(cluster, count))
    return coarse, len(coarse.u)


@kernel
def _degrees(edges: Edges, size: int) -> Reals:
    degree = np.zeros(size)
    for edge in range(len(edges.u)):
        degree[edges.u[edge]] += edges.w[edge]
        degree[edges.v[edge]] += edges.w[edge]
    return degree


@kernel
def _laplacian(edges: Edges, x: Reals) -> Amounts:
    u, v, conductance = edges
    net = np.zeros(len(x))
    for edge in range(len(u)):
        tail, head = u[edge], v[edge]
        current = conductance[edge] * (x[head] - x[tail])
        net[tail] -= current
        net[head] += current
    return net


@kernel
def _restrict(demand: Amounts, inflow: Amounts, cluster: Vertices, count: int) -> Amounts:
    coarse = np.zeros(count + 1)
    for vertex in range(len(demand)):
        coarse[cluster[vertex]] += demand[vertex] - inflow[vertex]
    return coarse[:count]


@kernel
def _prolong(x: Reals, coarse: Reals, cluster: Vertices, factor: float) -> None:
    for vertex in range(len(x)):
        x[vertex] += factor * coarse[cluster[vertex]]


@kernel
def _smooth(x: Reals, demand: Amounts, inflow: Amounts, damping: Reals) -> None:
    for vertex in range(len(x)):
        x[vertex] += damping[vertex] * (demand[vertex] - inflow[vertex])


@kernel
def _eliminate(edges: Edges, size: int) -> tuple[Reals, Reals]:
    """Elimination without subtraction (Grassmann, Taksar and Heyman), stable at any conductances.

    The last vertex of each component has pivot zero, and is its ground.
    """
    factor, pivots = np.zeros((size, size)), np.zeros(size)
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
