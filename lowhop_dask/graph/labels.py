"""The user's names for the vertices 0..n-1."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import repeat
from numbers import Number
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.errors import InputError
from lowhop_dask.graph.integers import SortedIntegers
from lowhop_dask.graph.types import Array, LabelArray, Vertices
from lowhop_dask.runtime.tasks import Handle, task


class Labels:
    """Distinct labels in id order: a range, a sorted array, or a list of any hashable objects.

    These are in this process. Those of a graph on a cluster may be `LabelBlocks`, for which
    `values`, `array` and `id_of` gather them all, and nothing else does.
    """

    # The first label of each of the `blocks` but the first, or None if those are not in order.
    splitters: LabelArray | None = np.empty(0, object)

    def __init__(self, values: range | LabelArray | list[Any]) -> None:
        self.values = values

    def __len__(self) -> int:
        return len(self.values)

    @property
    def dtype(self) -> np.dtype[Any]:
        """That of `array`."""
        if isinstance(self.values, np.ndarray):
            return self.values.dtype
        return np.dtype(np.int64 if isinstance(self.values, range) else object)

    @property
    def span(self) -> range | None:
        """The labels, if they are kept as a range."""
        return self.values if isinstance(self.values, range) else None

    @cached_property
    def array(self) -> LabelArray:
        """The labels as a read-only array."""
        array = _as_array(self.values).view()
        array.flags.writeable = False
        return array

    @cached_property
    def id_of(self) -> dict[Hashable, int]:
        """The id of every label."""
        labels = self.values if isinstance(self.values, list) else self.array.tolist()
        return dict(zip(labels, range(len(labels)), strict=True))

    @property
    def blocks(self) -> list[Handle]:
        """Consecutive arrays of the labels, where they are."""
        return [self.array]

    def whole(self) -> Handle:
        """A handle of the labels in one piece, for a task that takes the whole graph."""
        return self

    def between(self, start: int, stop: int) -> Handle:
        """The labels of a range of ids, as an input of tasks."""
        return task(_as_array, (self.span or self.array)[start:stop])

    def at(self, ids: ArrayLike) -> LabelArray:
        """The label of each id."""
        if self.span is not None:
            return np.asarray(ids, np.int64) + self.span.start
        return self.array[np.asarray(ids, np.int64)]

    def first(self, count: int) -> list[Any]:
        """The labels of the first few ids, as examples."""
        return self.at(range(min(count, len(self)))).tolist()

    def find(self, label: Hashable) -> int | None:
        """The id of a label, or None if there is no such vertex."""
        values = self.values
        if isinstance(values, list) or self.dtype.kind not in "iu":
            try:
                return self.id_of.get(label)
            except TypeError:
                return None
        if (whole := _as_integer(label)) is None:
            return None
        if isinstance(values, range):
            return whole - values.start if whole in values else None
        position = bisect_left(values, whole)  # a dict of them would take gigabytes
        return position if values[position : position + 1].tolist() == [whole] else None

    def find_all(self, labels: LabelArray) -> Array:
        """The id of each label, or -1."""
        if self.dtype.kind in "iu" and labels.dtype.kind in "iuf":
            return self._integers.positions(labels)
        if self.dtype.kind not in "iu":
            with suppress(TypeError):  # for an unhashable one
                found = map(self.id_of.get, labels.tolist(), repeat(-1))
                return np.fromiter(found, np.int64, len(labels))
        ids = map(self.find, labels.tolist())
        return np.array([-1 if vertex is None else vertex for vertex in ids], np.int64)

    def find_texts(self, texts: Sequence[str]) -> list[int | None]:
        """The id of each typed label: the text in either normal form, or the number it spells."""
        readings = [_readings(text, self.dtype == object) for text in texts]
        labels = [label for some in readings for label in some]
        id_of = dict(zip(labels, self.find_all(_as_array(labels)).tolist(), strict=True))
        return [next((id_of[one] for one in some if id_of[one] >= 0), None) for some in readings]

    def find_text(self, text: str) -> int | None:
        """`find_texts` for one."""
        return self.find_texts([text])[0]

    def ids(self, labels: Iterable[Hashable]) -> Vertices:
        """The id of each label."""
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"labels must be a list of labels, such as [{labels!r}]")
        wanted = _wanted(labels)
        found = self.find_all(wanted)
        if found.min(initial=0) < 0:
            unknown, known = wanted.item(found.argmin()), ", ".join(map(repr, self.first(3)))
            raise InputError(f"no vertex is labelled {unknown!r}; labels look like {known}")
        return found

    @cached_property
    def _integers(self) -> SortedIntegers:
        return SortedIntegers(self.array if self.span is None else self.span)


def _as_array(values: range | LabelArray | list[Any]) -> LabelArray:
    if isinstance(values, range):
        return np.arange(values.start, values.stop)
    # Unlike `np.array`, this keeps tuples whole.
    return np.fromiter(values, object, len(values)) if isinstance(values, list) else values


def _wanted(labels: Any) -> LabelArray:
    """An array of numbers where that changes no label, and else one of objects."""
    is_column = type(labels) is np.ndarray or hasattr(labels, "to_numpy")
    dtype = getattr(labels, "dtype", None)
    if is_column and isinstance(dtype, np.dtype) and dtype.kind in "iufO" and labels.ndim == 1:
        return np.asarray(labels)
    items = labels.tolist() if hasattr(labels, "tolist") else list(labels)
    if items and type(items[0]) is int and set(map(type, items)) == {int}:
        with suppress(OverflowError):
            return np.array(items, np.int64)
    return np.fromiter(items, object, len(items))


def _as_integer(label: Any) -> int | None:
    """The integer that equals a label, as 1 equals 1.0."""
    if isinstance(label, int | np.integer | np.bool_):
        return int(label)
    with suppress(AttributeError, TypeError, ValueError, ArithmeticError):
        if (whole := int(label.real)) == label and isinstance(label, Number):
            return whole
    return None


def _readings(text: str, may_be_text: bool) -> list[Hashable]:
    forms = (text, normalize("NFC", text), normalize("NFD", text)) if may_be_text else ()
    for spell in (int, float):
        with suppress(ValueError):
            return [*dict.fromkeys(forms), spell(text)]
    return [*dict.fromkeys(forms)]
