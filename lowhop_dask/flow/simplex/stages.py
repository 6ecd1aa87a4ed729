"""An exact optimum for costs of any range, from pivots that see one machine word of them.

Whole costs of ordinary size take one stage. Others are solved for their highest bits first. An arc
whose reduced cost is then above 2n keeps its flow whatever the lower bits are (Tardos, 1985), so
those costs are clipped, and the next bits move in below them. Few pivots are left to later stages.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.flow.simplex.basis import Basis
from lowhop_dask.flow.simplex.pivots import UNLIMITED
from lowhop_dask.graph.adjacency import Adjacency, from_arcs
from lowhop_dask.graph.edges import Edges, concatenate, take
from lowhop_dask.graph.types import Array, Counts, Lengths, Vertex
from lowhop_dask.search.buckets import settle

_BITS = 50  # of a path's cost, which leaves a float room for the penalty and for differences


class Optimum(NamedTuple):
    """The cheapest of the flows that meet the most demand."""

    flow: Counts
    unmet: Counts  # by vertex; negative for a supply
    potential: Array  # of the costs' type
    slope: Counts  # by arc: it is negative only if more capacity would lower the cost
    num_pivots: int


def optimum(
    arcs: Edges, capacity: Counts, demand: Counts, report: Callable[[int], None]
) -> Optimum:
    """The costs are finite floats, or Python's integers. Amounts are at most `UNLIMITED`."""
    (u, v, cost), n = arcs, len(demand)
    rest, sign = abs(cost), np.where(cost < 0, -1, 1)
    first_bits = _BITS - n.bit_length()
    next_bits = first_bits - (2 * n + 1).bit_length()
    exponent = math.frexp(rest.max(initial=0))[1] - first_bits
    lowest = 0 if cost.dtype == object or (cost == np.rint(cost)).all() else -1074
    basis = Basis(u, v, capacity, demand, np.clip(cost.astype(float), -1e290, 1e290))
    reduced, potential, unmet = np.zeros(len(u), np.int64), np.zeros(n, cost.dtype), 0 * demand
    exponent, is_unlimited = max(exponent, lowest), capacity == UNLIMITED
    # A cycle without a capacity must not look negative to an early stage, which would fill it.
    rounds_up = is_unlimited & (sign > 0) & (sign[is_unlimited] < 0).any()
    while True:
        unit = 2**exponent if cost.dtype == object else 2.0**exponent
        reduced, rest = reduced + sign * (rest // unit).astype(np.int64), rest % unit
        rounded = reduced + (rounds_up & (rest > 0))
        rise = basis.optimise(rounded, report)
        unmet, flow = unmet + basis.drop_unmet(), basis.flow()
        rise = _nearest_zero(
            rise, residual_arcs(Edges(u, v, rounded + rise[u] - rise[v]), capacity, flow)
        )
        reduced += rise[u] - rise[v]
        potential += rise.astype(cost.dtype) * unit
        if not rest.any():
            return Optimum(flow, unmet, potential, reduced, basis.num_pivots)
        if next_bits < 1:
            raise InputError(f"on {n:,} vertices, costs must be whole and below {2**first_bits:,}")
        shift = min(next_bits, exponent - lowest)
        reduced, exponent = np.clip(reduced, -2 * n, 2 * n) << shift, exponent - shift


def residual_arcs(arcs: Edges, capacity: Counts, flow: Counts) -> Edges:
    """The ways in which a flow can change, and what each costs."""
    back = Edges(arcs.v, arcs.u, -arcs.w)
    return concatenate([take(arcs, flow < capacity), take(back, flow > 0)])


def lowered(start: Lengths, arcs: Edges) -> Lengths:
    """The greatest values up to `start` that rise along no arc by more than its length."""
    graph: Adjacency = from_arcs(arcs._replace(w=arcs.w.astype(float)), len(start))
    values, every = start.astype(float), np.arange(len(start), dtype=Vertex)
    settle(graph, values, every)
    return values


def _nearest_zero(potential: Counts, reduced: Edges) -> Counts:
    """The greatest optimal potentials up to 0. They hold no penalty, and no unused arc's cost."""
    return potential + lowered(-potential.astype(float), reduced).astype(np.int64)
