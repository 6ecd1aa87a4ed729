"""Reduces a graph and a demand to the network that the solvers take, and maps the answer back.

Edges of weight zero are contracted, components without demand are left out, and what remains is
numbered in compact order.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.demand import balanced
from lowhop_dask.flow.forests import ForestEdges, lightest_forest
from lowhop_dask.graph.arrays import inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges, count, take
from lowhop_dask.graph.types import Amounts, Indices, Reals, Vertex, Vertices, Weights
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.partition.regions import Regions, to_regions
from lowhop_dask.runtime.tasks import ask, fetch, fetch_one, share, task


class IndexedEdges(NamedTuple):
    """Edges with their positions in `Graph.edges()`."""

    u: Vertices
    v: Vertices
    w: Weights
    id: Indices


class Network(NamedTuple):
    """Regions of `IndexedEdges`, a balanced demand, and a minimum spanning forest."""

    regions: Regions
    demand: Amounts
    forest: ForestEdges


class Reduction:
    """Makes the `network` of a graph and a demand. Raises if the demand does not balance."""

    def __init__(
        self, graph: ChunkedGraph, demand: Amounts, rounding: Amounts, num_regions: int
    ) -> None:
        self._graph = graph
        n, chunks = graph.num_vertices, [*map(share, graph.chunks)]
        self._first_id = np.cumsum([0, *ask(count, graph.chunks)]).tolist()
        numbered = [*zip(chunks, self._first_id, strict=False)]
        forest = fetch_one(task(lightest_forest, [task(_chunk_forest, *own) for own in numbered]))
        component = forests.components(forest, n)
        self._demand = balanced(graph, demand, rounding, component)

        self._zero_forest = take(forest, forest.w == 0)
        cluster = forests.components(self._zero_forest, n)
        net = np.bincount(cluster, self._demand, n)
        has_demand = np.bincount(component, np.abs(net) > np.bincount(cluster, rounding, n), n) > 0
        order = inverse_permutation(fetch_one(compact_positions(chunks, n, seed=0)))
        kept = order[(has_demand[component] & (cluster == np.arange(n)))[order]]
        new_id = np.full(n, len(kept), Vertex)  # all that is left out shares the spare last id
        new_id[kept] = np.arange(len(kept))
        self._new_id = new_id = new_id[cluster]

        shared = share(new_id)
        renumbered = [task(_renumbered, *own, shared) for own in numbered]
        forest = forest._replace(u=new_id[forest.u], v=new_id[forest.v])
        regions = to_regions(renumbered, len(kept), num_regions)
        self.network = Network(regions, net[kept], take(forest, forest.u != forest.v))

    def restore(self, values: Amounts, potential: Reals) -> tuple[Amounts, Reals]:
        """Complete a flow on the zero-weight edges, in place, and give each vertex a potential."""
        zero_forest = self._zero_forest
        if len(zero_forest.u):
            own = zip(self._graph.chunks, np.split(values, self._first_id[1:-1]), strict=True)
            residual = self._demand - sum(
                fetch_one(task(_inflow, *pair, len(self._demand))) for pair in own
            )
            values[zero_forest.id] = forests.route(zero_forest.u, zero_forest.v, residual)
        return values, np.append(potential, 0.0)[self._new_id]


def _chunk_forest(edges: Edges, first_id: int) -> ForestEdges:
    rows = forests.forest_rows(*edges)
    u, v, w = take(edges, rows)
    return ForestEdges(u, v, w, first_id + rows, np.zeros(len(rows)), w)


def _renumbered(edges: Edges, first_id: int, new_id: Vertices) -> IndexedEdges:
    renamed = IndexedEdges(
        new_id[edges.u], new_id[edges.v], edges.w, first_id + np.arange(len(edges.u))
    )
    return take(renamed, renamed.u != renamed.v)


def _inflow(edges: Edges, flow: Amounts, num_vertices: int) -> Amounts:
    return forests.inflow(edges.u, edges.v, flow, num_vertices)


def gathered(network: Network) -> Network:
    """A network of one region, brought to this process."""
    return network._replace(regions=network.regions._replace(chunks=fetch(network.regions.chunks)))
