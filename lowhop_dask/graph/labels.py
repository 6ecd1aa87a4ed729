"""The user's names for the vertices 0..n-1."""

from bisect import bisect_left
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from itertools import filterfalse
from typing import Any
from unicodedata import is_normalized, normalize

import numpy as np

from lowhop_dask.errors import InputError, warn
from lowhop_dask.graph.types import LabelArray, Vertices


class Labels:
    """Distinct labels in id order: a range, a sorted array, or a list of any hashable objects."""

    def __init__(self, values: range | LabelArray | list[Any]) -> None:
        self.values = values

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def array(self) -> LabelArray:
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

    def find(self, label: Hashable) -> int | None:
        """The id of a label, or None if there is no such vertex."""
        values = self.values
        if isinstance(label, int | np.integer):
            if isinstance(values, range):
                return int(label) - values.start if int(label) in values else None
            if isinstance(values, np.ndarray) and values.dtype.kind in "iu":
                position = bisect_left(values, int(label))  # a dict of them would take gigabytes
                return position if values[position : position + 1].tolist() == [label] else None
        try:
            return self.id_of.get(label)
        except TypeError:
            return None

    def find_text(self, text: str) -> int | None:
        """`find` for a typed label: the text in either normal form, or the number it spells."""
        found = None
        if self.array.dtype == object:
            forms = (text, normalize("NFC", text), normalize("NFD", text))
            found = next((self.id_of[form] for form in forms if form in self.id_of), None)
        for spell in (int, float):
            with suppress(ValueError):
                found = self.find(spell(text)) if found is None else found
                break
        return found

    def ids(self, labels: Iterable[Hashable]) -> Vertices:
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

    def warn_of_lookalikes(self) -> None:
        """Warn a public function's caller of labels that differ only in Unicode normal form."""
        if isinstance(self.values, range) or self.array.dtype != object:
            return
        texts = (label for label in self.values if isinstance(label, str))
        first_of: dict[str, str] = {}
        for label in filterfalse(str.isascii, texts):
            if is_normalized("NFKC", label):
                continue
            composed = normalize("NFKC", label)
            twin = composed if composed in self.id_of else first_of.setdefault(composed, label)
            if twin != label:
                warn(
                    f"the label {composed!r} is written in two Unicode forms, {twin!a} and "
                    f"{label!a}, which are two vertices; normalise them (NFKC) if they are one"
                )
                return

    @cached_property
    def id_of(self) -> dict[Hashable, int]:
        """The id of every label."""
        labels = self.values if isinstance(self.values, list) else self.array.tolist()
        return dict(zip(labels, range(len(labels)), strict=True))
