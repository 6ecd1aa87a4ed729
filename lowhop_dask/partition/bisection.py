"""An order of a small weighted graph whose halves, quarters and so on have short borders.

Distances from a few far-apart *landmarks* stand in for coordinates, and the difference of two is a
*direction*. Every part is cut at its median along the direction that cuts the fewest edges, as in
inertial flow (Schild and Sommer, 2015) without the flow. All parts of one depth are cut at once.
"""

import numpy as np

from lowhop_dask.graph.arrays import find_roots, group_by, inverse_permutation, offsets
from lowhop_dask.graph.edges import pair_order
from lowhop_dask.graph.types import Counts, Indices, Mask, Offsets, Reals, Vertex, Vertices
from lowhop_dask.runtime.allocation import empty, full
from lowhop_dask.runtime.kernels import kernel

# More of either shortened the borders of a road network and a grid by less than a tenth.
_LANDMARKS = 5
_SMOOTHINGS = 16  # averagings over neighbours, which turn hops into a gradient without ties
# Rows are vertices or links, and bisecting one costs about what indexing four vertices does.
_VERTICES_PER_ROW = 512
_MOST_ROWS = 8192  # few enough that such a level is always in one task
_FEWEST_VERTICES = 2**16  # of the original graph; below, the fixed cost of 3 ms is over 1%


def is_worth_bisecting(num_links: int, size: Counts) -> bool:
    """Whether a level is so coarse that the cost vanishes beside any work on the original graph."""
    rows = max(num_links, len(size))
    return rows <= _MOST_ROWS and size.sum() >= max(_VERTICES_PER_ROW * rows, _FEWEST_VERTICES)


def bisected_starts(u: Vertices, v: Vertices, num_edges: Counts, size: Counts) -> Vertices:
    """The first position of each vertex, which takes up `size` positions. No links are parallel."""
    rows = pair_order((u, v))  # so that the rounding of sums does not depend on the chunks
    u, v, num_edges = u[rows], v[rows], num_edges[rows]
    is_linked = np.bincount(np.concatenate([u, v]), minlength=len(size)) > 0
    number = offsets(is_linked)
    order = _bisected(number[u], number[v], num_edges, size[is_linked])
    # The others are whole components, mostly with few edges. Spread evenly, they move no median.
    linked, others = np.flatnonzero(is_linked)[order], np.flatnonzero(~is_linked)
    middles = np.cumsum(size[others]) - size[others] / 2
    order = np.insert(linked, (middles / size[others].sum() * len(linked)).astype(int), others)
    return offsets(size[order])[inverse_permutation(order)]


def _bisected(u: Vertices, v: Vertices, num_edges: Counts, size: Counts) -> Indices:
    n = len(size)
    rank = _ranks_by_direction(u, v, num_edges, n)
    part = np.zeros(n, np.int64)
    for _ in range(n.bit_length()):
        is_far = _beyond_median(part, rank, size)
        inner = np.flatnonzero(part[u] == part[v])
        a, b = u[inner], v[inner]
        cuts = [
            np.bincount(part[a], num_edges[inner] * (far[a] != far[b]), 2 * n) for far in is_far
        ]
        is_far = is_far[np.argmin(cuts, axis=0)[part], np.arange(n)]
        # The half that borders more on later parts goes second, so that any range is compact.
        toward_v = np.sign(part[v] - part[u]) * num_edges
        pull = np.bincount(u, toward_v, n) - np.bincount(v, toward_v, n)
        is_turned = np.bincount(part, np.where(is_far, pull, -pull)) < 0
        part = 2 * part + (is_far ^ is_turned[part])
    return np.argsort(part, kind="stable")


def _beyond_median(part: Indices, rank: Indices, size: Counts) -> Mask:
    """For each direction, whether each vertex lies in the second half of its part."""
    order = np.argsort(part * len(part) + rank)
    total = np.bincount(part, size)
    median = (np.cumsum(total) - total / 2)[part[order[0]]]
    is_far = np.empty(rank.shape, np.bool_)
    np.put_along_axis(is_far, order, size[order].cumsum(axis=1) - size[order] / 2 > median, axis=1)
    return is_far


def _ranks_by_direction(u: Vertices, v: Vertices, num_edges: Counts, n: int) -> Indices:
    """Components stay apart, and each has landmarks of its own."""
    component = _components(u, v, n)
    tail, head, pull = np.concatenate([u, v]), np.concatenate([v, u]), np.tile(num_edges, 2)
    first, arcs = group_by(tail, n)
    neighbours, total = head[arcs], np.bincount(tail, pull)
    firsts = np.unique(np.sort(component), return_index=True)[1]

    def hops_from_farthest(far: Reals) -> Reals:
        landmarks = np.lexsort([-far, component])[firsts].astype(Vertex)
        hops = _hops_from(first, neighbours, landmarks)
        for _ in range(_SMOOTHINGS):
            hops = (hops + np.bincount(tail, pull * hops[head]) / total) / 2
        return hops

    hops = [hops_from_farthest(hops_from_farthest(np.zeros(n)))]
    while len(hops) < _LANDMARKS:
        hops.append(hops_from_farthest(np.min(hops, axis=0)))
    directions = [one - other for i, one in enumerate(hops) for other in hops[:i]]
    return np.array([inverse_permutation(np.lexsort([one, component])) for one in directions])


@kernel
def _hops_from(first: Offsets, head: Vertices, sources: Vertices) -> Reals:
    """Breadth-first search from one source in each component."""
    hops, queue = full(len(first) - 1, np.inf, np.float64), empty(len(first) - 1, np.uint32)
    size = len(sources)
    for at in range(size):
        queue[at], hops[sources[at]] = sources[at], 0.0
    for at in range(len(queue)):
        vertex = queue[at]
        for arc in range(first[vertex], first[vertex + 1]):
            if hops[head[arc]] == np.inf:
                queue[size], hops[head[arc]] = head[arc], hops[vertex] + 1
                size += 1
    return hops


def _components(u: Vertices, v: Vertices, n: int) -> Vertices:
    root: Vertices = np.arange(n, dtype=Vertex)
    while (root[u] != root[v]).any():
        np.minimum.at(root, np.maximum(root[u], root[v]), np.minimum(root[u], root[v]))
        root = find_roots(root)
    return root
