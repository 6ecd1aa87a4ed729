"""Run one search on NetworkX's dicts, and switch to the arrays as soon as the ledger says so."""

import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lowhop_dask import InputError
from lowhop_dask.errors import warn
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dispatch import ledger as prices
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.ledger import Ledger
from nx_lowhop.types import AnyGraph, PausingSearch, Stale, T, Weight

if TYPE_CHECKING:
    from nx_lowhop.arrays.graph import ArrayGraph

_logger = logging.getLogger("lowhop")


def is_lowhop(G: AnyGraph) -> bool:
    """Whether this is a `lowhop_dask.Graph`, told without importing that."""
    return getattr(G, "__networkx_backend__", None) == "lowhop"


class Race:
    """The two forms of one call's graph. A named solver, or a lowhop graph, takes the arrays."""

    def __init__(self, G: AnyGraph, weight: Weight, epsilon: float, solver: str) -> None:
        self.G, self.weight, self.epsilon, self.solver = G, weight, epsilon, solver
        self.is_lowhop = is_lowhop(G)
        if self.is_lowhop and callable(weight):
            raise InputError("a lowhop Graph has no edge attributes to give a callable weight")
        self.dicts = None if self.is_lowhop or solver != "auto" else DictGraph(G, weight)
        self._ledger: Ledger | None = None
        self._arrays: ArrayGraph | None = None
        self._has_warned = weight is None

    @property
    def ledger(self) -> Ledger:
        """Looked up on first use, which a small search never comes to."""
        if self._ledger is None:
            self._ledger = Ledger.of(self.G, self.weight)
        return self._ledger

    def run(
        self,
        what: str,
        scope: Scope,
        on_dicts: Callable[[DictGraph], PausingSearch[T]],
        on_arrays: Callable[["ArrayGraph"], T],
    ) -> T:
        """The answer of whichever form is the better choice."""
        dicts = self.dicts
        if dicts is None:
            return self.on_arrays(scope, on_arrays)
        dicts.scans, dicts.foreseen, dicts.limit = 0, 0, prices.CALL / dicts.scan_time
        steps, may_switch = on_dicts(dicts), True
        try:
            while True:
                next(steps)
                while may_switch and self._is_time(dicts, scope):
                    try:
                        return on_arrays(self.arrays(scope))
                    except Stale:
                        self._arrays = None
                    except InputError:  # perhaps about an edge that this search never meets
                        may_switch, dicts.limit = False, math.inf
        except StopIteration as finished:
            if (work := dicts.scans * dicts.scan_time) > prices.CALL:
                self.ledger.charge(work)
            if not self._has_warned:
                self._warn(dicts.misspelling())
            _logger.debug("%s by solver 'dicts'", what)
            return finished.value

    def renew(self) -> None:
        """Trust the arrays no more than a new call would, since the user's code has run."""
        if not self.is_lowhop:
            self._ledger = self._arrays = None

    def is_converted(self) -> bool:
        """Whether the arrays are at hand, at most in need of a comparison."""
        return self.ledger.freshness.current_snapshot(self.G, self.weight) is not None

    def shortfall(self, scope: Scope, work: float) -> float:
        """The work of a search beyond which to switch. Above `work` it may be too low."""
        return self.ledger.shortfall(self.G, self.weight, scope, work)

    def on_arrays(self, scope: Scope, answer: Callable[["ArrayGraph"], T]) -> T:
        """An answer from the arrays, whatever they cost."""
        while True:
            try:
                return answer(self.arrays(scope))
            except Stale:
                self._arrays = None

    def arrays(self, scope: Scope) -> "ArrayGraph":
        """The converted graph. Its answers raise `Stale` if they rest on an old weight."""
        if self._arrays is None or (self._arrays.unchecked and scope is Scope.GRAPH):
            from nx_lowhop.arrays.graph import ArrayGraph

            options: Any = self.epsilon, self.solver
            if self.is_lowhop:
                self._arrays = ArrayGraph.of_lowhop(self.G, self.weight, *options)
            else:
                self.ledger.account.reset()
                snapshot, holds = self.ledger.freshness.snapshot(self.G, self.weight, scope)
                unchecked = None if holds else snapshot
                self._arrays = ArrayGraph(
                    snapshot.graph, snapshot.has_integers, unchecked, *options
                )
                self._warn(snapshot.misspelling)
        self._arrays.epsilon = self.epsilon
        return self._arrays

    def _is_time(self, dicts: DictGraph, scope: Scope) -> bool:
        """Whether to switch. If not, it sets the scans after which to ask again."""
        present, certain = dicts.scans * dicts.scan_time, dicts.foreseen * dicts.scan_time
        if not self.ledger.freshness.is_kept and self._arrays is None:
            present = prices.CALL  # a conversion that goes with the call cannot repay this search
        missing = self.shortfall(scope, present + certain) - present
        dicts.limit = dicts.scans + max(missing, prices.CALL) / dicts.scan_time
        return certain >= missing

    def _warn(self, message: str | None) -> None:
        if message and not self._has_warned:
            warn(message)
        self._has_warned = True
