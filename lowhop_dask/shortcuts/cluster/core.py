"""The core of a partitioned index: the vertices that no node of the merge tree contracted.

Each root of the tree becomes a region. Distances across the core come from an exact search in
rounds (`search.exchange`), which starts where the upward searches ended.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import offsets
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices, Weights
from lowhop_dask.partition.regions import as_regions
from lowhop_dask.runtime.tasks import Handle, advance, ask, converted
from lowhop_dask.search.exchange import Searchable, searchable, settle_regions
from lowhop_dask.shortcuts.cluster.pieces import Known, Marks, WalkArcs, locate
from lowhop_dask.shortcuts.construct.contract import Remainder
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE, both_ways


class _Links(NamedTuple):
    u: Vertices
    v: Vertices
    w: Weights
    via: Vertices


class Core:
    """Its vertices are numbered in the order in which the chunks first name them."""

    def __init__(self, roots: list[Handle]) -> None:
        ids = ask(_ids, roots)
        self._sorted, first, inverse = np.unique(
            np.concatenate(ids), return_index=True, return_inverse=True
        )
        self._number = np.argsort(np.argsort(first)).astype(Vertex)  # of each sorted id
        self._vertex = self._sorted[np.argsort(first)]
        starts = offsets(np.array([*map(len, ids)]))
        numbers = np.split(self._number[inverse], starts[1:-1])
        links, _ = advance(_renumbered, [*zip(roots, numbers, strict=True)])
        self._links = as_regions(links, np.searchsorted(np.sort(first), starts))
        self._graphs: dict[bool, Searchable] = {}

    def cross(self, marks: Marks, backward: bool) -> tuple[Known, int]:
        """The distances to all of the core from an upward search, and the rounds that they took."""
        distance, rounds = settle_regions(self._graph(backward), self._start(marks))
        return Known(self._sorted, distance[self._number]), rounds

    def spread(self, marks: Marks) -> Marks:
        """The distances of `cross`, with their parents."""
        parent = np.arange(len(self._vertex), dtype=Vertex)
        distance, _ = settle_regions(self._graph(False), self._start(marks), parent=parent)
        return Marks(self._vertex, distance, self._vertex[parent])

    def steps(self, path: Vertices) -> list[WalkArcs]:
        """For each chunk, the steps of a simple path that are its links."""
        position, is_here = locate(self._sorted, path)
        place = np.full(len(self._vertex), -2, np.int32)
        place[self._number[position[is_here]]] = np.flatnonzero(is_here)
        calls = zip(self._links.chunks, self._links.slices(place), strict=True)
        return ask(_steps_in, [*calls], len(path) - 1)

    def _graph(self, backward: bool) -> Searchable:
        if backward not in self._graphs:
            arcs = converted(_reversed_arcs if backward else _arcs, self._links.chunks)
            self._graphs[backward] = searchable(self._links._replace(chunks=arcs), directed=True)
        return self._graphs[backward]

    def _start(self, marks: Marks) -> Lengths:
        position, is_here = locate(self._sorted, marks.vertex)
        start = np.full(len(self._vertex), np.inf)
        start[self._number[position[is_here]]] = marks.distance[is_here]
        return start


def _ids(root: Remainder) -> Vertices:
    return root.vertices.id


def _renumbered(root: Remainder, number: Vertices) -> tuple[_Links, None]:
    links = root.links
    return _Links(number[links.u], number[links.v], links.w, links.via), None


def _arcs(links: _Links) -> Edges:
    there, back = both_ways(links.w)
    return Edges(np.append(links.v, links.u), np.append(links.u, links.v), np.append(back, there))


def _reversed_arcs(links: _Links) -> Edges:
    return _arcs(links._replace(u=links.v, v=links.u))


def _steps_in(links: _Links, place: Indices, num_steps: int) -> WalkArcs:
    a, b = place[links.u], place[links.v]
    rows = np.flatnonzero(np.abs(a - b) == 1)  # a chunk has no parallel links
    steps = WalkArcs(np.full(num_steps, np.inf), np.full(num_steps, INPUT_EDGE, np.int32))
    step = np.minimum(a[rows], b[rows])
    for found, column in zip(steps, (links.w, links.via), strict=True):
        found[step] = np.where(a[rows] < b[rows], *both_ways(column[rows]))
    return steps
