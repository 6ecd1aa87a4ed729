"""Input checks. Kernels do not test bounds, so all input must pass through here first."""

import decimal
import numbers
from collections.abc import Callable
from typing import Any

import numpy as np
import psutil

from lowhop_dask.arguments import NegativeWeight, as_float
from lowhop_dask.errors import InputError
from lowhop_dask.graph.types import MAX_VERTICES, Array, Reals, Vertex, Vertices, Weights

_FROM_LABELS = "g.ids([label, ...]) gives the ids of labels"
_REAL = (numbers.Real, decimal.Decimal, np.bool_)


def check_count(value: object, name: str, minimum: int, maximum: int = MAX_VERTICES) -> int:
    """An integer within bounds."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise InputError(f"{name} must be an integer, not {value!r}")
    if not minimum <= int(value) <= maximum:
        raise InputError(f"{name} must be between {minimum} and {maximum:,}, not {int(value):,}")
    return int(value)


def check_seed(seed: object) -> int:
    """A seed that NumPy and the kernels can both take."""
    return check_count(seed, "seed", 0, 2**63 - 1)


def check_vertex(vertex: object, num_vertices: int, name: str) -> int:
    """One vertex id."""
    if isinstance(vertex, bool) or not isinstance(vertex, int | np.integer):
        raise InputError(f"{name} must be an integer vertex id, not {vertex!r}; {_FROM_LABELS}")
    if not 0 <= vertex < num_vertices:
        raise _not_a_vertex(name, vertex, num_vertices)
    return int(vertex)


def check_vertices(vertices: Any, num_vertices: int, name: str) -> Vertices:
    """One vertex id or several, as a new flat array."""
    if isinstance(vertices, set | frozenset):
        vertices = sorted(vertices)
    ids = np.atleast_1d(_as_array(vertices, name))
    if ids.ndim != 1:
        raise InputError(f"{name} must be a flat list of vertex ids, not of shape {ids.shape}")
    if ids.size and ids.dtype.kind not in "iu":
        raise InputError(
            f"{name} must be integer vertex ids, not {ids.dtype} values such as "
            f"{ids[:1].tolist()}; {_FROM_LABELS}"
        )
    if ids.size and (ids.min() < 0 or ids.max() >= num_vertices):
        raise _not_a_vertex(name, ids[(ids < 0) | (ids >= num_vertices)][0], num_vertices)
    return ids.astype(Vertex)


def check_pairs(
    us: Any, vs: Any, num_vertices: int, names: tuple[str, str] = ("us", "vs")
) -> tuple[Vertices, Vertices]:
    """Two equally long lists of vertex ids."""
    us, vs = check_vertices(us, num_vertices, names[0]), check_vertices(vs, num_vertices, names[1])
    if len(us) != len(vs):
        raise InputError(f"{' and '.join(names)} must be equally long, not {len(us)} and {len(vs)}")
    return us, vs


def check_reals(values: Any, what: str, describe: Callable[[int], str]) -> Reals:
    """Numbers other than NaN as a new float array. `describe(i)` names the owner of value i."""
    if (masked := _first_masked(values)) is not None:
        raise InputError(f"{describe(masked)} has a masked {what}; fill it in, or leave it out")
    try:
        array = np.asarray(values)
    except ValueError:  # ragged: some value is itself a sequence
        array = np.fromiter(values, object)
    if array.dtype.kind not in "biuf" or array.ndim != 1:
        # NumPy would quietly read None as NaN and "2" as 2.0.
        items = values.tolist() if isinstance(values, np.ndarray) else list(values)
        if not all(issubclass(kind, _REAL) for kind in set(map(type, items))):
            bad = next(i for i, item in enumerate(items) if not isinstance(item, _REAL))
            raise InputError(f"{describe(bad)} has {what} {items[bad]!r}, which is not a number")
    reals = _as_floats(array)
    if np.isnan(reals).any():
        bad = int(np.isnan(reals).argmax())
        raise InputError(f"{describe(bad)} has {what} nan, which is not a number")
    if array.dtype.kind == "O" or array.dtype.itemsize > 8:  # types with a wider range
        is_lost = ((reals == 0) | np.isinf(reals)) & (array != reals)
        if is_lost.any():
            raise InputError(
                f"{describe(int(is_lost.argmax()))} has a {what} beyond the range of 64-bit floats"
            )
    return reals


def check_weights(values: Any, describe: Callable[[int], str]) -> Weights:
    """Non-negative weights as a new float array. `describe(i)` names edge i."""
    weights = check_reals(values, "weight", describe)
    if weights.min(initial=0) < 0:
        bad = int((weights < 0).argmax())
        raise NegativeWeight(
            f"{describe(bad)} has weight {weights[bad]:.15g}; weights must not be negative"
        )
    weights += 0.0  # -0.0 becomes 0.0
    return weights


def check_amounts(values: Any, describe: Callable[[int], str]) -> Reals:
    """Finite numbers, zero or more, as a new float array."""
    amounts = check_reals(values, "amount", describe)
    if amounts.min(initial=0) < 0 or amounts.max(initial=0) == np.inf:
        bad = int(((amounts < 0) | (amounts == np.inf)).argmax())
        raise InputError(
            f"{describe(bad)} has amount {amounts[bad]:.15g}, which is negative or infinite"
        )
    return amounts


def check_dense(rows: int, columns: int, bytes_each: int, cure: str) -> None:
    """Refuse at once a dense result that this machine's memory cannot hold."""
    size, memory = rows * columns * bytes_each, psutil.virtual_memory().total
    if size > memory:
        raise InputError(
            f"a dense result of {rows:,} by {columns:,} would take {size / 1e9:,.0f} GB, and this "
            f"machine has {memory / 1e9:,.0f} GB; {cure}"
        )


def _first_masked(values: Any) -> int | None:
    """NumPy would quietly read what lies under a mask."""
    mask = getattr(values, "mask", False) if isinstance(values, np.ndarray) else False
    return int(np.argmax(mask)) if np.any(mask) else None


def _as_floats(array: Array) -> Reals:
    try:
        with np.errstate(over="ignore", under="ignore"):
            return array.astype(np.float64)
    except (OverflowError, ValueError):
        return np.array([*map(as_float, array.tolist())])


def _as_array(values: Any, name: str) -> Array:
    if (masked := _first_masked(values)) is not None:
        raise InputError(f"{name} has a masked vertex id at position {masked}")
    try:
        return np.asarray(values)
    except ValueError as error:
        raise InputError(f"{name} must be a flat list of vertex ids: {error}") from None


def _not_a_vertex(name: str, vertex: object, num_vertices: int) -> InputError:
    known = f"ids run from 0 to {num_vertices - 1}" if num_vertices else "it has no vertices"
    return InputError(f"{name}: {vertex} is not a vertex of the graph ({known}); {_FROM_LABELS}")
