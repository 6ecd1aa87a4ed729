"""When a conversion pays.

Every call starts on NetworkX's dicts, and its work is counted in the microseconds that NetworkX
would typically take for it. A graph is converted, or its conversion patched, once the work that
this would have saved exceeds its price. Importing and compiling the kernels is priced in the same
way, against the work on all graphs. As in the ski-rental problem, no sequence of calls then takes
more than about twice as long as in NetworkX.

NetworkX empties a graph's cache when its methods change the graph. So the conversion is kept here,
for as long as the graph lives, and the cache holds only a token whose loss shows a change.
"""

import weakref
from enum import Enum
from typing import TYPE_CHECKING, ClassVar

import networkx as nx

from lowhop_dask import adapters
from nx_lowhop import private
from nx_lowhop.types import AnyGraph, Weight

if TYPE_CHECKING:
    from nx_lowhop.arrays.conversion import Conversion
    from nx_lowhop.arrays.snapshot import Snapshot

CALL = 100.0  # what a call on the arrays costs, however little it searches
MARKUP = 1.25  # on each price, since the call that decides has its own work done twice

_SURE = 1.6  # work that is still to come counts for more: none of it is done twice
_FIXED, _PER_NODE, _PER_ARC = 600.0, 0.5, 0.3  # the price of a conversion
_PATCH_SHARE = 0.2  # of that, to find what has changed
_REWEIGH_SHARE = 0.1  # if only weights can have
_COMPARISON = 0.055  # of one weight
_ROW = 0.01  # for each node, of a search that fills a whole row
_MOST_CAUTION, _FEW_USES = 8, 4
_FAR_ROUTE = 100  # nodes
_IMPORT = 1_200_000.0  # NumPy, Numba, Dask, and the first kernels from their cache


class Scope(Enum):
    """What an answer depends on, and so which weights must be compared before it is trusted."""

    ROUTE = "a route, and the edges that are watched"
    BALL = "the edges within a cutoff"
    REACH = "the edges that the sources reach"
    GRAPH = "every edge"


class Ledger:
    """One graph's conversion, and the work that it would have saved. It holds no graph."""

    _of_graph: ClassVar[dict[int, "Ledger"]] = {}
    _debt_of_process: ClassVar[float] = 0.0

    def __init__(self, is_kept: bool) -> None:
        self.is_kept = is_kept
        self.debt = 0.0
        self.distrust = 0.0  # work to be done on the dicts before an old conversion foretells again
        self.conversion: Conversion | None = None
        self._caution, self._uses = 1, 0
        self._was_far = False
        self._token: object = None
        self._num_arcs: int | None = None

    @classmethod
    def of(cls, G: AnyGraph, weight: Weight) -> "Ledger":
        """The graph's own, or one for a single call where changes would go unseen."""
        cache = private.cache_of(G) if nx.config.cache_converted_graphs else None
        if cache is None or callable(weight) or private.is_view(G):
            return cls(is_kept=False)
        ledger = cls._of_graph.get(id(G))
        if ledger is None:
            ledger = cls._of_graph[id(G)] = cls(is_kept=True)
            weakref.finalize(G, cls._of_graph.pop, id(G), None)
        token = cache.setdefault("lowhop", object())
        if token is not ledger._token:
            ledger._token, ledger._num_arcs = token, None
            if ledger.conversion is not None:
                ledger.conversion.outdate()
                ledger.debt = 0  # a patch before this change would not have served after it
        return ledger

    @classmethod
    def note_route(cls, G: AnyGraph, num_nodes: int) -> None:
        """Routes tend to resemble the one before."""
        if ledger := cls._of_graph.get(id(G)):
            ledger._was_far = num_nodes >= _FAR_ROUTE

    @classmethod
    def expects_far_route(cls, G: AnyGraph) -> bool:
        """Whether to skip the dicts. The last route has saved more than a wrong guess costs."""
        ledger = cls._of_graph.get(id(G))
        return ledger is not None and ledger._was_far

    def charge(self, work: float) -> None:
        """Count a search on the dicts."""
        self.debt += work - CALL
        self.distrust -= work
        Ledger._debt_of_process += work - CALL

    def allowance(self, G: AnyGraph, weight: Weight, scope: Scope, work: float) -> float:
        """The work of the current search beyond which the arrays are the better choice."""
        overhead = self.overhead(weight, scope)
        price = MARKUP * self._caution * self._price(G, weight, self.debt + work)
        allowed = overhead + max(price - self.debt, 0)
        if work < allowed or self.conversion is not None:
            return allowed
        earned = Ledger._debt_of_process
        return max(allowed, MARKUP * startup_price(_features(scope), earned + work) - earned)

    def would_pay(self, G: AnyGraph, weight: Weight, scope: Scope, ahead: float) -> bool:
        """Whether work that is certain to come exceeds all that the arrays would cost."""
        if ahead < self.worthwhile(G, weight, scope, ahead):
            return False
        earned = Ledger._debt_of_process + ahead
        return (
            self.conversion is not None
            or MARKUP * startup_price(_features(scope), earned) <= earned
        )

    def worthwhile(self, G: AnyGraph, weight: Weight, scope: Scope, at_most: float) -> float:
        """The certain work that is worth the arrays. Above `at_most` it may be too low."""
        return MARKUP / _SURE * (self.overhead(weight, scope) + self._price(G, weight, at_most))

    def last_snapshot(self, weight: Weight) -> "Snapshot | None":
        """What was last converted for a weight, however the graph has changed since."""
        return None if self.conversion is None else self.conversion.snapshot_of(weight)

    def is_current(self, weight: Weight) -> bool:
        """Whether there is a snapshot, and no change has been noticed since it was made."""
        return self.conversion is not None and self.conversion.is_current(weight)

    def snapshot(self, G: AnyGraph, weight: Weight, scope: Scope) -> tuple["Snapshot", bool]:
        """Convert, patch or compare if that is due. Also whether every weight is known to hold."""
        from nx_lowhop.arrays.conversion import Conversion

        snapshot = self.last_snapshot(weight)
        if snapshot and not snapshot.is_stale:
            self._uses += 1
            if weight is None or not self.is_kept:
                return snapshot, True
            if not _compares_all(snapshot, scope):
                return snapshot, False
            snapshot.count_comparison()
        elif snapshot:  # patches that are outdated at once are put off for longer each time
            self._caution = min(2 * self._caution, _MOST_CAUTION) if self._uses < _FEW_USES else 1
            self._uses = 0
        self.debt, conversion = 0, self.conversion or Conversion()
        snapshot, self.conversion = conversion.refresh(G, weight), conversion
        return snapshot, True

    def overhead(self, weight: Weight, scope: Scope) -> float:
        """What a call on the arrays costs besides its search."""
        snapshot = self.last_snapshot(weight)
        if snapshot is None or scope is Scope.BALL:
            return CALL
        row = 0 if scope is Scope.ROUTE else _ROW * snapshot.graph.num_vertices
        if snapshot.is_stale or not self.is_kept:
            return CALL + row
        if _compares_all(snapshot, scope):
            return CALL + row + _COMPARISON * snapshot.num_comparisons
        return CALL + (row or _COMPARISON * snapshot.num_watched())

    def _price(self, G: AnyGraph, weight: Weight, at_most: float) -> float:
        """Counting the nodes of a view, or the arcs of any graph, must itself be worth it."""
        if self.is_current(weight):
            return 0
        if snapshot := self.last_snapshot(weight):
            size = _PER_NODE * snapshot.graph.num_vertices + _PER_ARC * snapshot.num_arcs
            assert self.conversion is not None
            return (
                _FIXED
                + (_REWEIGH_SHARE if self.conversion.has_current_arcs else _PATCH_SHARE) * size
            )
        if at_most < (price := _FIXED + _PER_NODE / 4 * len(private.root_of(G))):
            return price
        if self._num_arcs is None:
            self._num_arcs = sum(map(len, private.successors(G).values()))
        return _FIXED + _PER_NODE * len(G) + _PER_ARC * self._num_arcs


def startup_price(features: tuple[str, ...], earned: float) -> float:
    """What the kernels still cost this process. To learn more than the import's price, import."""
    if not adapters.is_loaded() and earned < MARKUP * _IMPORT:
        return _IMPORT
    return 0.0


def _compares_all(snapshot: "Snapshot", scope: Scope) -> bool:
    return scope is Scope.GRAPH or (scope is not Scope.BALL and snapshot.is_watchful)


def _features(scope: Scope) -> tuple[str, ...]:
    return ("search", "measures") if scope is Scope.GRAPH else ("search",)
