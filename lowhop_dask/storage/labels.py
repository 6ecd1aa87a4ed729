"""Labels as saved: a range, or blocks, each an array of numbers or the bytes of a JSON list."""

import json
from collections.abc import Hashable

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.label_blocks import labels_in
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray, Words
from lowhop_dask.runtime.tasks import Handle, converted, is_local, kept

_BLOCK = 1_000_000  # labels in a file that one process writes, for a cluster to load; by judgement


def to_arrays(labels: Labels) -> range | list[Handle]:
    """An array of objects is fit for a pickle. For a folder it must still pass `as_json`."""
    if labels.span is not None:
        return labels.span
    blocks = labels.blocks
    if is_local(blocks):
        blocks = np.split(labels.array, range(_BLOCK, len(labels), _BLOCK))
    return converted(_widened, blocks)


def from_arrays(saved: range | list[Handle]) -> Labels:
    """The inverse of `to_arrays`, with or without `as_json`. Blocks on the workers stay there."""
    if isinstance(saved, range):
        return Labels(saved)
    return labels_in(kept(converted(_decoded, saved)))


def as_json(labels: LabelArray) -> Words:
    """Text, numbers and tuples of them, without a pickle."""
    return np.frombuffer(json.dumps(labels.tolist(), default=_plain).encode(), np.uint8)


def _widened(block: LabelArray) -> LabelArray:
    return block if block.dtype == object else block.astype(f"{block.dtype.kind}8", copy=False)


def _decoded(saved: LabelArray) -> LabelArray:
    if saved.dtype != np.uint8:
        return saved
    return np.fromiter(map(_hashable, json.loads(saved.tobytes())), object)


def _plain(label: object) -> float:
    if isinstance(label, np.integer | np.floating | np.bool_):
        return label.item()
    raise InputError(f"only text, numbers and tuples of them can be saved as labels, not {label!r}")


def _hashable(label: object) -> Hashable:
    return tuple(map(_hashable, label)) if isinstance(label, list) else label
