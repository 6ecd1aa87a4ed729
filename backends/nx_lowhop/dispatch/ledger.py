"""What the arrays cost on one NetworkX graph, for the rule in `lowhop_dask.pricing`.

The prices are microseconds on the scale of `dicts/graph.py`. They come from timings on road graphs,
and are set about a quarter high, since the call that switches has its own work done twice.
"""

import weakref
from typing import Any

import networkx as nx

from lowhop_dask.pricing import Account
from nx_lowhop import private
from nx_lowhop.dispatch.freshness import Freshness, Scope
from nx_lowhop.types import AnyGraph, Weight

CALL = 100.0  # of a call on the arrays, however little it searches
_FIXED, _PER_ELEMENT = 750.0, 0.45  # of a conversion: at least, and for each node and arc
_PER_PATCHED = 0.15  # for each node and arc, to find what has changed
_COMPARISON = 0.055  # of one weight
_SAVED = 0.5  # the share of a search that counts as saved: its dict and its checks remain
_ROW = 0.01  # for each node, of a search that fills a whole row


class Ledger:
    """One graph's account and conversion.

    The graph owns it. A conversion holds the nodes, which may refer to their graph, so any other
    owner would keep that alive.
    """

    def __init__(self, G: AnyGraph, is_kept: bool) -> None:
        self.account, self.freshness = Account(), Freshness(is_kept)
        self.was_misled = False  # by an old snapshot, about the length of a search
        self._owner = weakref.ref(G)  # a shallow copy has the attributes of its original
        self._version: object = None
        self._size: int | None = None

    @classmethod
    def of(cls, G: AnyGraph, weight: Weight) -> "Ledger":
        """The graph's own, or one for a single call where changes would go unseen."""
        cache = private.cache_of(G) if nx.config.cache_converted_graphs else None
        if cache is None or callable(weight) or private.is_view(G):
            return cls(G, is_kept=False)
        ledger = G.__dict__.get("__lowhop__")
        if ledger is None or ledger._owner() is not G:
            ledger = G.__dict__["__lowhop__"] = cls(G, is_kept=True)
        if (version := ledger.freshness.version(G)) is not ledger._version:
            ledger._version, ledger._size = version, None
            ledger.account.reset()
        return ledger

    def charge(self, work: float) -> None:
        """Count a finished search on the dicts."""
        self.account.credit(_SAVED * (work - CALL))

    def shortfall(self, G: AnyGraph, weight: Weight, scope: Scope, work: float) -> float:
        """The work of a search beyond which to switch. Above `work` it may be too low."""
        price, overhead = 0.0, CALL
        snapshot = self.freshness.last_snapshot(weight)
        if snapshot is None:
            price = self._conversion_price(G, self.account.balance + work)
        elif not self.freshness.current_snapshot(G, weight):
            price = _FIXED + _PER_PATCHED * (snapshot.graph.num_vertices + snapshot.num_arcs)
        elif self.freshness.is_kept and scope.compares_all(snapshot):
            overhead += _COMPARISON * snapshot.num_comparisons
        elif self.freshness.is_kept and scope is Scope.ROUTE:
            overhead += _COMPARISON * snapshot.num_watched()
        if snapshot and scope in (Scope.REACH, Scope.GRAPH):
            overhead += _ROW * snapshot.graph.num_vertices
        return overhead + max(self.account.shortfall(price), 0)

    def __reduce__(self) -> tuple[Any, ...]:
        """A deep copy or a pickle of the graph gets None instead, and so does not need lowhop."""
        return type(None), ()

    def _conversion_price(self, G: AnyGraph, earned: float) -> float:
        """Counting the nodes of a view, or the arcs of any graph, must itself be worth it."""
        size = self._size or len(private.root_of(G))
        if self._size is None and earned >= _PER_ELEMENT * size:
            size = self._size = len(G) + sum(map(len, private.successors(G).values()))
        return _FIXED + _PER_ELEMENT * size
