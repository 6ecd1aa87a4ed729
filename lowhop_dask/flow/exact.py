"""Exact transshipment on an undirected graph, for `epsilon=0`: the simplex method on both arcs.

The flow and the potentials go to the certificate, like those of any other solver.
"""

from collections.abc import Callable

import numpy as np

from lowhop_dask.flow import capacitated
from lowhop_dask.flow.certificate import Certificate
from lowhop_dask.flow.forests import ForestEdges, forest_rows
from lowhop_dask.flow.network import Network
from lowhop_dask.graph.adjacency import both_ways
from lowhop_dask.graph.edges import Edges, take
from lowhop_dask.graph.labels import Labels


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Returns the pivots."""
    [(u, v, w, ids)], demand = network.regions.chunks, network.demand
    # An edge above the span is not used, and its full weight would only coarsen the potentials.
    arcs = both_ways(Edges(u, v, np.minimum(w, 2 * network.span)))
    unlimited = np.full(len(arcs.u), np.inf)
    rounding = np.abs(demand) * (demand % 1 != 0)  # it has been balanced already
    found, _ = capacitated.solve(
        capacitated.Network(arcs, unlimited, demand, rounding, Labels(range(len(demand))))
    )
    rows = forest_rows(u, v, np.where(found.flow.reshape(2, -1).any(axis=0), -1.0, w))
    unset = np.zeros(len(u))
    proof.route_on(take(ForestEdges(u, v, w, ids, unset, unset), rows))
    proof.offer_potential(found.potential)
    return found.num_pivots
