"""Answers that stay on the workers, and the engine of a solver that gives them.

A solver on a cluster finds distances in *parts*: each of its regions or pieces knows those of its
own vertices, whose ids may be any. Whatever a call wants is made from the parts where they are.
"""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import distinct_with_positions, locate
from lowhop_dask.graph.edges import concatenate, even_bounds, take
from lowhop_dask.graph.types import Lengths, Vertex, Vertices
from lowhop_dask.graph.vectors import VertexVector, combine
from lowhop_dask.runtime.tasks import Handle, fetch, map_chunks, persist, task
from lowhop_dask.search.engine import Blocks, Engine
from lowhop_dask.search.results import Distances, labelled
from lowhop_dask.search.totals import Totals, add_lanes

_FETCHED_VERTICES = 1_000_000  # at once, to bound the client's memory; by judgement


class Known(NamedTuple):
    """The final distances of some vertices, with a column for each lane."""

    vertex: Vertices
    distance: Lengths


class Parts(NamedTuple):
    """A lane for each set of sources. No two parts share a vertex, and none has an isolated one."""

    known: list[Handle]
    sources: list[Vertices]
    num_vertices: int
    num_blocks: int  # of its `vector`
    rounds: int

    def gather(self) -> Lengths:
        """The first lane, in this process."""
        out = np.full(self.num_vertices, np.inf)
        # All parts at once, with their ids and in transit, would take three times the answer.
        step = _FETCHED_VERTICES * len(self.known) // (self.num_vertices + 1) + 1
        known = self.known if step >= len(self.known) else persist(self.known)
        for start in range(0, len(known), step):
            for vertex, distance in fetch(known[start : start + step]):
                out[vertex] = distance[:, 0]
        out[self.sources[0]] = 0
        return out

    def vector(self) -> VertexVector:
        """All lanes by vertex id, in lazy blocks."""
        bounds = even_bounds(self.num_vertices, self.num_blocks)
        parts = [*self.known, self._starts()]
        return combine(np.minimum, _reached, parts, bounds, np.inf, lazy=True)

    def at(self, targets: Vertices) -> Handle:
        """All lanes at some vertices, lazily."""
        wanted, [rows] = distinct_with_positions(targets)
        return task(
            _rows_of, map_chunks(_among, [*self.known, self._starts()], wanted), wanted, rows
        )

    def _starts(self) -> Known:
        lane = np.repeat(np.arange(len(self.sources)), [*map(len, self.sources)])
        distance = np.where(lane[:, None] == np.arange(len(self.sources)), 0, np.inf)
        return Known(np.concatenate(self.sources).astype(Vertex), distance)


class PartsEngine(Engine):
    """A solver whose graph or index is spread over the workers."""

    @property
    def num_lanes(self) -> int:
        """How many sets of sources `parts` takes at once: a power of two."""
        return 1

    @abstractmethod
    def parts(self, sources: list[Vertices], cutoff: float) -> Parts:
        """The distances from the nearest source of each set, at least up to the cutoff."""

    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""
        return self.distances_within(sources, math.inf)

    def distances_within(self, sources: Vertices, cutoff: float) -> Distances:
        """The client gets the parts, and puts them in order."""
        parts = self.parts([sources], cutoff)
        return labelled(_within(parts.gather(), cutoff), self.solver, parts.rounds)

    def vector(self, sources: Vertices, cutoff: float) -> VertexVector:
        """The workers put the parts in order."""
        blocks, bounds = self.parts([sources], cutoff).vector()
        return VertexVector(map_chunks(_first_lane, blocks, cutoff), bounds)

    def blocks(self, sources: Vertices, targets: Vertices | None, cutoff: float) -> Blocks:
        """A row of blocks for each batch of lanes."""
        batches, grid = self._in_lanes(sources), []
        widths = [0 if targets is None else len(targets)]
        for batch in batches:
            parts = self.parts([*batch[:, None]], cutoff)
            if targets is None:
                blocks, bounds = parts.vector()
                widths = np.diff(bounds).tolist()
            grid.append(
                map_chunks(np.transpose, blocks if targets is None else [parts.at(targets)])
            )
        return Blocks(grid, [*map(len, batches)], widths)

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the distance matrix for a batch of sources."""
        if len(sources):
            grid = self.blocks(sources, targets, math.inf).grid
            out[:] = np.block([fetch(row) for row in grid])

    def totals(self, sources: Vertices, cutoff: float, with_inverse: bool) -> Totals:
        """Each part is reduced where it is."""
        limit = min(cutoff, math.nextafter(math.inf, 0))
        sums: list[Handle] = [Totals.zeros(0)]
        for batch in self._in_lanes(sources):
            lanes = np.resize(batch, (self.num_lanes, 1))  # `add_lanes` needs a power of two
            known = self.parts([*lanes], cutoff).known
            sums.append(
                task(_added, map_chunks(_totals_of, known, len(batch), limit, with_inverse))
            )
        return concatenate(fetch(sums))

    def _in_lanes(self, sources: Vertices) -> list[Vertices]:
        return [sources[at : at + self.num_lanes] for at in range(0, len(sources), self.num_lanes)]


def _within(distance: Lengths, cutoff: float) -> Lengths:
    return distance if cutoff == math.inf else np.where(distance <= cutoff, distance, np.inf)


def _first_lane(block: Lengths, cutoff: float) -> Lengths:
    return _within(block[:, 0], cutoff)


def _reached(known: Known) -> Known:
    return take(known, known.distance.min(axis=1) < np.inf)


def _among(known: Known, wanted: Vertices) -> Known:
    return take(known, locate(wanted, known.vertex)[1])


def _rows_of(parts: list[Known], wanted: Vertices, rows: Vertices) -> Lengths:
    vertex, distance = concatenate(parts)
    found = np.full((len(wanted), distance.shape[1]), np.inf)
    np.minimum.at(found, np.searchsorted(wanted, vertex), distance)
    return found[rows]


def _totals_of(known: Known, num_sources: int, limit: float, with_inverse: bool) -> Totals:
    totals = Totals.zeros(num_sources)
    add_lanes(np.require(known.distance, requirements=["C", "W"]), limit, with_inverse, totals)
    return totals


def _added(parts: list[Totals]) -> Totals:
    reached, length, inverse, _ = np.sum(parts, axis=0)
    farthest = np.max([part.farthest for part in parts], axis=0)
    return Totals(np.maximum(reached, 1), length, inverse, farthest)  # a source may be isolated
