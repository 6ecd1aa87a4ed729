"""The problem as the solvers see it, and the way back to the user's graph.

Edges of weight zero are contracted, components without demand are left out, and what remains is
numbered in compact order.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.demand import balanced
from lowhop_dask.flow.forests import Branches, lightest_forest
from lowhop_dask.graph.arrays import inverse_permutation
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges, count, take
from lowhop_dask.graph.types import Array, Vertex
from lowhop_dask.partition.order import compact_positions
from lowhop_dask.partition.regions import Regions, to_regions
from lowhop_dask.runtime.tasks import ask, fetch, fetch_one, share, task


class Pipes(NamedTuple):
    """Edges with their positions in `Graph.edges()`."""

    u: Array
    v: Array
    w: Array
    id: Array


class Network(NamedTuple):
    """Regions of `Pipes`, a balanced demand, and a minimum spanning forest."""

    regions: Regions
    demand: Array
    forest: Branches


class Reduction:
    """Makes the `network` of a graph and a demand. Raises if the demand does not balance."""

    def __init__(
        self, graph: ChunkedGraph, demand: Array, rounding: Array, num_regions: int
    ) -> None:
        self._graph = graph
        n, chunks = graph.num_vertices, [*map(share, graph.chunks)]
        self._first_id = np.cumsum([0, *ask(count, graph.chunks)]).tolist()
        numbered = [*zip(chunks, self._first_id, strict=False)]
        forest = fetch_one(task(lightest_forest, [task(_chunk_forest, *own) for own in numbered]))
        component = forests.components(forest, n)
        self._demand = balanced(graph, demand, rounding, component)

        self._free = take(forest, forest.w == 0)
        cluster = forests.components(self._free, n)
        net = np.bincount(cluster, self._demand, n)
        is_busy = np.bincount(component, np.abs(net) > np.bincount(cluster, rounding, n), n) > 0
        order = inverse_permutation(fetch_one(compact_positions(chunks, n, seed=0)))
        kept = order[(is_busy[component] & (cluster == np.arange(n)))[order]]
        new_id = np.full(n, len(kept), Vertex)  # all that is left out shares the spare last id
        new_id[kept] = np.arange(len(kept))
        self._new_id = new_id = new_id[cluster]

        shared = share(new_id)
        pipes = [task(_pipes, *own, shared) for own in numbered]
        forest = forest._replace(u=new_id[forest.u], v=new_id[forest.v])
        regions = to_regions(pipes, len(kept), num_regions)
        self.network = Network(regions, net[kept], take(forest, forest.u != forest.v))

    def restore(self, values: Array, potential: Array) -> tuple[Array, Array]:
        """Complete a flow on the free edges, in place, and give every vertex its potential."""
        free = self._free
        if len(free.u):
            own = zip(self._graph.chunks, np.split(values, self._first_id[1:-1]), strict=True)
            residual = self._demand - sum(
                fetch_one(task(_inflow, *pair, len(self._demand))) for pair in own
            )
            values[free.id] = forests.route(free.u, free.v, residual)
        return values, np.append(potential, 0.0)[self._new_id]


def _chunk_forest(edges: Edges, first_id: int) -> Branches:
    rows = forests.forest_rows(*edges)
    u, v, w = take(edges, rows)
    return Branches(u, v, w, first_id + rows, np.zeros(len(rows)), w)


def _pipes(edges: Edges, first_id: int, new_id: Array) -> Pipes:
    pipes = Pipes(new_id[edges.u], new_id[edges.v], edges.w, first_id + np.arange(len(edges.u)))
    return take(pipes, pipes.u != pipes.v)


def _inflow(edges: Edges, flow: Array, num_vertices: int) -> Array:
    return forests.inflow(edges.u, edges.v, flow, num_vertices)


def gathered(network: Network) -> Network:
    """A network of one region, brought to this process."""
    return network._replace(regions=network.regions._replace(chunks=fetch(network.regions.chunks)))
