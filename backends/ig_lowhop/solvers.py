"""Give each call to igraph or to lowhop's arrays, as the ledger says.

A method needs a `Searches` that describes its searches, and a function of its name in each of
`by_igraph` and `by_arrays`.
"""

import logging
import math
from collections import defaultdict
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import igraph

from ig_lowhop import by_igraph
from ig_lowhop.arguments import InvalidValue, WeightsArgument
from ig_lowhop.ledger import Ledger
from ig_lowhop.weighting import Weighting, same_weights, ties_may_hide, typical_step, weights_of
from ig_lowhop.work import MEASURE, Costs, Reach, Searches

if TYPE_CHECKING:
    from ig_lowhop.conversion import Conversions, Converted

_logger = logging.getLogger("lowhop")
_costs = lru_cache(64)(Costs)
_HOPS = Weighting(None)


class Solvers:
    """The two solvers of one graph, and what each keeps between calls."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._graph, self._reach = graph, Reach(graph)
        self._ledgers: dict[tuple[str | bool, str], Ledger] = defaultdict(Ledger)
        self._weighting = _HOPS
        self._conversions: Conversions | None = None

    def answer(
        self,
        name: str,
        work: Searches,
        weights: WeightsArgument,
        mode: str,
        epsilon: float,
        *args: Any,
    ) -> Any:
        """The result of a method, for a checked mode and checked arguments."""
        graph, values = self._graph, weights_of(self._graph, weights)
        ledger = self._ledgers[weights if isinstance(weights, str) else weights is None, mode]
        costs = _costs(work.kind, graph.vcount(), graph.ecount(), values is not None)
        if costs.saving(work, 1) <= 0:  # even if every search covers the graph
            return self._run(name, work, values, mode, epsilon, args, None)
        share = self._share_ahead(work, values, mode)
        saving = costs.saving(work, share or 0)
        converted, may_save = None, saving > 0 or share is None
        if may_save and ledger.is_converted and ledger.pays(saving, 0):
            converted = self._kept().find(values, mode)
            if converted is None:
                ledger.restart(is_converted=False)
        if may_save and not ledger.is_converted and ledger.pays(saving, costs.conversion):
            converted = self._kept().get(values, mode)
            ledger.restart(is_converted=True)
        result = self._run(name, work, values, mode, epsilon, args, converted)
        if share is None and work.hops_of:
            hops = work.hops_of(work, result, typical_step(graph, values))
            saving = costs.saving(work, self._reach.within(hops, work.sources, mode))
        ledger.credit(saving)
        return result

    def converted(self, weights: WeightsArgument, mode: str) -> "Converted":
        """For the methods that igraph does not have."""
        return self._kept().get(weights_of(self._graph, weights), mode)

    def _share_ahead(self, work: Searches, values: Any, mode: str) -> float | None:
        """How much of the graph each search will cover, or None if only the result can tell."""
        sources, targets, hops = work.sources, work.targets, work.cutoff
        if hops < math.inf:
            hops /= typical_step(self._graph, values)
        elif targets is not None and 8 * len(targets) <= self._graph.vcount():
            if len(sources) < 2:
                return None
            hops = self._reach.hops_to(sources[len(sources) // 2], targets, mode)
        return self._reach.within(hops, sources, mode)

    def _run(
        self,
        name: str,
        work: Searches,
        values: Any,
        mode: str,
        epsilon: float,
        args: tuple[Any, ...],
        converted: "Converted | None",
    ) -> Any:
        if converted is None and (weighting := self._for_igraph(name, work, values)):
            try:
                result = getattr(by_igraph, name)(self._graph, weighting, mode, *args)
            except igraph.InternalError as error:
                raise InvalidValue(str(error)) from None
            _logger.debug("%s by solver 'igraph'", name)
            return result
        from ig_lowhop import by_arrays

        # Weights that do not suit igraph come here too, to be read or refused.
        converted = converted or self._kept().get(values, mode)
        result, solver = getattr(by_arrays, name)(converted, epsilon, *args)
        if solver:
            _logger.debug("%s by solver %r", name, solver)
        return result

    def _for_igraph(self, name: str, work: Searches, values: Any) -> Weighting | None:
        if values is None:
            return _HOPS
        weighting = self._weighting
        if not same_weights(weighting.values, values):
            self._weighting = weighting = Weighting(values, weighting)
        suits = weighting.suits_igraph(work.kind is MEASURE, work.cutoff)
        if suits and name == "betweenness":
            suits = not ties_may_hide(weighting.reals)
        return weighting if suits and len(values) == self._graph.ecount() else None

    def _kept(self) -> "Conversions":
        if self._conversions is None:
            from ig_lowhop.conversion import Conversions

            self._conversions = Conversions(self._graph)
        return self._conversions
