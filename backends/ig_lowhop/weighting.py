"""The weights of a call, and whether igraph gives the same results on them as lowhop."""

import struct
from collections.abc import Mapping, Set
from contextlib import suppress
from functools import cached_property
from typing import Any

import igraph
import numpy as np

from ig_lowhop.arguments import InvalidValue, WeightsArgument

_LEAST, _GREATEST = 1e-100, 1e100
_SCALE = 2.0**400  # lifts `_LEAST` so high that adding 1 changes nothing
_LIGHT = 1e-3  # adding 1 to a lighter weight loses more than three of its digits
_SAMPLE = 64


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


class Weighting:
    """Weights as igraph gets them, if they are plain: valid, finite and of no extreme size."""

    def __init__(self, values: Any) -> None:
        self.values, self.is_plain, self._least = values, values is None, 1.0
        if values is None or (reals := _as_reals(values)) is None:
            return
        self._reals, self._least = reals, reals.min(initial=_GREATEST)
        self.is_plain = reals.max(initial=0) <= _GREATEST and (
            self._least >= _LEAST  # or all that are lighter are truly 0
            or not any(map(values.__getitem__, np.flatnonzero(reals < _LEAST).tolist()))
        )

    def first_zero(self) -> int | None:
        """The first edge of weight 0, if there is one."""
        return None if self._least else int(self._reals.argmin())

    def for_paths(self) -> Any:
        """igraph reads a view of an array far faster than the array."""
        return memoryview(self._reals) if isinstance(self.values, np.ndarray) else self.values

    def for_centrality(self, has_cutoff: bool) -> tuple[Any, float]:
        """Weights and their scale. igraph starts these distances at 1, which would round them."""
        if self.values is None or (self._is_whole if has_cutoff else self._least >= _LIGHT):
            return self.for_paths(), 1.0
        return memoryview(self._scaled), _SCALE

    @cached_property
    def _scaled(self) -> Any:
        return self._reals * _SCALE

    @cached_property
    def _is_whole(self) -> bool:
        """And so small that their sums are exact."""
        reals = self._reals
        if not float(self._least).is_integer() or reals.max(initial=0) >= 2**22:
            return False
        return bool((reals == reals.round()).all())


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
