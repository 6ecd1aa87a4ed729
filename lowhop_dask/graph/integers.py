"""Find many numbers at once among sorted integers, with nothing to compile."""

from functools import cached_property

import numpy as np

from lowhop_dask.graph.types import Array, Indices, Vertex

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)  # 2**64 over the golden ratio: Fibonacci hashing
_SLOTS = 4  # in the table for each integer, at least; under an eighth then lose theirs
_FEW = 8  # integers for each number asked, above which bisection beats making the table; measured
_BATCH = 1 << 16  # numbers hashed at once, so that the temporary arrays stay in the cache


class SortedIntegers:
    """Distinct integers in order."""

    def __init__(self, values: range | Array) -> None:
        self._values = values

    def positions(self, numbers: Array) -> Array:
        """The position of the integer that equals each number, or -1."""
        values = self._values
        if not len(values):
            return np.full(len(numbers), -1)
        wanted, is_exact = _cast(numbers, np.int64 if isinstance(values, range) else values.dtype)
        if isinstance(values, range):
            is_inside = (wanted >= values[0]) & (wanted <= values[-1])
            found = np.where(is_inside, wanted - values[0], -1)
        elif _FEW * len(wanted) < len(values):
            found = _bisected(values, wanted)
        else:
            found = self._hashed(values, wanted)
        found[~is_exact] = -1
        return found

    def _hashed(self, values: Array, wanted: Array) -> Array:
        found, is_missed = np.empty(len(wanted), np.int64), np.empty(len(wanted), np.bool_)
        for start in range(0, len(wanted), _BATCH):
            rows = slice(start, start + _BATCH)
            found[rows] = self._table.take(_slots(wanted[rows], len(self._table)))
            is_missed[rows] = values.take(found[rows]) != wanted[rows]
        missed = np.flatnonzero(is_missed)
        found[missed] = _bisected(values, wanted[missed])
        return found

    @cached_property
    def _table(self) -> Indices:
        """A position for each hash. Of integers that collide, all but one are left to bisection."""
        values = np.asarray(self._values)
        table = np.zeros(1 << (_SLOTS * len(values) - 1).bit_length(), Vertex)
        table[_slots(values, len(table))] = np.arange(len(values), dtype=Vertex)
        return table


def _cast(numbers: Array, dtype: type | np.dtype) -> tuple[Array, Array]:
    """The numbers as integers of this type, and which of them that leaves unchanged."""
    if np.can_cast(numbers.dtype, dtype):
        return numbers.astype(dtype, copy=False), np.ones(len(numbers), np.bool_)
    limits = np.iinfo(dtype)
    if numbers.dtype.kind == "f":
        numbers = numbers.astype(np.promote_types(numbers.dtype, np.float64))
    fits = (numbers >= limits.min) & (numbers < limits.max + 1)
    integers = np.where(fits, numbers, 0).astype(dtype)
    return integers, fits & (integers == numbers)


def _slots(values: Array, size: int) -> Array:
    words = values.astype(np.uint64)
    words *= _GOLDEN
    words >>= np.uint64(65 - size.bit_length())
    return words.view(np.int64)


def _bisected(values: Array, wanted: Array) -> Array:
    order, found = np.argsort(wanted), np.empty(len(wanted), np.int64)
    found[order] = np.searchsorted(values[:-1], wanted[order])  # in order, they share cache lines
    return np.where(values[found] == wanted, found, -1)
