"""The greatest potentials below some given ones that no edge violates.

They are shortest paths that start at every vertex. Each region of a flow's network settles its own,
and the solver, which holds the whole vector anyway, passes on those of the shared vertices.
"""

from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph import adjacency
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Reals, Vertex, Vertices
from lowhop_dask.partition.regions import Regions
from lowhop_dask.runtime.residents import Ask, with_residents
from lowhop_dask.runtime.tasks import transform
from lowhop_dask.search.buckets import settle


class _Resident(NamedTuple):
    graph: Adjacency
    boundary: Vertices
    potential: Reals


class Envelope:
    """A network's regions, prepared for any number of potentials."""

    def __init__(self, regions: Regions) -> None:
        own = zip(regions.chunks, (layout.size for layout in regions.layouts), strict=True)
        self._regions, self._graphs = regions, transform(_adjacency, [*own])
        self._num_shared, self._boundaries = regions.boundary()

    def below(self, potential: Reals, quantum: float) -> Reals:
        """For the weights rounded down to multiples of `quantum`."""

        def run(residents: list[Any], ask: Ask) -> list[Reals]:
            offers: list[tuple[Vertices, Reals]] = [
                (np.arange(len(own), dtype=Vertex), own) for own in self._regions.slices(potential)
            ]
            known = [np.full(len(local), np.inf) for local, _ in self._boundaries]
            least = np.full(self._num_shared, np.inf)
            while busy := [i for i, (starts, _) in enumerate(offers) if len(starts)]:
                answers = ask(_settle_region, [(residents[i], *offers[i]) for i in busy])
                for i, values in zip(busy, answers, strict=True):
                    known[i], place = values, self._boundaries[i][1]
                    least[place] = np.minimum(least[place], values)
                for i, (local, place) in enumerate(self._boundaries):
                    is_lower = least[place] < known[i]
                    offers[i] = local[is_lower], least[place[is_lower]]
            return ask(_potential, [(resident,) for resident in residents])

        own = zip(self._graphs, self._boundaries, strict=True)
        inputs = [(graph, local, quantum) for graph, (local, _) in own]
        return self._regions.combine(with_residents(_new_resident, inputs, run), least=True)


def _adjacency(edges: Edges, size: int) -> Adjacency:
    return adjacency.from_arcs(adjacency.both_ways(Edges(*edges[:3])), size)


def _new_resident(graph: Adjacency, boundary: Vertices, quantum: float) -> _Resident:
    with np.errstate(over="ignore"):  # such an edge is too long to matter
        graph = graph._replace(weight=np.floor(graph.weight / quantum) * quantum)
    return _Resident(graph, boundary, np.full(len(graph.first_out) - 1, np.inf))


def _settle_region(resident: _Resident, starts: Vertices, offered: Reals) -> Reals:
    """Take lower potentials for some vertices, and return those of the boundary."""
    graph, boundary, potential = resident
    potential[starts] = offered
    settle(graph, potential, starts)
    return potential[boundary]


def _potential(resident: _Resident) -> Reals:
    return resident.potential
