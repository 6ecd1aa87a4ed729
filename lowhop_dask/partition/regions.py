"""Regions: edge chunks with local vertex numbers, for passes that are driven from one process.

This is domain decomposition with ghost vertices. A region owns one range of vertices and numbers
them first. Its *ghosts*, the vertices that it touches but does not own, follow.

The driver holds the vertex vectors. A pass sends each region the entries of its vertices, and adds
up what comes back or takes the least. In compact order there are few ghosts, so almost everything
moves as plain slices.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import counting_order, distinct_vertices, renumber
from lowhop_dask.graph.edges import balanced_bounds, concatenate, split_by_lower_end, take
from lowhop_dask.graph.types import Array, Indices, Offsets, Vertex, Vertices
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.runtime.tasks import Handle, advance, persist


class Layout(NamedTuple):
    """The vertices of one region."""

    start: int
    stop: int
    ghosts: Vertices

    @property
    def size(self) -> int:
        """How many vertices it has, ghosts included."""
        return self.stop - self.start + len(self.ghosts)

    def vertices(self) -> Vertices:
        """The global id of each local one."""
        return np.concatenate([np.arange(self.start, self.stop, dtype=Vertex), self.ghosts])

    def slice(self, vector: Array) -> Array:
        """The region's entries of a vertex vector."""
        return _gather(vector, *self) if len(self.ghosts) else vector[self.start : self.stop]


class Regions(NamedTuple):
    """A whole graph. Each chunk is a named tuple of columns, the first two being `u` and `v`."""

    chunks: list[Handle]
    layouts: list[Layout]

    @property
    def num_vertices(self) -> int:
        """The length of the vertex vectors."""
        return self.layouts[-1].stop

    def slices(self, vector: Array) -> list[Array]:
        """Each region's entries of a vertex vector."""
        return [layout.slice(vector) for layout in self.layouts]

    def boundary(self) -> tuple[int, list[tuple[Vertices, Indices]]]:
        """How many vertices are shared; and each region's, by local id and by place among those."""
        shared = distinct_vertices(*(layout.ghosts for layout in self.layouts))
        places = renumber(shared, *(layout.ghosts for layout in self.layouts))
        found: list[tuple[Vertices, Indices]] = []
        for layout, of_ghosts in zip(self.layouts, places, strict=True):
            own = np.arange(*np.searchsorted(shared, [layout.start, layout.stop]))
            ghosts = np.arange(layout.stop - layout.start, layout.size)
            local = np.append(shared[own] - layout.start, ghosts).astype(Vertex)
            found.append((local, np.append(own, of_ghosts)))
        return len(shared), found

    def combine(self, partials: Sequence[Array], least: bool = False) -> Array:
        """A vertex vector: the sum of each region's values in a fixed order, or the least."""
        if len(partials) == 1:
            return partials[0]
        pairs = [*zip(self.layouts, partials, strict=True)]
        vector = np.concatenate([values[: stop - start] for (start, stop, _), values in pairs])
        for (start, stop, ghosts), values in pairs:
            _fold(vector, ghosts, values[stop - start :], least)
        return vector


@kernel
def _gather(vector: Array, start: int, stop: int, ghosts: Vertices) -> Array:
    values = empty(stop - start + len(ghosts), vector.dtype)
    own, others = vector[start:stop], values[stop - start :]
    for i in range(len(own)):
        values[i] = own[i]
    for i in range(len(ghosts)):
        others[i] = vector[ghosts[i]]
    return values


@kernel
def _fold(vector: Array, ghosts: Vertices, values: Array, least: bool) -> None:
    for i in range(len(ghosts)):
        known = vector[ghosts[i]]
        vector[ghosts[i]] = min(known, values[i]) if least else known + values[i]


def as_regions(chunks: Sequence[Handle], bounds: Offsets) -> Regions:
    """Number the chunks locally as they are. Chunk i should mostly touch the i-th range."""
    if len(chunks) == 1:
        return Regions(list(chunks), [Layout(0, int(bounds[-1]), np.empty(0, Vertex))])
    ranges = zip(chunks, bounds[:-1].tolist(), bounds[1:].tolist(), strict=True)
    return Regions(*advance(_localise, [*ranges]))


def to_regions(chunks: Sequence[Handle], num_vertices: int, count: int) -> Regions:
    """Regroup edges by their lower end into regions of about equal size."""
    chunks = persist(chunks)
    bounds = balanced_bounds(chunks, num_vertices, count)
    senders = [(chunk, bounds) for chunk in chunks]
    return as_regions(exchange(split_by_lower_end, senders, _sorted_together, [()] * count), bounds)


def _sorted_together(group: list[Any]) -> Any:
    edges = concatenate(group)
    return take(edges, counting_order(np.minimum(edges.u, edges.v)))


def _localise(edges: Any, start: int, stop: int) -> tuple[Any, Layout]:
    touched = distinct_vertices(edges.u, edges.v)
    layout = Layout(start, stop, touched[(touched < start) | (touched >= stop)])
    u, v = renumber(layout.vertices(), edges.u, edges.v)
    return edges._replace(u=u, v=v), layout
