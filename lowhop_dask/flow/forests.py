"""Minimum spanning forests, and routing a demand on a forest.

Kruskal's algorithm runs on each chunk, and then on the union of the chunks' forests. On a forest
only one flow meets a demand: each edge carries the total demand of the subtree below it.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.components import weak_components
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Amounts, Array, Indices, Reals, Vertex, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import inlined, int64, kernel

# Below this share of the largest flow, a sum of demands is rounding error. It must not be sent
# over an edge, which might be a bridge of enormous weight. It allows for 128 roundings.
NEGLIGIBLE = 2.0**-46


class ForestEdges(NamedTuple):
    """Edges that may enter a spanning forest. The lower priority wins."""

    u: Vertices
    v: Vertices
    w: Weights
    id: Indices
    flow: Amounts
    priority: Array


class Rooted(NamedTuple):
    """A forest. `order` has each vertex before its parent, and leaves out the roots."""

    order: Vertices
    parent: Vertices  # a root is its own
    parent_edge: Indices  # the row of the edge to the parent


def lightest_forest(forests: list[ForestEdges]) -> ForestEdges:
    """Kruskal's algorithm. The forest of the chunks' forests is that of the whole graph."""
    edges = concatenate(forests)
    return take(edges, forest_rows(edges.u, edges.v, edges.priority))


def forest_rows(u: Vertices, v: Vertices, priority: Array) -> Indices:
    """The rows of a minimum spanning forest."""
    size = int(max(u.max(initial=0), v.max(initial=0))) + 1
    order = np.argsort(priority, kind="stable")  # a radix sort for 16-bit priorities
    return _kruskal(u, v, order, np.arange(size, dtype=Vertex))


@inlined
def _find(parent: Vertices, vertex: int) -> int:
    while parent[vertex] != vertex:
        parent[vertex] = parent[parent[vertex]]
        vertex = parent[vertex]
    return vertex


@kernel
def _kruskal(u: Vertices, v: Vertices, order: Indices, parent: Vertices) -> Indices:
    chosen = zeros(len(order), np.bool_)
    for row in order:
        a, b = _find(parent, u[row]), _find(parent, v[row])
        parent[max(a, b)], chosen[row] = min(a, b), a != b
    return np.flatnonzero(chosen)


@kernel
def root(u: Vertices, v: Vertices, num_vertices: int) -> Rooted:
    """Peel leaves, of any graph. A vertex keeps only the XOR of its edges, which names the last."""
    degree, parent_edge = zeros(num_vertices, np.int32), zeros(num_vertices, np.uint32)
    for row in range(len(u)):
        for end in (u[row], v[row]):
            degree[end] += 1
            parent_edge[end] ^= row
    order, parent = empty(len(u), np.uint32), np.arange(num_vertices).astype(np.uint32)
    size = 0
    for start in range(num_vertices):
        leaf = start
        while degree[leaf] == 1:
            above = int64(u[parent_edge[leaf]] ^ v[parent_edge[leaf]] ^ leaf)
            order[size], parent[leaf], degree[leaf] = leaf, above, 0
            degree[above] -= 1
            parent_edge[above] ^= parent_edge[leaf]
            size, leaf = size + 1, above
    return Rooted(order[:size], parent, parent_edge)


def components(forest: ForestEdges, num_vertices: int) -> Vertices:
    """For each vertex, the lowest one of its tree."""
    return weak_components(forest.u, forest.v, num_vertices)


def heaviest(component: Vertices, size: Reals) -> Vertices:
    """For each vertex, the one of greatest size in its component."""
    greatest, chosen = np.zeros(len(size)), np.zeros(len(size), Vertex)
    np.maximum.at(greatest, component, size)
    candidates = np.flatnonzero(size == greatest[component]).astype(Vertex)
    np.maximum.at(chosen, component[candidates], candidates)
    return chosen[component]


def sums_beyond(u: Vertices, v: Vertices, values: Reals, anchor: Vertices) -> Reals:
    """For each forest edge, up to sign, the sum on the side away from its tree's anchor."""
    roots = np.unique(anchor)
    tree = root(np.r_[u, roots], np.r_[v, roots], len(values))  # a loop is never peeled
    return subtree_sums(tree, v, values.copy())


def route(u: Vertices, v: Vertices, demand: Amounts) -> Amounts:
    """The flow on a forest's edges, positive from u to v, whose net inflow is the demand.

    On a minimum spanning forest this is the paper's `MSTRouting`.
    """
    flow = subtree_sums(root(u, v, len(demand)), v, demand.copy())
    is_integral = (demand == np.rint(demand)).all()
    if not is_integral:
        flow[np.abs(flow) <= NEGLIGIBLE * np.abs(flow).max(initial=0)] = 0
    return flow


@kernel
def subtree_sums(tree: Rooted, v: Vertices, demand: Amounts) -> Amounts:
    """The flow on each peeled edge. Each vertex's `demand` becomes that of its subtree."""
    flow = zeros(len(v), np.float64)
    for vertex in tree.order:
        row = tree.parent_edge[vertex]
        flow[row] = demand[vertex] if v[row] == vertex else -demand[vertex]
        demand[tree.parent[vertex]] += demand[vertex]
    return flow


@kernel
def tight_potential(tree: Rooted, v: Vertices, rise: Reals, potential: Reals) -> Reals:
    """Complete the roots' potentials, to rise by `rise` from u to v along each edge."""
    for vertex in tree.order[::-1]:
        row = tree.parent_edge[vertex]
        step = rise[row] if v[row] == vertex else -rise[row]
        potential[vertex] = potential[tree.parent[vertex]] + step
    return potential


@kernel
def inflow(u: Vertices, v: Vertices, flow: Amounts, num_vertices: int) -> Amounts:
    """Each vertex's net inflow."""
    net = zeros(num_vertices, np.float64)
    for edge in range(len(u)):
        net[u[edge]] -= flow[edge]
        net[v[edge]] += flow[edge]
    return net
