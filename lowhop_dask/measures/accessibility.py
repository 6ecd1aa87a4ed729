"""Sums of amounts within a cutoff of every vertex, each weighed down by its distance.

The sums can come from either end: every vertex gathers from what it reaches, or the few that have
an amount hand it out. An index, or a search from the other end, adds fractions in another order. So
a vertex with a pair that close to the cutoff gets NaN, and is then searched from again.
"""

import numpy as np

from lowhop_dask.graph.types import Reals, Vertices
from lowhop_dask.measures.betweenness.problem import TOLERANCE
from lowhop_dask.runtime.tasks import fetch, is_local, map_chunks, merge_tree, task
from lowhop_dask.search.decay import Decay
from lowhop_dask.search.engine import Engine


def with_doubt(decay: Decay) -> Decay:
    """The same, for sums of lengths that may be rounded otherwise."""
    return decay._replace(
        certain=decay.cutoff * (1 - TOLERANCE), cutoff=decay.cutoff * (1 + TOLERANCE)
    )


def decayed_sums(engine: Engine, batches: list[Vertices], decay: Decay) -> Reals:
    """`Engine.decayed_sums` of all the batches."""
    portable = engine.portable()
    if portable is None or (len(batches) == 1 and is_local([portable])):
        found = (engine.decayed_sums(batch, decay) for batch in batches)
        return (
            sum(found, np.zeros(engine.num_vertices)) if decay.spreads else np.concatenate([*found])
        )
    sums = map_chunks(_batch_sums, batches, portable, decay)
    whole = merge_tree(np.add, sums) if decay.spreads else task(np.concatenate, sums)
    return fetch([whole], "accessibility")[0]


def _batch_sums(sources: Vertices, engine: Engine, decay: Decay) -> Reals:
    return engine.decayed_sums(sources, decay)
