"""The *links* of a graph under contraction, input edges and shortcuts, with their error bounds.

Each link stands for a walk of the input of length `w`, and has a `floor` with
`w <= (1 + ε) * floor`. Distances under `w` never fall below the true ones, since links are walks.
Distances under `floor` never rise above them, since every step that removes a link or a vertex
leaves a route whose floors add up to no more. Together that is the guarantee.

A link of a directed graph has two *halves*, from `u` to `v` and back, each with its own `w`,
`floor` and `via`, and the account holds for each alone. A link of an undirected graph has one half
that serves both ways. Kernels see the halves end to end: with a `turn` of 1 or 0, half h belongs to
link `h >> turn`, and `h ^ turn` leads the other way.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Array, Indices, Offsets, Vertices, Weights
from lowhop_dask.runtime.allocation import empty, full, zeros
from lowhop_dask.runtime.kernels import inlined, kernel, uint32

INPUT_EDGE = -1


class Links(NamedTuple):
    """The last three have two columns on a directed graph. A missing half has an infinite `w`."""

    u: Vertices
    v: Vertices
    w: Weights
    floor: Weights
    via: Vertices  # the removed vertex that the link bypasses, by global id, or INPUT_EDGE


class Incidence(NamedTuple):
    """The halves out of vertex v, of its live links, are `half[first[v]:first[v + 1]]`."""

    first: Offsets
    head: Vertices
    half: Indices


def of_edges(u: Vertices, v: Vertices, w: Weights, directed: bool) -> Links:
    """A link for each edge or arc."""
    w = np.column_stack([w, np.full(len(w), np.inf)]) if directed else w.copy()
    return Links(u, v, w, w.copy(), np.full(w.shape, INPUT_EDGE, np.int32))


def both_ways(column: Array) -> tuple[Array, Array]:
    """A column's values from `u` to `v`, and back."""
    return (column, column) if column.ndim == 1 else (column[:, 0], column[:, 1])


def reshaped(links: Links, shape: tuple[int, ...]) -> Links:
    """The same arrays, with the halves end to end or in columns."""
    u, v, w, floor, via = links
    return Links(u, v, w.reshape(shape), floor.reshape(shape), via.reshape(shape))


@inlined
def is_live(w: Weights, half: int, turn: int) -> bool:
    """Whether a half or its opposite is left."""
    return min(w[half], w[half ^ turn]) < np.inf


@kernel
def incidence(links: Links, turn: int, num_vertices: int) -> Incidence:
    """List the live links by vertex. Parallel ones merge into the least `w` and the least floor."""
    u, v, w, floor, via = links
    first = zeros(num_vertices + 2, np.uint32)
    for link in range(len(u)):
        first[u[link] + 2] += 1
        first[v[link] + 2] += 1
    for vertex in range(num_vertices):
        first[vertex + 2] += first[vertex + 1]
    head, listed = empty(2 * len(u), np.uint32), empty(2 * len(u), np.uint32)
    for link in range(len(u)):
        at_u, at_v = first[u[link] + 1], first[v[link] + 1]
        head[at_u], listed[at_u], first[u[link] + 1] = v[link], link << turn, at_u + 1
        head[at_v], listed[at_v], first[v[link] + 1] = u[link], link << turn | turn, at_v + 1

    slot_of = full(num_vertices, -1, np.int32)
    size = start = uint32(0)
    for vertex in range(num_vertices):
        row, stop = size, first[vertex + 1]
        for arc in range(start, stop):
            neighbour, half = head[arc], listed[arc]
            if not is_live(w, half, turn):
                continue
            slot = slot_of[neighbour]
            if slot < row:
                head[size], listed[size], slot_of[neighbour] = neighbour, half, size
                size = uint32(size + 1)
                continue
            twin = listed[slot]
            # The later link stays if it is shorter either way, so that it gets its witness search.
            is_shorter = w[half] < w[twin] or w[half ^ turn] < w[twin ^ turn]
            kept, dropped = (half, twin) if is_shorter else (twin, half)
            listed[slot] = kept
            for way in range(turn + 1):
                if w[dropped ^ way] < w[kept ^ way]:
                    w[kept ^ way], via[kept ^ way] = w[dropped ^ way], via[dropped ^ way]
                floor[kept ^ way] = min(floor[kept ^ way], floor[dropped ^ way])
                w[dropped ^ way] = np.inf
        start, first[vertex + 1] = stop, size
    return Incidence(first[:-1], head[:size], listed[:size])
