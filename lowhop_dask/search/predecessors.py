"""The shortest-path predecessors of every vertex, read off a finished search.

A predecessor of v is the tail of a tight arc into v: one whose weight is the difference of the
distances at its ends.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import group_by, row_entries
from lowhop_dask.graph.types import Offsets, Vertex, Vertices
from lowhop_dask.search.exact import Tree


class Predecessors(NamedTuple):
    """Those of `discovered[i]` are `tail[first[i]:first[i + 1]]`, in the order of settling."""

    discovered: Vertices  # the vertices that were reached, in the order of their first offers
    first: Offsets
    tail: Vertices


def predecessors(graph: Adjacency, tree: Tree, cutoff: float) -> Predecessors:
    """From the tree of one source in that graph, searched with that cutoff."""
    # Only the entries of reached vertices are used, so the rest is never touched.
    distance, place = np.empty(len(graph.first_out)), np.empty(len(graph.first_out), Vertex)
    distance[tree.vertices] = tree.distance
    first_arc, arcs = row_entries(graph.first_out, tree.vertices)
    tail = np.repeat(tree.vertices, np.diff(first_arc))
    offer = distance[tail] + graph.weight[arcs]
    is_within = offer <= cutoff
    tail, head, offer = tail[is_within], graph.head[arcs[is_within]], offer[is_within]
    offered = np.append(tree.vertices[:1], head)
    discovered = offered[np.sort(np.unique(offered, return_index=True)[1])]
    place[discovered] = np.arange(len(discovered))
    is_tight = offer == distance[head]
    first, order = group_by(place[head[is_tight]], len(discovered))
    return Predecessors(discovered, first, tail[is_tight][order])
