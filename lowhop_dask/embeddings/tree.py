"""The tree embedding of Fakcharoenphol, Rao and Talwar (2004), built from least-element lists.

Returns a random tree whose leaves are the vertices and whose distances dominate the graph's.
Radii halve from a random start. At each, a vertex's centre is the least-ranked vertex within that
radius, and a cluster splits by centre. The height of a cluster's node is the distance from the
centre to its farthest member, so a path through the node is never shorter than that in the graph.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.embeddings.least_elements import Lists, least_elements
from lowhop_dask.embeddings.metric import metric_of
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices, Weights
from lowhop_dask.graph.validate import check_pairs
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import int64, kernel
from lowhop_dask.search.results import Distances, labelled


@dataclass(frozen=True, eq=False)
class TreeEmbedding:
    """A random tree for each component of a graph. See `tree_embedding`.

    Attributes
    ----------
    parent : ndarray of int
        The parent of each node, or -1 at a root.
    weight : ndarray of float
        The length of the edge from each node to its parent.
    num_vertices : int
        Nodes 0 to `num_vertices - 1` are the graph's vertices, and are the leaves.

    Examples
    --------
    >>> import lowhop_dask as lh
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> tree = lh.tree_embedding(g)
    >>> tree.num_vertices, tree.parent.tolist().count(-1)
    (3, 1)
    """

    parent: Indices
    weight: Weights
    num_vertices: int
    _height: Lengths

    def distance(self, us: ArrayLike, vs: ArrayLike) -> Distances:
        """The tree distance between `us[i]` and `vs[i]`, for each i.

        Parameters
        ----------
        us, vs : int or array_like of int
            Vertex ids, equally many of each.

        Returns
        -------
        Distances
            Never less than the distance in the graph; infinite between components.

        Raises
        ------
        InputError
            If an id is not a vertex, or `us` and `vs` differ in length.

        Examples
        --------
        >>> import lowhop_dask as lh
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> (lh.tree_embedding(g).distance([0, 0], [1, 2]) >= [2.0, 5.0]).tolist()
        [True, True]
        """
        us, vs = check_pairs(us, vs, self.num_vertices)
        return labelled(_distances(self.parent, self._height, us, vs), "tree")


def random_tree(g: ChunkedGraph | LowHopEmulator, seed: int, exact: bool) -> TreeEmbedding:
    """One draw of the tree."""
    rng = np.random.default_rng(seed)
    with metric_of(g, exact, seed, "a tree embedding") as (graph, (position, vertex)):
        lists = least_elements(graph, rng.permutation(len(vertex)).astype(Vertex)[vertex])
    leaf_parent, parent, height = _split_clusters(lists, rng.random())

    # Inner nodes are numbered from the bottom up, so that every parent follows its children.
    last = len(vertex) + len(parent) - 1
    parent = np.concatenate([leaf_parent[position], parent[::-1]])
    parent = np.where(parent < 0, -1, last - parent)
    height = np.concatenate([np.zeros(len(vertex)), height[::-1]])
    weight = np.where(parent < 0, 0.0, height[parent] - height)
    return TreeEmbedding(parent, weight, len(vertex), height)


def _split_clusters(lists: Lists, phase: float) -> tuple[Indices, Indices, Lengths]:
    """Each vertex's node, and each node's parent and height, with nodes numbered top down."""
    count = len(lists.size)
    node, entry = np.full(count, -1), offsets(lists.size)[:-1].astype(np.int64)
    parent, height = np.empty(0, np.int64), np.empty(0)
    active = np.arange(count)
    while len(active):
        keys = (node[active] + 1) * count + lists.rank[entry[active]]
        keys, cluster, size = np.unique(keys, return_inverse=True, return_counts=True)
        above, reach = keys // count - 1, np.zeros(len(keys))
        np.maximum.at(reach, cluster, lists.distance[entry[active]])
        reach = np.minimum(reach, np.append(height, np.inf)[above])
        is_only_child = (np.bincount(above + 1)[above + 1] == 1) & (above >= 0)
        height[above[is_only_child]] = reach[is_only_child]
        is_new = (size > 1) & ~is_only_child
        node[active] = np.where(is_new, len(parent) + np.cumsum(is_new) - 1, above)[cluster]
        parent, height = np.append(parent, above[is_new]), np.append(height, reach[is_new])

        active = active[((size > 1) & (reach > 0))[cluster]]
        if len(active):
            farthest = lists.distance[entry[active]].max()
            radius = 2 ** (np.ceil(np.log2(farthest) - phase) - 1 + phase)
            _advance(entry, active, lists.distance, min(radius, np.nextafter(farthest, 0)))
    return node, parent, height


@kernel
def _advance(entry: Indices, active: Vertices, distance: Lengths, radius: float) -> None:
    for vertex in active:
        while distance[entry[vertex]] > radius:  # every list ends at distance zero
            entry[vertex] += 1


@kernel
def _distances(parent: Indices, height: Lengths, us: Vertices, vs: Vertices) -> Lengths:
    found = empty(len(us), np.float64)
    for pair in range(len(us)):
        lower, upper = int64(min(us[pair], vs[pair])), int64(max(us[pair], vs[pair]))
        while 0 <= lower < upper:
            lower, upper = min(parent[lower], upper), max(parent[lower], upper)
        found[pair] = 2 * height[lower] if lower >= 0 else np.inf
    return found
