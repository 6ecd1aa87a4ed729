"""Reduce distances to a count, sums and a maximum for each source, in one pass.

The distances have a row for each vertex and a column, or *lane*, for each source.

The lanes are read as one flat array, into a strip of accumulators that is a whole number of rows
wide. The inner loop is then long and contiguous, so it vectorises whatever the number of lanes.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from lowhop_dask.graph.types import Lengths, Reals
from lowhop_dask.runtime.allocation import zeros
from lowhop_dask.runtime.kernels import kernel

# Lengths as float64, or as int32 where they are all whole numbers that fit.
Lanes: TypeAlias = NDArray[Any]

_STRIP = 256  # entries added at once: a multiple of every lane count, small enough for the L1 cache


class Totals(NamedTuple):
    """For each of several sources, figures over the vertices that it reaches, itself included."""

    reached: Reals
    length: Reals  # the sum of the distances
    inverse: Reals  # the sum of 1 / d over the distances above zero
    farthest: Lengths

    @classmethod
    def zeros(cls, num_sources: int) -> "Totals":
        """Before anything is reached."""
        return cls(*np.zeros((len(cls._fields), num_sources)))


@kernel
def add_lanes(lanes: Lanes, limit: float, with_inverse: bool, totals: Totals) -> None:
    """Add each lane's distances up to `limit` to `totals`. Divisions are made only on request."""
    flat = lanes.reshape(-1)
    # In the lanes' own type where that cannot overflow: int32 takes half the instructions.
    reached, farthest = zeros(_STRIP, lanes.dtype), zeros(_STRIP, lanes.dtype)
    length, inverse = zeros(_STRIP, np.float64), zeros(_STRIP, np.float64)
    own = lanes.dtype.type
    limit, zero, one = own(limit), own(0), own(1)
    for start in range(0, len(flat), _STRIP):
        strip = flat[start : start + _STRIP]
        for i in range(len(strip)):
            is_reached = strip[i] <= limit
            distance = strip[i] if is_reached else zero
            reached[i] += one if is_reached else zero
            length[i] += distance
            farthest[i] = distance if distance > farthest[i] else farthest[i]
        for i in range(len(strip) if with_inverse else 0):
            inverse[i] += 1 / np.float64(strip[i]) if (strip[i] > 0) & (strip[i] <= limit) else 0.0
    for lane in range(len(totals.reached)):
        for i in range(lane, _STRIP, lanes.shape[1]):
            totals.reached[lane] += reached[i]
            totals.length[lane] += length[i]
            totals.inverse[lane] += inverse[i]
            totals.farthest[lane] = max(totals.farthest[lane], farthest[i])
