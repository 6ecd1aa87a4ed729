"""Reduces a graph and a demand to the network that the solvers take, and maps the answer back.

Edges too light to matter are contracted. Edges too heavy to be used, and components without demand,
are left out. What remains is put in units near 1 and numbered in compact order.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.flow import forests
from lowhop_dask.flow.demand import balanced, without_excess
from lowhop_dask.flow.forests import ForestEdges, lightest_forest
from lowhop_dask.flow.scales import measure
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
    anchor: Vertices  # for each vertex, the one of largest demand in its component
    span: float  # no optimal flow takes a longer route
    reach: float  # potentials no further from zero suit the edges that were left out


class Reduction:
    """Makes the `network` of a graph and a demand. Raises if the demand does not balance."""

    def __init__(
        self,
        graph: ChunkedGraph,
        demand: Amounts,
        rounding: Amounts,
        epsilon: float,
        num_regions: int,
    ) -> None:
        self._graph = graph
        n, chunks = graph.num_vertices, [*map(share, graph.chunks)]
        self._first_id = np.cumsum([0, *ask(count, graph.chunks)]).tolist()
        numbered = [*zip(chunks, self._first_id, strict=False)]
        forest = fetch_one(task(lightest_forest, [task(_chunk_forest, *own) for own in numbered]))
        demand = balanced(graph, demand, rounding, forests.components(forest, n))
        self.scales = scales = measure(forest, demand, rounding, epsilon)
        reach = scales.span * 2 ** (4 * n).bit_length()
        forest = forest._replace(w=_in_units(forest.w, scales.length_exponent))
        self._light_forest = take(forest, scales.is_light)
        self.has_light_edges = bool(self._light_forest.w.any())
        forest = take(forest, forest.w <= 2 * reach)
        component, cluster = (forests.components(f, n) for f in (forest, self._light_forest))
        self._demand = without_excess(np.ldexp(demand, -scales.mass_exponent), component)

        net = np.bincount(cluster, self._demand, n)
        noise = np.bincount(cluster, np.ldexp(rounding, -scales.mass_exponent), n)
        has_demand = np.bincount(component, np.abs(net) > noise, n) > 0
        order = inverse_permutation(compact_positions(chunks, n, seed=0).gather())
        kept = order[(has_demand[component] & (cluster == np.arange(n)))[order]]
        new_id = np.full(n, len(kept), Vertex)  # all that is left out shares the spare last id
        new_id[kept] = np.arange(len(kept))
        self._new_id = new_id = new_id[cluster]

        shared = share(new_id)
        renumbered = [
            task(_renumbered, *own, shared, scales.length_exponent, 2 * reach) for own in numbered
        ]
        forest = forest._replace(u=new_id[forest.u], v=new_id[forest.v])
        regions = to_regions(renumbered, len(kept), num_regions)
        forest = take(forest, forest.u != forest.v)
        anchor = forests.heaviest(forests.components(forest, len(kept)), np.abs(net[kept]))
        self.network = Network(regions, net[kept], forest, anchor, scales.span, reach)

    def restore(self, values: Amounts, potential: Reals) -> tuple[Amounts, Reals, float]:
        """Complete a flow on the light edges, in place, and give each vertex a potential.

        Also returns the cost on those edges. All three are still in the network's units.
        """
        light = self._light_forest
        if len(light.u):
            own = zip(self._graph.chunks, np.split(values, self._first_id[1:-1]), strict=True)
            residual = self._demand - sum(
                fetch_one(task(_inflow, *pair, len(self._demand))) for pair in own
            )
            values[light.id] = forests.route(light.u, light.v, residual)
        light_cost = float(np.sum(light.w * np.abs(values[light.id])))
        return values, np.append(potential, 0.0)[self._new_id], light_cost


def _in_units(w: Weights, exponent: int) -> Weights:
    with np.errstate(over="ignore"):  # such an edge is left out
        return np.ldexp(w, -exponent)


def _chunk_forest(edges: Edges, first_id: int) -> ForestEdges:
    rows = forests.forest_rows(*edges)
    u, v, w = take(edges, rows)
    return ForestEdges(u, v, w, first_id + rows, np.zeros(len(rows)), w)


def _renumbered(
    edges: Edges, first_id: int, new_id: Vertices, exponent: int, max_weight: float
) -> IndexedEdges:
    u, v, w = new_id[edges.u], new_id[edges.v], _in_units(edges.w, exponent)
    return take(IndexedEdges(u, v, w, first_id + np.arange(len(u))), (u != v) & (w <= max_weight))


def _inflow(edges: Edges, flow: Amounts, num_vertices: int) -> Amounts:
    return forests.inflow(edges.u, edges.v, flow, num_vertices)


def gathered(network: Network) -> Network:
    """A network of one region, brought to this process."""
    return network._replace(regions=network.regions._replace(chunks=fetch(network.regions.chunks)))
