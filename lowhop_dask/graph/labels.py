"""The user's names for the vertices 0..n-1."""

import json
from bisect import bisect_left
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.arrays import Array


class Labels:
    """Distinct labels in id order: a range, a sorted array, or a list of any hashable objects."""

    def __init__(self, values: range | Array | list[Any]) -> None:
        self.values = values

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def array(self) -> Array:
        """The labels as a read-only array."""
        values = self.values
        if isinstance(values, range):
            array = np.arange(values.start, values.stop)
        elif isinstance(values, list):
            array = np.fromiter(values, object, len(values))  # keeps tuples whole
        else:
            array = values.view()
        array.flags.writeable = False
        return array

    def find(self, label: Any) -> int | None:
        """The id of a label, or None if there is no such vertex."""
        values = self.values
        if isinstance(label, int | np.integer):
            if isinstance(values, range):
                return int(label) - values.start if int(label) in values else None
            if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
                position = bisect_left(values, int(label))  # a dict of them would take gigabytes
                return position if values[position : position + 1].tolist() == [label] else None
        try:
            return self._id_of.get(label)
        except TypeError:
            return None

    def find_text(self, text: str) -> int | None:
        """`find` for a label that was typed: the text itself, or the number that it spells."""
        found = self.find(text) if self.array.dtype == object else None
        for spell in (int, float):
            with suppress(ValueError):
                found = self.find(spell(text)) if found is None else found
                break
        return found

    def packed(self) -> range | Array:
        """A range or a plain array. Labels that are not numbers become the bytes of a JSON list."""
        if isinstance(self.values, range):
            return self.values
        if self.array.dtype != object:
            return self.array.astype(f"{self.array.dtype.kind}8")
        return np.frombuffer(json.dumps(self.array.tolist(), default=_as_json).encode(), np.uint8)

    @classmethod
    def unpacked(cls, packed: range | Array) -> "Labels":
        """The inverse of `packed`."""
        if isinstance(packed, range) or packed.dtype != np.uint8:
            return cls(packed)
        return cls(list(map(_hashable, json.loads(packed.tobytes()))))

    def ids(self, labels: Iterable[Any]) -> Array:
        """The id of each label."""
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InputError(f"labels must be a list of labels, such as [{labels!r}]")
        wanted = labels.tolist() if isinstance(labels, np.ndarray) else list(labels)
        found = list(map(self.find, wanted))
        if None in found:
            known = ", ".join(map(repr, self.array[:3].tolist()))
            raise InputError(
                f"no vertex is labelled {wanted[found.index(None)]!r}; labels look like {known}"
            )
        return np.array(found, np.int64)

    @cached_property
    def _id_of(self) -> dict[Hashable, int]:
        labels = self.values if isinstance(self.values, list) else self.array.tolist()
        return dict(zip(labels, range(len(labels)), strict=True))


class Labelled:
    """Something that knows the labels of a graph's vertices."""

    _labels: Labels

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._labels)

    @property
    def labels(self) -> Array:
        """The label of each vertex, read-only."""
        return self._labels.array

    def ids(self, labels: Iterable[Any]) -> Array:
        """The vertex id of each label."""
        return self._labels.ids(labels)


def _as_json(label: Any) -> Any:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    raise InputError(f"only text, numbers and tuples of them can be saved as labels, not {label!r}")


def _hashable(label: Any) -> Any:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
