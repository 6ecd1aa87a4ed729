"""Many routes to one target with some edges left out: on a filtered view, or in Yen's algorithm.

Leaving edges out only lengthens routes, so the distances to the target in the whole graph are
estimates for A*. They come from the arrays, once the searches on the dicts have paid for that.
"""

import logging
import math

from lowhop_dask import InputError
from nx_lowhop import private
from nx_lowhop.dicts import routes as dict_routes
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dicts.routes import Closed
from nx_lowhop.dispatch import ledger as prices
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.race import Race
from nx_lowhop.types import Estimate, Node, PausingSearch, Route

# Both are ratios of work, chosen by judgement.
_MARKUP = 2  # on the price: the estimates take a whole search, and A* then runs in Python
_PATIENCE = 4  # times what paid for its estimates A* may scan, before the plain search goes on
_logger = logging.getLogger("lowhop")


class RoutesToTarget:
    """Routes on a graph's dicts, within 1+ε."""

    def __init__(
        self, dicts: DictGraph, target: Node, epsilon: float, solver: str = "auto"
    ) -> None:
        G = dicts.G
        whole = private.root_of(G) if private.is_filter(G) else G
        self._dicts, self._target = dicts, target
        self._race = Race(whole, dicts.key, epsilon, solver)
        self._is_refused, self._paid = False, 0
        self.estimate: Estimate | None = None

    def route(self, source: Node, closed: Closed | None = None, more: int = 0) -> Route | None:
        """One route, of which there are about `more` still to come."""
        dicts = self._dicts
        dicts.scans, dicts.limit = 0, prices.CALL / dicts.scan_time
        plain = dict_routes.route(dicts, source, self._target, closed)
        try:
            while self.estimate is None:
                next(plain)
                self._review(1 + max(more, 0))
            dicts.limit = dicts.scans + _PATIENCE * self._paid if closed is None else math.inf
            guided = dict_routes.guided_route(
                dicts, source, self._target, self.estimate, closed or Closed()
            )
            next(guided)
            dicts.limit = math.inf
            return _finished(plain)
        except StopIteration as finished:
            _logger.debug("path by solver %r", "guided" if self.estimate else "dicts")
            return finished.value
        finally:
            if self.estimate is None and dicts.scans * dicts.scan_time > prices.CALL:
                self._race.ledger.charge(dicts.scans * dicts.scan_time)

    def _review(self, routes: int) -> None:
        dicts, race = self._dicts, self._race
        work = dicts.scans * dicts.scan_time / _MARKUP
        allowed = race.shortfall(Scope.GRAPH, routes * work)
        if not self._is_refused and routes * work >= allowed:
            try:
                self.estimate = race.on_arrays(Scope.GRAPH, lambda a: a.estimate(self._target))
            except InputError:  # perhaps about an edge that is left out
                self._is_refused = True
        self._paid = dicts.scans
        enough = _MARKUP * allowed / routes / dicts.scan_time
        dicts.limit = math.inf if self._is_refused else enough


def _finished(steps: PausingSearch[Route | None]) -> Route | None:
    while True:
        try:
            next(steps)
        except StopIteration as finished:
            _logger.debug("path by solver 'dicts'")
            return finished.value
