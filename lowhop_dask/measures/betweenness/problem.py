"""What both solvers of betweenness are asked, and what they answer."""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Reals

TOLERANCE = 1e-10  # relative, as in igraph


class Rules(NamedTuple):
    """Which paths count, and how."""

    cutoff: float = np.inf
    tolerance: float = 0.0  # lengths that differ by this share or less are a tie
    # Two habits of NetworkX, which its backend keeps.
    counts_settled: bool = False  # an arc of weight zero also counts into a settled vertex
    splits_evenly: bool = False  # a vertex that is no target gives its predecessors equal shares


class Loads(NamedTuple):
    """Sums over ordered pairs of a source and a target, of the share of their shortest paths."""

    through: Reals  # that pass each vertex
    ends: Reals  # that start or end at each vertex
    arc: Reals  # that take each arc
