"""Checks of single arguments. They need only the standard library, so they load at once."""

import decimal
import math
import numbers
from collections.abc import Collection, Iterable
from typing import Any, Literal, TypeAlias, TypeVar, cast, get_args

from lowhop_dask.errors import InputError

DistanceSolver: TypeAlias = Literal["auto", "search", "shortcuts", "emulator"]
PathSolver: TypeAlias = DistanceSolver | Literal["flow"]
DISTANCE_SOLVERS: tuple[DistanceSolver, ...] = get_args(DistanceSolver)
PATH_SOLVERS: tuple[PathSolver, ...] = (*DISTANCE_SOLVERS, "flow")

Choice = TypeVar("Choice", bound=str)


class NegativeWeight(InputError):
    """Told apart from other bad input because some NetworkX functions allow it."""


class AmountsTooLarge(InputError):
    """Integer flows that no machine word holds. NetworkX has no such limit."""


def check_epsilon(epsilon: object) -> float:
    """A finite number, zero or more."""
    return check_number(epsilon, "epsilon", 0)


def check_number(value: Any, name: str, minimum: float) -> float:
    """A finite number, `minimum` or more."""
    if type(value) in (float, int) and minimum <= value and abs(value) < 1e300:
        return float(value)  # the rest takes a microsecond
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise InputError(f"{name} must be a number, not {value!r}")
    number = as_float(value)
    if not minimum <= number < math.inf:
        raise InputError(f"{name} must be finite and at least {minimum}, not {number:g}")
    return number


def check_cutoff(cutoff: object) -> float:
    """A distance of 0 or more; infinite for None."""
    is_unlimited = cutoff is None or (isinstance(cutoff, numbers.Real) and cutoff == math.inf)
    return math.inf if is_unlimited else check_number(cutoff, "cutoff", 0)


def check_flag(value: object, name: str) -> bool:
    """True or False, and nothing that merely counts as one."""
    if type(value).__name__ != "bool":  # NumPy's has the same name
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def check_choice(value: object, name: str, choices: Collection[Choice]) -> Choice:
    """One of a few words."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return cast(Choice, value)


def check_weight(weight: Any, edge: str) -> float:
    """One weight as a Python int or float, by the rules of `graph.validate.check_weights`."""
    if getattr(weight, "shape", None) == ():  # a NumPy scalar
        weight = weight.item()
    if not isinstance(weight, numbers.Real | decimal.Decimal):
        raise InputError(f"{edge} has weight {weight!r}, which is not a number")
    number = as_float(weight)
    if math.isnan(number):
        raise InputError(f"{edge} has weight nan, which is not a number")
    if (number == 0 or math.isinf(number)) and number != weight:
        raise InputError(f"{edge} has a weight beyond the range of 64-bit floats")
    if number < 0:
        raise NegativeWeight(f"{edge} has weight {number:.15g}; weights must not be negative")
    return int(weight) if isinstance(weight, numbers.Integral) else number


def absent_attribute(weight: Any, edges: Iterable[Collection[Any]]) -> str | None:
    """A warning if no edge has this attribute: most likely a slip, which NetworkX lets pass."""
    if weight is None or callable(weight):
        return None
    known: set[Any] = set()
    has_edges = False
    for data in edges:
        if weight in data:
            return None
        known.update(data)
        has_edges = True
    if not known and (weight == "weight" or not has_edges):
        return None
    return (
        f"no edge has the attribute {weight!r}, so every edge gets the default weight; "
        f"the edges have: {', '.join(sorted(map(repr, known))[:20]) or 'no attributes'}"
    )


def as_float(number: Any) -> float:
    """`float(number)`, or infinity or NaN where that would raise."""
    try:
        return float(number)
    except OverflowError:
        return math.inf if number > 0 else -math.inf
    except ValueError:  # a signalling NaN
        return math.nan
