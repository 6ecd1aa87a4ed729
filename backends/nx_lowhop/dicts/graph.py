"""A NetworkX graph as the searches in Python see it: its own dicts, and a count of the work.

Nothing is copied, so nothing can be stale, and nothing is imported beyond NetworkX. A weight is
checked when a search first meets it.
"""

import math
from collections.abc import Callable, Mapping, Sized
from itertools import chain, islice
from typing import Any

from lowhop_dask.arguments import absent_attribute, check_weight
from nx_lowhop import private
from nx_lowhop.types import AdjacencyDicts, AnyGraph, Node, Weight

PLAIN = frozenset([int, float])

# Work is counted in scans of one arc. These four come from timings of NetworkX on road graphs.
NODE_SCANS = 6  # scans that take as long as settling a node
_VIEW_SCANS = 24  # scans for a row of a view, whose length costs as much to find as the row to scan
_WEIGHTED_SCAN, _HOP_SCAN = 0.25, 0.06  # microseconds a scan: by Dijkstra, and breadth first

_FEWEST_INSPECTED = 64  # edges, for a misspelt weight; by judgement, about a small call's time
_NO_ROW: Mapping[Node, Any] = {}


class DictGraph:
    """Searches add to `scans`, and pause when that passes `limit`."""

    def __init__(self, G: AnyGraph, weight: Weight) -> None:
        self.G, self.key, self.counts_hops = G, weight, weight is None
        self.successors = private.successors(G)
        self.row_scans: Callable[[Sized], int] = (
            len if type(self.successors) is dict else _view_scans
        )
        # None where an arc's weight is simply `data.get(key, 1)`, which searches spell out.
        self.weigh: Callable[[Node, Node, Any], Any] | None = None
        if callable(weight):
            self.weigh = weight
        elif weight is not None and G.is_multigraph():
            self.weigh = _lightest_of_parallel(weight)
        self.scan_time = _HOP_SCAN if weight is None else _WEIGHTED_SCAN
        self.scans, self.limit = 0, math.inf
        self.last_row: Mapping[Node, Any] = _NO_ROW
        self.foreseen = 0.0  # the scans that the call is known still to need

    def is_symmetric(self) -> bool:
        """Whether every arc is known to have an equal arc back."""
        return not callable(self.key) and self.rows(backward=True) is self.successors

    def rows(self, backward: bool) -> AdjacencyDicts:
        """The arcs out of each node, or into it."""
        return private.predecessors(self.G) if backward else self.successors

    def weight_of(self, tail: Node, head: Node, data: Any) -> float:
        """An arc's checked weight, infinite if it is hidden."""
        if self.counts_hops:
            return 1
        w = data.get(self.key, 1) if self.weigh is None else self.weigh(tail, head, data)
        return w if type(w) in PLAIN and w >= 0 else checked(w, tail, head)

    def check_every_weight(self) -> None:
        """Fail now on a weight that some later search would meet."""
        if not self.counts_hops and not callable(self.key):
            for tail, row in self.successors.items():
                for head, data in row.items():
                    self.weight_of(tail, head, data)

    def misspelling(self) -> str | None:
        """A warning if no edge has the weight's attribute. It costs no more than the search did."""
        if self.counts_hops or callable(self.key):
            return None
        for data in self.last_row.values():  # as a rule, the first edge settles it
            if self.key in (data if self.weigh is None else next(iter(data.values()))):
                return None
        edges = chain.from_iterable(row.values() for row in self.successors.values())
        if self.weigh is not None:
            edges = chain.from_iterable(parallel.values() for parallel in edges)
        inspected = []
        for data in islice(edges, self.scans + _FEWEST_INSPECTED):
            if self.key in data or (not data and self.key == "weight"):
                return None
            inspected.append(data)
        return absent_attribute(self.key, inspected) if next(edges, None) is None else None


def checked(weight: Any, tail: Node, head: Node) -> float:
    """Any valid weight as a plain number."""
    if type(weight) is int and weight >= 0:
        return weight
    if isinstance(weight, float) and weight >= 0:  # NumPy's too
        return float(weight)
    return math.inf if weight is None else check_weight(weight, f"edge ({tail!r}, {head!r})")


def _lightest_of_parallel(key: Any) -> Callable[[Node, Node, Any], float]:
    def weigh(tail: Node, head: Node, parallel: Any) -> float:
        lightest = math.inf
        for data in parallel.values():
            w = data.get(key, 1)
            if type(w) not in PLAIN or not w >= 0:
                w = checked(w, tail, head)
            if w < lightest:
                lightest = w
        return lightest

    return weigh


def _view_scans(_: Sized) -> int:
    return _VIEW_SCANS
