"""Whether a graph's conversion still holds, and the patch if it does not.

NetworkX empties a graph's cache when its methods change the graph. So the cache holds only a token
whose loss shows a change, and the conversion outlives it to be patched. Assignments to weights
leave the cache alone; `arrays/snapshot.py` finds those.
"""

import threading
from enum import Enum
from typing import TYPE_CHECKING

from nx_lowhop import private
from nx_lowhop.types import AnyGraph, Weight

if TYPE_CHECKING:
    from nx_lowhop.arrays.conversion import Conversion
    from nx_lowhop.arrays.snapshot import Snapshot


class Scope(Enum):
    """What an answer depends on, and so which weights must be compared before it is trusted."""

    ROUTE = "a route, and the edges that are watched"
    BALL = "the edges within a cutoff"
    REACH = "the edges that the sources reach"
    GRAPH = "every edge"

    def compares_all(self, snapshot: "Snapshot") -> bool:
        """Whether every weight is compared before the search."""
        return self is Scope.GRAPH or (self is not Scope.BALL and snapshot.is_watchful)


def version_of(G: AnyGraph) -> object:
    """A token that is another object once a method has changed the graph."""
    cache = private.cache_of(G)
    return None if cache is None else cache.setdefault("lowhop", object())


class Freshness:
    """One graph's conversion. Unless `is_kept`, it serves one call and looks for no changes."""

    def __init__(self, is_kept: bool) -> None:
        self.is_kept = is_kept
        self._conversion: Conversion | None = None
        self._converted_version: object = None
        self._lock = threading.Lock()

    def version(self, G: AnyGraph) -> object:
        """The graph's version, if changes are looked for."""
        return version_of(G) if self.is_kept else None

    def last_snapshot(self, weight: Weight) -> "Snapshot | None":
        """What was last converted for a weight, however the graph has changed since."""
        return None if self._conversion is None else self._conversion.snapshot_of(weight)

    def current_snapshot(self, G: AnyGraph, weight: Weight) -> "Snapshot | None":
        """The same, if no change has been noticed since it was made."""
        is_same = self.version(G) is self._converted_version
        snapshot = self.last_snapshot(weight)
        return snapshot if is_same and snapshot and not snapshot.is_stale else None

    def snapshot(self, G: AnyGraph, weight: Weight, scope: Scope) -> tuple["Snapshot", bool]:
        """Convert, patch or compare if that is due. Also whether every weight is known to hold."""
        with self._lock:
            if snapshot := self.current_snapshot(G, weight):
                if weight is None or not self.is_kept:
                    return snapshot, True
                if not scope.compares_all(snapshot):
                    return snapshot, False
                snapshot.count_comparison()
            if self._conversion is None:
                from nx_lowhop.arrays.conversion import Conversion

                self._conversion = Conversion()
            # The version is taken first, so a change during the reading outdates what was read.
            if (version := self.version(G)) is not self._converted_version:
                self._conversion.outdate()
                self._converted_version = version
            return self._conversion.refresh(G, weight), True
