"""What both solvers of betweenness are asked, and what they answer."""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Reals

TOLERANCE = 1e-10  # relative, as in igraph
ROUNDING = 1e-13  # relative; by judgement, well above what sums of thousands of weights lose


class Rules(NamedTuple):
    """Which paths count, and how."""

    cutoff: float = np.inf
    tolerance: float = 0.0  # lengths that differ by this share or less are a tie
    origin: float = 0.0  # a source's own distance; igraph's is 1, which moves ties and roundings
    avoids_zeros: bool = False  # a weight of zero counts as slightly more than nothing
    # Two habits of NetworkX, which its backend keeps.
    counts_settled: bool = False  # an arc of weight zero also counts into a settled vertex
    splits_evenly: bool = False  # a vertex that is no target gives its predecessors equal shares

    def rounding_slack(self) -> float:
        """The factor within which lengths tie, in whichever order they were added."""
        return 1 + min(self.tolerance, ROUNDING)

    def widest_tie(self, length: float) -> float:
        """Twice the greatest difference that is a tie at this distance, to be well clear of it."""
        return 2 * self.tolerance * (self.origin + length)


class Loads(NamedTuple):
    """Sums over ordered pairs of a source and a target, of the share of their shortest paths."""

    through: Reals  # that pass each vertex
    ends: Reals  # that start or end at each vertex
    arc: Reals  # that take each arc
