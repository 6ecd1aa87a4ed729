"""Contraction in one node of the merge tree, and the rule for when to stop.

Returns the removed vertices with their upward arcs, and the graph that remains. Each round drops
links by witness searches (`witness`) and then contracts an independent set (`removal`).

A task removes only vertices that no other chunk touches, and looks only at its own links, so any
split of the edges gives a correct index. A good split merely leaves less to the merges.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import offsets, renumber
from lowhop_dask.graph.edges import Edges, concatenate, take
from lowhop_dask.graph.types import Counts, Indices, Vertex, Vertices, Weights
from lowhop_dask.runtime.tasks import side_by_side
from lowhop_dask.shortcuts.construct.links import Links, both_ways, incidence, of_edges, reshaped
from lowhop_dask.shortcuts.construct.removal import MAX_DEGREE, choose, remove
from lowhop_dask.shortcuts.construct.witness import drop_spare_links

# A round's share of the links dropped, over its share of the vertices removed. It stays near a
# half on road networks and meshes. Near zero the graph is filling in, and no query would gain.
_MIN_PROGRESS = 0.15
# Mean degree; a grid's first rounds gain little, but cost little too; by judgement.
_CHEAP_DEGREE = 11
_SKEW = 2  # a hub has this many times the mean degree; by judgement


class Survivors(NamedTuple):
    """A task's vertices. Links number them by their position here."""

    id: Vertices
    depth: Counts  # the longest chain of removed vertices below
    first_chunk: Indices  # the chunks that touch the vertex lie between these two
    last_chunk: Indices


class Remainder(NamedTuple):
    """What is left of some consecutive chunks."""

    chunks: range
    vertices: Survivors
    links: Links
    stalled: bool = False


class Removed(NamedTuple):
    """Removed vertices, each after all those below it, and their upward arcs. Ids are global."""

    vertex: Vertices
    depth: Counts
    degree: Counts
    head: Vertices
    weight: Weights  # on a directed graph this and `via` have two columns: up, and down
    via: Vertices


class Goal(NamedTuple):
    """What every task of one build is told."""

    stretch: float
    vertices_per_chunk: float  # few enough that all remainders together fit the table
    cheap_links_per_chunk: float  # few enough that any round is worth its cost
    directed: bool = False


def contract_chunk(
    edges: Edges, vertices: Survivors, number: int, goal: Goal
) -> tuple[Removed, Remainder]:
    """A leaf of the merge tree. The edges number the vertices by their position among these."""
    links = of_edges(*edges, goal.directed)
    return _contract(Remainder(range(number, number + 1), vertices, links), goal)


def contract_merged(left: Remainder, right: Remainder, goal: Goal) -> tuple[Removed, Remainder]:
    """An inner node of the merge tree."""
    return _contract(joined([left, right]), goal)


def joined(sides: list[Remainder]) -> Remainder:
    """Consecutive remainders as one."""
    if len(sides) == 1:
        return sides[0]
    every = concatenate([side.vertices for side in sides])
    vertices = take(every, np.sort(np.unique(every.id, return_index=True)[1]))
    links = []
    for side, new_id in zip(
        sides, renumber(vertices.id, *(s.vertices.id for s in sides)), strict=True
    ):
        vertices.depth[new_id] = np.maximum(vertices.depth[new_id], side.vertices.depth)
        links.append(side.links._replace(u=new_id[side.links.u], v=new_id[side.links.v]))
    chunks = range(sides[0].chunks.start, sides[-1].chunks.stop)
    return Remainder(chunks, vertices, concatenate(links), all(side.stalled for side in sides))


def contract_top(root: Remainder, stretch: float, core_size: float) -> tuple[Removed, Remainder]:
    """Contract a root further. With a `stretch` of 1 or less its distances stay a metric.

    Its two halves go first, side by side.
    """
    goal = Goal(stretch, core_size / 2, np.inf)
    halves = _halves(root.vertices.id, root.links._replace(floor=root.links.w))
    removed, left = zip(
        *side_by_side(*(partial(_contract, one, goal) for one in halves)), strict=True
    )
    last, core = contract_merged(left[0], left[1], goal)
    return concatenate([*removed, last]), core


def _halves(ids: Vertices, links: Links) -> list[Remainder]:
    """Two new leaves, cut in the middle of the vertices, which are nearly in compact order."""
    first = (np.arange(len(ids)) >= len(ids) // 2).astype(np.uint16)
    last, half_of_link = first.copy(), first[np.minimum(links.u, links.v)]
    first[np.maximum(links.u, links.v)[half_of_link == 0]] = 0
    vertices, halves = Survivors(ids, np.zeros(len(ids), np.int32), first, last), []
    for half in range(2):
        is_own, own = (first == half) | (last == half), take(links, half_of_link == half)
        new_id = offsets(is_own)
        own = own._replace(u=new_id[own.u], v=new_id[own.v])
        halves.append(Remainder(range(half, half + 1), take(vertices, is_own), own))
    return halves


def _contract(start: Remainder, goal: Goal) -> tuple[Removed, Remainder]:
    """Rounds until one of the stop rules holds. Changes the arrays of `start`."""
    chunks, vertices, links, stalled = start
    rounds = [without_arcs(np.empty(0, Vertex), links.w)]
    turn, shape = links.w.ndim - 1, (-1, *links.w.shape[1:])
    links = reshaped(links, (-1,))
    first_new, most_links = len(links.u), np.inf
    while True:
        graph = incidence(links, turn, len(vertices.id))
        degree = drop_spare_links(links, turn, graph, first_new, goal.stretch)
        shared = (vertices.first_chunk < chunks.start) | (vertices.last_chunk >= chunks.stop)
        removable = ~shared & (degree <= MAX_DEGREE)
        num_removable = int(np.count_nonzero(removable))
        stalled = stalled or not _can_pay(
            degree, most_links, goal.cheap_links_per_chunk * len(chunks)
        )
        is_small = len(degree) <= goal.vertices_per_chunk * len(chunks)
        # Once the shared vertices are the majority, further rounds only make them a clique.
        if stalled or is_small or num_removable <= np.count_nonzero(shared):
            links = reshaped(links, shape)
            live = take(links, np.minimum(*both_ways(links.w)) < np.inf)
            return concatenate(rounds), Remainder(chunks, vertices, live, stalled)

        chosen = choose(links.w, turn, graph, degree, vertices.depth, removable)
        links, first_new, (head, weight, via) = remove(
            links, turn, graph, degree, chosen, vertices.id, vertices.depth
        )
        gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        arcs = head, weight.reshape(shape), via.reshape(shape)
        rounds.append(Removed(vertices.id[gone], vertices.depth[gone], degree[gone], *arcs))
        vertices = take(vertices, kept)
        most_links = degree.sum() / 2 * (1 - _MIN_PROGRESS * len(gone) / len(degree))


def _can_pay(degree: Counts, most_links: float, cheap_links: float) -> bool:
    """Whether another round is worth its cost, judged from counts alone."""
    num_links = int(degree.sum()) / 2
    if num_links <= cheap_links:
        return True
    # Where hubs hold most ends of links, removing the other vertices changes little.
    if degree.sum(where=degree > _SKEW * degree.mean()) > num_links:
        return False
    return num_links <= most_links or degree.mean() <= _CHEAP_DEGREE


def without_arcs(vertices: Vertices, like: Weights) -> Removed:
    """Rows for vertices that have no arcs, with the columns of some other weights."""
    counts = np.zeros(len(vertices), np.int32), np.zeros(len(vertices), np.uint32)
    shape = 0, *like.shape[1:]
    return Removed(
        vertices, *counts, np.empty(0, Vertex), np.empty(shape), np.empty(shape, np.int32)
    )
