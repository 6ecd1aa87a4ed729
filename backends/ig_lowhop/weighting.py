"""The weights of a call, and whether igraph gives the same results on them as lowhop."""

import math
import struct
from array import array
from collections.abc import Mapping, Set
from contextlib import suppress
from functools import cached_property
from itertools import islice
from typing import Any

import igraph
import numpy as np

from ig_lowhop.arguments import InvalidValue, WeightsArgument

# These four follow from the range and the precision of floats.
_LEAST, _GREATEST = 1e-100, 1e100  # weights whose sums and inverses are far from overflow
_SCALE = 2.0**400  # lifts `_LEAST` so high that adding 1 changes nothing
_LIGHT = 1e-3  # adding 1 to a lighter weight loses more than three of its digits
_FAR = 1e300  # a cutoff that leaves out only the routes over an infinite weight

_TIE = 4e-10  # of a length plus 1: twice the difference that igraph's betweenness takes for a tie
_FEW = 500  # weights, which take less time to read than to compare; chosen by judgement
_SAMPLE = 64  # weights that show a typical one; a few dozen or more would do


def weights_of(graph: igraph.Graph, weights: WeightsArgument) -> Any:
    """None for hops, or else a list or an array that later changes do not reach."""
    if weights is None:
        return None
    if isinstance(weights, str):
        try:
            return graph.es[weights]
        except KeyError:
            raise InvalidValue(
                f"no edge has the attribute {weights!r}; the edges have: {graph.es.attributes()}"
            ) from None
    if isinstance(weights, np.ndarray):
        return weights.copy()
    if isinstance(weights, Mapping | Set):
        raise TypeError("weights must be an attribute's name or a sequence")
    return list(weights)  # type: ignore[arg-type]


def same_weights(old: Any, new: Any) -> bool:
    """Whether two lists or two arrays of weights, or two Nones, are equal."""
    if isinstance(old, np.ndarray) or isinstance(new, np.ndarray):
        return type(old) is type(new) and np.array_equal(old, new)
    return old is new or old == new


def typical_step(graph: igraph.Graph, values: Any) -> float:
    """About the weight of an edge on a shortest path: the lightest of those at a vertex."""
    if values is None:
        return 1.0
    try:
        sample = sorted(values[:: len(values) // _SAMPLE + 1])
        share = min(graph.vcount() / (2 * len(values)), 0.5)
        return max(_LEAST, min(float(sample[int(share * len(sample))]), _GREATEST))
    except (TypeError, ValueError, ArithmeticError):  # the solver's own check names the cause
        return 1.0


def ties_may_hide(weights: Any) -> bool:
    """Whether igraph's betweenness could take a path with one more edge for a tie, and miscount."""
    finite = weights[weights < math.inf]
    return bool(finite.min(initial=math.inf) <= (_TIE * finite).sum() + _TIE)


class Weighting:
    """Weights as igraph gets them. The `last` ones spare most of the work after a few changes."""

    def __init__(self, values: Any, last: "Weighting | None" = None) -> None:
        self.values, self.is_valid, self.has_closed = values, values is None, False
        self._least = self._greatest = 1.0
        self._scaled: Any = None
        if values is None:
            return
        patched = last.patched(values) if last else None
        reals, self._scaled = patched or (_as_reals(values), None)
        if reals is None:
            return
        self.reals = reals
        self._least, self._greatest = reals.min(initial=math.inf), reals.max(initial=0)
        self.is_valid, self.has_closed = self._least >= 0, self._greatest == math.inf
        for limit in {self._least, self._greatest} & {0, math.inf}:  # not just rounded to it
            at_limit = (reals == limit).nonzero()[0].tolist()
            self.is_valid &= {*map(values.__getitem__, at_limit)} <= {limit}

    def suits_igraph(self, is_measure: bool, cutoff: float) -> bool:
        """Whether they are valid and, since the sums of a measure could overflow, not extreme."""
        if not (self.is_valid and is_measure):
            return self.is_valid
        return self._lightest >= _LEAST and min(self._heaviest, cutoff) <= _GREATEST

    def first_zero(self) -> int | None:
        """The first edge of weight 0, if there is one."""
        return None if self._least else int(self.reals.argmin())

    def for_paths(self) -> Any:
        """igraph reads a view of an array far faster than the array."""
        return memoryview(self.reals) if isinstance(self.values, np.ndarray) else self.values

    def for_centrality(self, cutoff: float) -> tuple[Any, float | None, float]:
        """Weights, a cutoff and their scale. igraph starts these sums at 1, which rounds them."""
        weights, scale = self.for_paths(), 1.0
        if self.values is not None and not (
            self._is_whole if cutoff < math.inf else self._least >= _LIGHT
        ):
            # igraph reads a list fastest, but to make one pays only if it is used again.
            weights, scale = self._scaled, _SCALE
            if weights is None:
                weights = self._scaled = _scaled(self.reals)
            elif isinstance(weights, array):
                weights = self._scaled = weights.tolist()
        limit = min(cutoff * scale, _FAR if self.has_closed else math.inf)
        return weights, limit if limit < math.inf else None, scale

    def for_sums(self) -> tuple[Any, float]:
        """The open edges' weights and their scale. igraph starts these sums at 1 too."""
        if self._lightest < _LIGHT:
            return _scaled(self.reals[self.reals < math.inf]), _SCALE
        return self.of_open_edges(), 1.0

    def of_open_edges(self) -> Any:
        """Without those that are infinite."""
        return (
            memoryview(self.reals[self.reals < math.inf]) if self.has_closed else self.for_paths()
        )

    @cached_property
    def _lightest(self) -> float:
        return self._least or self.reals[self.reals > 0].min(initial=math.inf)

    @cached_property
    def _heaviest(self) -> float:
        if not self.has_closed:
            return self._greatest
        return self.reals[self.reals < math.inf].max(initial=0)

    @cached_property
    def _is_whole(self) -> bool:
        """And so small that their sums are exact."""
        if not float(self._least).is_integer() or self._heaviest >= 2**22:
            return False
        return bool((self.reals == self.reals.round()).all())

    def patched(self, values: Any) -> tuple[Any, Any] | None:
        """Other values as reals and as scaled ones, if they differ from these in few places."""
        old = self.values
        is_alike = type(old) is type(values) is list and len(old) == len(values)
        if not (is_alike and self.is_valid and len(old) > _FEW):
            return None
        size = 4 * math.isqrt(len(old))
        starts = range(0, len(old), size)
        blocks, most = (slice(start, start + size) for start in starts), len(starts) // 8 + 1
        changed = [*islice((b for b in blocks if old[b] != values[b]), most + 1)]
        if len(changed) > most:
            return None
        reals, scaled = self.reals.copy(), self._scaled and self._scaled[:]
        for block in changed:
            if (new := _as_reals(values[block])) is None:
                return None
            reals[block] = new
            if scaled:
                scaled[block] = _scaled(new)
        return reals, scaled


def _scaled(reals: Any) -> "array[float]":
    """What overflows lies beyond the cutoff."""
    with np.errstate(over="ignore"):
        return array("d", (reals * _SCALE).tobytes())


def _as_reals(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        is_real = values.dtype.kind in "biuf" and values.itemsize <= 8
        is_flat = type(values) is np.ndarray and values.ndim == 1
        return values.astype(float, copy=False) if is_real and is_flat else None
    codes = "qd" if values and type(values[0]) is int else "d"  # integers pack faster as such
    for code in codes:
        with suppress(struct.error, TypeError, ArithmeticError):
            packed = struct.Struct(f"{len(values)}{code}").pack(*values)
            return np.frombuffer(packed, code).astype(float, copy=False)
    return None
