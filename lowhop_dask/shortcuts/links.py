"""The *links* of a graph under contraction, input edges and shortcuts, with their error bounds.

Each link stands for a walk of the input of length `w`, and has a `floor` with
`w <= (1 + ε) * floor`. Distances under `w` never fall below the true ones, since links are walks.
Distances under `floor` never rise above them, since every step that removes a link or a vertex
leaves a route whose floors add up to no more. Together that is the guarantee.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Indices, Offsets, Vertices, Weights
from lowhop_dask.runtime.kernels import kernel, uint32

INPUT_EDGE = -1


class Links(NamedTuple):
    """A link that has been dropped has an infinite `w` until the next compaction."""

    u: Vertices
    v: Vertices
    w: Weights
    floor: Weights
    via: Vertices  # the removed vertex that the link bypasses, by global id, or INPUT_EDGE


class Incidence(NamedTuple):
    """The live links at vertex v are `link[first[v]:first[v + 1]]`."""

    first: Offsets
    head: Vertices
    link: Indices


@kernel
def incidence(links: Links, num_vertices: int) -> Incidence:
    """List the live links by vertex. Parallel ones merge into the least `w` and the least floor."""
    u, v, w, floor, _ = links
    first = np.zeros(num_vertices + 2, np.uint32)
    for link in range(len(u)):
        first[u[link] + 2] += 1
        first[v[link] + 2] += 1
    for vertex in range(num_vertices):
        first[vertex + 2] += first[vertex + 1]
    head, listed = np.empty(2 * len(u), np.uint32), np.empty(2 * len(u), np.uint32)
    for link in range(len(u)):
        at_u, at_v = first[u[link] + 1], first[v[link] + 1]
        head[at_u], listed[at_u], first[u[link] + 1] = v[link], link, at_u + 1
        head[at_v], listed[at_v], first[v[link] + 1] = u[link], link, at_v + 1

    slot_of = np.full(num_vertices, -1, np.int32)
    size = start = uint32(0)
    for vertex in range(num_vertices):
        row, stop = size, first[vertex + 1]
        for arc in range(start, stop):
            neighbour, link = head[arc], listed[arc]
            if w[link] == np.inf:
                continue
            slot = slot_of[neighbour]
            if slot < row:
                head[size], listed[size], slot_of[neighbour] = neighbour, link, size
                size = uint32(size + 1)
            else:
                twin = listed[slot]
                kept, dropped = (link, twin) if w[link] < w[twin] else (twin, link)
                listed[slot], floor[kept], w[dropped] = kept, min(floor[link], floor[twin]), np.inf
        start, first[vertex + 1] = stop, size
    return Incidence(first[:-1], head[:size], listed[:size])
