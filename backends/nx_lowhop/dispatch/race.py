"""Run one search on NetworkX's dicts, and switch to the arrays as soon as the ledger says so."""

import logging
import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from lowhop_dask import InputError
from lowhop_dask.adapters import warn
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dispatch import ledger as prices
from nx_lowhop.dispatch.ledger import Ledger, Scope
from nx_lowhop.types import AnyGraph, Stale, Steps, T, Weight

if TYPE_CHECKING:
    from nx_lowhop.arrays.graph import ArrayGraph

REVIEW_GROWTH = 8  # the ledger is asked again after this many times the work
_LOOK_AHEAD = 200  # times the work so far
_logger = logging.getLogger("lowhop")

# Given the scans that would settle the question, at least how many the search will take.
Foresight = Callable[[float], float]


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
        on_dicts: Callable[[DictGraph], Steps[T]],
        on_arrays: Callable[["ArrayGraph"], T],
        foresight: Foresight | None = None,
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
                if foresight:
                    foresight = self._look_ahead(dicts, scope, foresight)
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

    def is_converted(self) -> bool:
        """Whether the arrays are at hand, at most in need of a comparison."""
        return self.ledger.is_current(self.weight)

    def is_cheap(self, scope: Scope) -> bool:
        """Whether the arrays are at hand, and need few comparisons."""
        return self.is_converted() and self.ledger.overhead(self.weight, scope) < 2 * prices.CALL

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
                snapshot, holds = self.ledger.snapshot(self.G, self.weight, scope)
                unchecked = None if holds else snapshot
                self._arrays = ArrayGraph(
                    snapshot.graph, snapshot.has_integers, unchecked, *options
                )
                self._warn(snapshot.misspelling)
        self._arrays.epsilon = self.epsilon
        return self._arrays

    def _look_ahead(self, dicts: DictGraph, scope: Scope, foresight: Foresight) -> Foresight | None:
        """Use the foresight once its cost is small beside the work. Returns it until then."""
        work = dicts.scans * dicts.scan_time
        cost = self.ledger.worthwhile(self.G, self.weight, scope, _LOOK_AHEAD * work)
        if cost > _LOOK_AHEAD * work:
            return foresight
        if cost > work:
            dicts.foreseen = foresight(cost / dicts.scan_time)
        return None

    def _is_time(self, dicts: DictGraph, scope: Scope) -> bool:
        """Whether to switch. If not, it sets the scans after which to ask again."""
        ledger, call = self.ledger, (self.G, self.weight, scope)
        work, ahead = dicts.scans * dicts.scan_time, dicts.foreseen * dicts.scan_time
        if ahead and ledger.would_pay(*call, ahead):
            return True
        if ledger.is_kept or self._arrays is not None:
            allowed = ledger.allowance(*call, work)
        else:  # only the call's other searches can repay a conversion that goes with it
            is_repaid = ledger.debt > 0 and ledger.allowance(*call, 0) <= prices.CALL
            allowed = 0 if is_repaid else math.inf
        dicts.limit = min(allowed, REVIEW_GROWTH * work) / dicts.scan_time
        return work >= allowed

    def _warn(self, message: str | None) -> None:
        if message and not self._has_warned:
            warn(message)
        self._has_warned = True
