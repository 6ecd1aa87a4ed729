"""Checks on a demand: a number for each vertex, and balance within each component."""

from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.flow.scales import check_magnitude
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Amounts, Mask, Vertices
from lowhop_dask.graph.validate import check_reals


class Insoluble(InputError):
    """A flow problem without an answer. The ids of the `vertices` that are to blame prove it."""

    def __init__(self, message: str, vertices: Vertices) -> None:
        super().__init__(message)
        self.vertices = vertices

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (str(self), self.vertices)


class Infeasible(Insoluble):
    """No flow meets the demand of these vertices."""


class Unbounded(Insoluble):
    """These vertices form a cycle of negative cost without a capacity."""


def check_masses(labels: Labels, values: Any, name: str) -> tuple[Amounts, Amounts]:
    """A finite number for each vertex, and how much rounding error each may carry."""
    if not hasattr(values, "__len__") or isinstance(values, dict) or len(values) != len(labels):
        found = f"length {len(values)}" if hasattr(values, "__len__") else "no length"
        raise InputError(
            f"{name} must be an array with a number for each of the {len(labels):,} "
            f"vertices, not a {type(values).__name__} of {found}"
        )
    masses = check_reals(values, name, lambda i: f"vertex {_label(labels, i)}")
    if np.isinf(masses).any():
        raise InputError(
            f"vertex {_label(labels, int(np.isinf(masses).argmax()))} has infinite {name}"
        )
    size = np.abs(masses)
    check_magnitude(f"the largest entry of {name}", size.max(initial=0))
    if _were_float32(masses, np.asarray(values).dtype):
        return masses, size * 1e-6
    is_exact = (masses == np.rint(masses)).all() and size.sum() < 2**53
    return masses, size * (0 if is_exact else 1e-10)


def _were_float32(masses: Amounts, dtype: np.dtype) -> bool:
    """Whether the masses were rounded to float32. A list has lost the type, but not the digits."""
    is_whole = (masses == np.rint(masses)).all()
    if dtype.kind in "biu" or (is_whole and np.abs(masses).max(initial=0) <= 2**24):
        return False
    if dtype == np.float32 or (_fits(masses, 24).all() and not _fits(masses, 16).all()):
        return True
    # Differences of float32 values need a few bits more. Rounded float64 values need about 53.
    fine = masses[np.modf(masses)[0] * 2**16 % 1 != 0]
    return bool(2 * _fits(fine, 36).sum() > len(fine) and not _fits(fine, 16).all())


def _fits(values: Amounts, bits: int) -> Mask:
    return np.ldexp(np.frexp(values)[0], bits) % 1 == 0


def balanced(
    graph: ChunkedGraph, demand: Amounts, rounding: Amounts, component: Vertices
) -> Amounts:
    """The demand with each component's rounding error spread over its vertices."""
    excess, allowed = (np.bincount(component, values, len(demand)) for values in (demand, rounding))
    if (np.abs(excess) > allowed).any():
        worst = (np.abs(excess) - allowed).argmax()
        members = np.flatnonzero(component == worst)
        more, less = ("demand", "supply") if excess[worst] > 0 else ("supply", "demand")
        raise Infeasible(
            f"in the component of vertex {_label(graph.labels, members[0])} ({len(members):,} of "
            f"{len(demand):,} vertices), {more} exceeds {less} by {abs(excess[worst]):.6g}",
            members,
        )
    return without_excess(demand, component)


def without_excess(demand: Amounts, component: Vertices) -> Amounts:
    """Take each component's excess from its vertices, in proportion to their demands."""
    excess, volume = (np.bincount(component, x, len(demand)) for x in (demand, np.abs(demand)))
    return demand - np.abs(demand) * (excess / np.where(volume > 0, volume, 1))[component]


def _label(labels: Labels, vertex: int) -> str:
    return repr(labels.at([vertex]).item())
