"""Labels as saved: a range, an array of numbers, or any others as the bytes of a JSON list."""

import json
from collections.abc import Hashable

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray, Words


def to_array(labels: Labels) -> range | LabelArray:
    """An array of objects is fit for a pickle. For a folder it must still pass `as_json`."""
    if isinstance(labels.values, range):
        return labels.values
    array = labels.array
    return array if array.dtype == object else array.astype(f"{array.dtype.kind}8")


def from_array(saved: range | LabelArray) -> Labels:
    """The inverse of `to_array`, with or without `as_json`."""
    if isinstance(saved, np.ndarray) and saved.dtype == np.uint8:
        return Labels(list(map(_hashable, json.loads(saved.tobytes()))))
    is_objects = isinstance(saved, np.ndarray) and saved.dtype == object
    return Labels(list(saved) if is_objects else saved)


def as_json(labels: LabelArray) -> Words:
    """Text, numbers and tuples of them, without a pickle."""
    return np.frombuffer(json.dumps(labels.tolist(), default=_plain).encode(), np.uint8)


def _plain(label: object) -> float:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    raise InputError(f"only text, numbers and tuples of them can be saved as labels, not {label!r}")


def _hashable(label: object) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
