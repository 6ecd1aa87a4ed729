"""A basis of the network simplex method: its start, its pivots, and what is read off it."""

import math
from collections.abc import Callable

import numpy as np

from lowhop_dask.flow.simplex import pivots
from lowhop_dask.flow.simplex.pivots import UNLIMITED, Arcs, Tree
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import group_by, inverse_permutation
from lowhop_dask.graph.types import Counts, Vertex, Vertices, Weights
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.scratch import new_frontier

# Visits to each arc and vertex between two renumberings, which are the chances to interrupt too.
_VISITS = 30  # from 20 to 60 were equally fast


class Basis:
    """For whole amounts. At first the root meets every demand, at a penalty."""

    def __init__(
        self, u: Vertices, v: Vertices, capacity: Counts, demand: Counts, cost: Weights
    ) -> None:
        # Neighbouring arcs have alike prices, so a block samples them from all over the graph.
        self._rows = np.random.default_rng(0).permutation(len(u))
        tail, head = (ends[self._rows].astype(Vertex) + Vertex(1) for ends in (u, v))
        unset = np.zeros(len(u), np.int64), np.zeros(len(u), np.bool_)
        self._arcs = Arcs(tail, head, unset[0], capacity[self._rows], unset[1])
        self._tree = _first_tree(self._arcs, np.append(0, demand), cost[self._rows])
        self._place = np.arange(1, len(demand) + 1, dtype=Vertex)  # of each vertex in the tree
        self.num_pivots = 0

    def optimise(self, cost: Counts, report: Callable[[int], None]) -> Counts:
        """Pivot until the flow is the cheapest of those that meet the most demand.

        Returns potentials that prove it.
        """
        arcs, size = self._arcs, len(self._rows) + len(self._place)
        arcs.cost[:] = np.where(arcs.is_turned, -cost[self._rows], cost[self._rows])
        penalty = (int(np.abs(cost).max(initial=0)) + 1) * len(self._place)
        pivots.set_potentials(self._tree, arcs, penalty)
        cursor, block = 0, math.isqrt(len(cost)) + 1
        while cursor >= 0:
            self._renumber()
            count, cursor = pivots.improve(self._tree, self._arcs, cursor, block, _VISITS * size)
            self.num_pivots += count
            report(self.num_pivots)
        return self._tree.potential[self._place] - self._tree.potential[0]

    def flow(self) -> Counts:
        """On each arc."""
        tree, arcs = self._tree, self._arcs
        child, along = np.flatnonzero(tree.parent), np.zeros(len(self._rows), np.int64)
        arc = tree.arc[child]
        along[arc] = np.where(arcs.tail[arc] == child, tree.room_down[child], tree.room_up[child])
        flow = np.empty_like(along)
        flow[self._rows] = np.where(arcs.is_turned, arcs.capacity - along, along)
        return flow

    def drop_unmet(self) -> Counts:
        """Give up, and return, the demand and the supply that are still left to the root."""
        tree, is_top = self._tree, self._tree.parent == 0
        unmet = np.where(tree.room_down > tree.room_up, tree.room_up, -tree.room_down) * is_top
        tree.room_up[is_top], tree.room_down[is_top] = UNLIMITED, 0
        return unmet[self._place]

    def _renumber(self) -> None:
        """In the thread's order, a subtree lies together in memory."""
        order = pivots.preorder(self._tree.following).astype(np.intp)
        new, tree = inverse_permutation(order), Tree(*(column[order] for column in self._tree))
        for ids in (
            tree.parent,
            tree.last,
            tree.following,
            tree.preceding,
            *self._arcs[:2],
            self._place,
        ):
            ids[:] = new.take(ids)
        self._tree = tree


def _first_tree(arcs: Arcs, demand: Counts, cost: Weights) -> Tree:
    """A vertex that is no source or sink hangs on its shortest way to a sink, if it has one."""
    n, usable = len(demand), np.flatnonzero((demand[arcs.tail] == 0) & (arcs.capacity > 0))
    first_in, order = group_by(arcs.head[usable], n)
    usable, search, arrival = usable[order], new_frontier(n, len(usable)), np.empty(n, Vertex)
    backward = Adjacency(first_in, arcs.tail[usable], np.maximum(cost[usable], 0))
    sinks = np.flatnonzero(demand > 0).astype(Vertex)
    reached = search.reached[: dijkstra(backward, sinks, np.inf, search, arrival)]
    hanging = reached[demand[reached] == 0]

    parent, arc, following, preceding = np.zeros((4, n), Vertex)
    parent[hanging], arc[hanging] = search.parent[hanging], usable[arrival[hanging]]
    room_up = np.where(demand > 0, demand, UNLIMITED + demand)
    room_down = UNLIMITED - room_up
    room_up[hanging] = arcs.capacity[arc[hanging]]
    counts = np.zeros(n, np.int64), np.ones(n, np.int32)
    tree = Tree(
        parent, arc, room_up, room_down, *counts, np.arange(n, dtype=Vertex), following, preceding
    )
    pivots.thread(tree, np.append(np.flatnonzero(parent == 0)[1:].astype(Vertex), hanging))
    return tree
