"""Convert a NetworkX graph, and patch the conversion when the graph has changed.

The nodes are read in batches. A batch keeps the attribute dicts of its edges, and NetworkX makes a
new dict for every new edge. So a batch that still has the very same dicts, with the same weights,
is unchanged. Only the others are read again, and the old index goes on as a guide.
"""

from collections.abc import Hashable
from typing import Any, cast

import numpy as np

from lowhop_dask.adapters import Addresses, Labels, NetworkXArcs, addresses_in, inherit, shares_data
from nx_lowhop import private
from nx_lowhop.arrays.snapshot import Reading, Snapshot
from nx_lowhop.types import AnyGraph, Weight

_BATCH = 512  # nodes; their dicts stay in the CPU's cache from one comparison to the next
_BULK_SHARE = 50  # a change to over one edge in this many says nothing about single edges
_FEW_EDGES = 1000


class Conversion:
    """A graph's arcs, and a snapshot for each weight that calls have asked for."""

    def __init__(self) -> None:
        self._labels = Labels([])
        self._batches: list[NetworkXArcs] = []
        self._snapshots: dict[Hashable, Snapshot] = {}
        self._addresses: Addresses | None = None
        self._is_outdated = True

    def snapshot_of(self, weight: Weight) -> Snapshot | None:
        """The last one that was made for a weight."""
        return self._snapshots.get(_key(weight))

    def is_current(self, weight: Weight) -> bool:
        """Whether there is a snapshot, and no change has been noticed since it was made."""
        snapshot = self.snapshot_of(weight)
        return snapshot is not None and not snapshot.is_stale

    @property
    def has_current_arcs(self) -> bool:
        """Whether nothing but weights can have changed."""
        return not self._is_outdated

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
        if self._is_outdated:
            self._read_arcs(G)
        earlier = old.readings if old else []
        is_mirrored = shares_data(G) and not callable(weight)

        readings, changed = [], []
        mirrors: set[int] = set()  # the batches with the other arc of an edge that has changed
        for number, batch in enumerate(self._batches):
            reading = earlier[number] if number < len(earlier) else None
            if reading and not reading.holds():
                edges, heads = reading.changes()
                changed += edges
                mirrors.update([number], (heads // _BATCH).tolist() * is_mirrored)
            if not reading or reading.arcs is not batch or number in mirrors:
                reading = Reading(batch, weight, is_mirrored)
            readings.append(reading)

        snapshot = old
        if snapshot is None or readings != snapshot.readings:
            snapshot = Snapshot(self._labels, readings, weight, is_mirrored)
            if old:
                _hand_over(old, snapshot, changed)
        snapshot.is_stale = snapshot.expects_changes = False
        self._snapshots[_key(weight)] = snapshot
        return snapshot

    def _read_arcs(self, G: AnyGraph) -> None:
        """Keep each batch whose nodes have the same ids and the very same attribute dicts."""
        row_of, is_multi, was = private.successors(G), G.is_multigraph(), self._addresses
        now, labels, kept = None, self._labels, self._batches
        if _has_plain_dicts(G):
            now = addresses_in(
                cast(dict[Any, Any], row_of),
                is_multi,
                len(was.edges) + _BATCH if was else 4 * len(G),
            )
        if not (was and now and np.array_equal(was.nodes, now.nodes)):
            labels = Labels(list(row_of if now else G))
            kept = kept if labels.values[: len(self._labels)] == self._labels.values else []

        batches = []
        for number, start in enumerate(range(0, max(len(labels), 1), _BATCH)):
            nodes = start, start + _BATCH
            if was and now and number < len(kept) and was.of_nodes(*nodes) == now.of_nodes(*nodes):
                batches.append(kept[number])
            else:
                rows = list(map(row_of.__getitem__, labels.values[slice(*nodes)]))
                batches.append(NetworkXArcs(labels, start, rows, is_multi))
        self._labels, self._batches, self._addresses, self._is_outdated = (
            labels,
            batches,
            now,
            False,
        )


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
    is_bulk = len(changed) > max(new.num_comparisons // _BULK_SHARE, _FEW_EDGES)
    new.succeed(
        old, [] if is_bulk else changed, was_assigned=bool(changed) and not old.expects_changes
    )


def _key(weight: Weight) -> Hashable:
    """A callable need not be hashable. Its conversion lasts for one call."""
    return callable if callable(weight) else weight
