"""Convert a NetworkX graph, and patch the conversion when the graph has changed.

The nodes are read in batches. A batch keeps the attribute dicts of its edges, and NetworkX makes a
new dict for every new edge. So a batch that still has the very same dicts, with the same weights,
is unchanged. Only the others are read again, and the old index goes on as a guide.
"""

from collections.abc import Hashable, Iterator
from itertools import islice
from operator import is_
from typing import Any

import numpy as np

from lowhop_dask.adapters import Labels, NetworkXArcs, inherit, require_unchanged, shares_data
from nx_lowhop import private
from nx_lowhop.arrays.snapshot import Reading, Snapshot
from nx_lowhop.types import AnyGraph, Weight

# Both are chosen by judgement; half or twice as many would do.
_BATCH = 512  # nodes, whose dicts stay in the CPU's cache from one comparison to the next
_BULK = 10_000  # edges; a change to more at once says nothing about single ones


class Conversion:
    """A graph's arcs, and a snapshot for each weight that calls have asked for."""

    def __init__(self) -> None:
        self._labels = Labels([])
        self._batches: list[NetworkXArcs] = []
        self._snapshots: dict[Hashable, Snapshot] = {}
        self._is_outdated = True

    def snapshot_of(self, weight: Weight) -> Snapshot | None:
        """The last one that was made for a weight."""
        return self._snapshots.get(_key(weight))

    def outdate(self) -> None:
        """A method of the graph has changed it."""
        self._is_outdated = True
        for snapshot in self._snapshots.values():
            snapshot.is_stale = snapshot.expects_changes = True

    def refresh(self, G: AnyGraph, weight: Weight) -> Snapshot:
        """Read all that differs. If a weight is refused, the last snapshot stays, but stale."""
        old = self.snapshot_of(weight)
        if old:
            old.is_stale = True
        batches = self._read_arcs(G) if self._is_outdated else self._batches
        earlier = old.readings if old else []
        is_mirrored = shares_data(G) and not callable(weight)

        readings, changed = [], []
        mirrors: set[int] = set()  # the batches with the other arc of an edge that has changed
        for number, batch in enumerate(batches):
            reading = earlier[number] if number < len(earlier) else None
            if reading and not reading.holds():
                edges, heads = reading.changes()
                changed += edges
                mirrors.update([number], (heads // _BATCH).tolist() * is_mirrored)
            if not reading or reading.arcs is not batch or number in mirrors:
                reading = Reading(batch, weight, is_mirrored)
            readings.append(reading)

        if is_mirrored and sum(one.skew for one in readings) % 2**64:
            # Another thread has changed an edge between the readings of its two arcs.
            require_unchanged(self._snapshots.pop(_key(weight), None) is not None)
            return self.refresh(G, weight)

        snapshot = old
        if snapshot is None or readings != snapshot.readings:
            snapshot = Snapshot(self._labels, readings, weight, is_mirrored)
            if old:
                _hand_over(old, snapshot, changed)
        snapshot.is_stale = snapshot.expects_changes = False
        self._snapshots[_key(weight)] = snapshot
        return snapshot

    def _read_arcs(self, G: AnyGraph) -> Iterator[NetworkXArcs]:
        """Keep each batch whose nodes have the same ids and the very same attribute dicts."""
        row_of, is_plain = private.successors(G), _has_plain_dicts(G)
        labels, kept = self._labels, self._batches if is_plain else []
        nodes = row_of if is_plain else G
        if len(nodes) != len(labels) or not all(map(is_, nodes, labels.values)):
            labels = Labels(list(nodes))
            kept = kept if labels.values[: len(self._labels)] == self._labels.values else []

        batches = []
        every_row = iter(row_of.values()) if is_plain else map(row_of.__getitem__, labels.values)
        for number, start in enumerate(range(0, max(len(labels), 1), _BATCH)):
            rows = list(islice(every_row, _BATCH))
            require_unchanged(len(rows) == min(_BATCH, len(labels) - start))
            is_same = number < len(kept) and kept[number].has_edges_of(rows)
            batches.append(
                kept[number] if is_same else NetworkXArcs(labels, start, rows, G.is_multigraph())
            )
            yield batches[-1]
        self._labels, self._batches, self._is_outdated = labels, batches, False


def _has_plain_dicts(G: AnyGraph) -> bool:
    """With factories of its own, a graph might hold other mappings, or give many edges one dict."""
    kinds = "adjlist_outer", "adjlist_inner", "edge_key", "edge_attr"
    is_plain = all(getattr(G, f"{kind}_dict_factory", dict) is dict for kind in kinds)
    return is_plain and type(private.successors(G)) is dict and not private.is_view(G)


def _hand_over(old: Snapshot, new: Snapshot, changed: list[dict[Any, Any]]) -> None:
    """Pass on the index as a guide, and what is known of how the user changes weights."""
    before, after = old.graph.labels, new.graph.labels
    old_ids = None
    if after is not before:
        old_ids = np.fromiter((before.id_of.get(node, -1) for node in after.values), np.int64)
    inherit(new.graph, old.graph, old_ids)
    is_bulk = len(changed) > _BULK
    new.succeed(
        old, [] if is_bulk else changed, was_assigned=bool(changed) and not old.expects_changes
    )


def _key(weight: Weight) -> Hashable:
    """A callable need not be hashable. Its conversion lasts for one call."""
    return callable if callable(weight) else weight
