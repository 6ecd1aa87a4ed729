"""Pivots of the primal network simplex method, on whole numbers of one machine word.

The basis is a spanning tree whose preorder is a linked ring, the *thread*. A pivot takes the best
arc of a block, sends flow round its cycle until an arc is full, and swaps the two. The tree stays
strongly feasible (Cunningham, 1976), so the pivots end. See Kovács (2015) for these choices.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Counts, Indices, Mask, Vertices
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import inlined, int64, kernel, subroutine, uint32

UNLIMITED = 2**62  # the greatest capacity, so that no sum of a flow and an amount overflows


class Arcs(NamedTuple):
    """An arc outside the tree is empty. A full one is stored *turned*: as its empty reverse."""

    tail: Vertices
    head: Vertices
    cost: Counts
    capacity: Counts
    is_turned: Mask


class Tree(NamedTuple):
    """By vertex. The root is an extra one, number 0, and the arcs at it are artificial."""

    parent: Vertices
    arc: Indices  # to the parent
    room_up: Counts  # how much more can flow to the parent
    room_down: Counts
    potential: Counts  # only differences count, so it may wrap round
    size: Counts  # of the subtree
    last: Vertices  # of the subtree, in the thread
    following: Vertices
    preceding: Vertices


@kernel
def thread(tree: Tree, top_down: Vertices) -> None:
    """Fill in the thread and the sizes, given the other vertices each after its parent."""
    parent, size, last, following, preceding = tree.parent, *tree[5:]
    for vertex in top_down:
        _link(tree, vertex, following[parent[vertex]])
        _link(tree, parent[vertex], vertex)
    vertex = preceding[0]
    while vertex:
        size[parent[vertex]] += size[vertex]
        if last[parent[vertex]] == parent[vertex]:
            last[parent[vertex]] = last[vertex]
        vertex = preceding[vertex]


@kernel
def preorder(following: Vertices) -> Vertices:
    """The vertices along the thread, from the root."""
    order, vertex = empty(len(following), np.uint32), uint32(0)
    for place in range(len(order)):
        order[place], vertex = vertex, following[vertex]
    return order


@kernel
def set_potentials(tree: Tree, arcs: Arcs, penalty: int) -> None:
    """Make the tree's arcs tight. Each unit that the root supplies costs the penalty."""
    parent, potential, vertex = tree.parent, tree.potential, tree.following[0]
    potential[0] = 0
    while vertex:
        if parent[vertex]:
            arc = tree.arc[vertex]
            rise = arcs.cost[arc] if arcs.head[arc] == vertex else -arcs.cost[arc]
            potential[vertex] = potential[parent[vertex]] + rise
        else:
            potential[vertex] = penalty if tree.room_down[vertex] > tree.room_up[vertex] else 0
        vertex = tree.following[vertex]


@kernel
def improve(tree: Tree, arcs: Arcs, cursor: int, block: int, budget: int) -> tuple[int, int]:
    """Pivot until about `budget` arcs and vertices have been visited.

    Returns the pivots, and the next arc to look at, or -1 if the flow is optimal.
    """
    (tail, head, cost, _, _), potential = arcs, tree.potential
    pivots = scanned_in_vain = 0
    while scanned_in_vain < len(tail):
        best, entering, stop = int64(0), uint32(0), min(cursor + block, len(tail))
        for arc in range(uint32(cursor), uint32(stop)):
            reduced = cost[arc] + potential[tail[arc]] - potential[head[arc]]
            if reduced < best:
                best, entering = reduced, arc
        scanned_in_vain += stop - cursor
        cursor = stop if stop < len(tail) else 0
        if best < 0:
            budget -= scanned_in_vain + _pivot(tree, arcs, entering, best)
            pivots, scanned_in_vain = pivots + 1, 0
            if budget < 0:
                return pivots, cursor
    return pivots, -1


@subroutine
def _pivot(tree: Tree, arcs: Arcs, entering: int, reduced: int) -> int:
    """Returns the number of vertices visited."""
    parent, room_up, room_down, size = tree.parent, tree.room_up, tree.room_down, tree.size
    tail, head, capacity = arcs.tail[entering], arcs.head[entering], arcs.capacity[entering]
    # The cycle runs from its apex down to the tail, over the arc, and up from the head.
    # Of the arcs that fill up first, the last in that order leaves.
    down, up, full_down, full_up, work = tail, head, uint32(0), uint32(0), 0
    least_down, least_up = capacity, capacity
    while down != up:
        if size[down] < size[up]:
            if room_down[down] < least_down:
                least_down, full_down = room_down[down], down
            down = parent[down]
        else:
            if room_up[up] <= least_up:
                least_up, full_up = room_up[up], up
            up = parent[up]
        work += 1
    apex, amount = up, min(least_down, least_up)
    if amount:
        _push_up(tree, tail, apex, -amount)
        _push_up(tree, head, apex, amount)

    if full_up and least_up == amount:
        cut, top, above, rooms, shift = full_up, head, tail, (amount, capacity - amount), reduced
        blocked = cut
    elif full_down:
        cut, top, above, rooms, shift = full_down, tail, head, (capacity - amount, amount), -reduced
        blocked = parent[cut]
    else:
        _turn(arcs, entering)
        return work
    if parent[cut] and arcs.tail[tree.arc[cut]] == blocked:
        _turn(arcs, tree.arc[cut])
    _detach(tree, cut, apex)
    _reroot(tree, cut, top)
    tree.arc[top], (room_up[top], room_down[top]) = entering, rooms
    _attach(tree, top, above, apex)
    return work + _shift_potentials(tree, top, shift)


@inlined
def _push_up(tree: Tree, vertex: int, apex: int, amount: int) -> None:
    while vertex != apex:
        tree.room_up[vertex] -= amount
        tree.room_down[vertex] += amount
        vertex = tree.parent[vertex]


@inlined
def _turn(arcs: Arcs, arc: int) -> None:
    arcs.tail[arc], arcs.head[arc] = arcs.head[arc], arcs.tail[arc]
    arcs.cost[arc], arcs.is_turned[arc] = -arcs.cost[arc], not arcs.is_turned[arc]


@inlined
def _link(tree: Tree, first: int, second: int) -> None:
    tree.following[first], tree.preceding[second] = second, first


@inlined
def _detach(tree: Tree, top: int, apex: int) -> None:
    """Take a subtree out of the thread. It will come back below the apex."""
    before, end = tree.preceding[top], tree.last[top]
    _link(tree, before, tree.following[end])
    _update_ancestors(tree, tree.parent[top], apex, -tree.size[top], end, before)


@inlined
def _attach(tree: Tree, top: int, above: int, apex: int) -> None:
    _link(tree, tree.last[top], tree.following[above])
    _link(tree, above, top)
    tree.parent[top] = above
    _update_ancestors(tree, above, apex, tree.size[top], above, tree.last[top])


@inlined
def _update_ancestors(
    tree: Tree, lowest: int, apex: int, growth: int, old_last: int, new_last: int
) -> None:
    vertex = lowest
    while vertex != apex:
        tree.size[vertex] += growth
        vertex = tree.parent[vertex]
    vertex = lowest
    while tree.last[vertex] == old_last:
        tree.last[vertex], vertex = new_last, tree.parent[vertex]


@inlined
def _reroot(tree: Tree, old: int, new: int) -> None:
    """Turn round the path between two roots of a subtree.

    Each vertex on it becomes its child's last child, with what came before and after that child.
    """
    parent, arc, room_up, room_down, _, size, last, following, preceding = tree
    child, vertex, end, total = new, parent[new], last[new], size[old]
    before, child_last, after = preceding[new], end, following[end]
    carried, size[new] = (arc[new], room_down[new], room_up[new], total - size[new]), total
    while child != old:
        next_before, next_vertex = preceding[vertex], parent[vertex]
        _link(tree, end, vertex)
        end = before
        if last[vertex] != child_last:
            _link(tree, end, after)
            end = child_last = last[vertex]
            after = following[end]
        own = arc[vertex], room_down[vertex], room_up[vertex], total - size[vertex]
        arc[vertex], room_up[vertex], room_down[vertex], size[vertex] = carried
        parent[vertex] = child
        child, vertex, before, carried = vertex, next_vertex, next_before, own
    last[new] = end
    while child != new:
        last[child], child = end, parent[child]


@inlined
def _shift_potentials(tree: Tree, top: int, shift: int) -> int:
    """Those of a subtree, or the other way those of the rest if it is smaller."""
    potential, following = tree.potential, tree.following
    vertex, count = top, int64(tree.size[top])
    if 2 * count > len(potential):
        vertex, count, shift = following[tree.last[top]], len(potential) - count, -shift
    for _ in range(count):
        potential[vertex] += shift
        vertex = following[vertex]
    return count
