"""Spanning forests over chunks, and the one flow that meets a demand on a forest."""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import find_roots
from lowhop_dask.graph.edges import concatenate, take
from lowhop_dask.graph.types import Array, Vertex
from lowhop_dask.runtime.kernels import inlined, int64, kernel

# Below this share of the largest flow, a sum of demands is rounding error. It must not be sent
# over an edge, which might be a bridge of enormous weight.
_DUST = 2.0**-46


class Branches(NamedTuple):
    """Edges that may enter a spanning forest. The lower priority wins."""

    u: Array
    v: Array
    w: Array
    id: Array
    flow: Array
    priority: Array


class Rooted(NamedTuple):
    """A forest. `order` has each vertex before its parent, and leaves out the roots."""

    order: Array
    parent: Array  # a root is its own
    branch: Array  # the row of the edge to the parent


def lightest_forest(pieces: list[Branches]) -> Branches:
    """Kruskal's algorithm. The forest of the chunks' forests is that of the whole graph."""
    edges = concatenate(pieces)
    return take(edges, forest_rows(edges.u, edges.v, edges.priority))


def forest_rows(u: Array, v: Array, priority: Array) -> Array:
    """The rows of a minimum spanning forest."""
    size = int(max(u.max(initial=0), v.max(initial=0))) + 1
    order = np.argsort(priority, kind="stable")  # a radix sort for 16-bit priorities
    return _kruskal(u, v, order, np.arange(size, dtype=Vertex))


@inlined
def _find(leader: Array, vertex: int) -> int:
    while leader[vertex] != vertex:
        leader[vertex] = leader[leader[vertex]]
        vertex = leader[vertex]
    return vertex


@kernel
def _kruskal(u: Array, v: Array, order: Array, leader: Array) -> Array:
    chosen = np.zeros(len(order), np.bool_)
    for row in order:
        a, b = _find(leader, u[row]), _find(leader, v[row])
        leader[max(a, b)], chosen[row] = min(a, b), a != b
    return np.flatnonzero(chosen)


@kernel
def root(u: Array, v: Array, num_vertices: int) -> Rooted:
    """Peel leaves. A vertex keeps only the XOR of its edges, which names the last one left."""
    degree, branch = np.zeros(num_vertices, np.int32), np.zeros(num_vertices, np.uint32)
    for row in range(len(u)):
        for end in (u[row], v[row]):
            degree[end] += 1
            branch[end] ^= row
    order, parent = np.empty(len(u), np.uint32), np.arange(num_vertices).astype(np.uint32)
    size = 0
    for start in range(num_vertices):
        leaf = start
        while degree[leaf] == 1:
            above = int64(u[branch[leaf]] ^ v[branch[leaf]] ^ leaf)
            order[size], parent[leaf], degree[leaf] = leaf, above, 0
            degree[above] -= 1
            branch[above] ^= branch[leaf]
            size, leaf = size + 1, above
    return Rooted(order, parent, branch)


def components(forest: Branches, num_vertices: int) -> Array:
    """For each vertex, one vertex of its tree."""
    return find_roots(root(forest.u, forest.v, num_vertices).parent)


def route(u: Array, v: Array, demand: Array) -> Array:
    """The flow on a forest's edges, positive from u to v, whose net inflow is the demand.

    On a minimum spanning forest this is the paper's `MSTRouting`.
    """
    flow = _subtree_sums(root(u, v, len(demand)), v, demand.copy())
    is_integral = (flow == np.rint(flow)).all()
    if not is_integral:
        flow[np.abs(flow) <= _DUST * np.abs(flow).max()] = 0
    return flow


@kernel
def _subtree_sums(tree: Rooted, v: Array, need: Array) -> Array:
    flow = np.empty(len(v))
    for vertex in tree.order:
        row = tree.branch[vertex]
        flow[row] = need[vertex] if v[row] == vertex else -need[vertex]
        need[tree.parent[vertex]] += need[vertex]
    return flow


@kernel
def tight_potential(tree: Rooted, v: Array, rise: Array) -> Array:
    """The potential that rises by `rise` from u to v along each edge of a forest."""
    potential = np.zeros(len(tree.parent))
    for vertex in tree.order[::-1]:
        row = tree.branch[vertex]
        step = rise[row] if v[row] == vertex else -rise[row]
        potential[vertex] = potential[tree.parent[vertex]] + step
    return potential


@kernel
def inflow(u: Array, v: Array, flow: Array, num_vertices: int) -> Array:
    """Each vertex's net inflow."""
    net = np.zeros(num_vertices)
    for edge in range(len(u)):
        net[u[edge]] -= flow[edge]
        net[v[edge]] += flow[edge]
    return net
