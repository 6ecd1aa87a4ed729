"""The shortest-path predecessors of every vertex, read off a finished search.

A predecessor of v is the tail of a tight arc into v: one whose weight is the difference of the
distances at its ends.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import group_by, row_entries
from lowhop_dask.graph.types import Offsets, Vertices
from lowhop_dask.search.exact import Tree


class Predecessors(NamedTuple):
    """Those of vertex v are `tail[first[v]:first[v + 1]]`, in the order in which they settled."""

    first: Offsets
    tail: Vertices
    discovered: Vertices  # the vertices that were reached, in the order of their first offers


def predecessors(graph: Adjacency, tree: Tree, cutoff: float) -> Predecessors:
    """From the tree of one source in that graph, searched with that cutoff."""
    num_vertices = len(graph.first_out) - 1
    distance = np.full(num_vertices, np.nan)
    distance[tree.vertices] = tree.distance
    first_arc, arcs = row_entries(graph.first_out, tree.vertices)
    tail, head = np.repeat(tree.vertices, np.diff(first_arc)), graph.head[arcs]
    offer = distance[tail] + graph.weight[arcs]
    is_tight = (offer == distance[head]) & (offer <= cutoff)
    first, order = group_by(head[is_tight], num_vertices)
    offered = np.append(tree.vertices[:1], head[offer <= cutoff])
    discovered = offered[np.sort(np.unique(offered, return_index=True)[1])]
    return Predecessors(first, tail[is_tight][order], discovered)
