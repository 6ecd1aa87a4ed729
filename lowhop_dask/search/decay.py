"""Amounts at vertices, summed over distances with an exponential decay."""

import math
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Amounts, Reals, Vertices
from lowhop_dask.runtime.kernels import kernel, uint32
from lowhop_dask.search.totals import Lanes

_LARGEST = float(np.finfo(np.float64).max)


class Decay(NamedTuple):
    """A pair within `cutoff` adds `amount * exp(-beta * distance)`, or NaN beyond `certain`."""

    amounts: Amounts
    beta: float
    cutoff: float
    certain: float
    spreads: bool  # whether a source hands its amount to all that it reaches, or gathers theirs

    def zeros(self, num_sources: int) -> Reals:
        """The sums before any pair: one for each vertex if it `spreads`, else for each source."""
        return np.zeros(len(self.amounts) if self.spreads else num_sources)


@kernel
def add_decayed(
    lanes: Lanes, vertices: Vertices, sources: Vertices, decay: Decay, sums: Reals
) -> None:
    """Add the pairs of some sources, a lane each, and some vertices, a row each."""
    amounts, beta, cutoff, certain, spreads = decay
    cutoff, is_plain = min(cutoff, _LARGEST), not (beta or spreads or certain < cutoff)
    for row, vertex in enumerate(vertices):
        own = amounts[vertex]
        if is_plain:  # the next loop, in a form that vectorises
            for lane in range(len(sources)):
                sums[lane] += own if lanes[row, lane] <= cutoff else 0.0
            continue
        for lane, source in enumerate(sources):
            amount, distance = amounts[source] if spreads else own, lanes[row, lane]
            if distance <= cutoff and amount:
                term = amount * math.exp(-beta * distance) if beta else amount
                sums[vertex if spreads else uint32(lane)] += (
                    term if distance <= certain else math.nan
                )
