"""Many pairs: remember where the climbs from the upper ranks end, and skip that part of each climb.

This is transit-node routing (Bast, Funke, Sanders and Schultes, 2007) on top of the hierarchy. The
labels find every route that touches the table. A route that stays below it needs two climbs that
meet, and climbs that meet also share a summit: a rank with arcs to the table alone. So each label
has a bit set of its summits, and the few pairs whose sets overlap take the full query.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.types import Array
from lowhop_dask.runtime.kernels import int64, kernel, subroutine
from lowhop_dask.search.bidirectional import plant
from lowhop_dask.search.scratch import Frontier, clear
from lowhop_dask.shortcuts.hierarchy import Hierarchy
from lowhop_dask.shortcuts.routes import best_through_table, join
from lowhop_dask.shortcuts.sweep import climb, entrances

_SUMMIT_WORDS = 16
_ROOM_PER_LABEL = 32


class AccessNodes(NamedTuple):
    """For each of the upper ranks, its entrances to the table and its summits."""

    first: Array
    entrance: Array
    distance: Array
    summits: Array


NO_ACCESS_NODES = AccessNodes(
    np.zeros(1, np.uint32), np.empty(0, np.uint32), np.empty(0), np.empty((0, 0), np.int64)
)


@kernel
def label(index: Hierarchy, count: int, side: Frontier) -> AccessNodes:
    """Label `count` ranks from the top down, each from its upward neighbours, while room lasts."""
    count = max(count, index.top_size) if len(index.table) else 0
    room = count * _ROOM_PER_LABEL + index.top_size
    first, summits = np.zeros(count + 1, np.uint32), np.zeros((count, _SUMMIT_WORDS), np.int64)
    labels = AccessNodes(first, np.empty(room, np.uint32), np.empty(room), summits)
    size = num_summits = 0
    for rank in range(count):
        if rank < index.top_size:
            labels.entrance[size], labels.distance[size] = rank, 0.0
            size += 1
        elif size + index.top_size > room:
            count = rank
            break
        else:
            num_reached, is_summit = int64(0), True
            for arc in range(index.first_out[rank], index.first_out[rank + 1]):
                above = index.head[arc]
                num_reached = _follow(
                    labels, above, index.weight[arc], side, num_reached, summits[rank]
                )
                is_summit &= above < index.top_size
            if is_summit:
                summits[rank, num_summits // 64 % _SUMMIT_WORDS] = 1 << num_summits % 64
                num_summits += 1
            for entrance in entrances(index, side, num_reached):
                labels.entrance[size], labels.distance[size] = entrance, side.distance[entrance]
                size += 1
            clear(side, num_reached)
        first[rank + 1] = size
    return AccessNodes(
        first[: count + 1], labels.entrance[:size], labels.distance[:size], summits[:count]
    )


@subroutine
def _follow(
    labels: AccessNodes, rank: int, offset: float, side: Frontier, num_reached: int, summits: Array
) -> int:
    """Add a rank's entrances to a frontier, and its summits to a set."""
    distance, reached = side.distance, side.reached
    for entry in range(labels.first[rank], labels.first[rank + 1]):
        entrance, offer = labels.entrance[entry], offset + labels.distance[entry]
        known = distance[entrance]
        reached[num_reached] = entrance
        num_reached += (known == np.inf) & (offer < known)
        distance[entrance] = offer if offer < known else known
    for word in range(_SUMMIT_WORDS):
        summits[word] |= labels.summits[rank, word]
    return num_reached


@subroutine
def _climb_by_labels(
    index: Hierarchy, labels: AccessNodes, start: int, side: Frontier, summits: Array
) -> int:
    plant(side, start)
    num_reached = climb(index, side, int64(1), len(labels.summits))
    summits[:] = 0
    for rank in side.reached[:num_reached]:
        if index.top_size <= rank < len(labels.summits):
            num_reached = _follow(labels, rank, side.distance[rank], side, num_reached, summits)
    return num_reached


@subroutine
def _through_table(index: Hierarchy, labels: AccessNodes, source: int, target: int) -> float:
    first, entrance, distance, _ = labels
    best = np.inf
    for far in range(first[target], first[target + 1]):
        row = index.table[entrance[far]]
        for near in range(first[source], first[source + 1]):
            length = distance[near] + row[index.column[entrance[near]]] + distance[far]
            best = length if length < best else best
    return best


@kernel
def pair_distances(
    index: Hierarchy, labels: AccessNodes, us: Array, vs: Array, sides: tuple[Frontier, Frontier]
) -> Array:
    """The distance of each pair."""
    ahead, behind = sides
    lengths = np.empty(len(us))
    summits = np.empty((2, _SUMMIT_WORDS), np.int64)
    for pair in range(len(us)):
        source, target = index.rank[us[pair]], index.rank[vs[pair]]
        may_meet_below = len(labels.summits) == 0
        if max(source, target) < len(labels.summits):
            for word in range(_SUMMIT_WORDS):
                may_meet_below |= labels.summits[source, word] & labels.summits[target, word] != 0
            lengths[pair] = _through_table(index, labels, source, target)
        elif not may_meet_below:
            num_ahead = _climb_by_labels(index, labels, source, ahead, summits[0])
            num_behind = _climb_by_labels(index, labels, target, behind, summits[1])
            for word in range(_SUMMIT_WORDS):
                may_meet_below |= summits[0, word] & summits[1, word] != 0
            best = best_through_table(index, ahead, num_ahead, behind, num_behind)[0]
            for rank in ahead.reached[:num_ahead]:
                best = min(best, ahead.distance[rank] + behind.distance[rank])
            lengths[pair] = best
            clear(ahead, num_ahead)
            clear(behind, num_behind)
        if may_meet_below:
            lengths[pair] = join(index, source, target, sides)[0]
    return lengths
