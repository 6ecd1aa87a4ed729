"""Betweenness from a counting hierarchy: four sweeps for each batch of sources, a lane for each.

The first two go up and then down, and give every rank its distance and its number of shortest
`paths`. The other two go back, and give it `onward = 1 / paths + Σ count * onward[w]` over its
tight arcs: the load that each path into it carries. That is Brandes' recurrence divided by `paths`.
Only the ranks above a batch take part on the way up, and sources that lie close share most of them.

Sweeps compare paths at other vertices than a search does. The two agree on ties that differ only by
rounding, and on clear differences. A batch that meets anything between is left to the searches.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Indices, Lengths, Reals, Vertex, Vertices
from lowhop_dask.measures.betweenness.counting import DOWN, UP, Counted
from lowhop_dask.measures.betweenness.problem import Rules
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.runtime.packs import aligned_rows, if_at_most, least, loader, store, total

LANES = 16  # sources in a batch: two cache lines of float64

_LARGEST = float(np.finfo(np.float64).max)
_POSITIVE = float(np.finfo(np.float64).tiny)
_load = loader(LANES)


class _Rows(NamedTuple):
    distance: Lengths
    paths: Reals
    onward: Reals


class _Ties(NamedTuple):
    """A path ties up to `slack` times the distance, and nearly up to `wide` times it plus `gap`."""

    slack: float
    wide: float
    gap: float


def loads_from(
    sources: Vertices, arcs: Counted, is_target: Reals, rules: Rules
) -> tuple[Reals, Reals, Reals]:
    """For sources and targets by rank: the load through each rank, and on each path of each arc.

    The third result says how often each rank was left out as a source.
    """
    n = len(is_target)
    results = np.zeros(n), np.zeros(arcs.length.shape), np.zeros(n)
    rising, falling = (_Rows(*(aligned_rows(n + 1, LANES) for _ in range(3))) for _ in range(2))
    lists = np.zeros(n, Vertex), np.empty(n + 1, Vertex)
    ties = _Ties(rules.rounding_slack(), 1 + 2 * rules.tolerance, rules.widest_tie(0.0))
    cutoff = min(rules.cutoff, _LARGEST)
    add_loads(arcs, sources, is_target, cutoff, ties, *lists, rising, falling, *results)
    return results


@kernel
def add_loads(
    arcs: Counted,
    sources: Vertices,
    is_target: Reals,
    cutoff: float,
    ties: _Ties,
    row_of: Indices,
    above: Vertices,
    rising: _Rows,
    falling: _Rows,
    through: Reals,
    load: Reals,
    left_out: Reals,
) -> None:
    """`rising` has rows for the ranks above a batch. The others share row 0, which stays empty."""
    for start in range(0, len(sources), LANES):
        batch = sources[start : start + LANES]
        ranks = above[: _number_ranks_above(arcs, batch, row_of, above)]
        for row in range(len(ranks) + 1):
            for lane in range(LANES):
                rising.distance[row, lane], rising.paths[row, lane] = np.inf, 0.0
        for lane, source in enumerate(batch):
            rising.distance[row_of[source], lane], rising.paths[row_of[source], lane] = 0.0, 1.0
        if _up(arcs, ties, ranks, row_of, rising) and _down(arcs, ties, row_of, rising, falling):
            _back_up(arcs, is_target, cutoff, ties.slack, row_of, rising, falling, through, load)
            _back_down(arcs, ties.slack, ranks, row_of, rising, through, load)
        else:
            for source in batch:
                left_out[source] += 1
        for rank in ranks:
            row_of[rank] = 0


@subroutine
def _number_ranks_above(arcs: Counted, sources: Vertices, row_of: Indices, ranks: Vertices) -> int:
    """List them from the lowest to the highest, and give them rows from 1. Returns how many."""
    first_out, head, length, _ = arcs
    size = int64(0)
    for source in sources:
        row_of[source] = 1
    for rank in range(len(row_of) - 1, -1, -1):
        if row_of[uint32(rank)]:
            ranks[size], row_of[rank] = rank, size + 1
            size += 1
            for arc in range(first_out[rank], first_out[rank + 1]):
                row_of[head[arc]] |= length[arc, UP] < np.inf
    return size


@subroutine
def _up(arcs: Counted, ties: _Ties, ranks: Vertices, row_of: Indices, rising: _Rows) -> bool:
    """Returns whether it met no near tie, as `_down` does."""
    (first_out, head, length, count), (distance, paths, _) = arcs, rising
    (slack, wide, gap), doubtful = ties, _load(paths, 0) * 0.0
    for rank in ranks:
        here = _load(distance, row_of[rank])
        for arc in range(first_out[rank], first_out[rank + 1]):
            row = row_of[head[arc]]
            store(distance, row, least(here + length[arc, UP], _load(distance, row)))
    for rank in ranks:
        here, own = _load(distance, row_of[rank]), _load(paths, row_of[rank])
        for arc in range(first_out[rank], first_out[rank + 1]):
            row = row_of[head[arc]]
            offer, best, more = here + length[arc, UP], _load(distance, row), own * count[arc, UP]
            tied = if_at_most(offer, best * slack, more)
            store(paths, row, _load(paths, row) + tied)
            doubtful = doubtful + (if_at_most(offer, best * wide + gap, more) + tied * -1.0)
    return total(doubtful) == 0


@subroutine
def _down(arcs: Counted, ties: _Ties, row_of: Indices, rising: _Rows, falling: _Rows) -> bool:
    (first_out, head, length, count), (distance, paths, onward) = arcs, falling
    zero = doubtful = _load(rising.paths, 0) * 0.0
    for rank in range(uint32(len(row_of))):
        start, stop = first_out[rank], first_out[rank + 1]
        best = from_below = _load(rising.distance, row_of[rank])
        for arc in range(start, stop):
            best = least(_load(distance, head[arc]) + length[arc, DOWN], best)
        limit, wide_limit = best * ties.slack, best * ties.wide + ties.gap
        more = _load(rising.paths, row_of[rank])
        own, near = if_at_most(from_below, limit, more), if_at_most(from_below, wide_limit, more)
        for arc in range(start, stop):
            offer = _load(distance, head[arc]) + length[arc, DOWN]
            more = _load(paths, head[arc]) * count[arc, DOWN]
            own = own + if_at_most(offer, limit, more)
            near = near + if_at_most(offer, wide_limit, more)
        doubtful = doubtful + (near + own * -1.0)
        store(distance, rank, best)
        store(paths, rank, own)
        store(onward, rank, zero)
    return total(doubtful) == 0


@subroutine
def _back_up(
    arcs: Counted,
    is_target: Reals,
    cutoff: float,
    slack: float,
    row_of: Indices,
    rising: _Rows,
    falling: _Rows,
    through: Reals,
    load: Reals,
) -> None:
    (first_out, head, length, count), (distance, paths, onward) = arcs, falling
    for step in range(len(row_of)):
        rank = uint32(len(row_of) - 1 - step)
        here, own, beyond = _load(distance, rank), _load(paths, rank), _load(onward, rank)
        through[rank] += total(if_at_most(_POSITIVE, here, own * beyond))
        limit, carried = here * slack, beyond + if_at_most(here, cutoff, is_target[rank] / own)
        for arc in range(first_out[rank], first_out[rank + 1]):
            above = head[arc]
            taken = if_at_most(_load(distance, above) + length[arc, DOWN], limit, carried)
            store(onward, above, _load(onward, above) + taken * count[arc, DOWN])
            load[arc, DOWN] += total(taken * _load(paths, above))
        if row_of[rank]:
            from_below = _load(rising.distance, row_of[rank])
            store(rising.onward, row_of[rank], if_at_most(from_below, limit, carried))


@subroutine
def _back_down(
    arcs: Counted,
    slack: float,
    ranks: Vertices,
    row_of: Indices,
    rising: _Rows,
    through: Reals,
    load: Reals,
) -> None:
    (first_out, head, length, count), (distance, paths, onward) = arcs, rising
    for row in range(len(ranks), 0, -1):
        rank, here, own = ranks[row - 1], _load(distance, row), _load(paths, row)
        beyond = own * 0.0
        for arc in range(first_out[rank], first_out[rank + 1]):
            if length[arc, UP] < np.inf:
                above = row_of[head[arc]]
                limit = _load(distance, above) * slack
                taken = if_at_most(here + length[arc, UP], limit, _load(onward, above))
                beyond = beyond + taken * count[arc, UP]
                load[arc, UP] += total(taken * own)
        through[rank] += total(if_at_most(_POSITIVE, here, own * beyond))
        store(onward, row, _load(onward, row) + beyond)
