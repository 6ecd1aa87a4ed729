"""Labels that stay on the workers, in blocks by range of ids. A question goes to their owners."""

from collections.abc import Hashable
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.errors import InputError
from lowhop_dask.graph.arrays import distinct_with_positions
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, Indices, LabelArray, Vertex
from lowhop_dask.graph.vectors import VertexVector, cut
from lowhop_dask.runtime.tasks import Handle, ask, is_local, task

_INCOMPARABLE = TypeError, ValueError, ArithmeticError  # what `<` raises for unlike objects


class _Outline(NamedTuple):
    size: int
    ends: LabelArray  # the first label and the last, if there are any
    is_sorted: bool


def labels_in(blocks: list[Handle]) -> Labels:
    """The labels in some consecutive arrays of one dtype, which stay where they are."""
    if is_local(blocks):
        return _joined(blocks)
    outlines = ask(_outline, blocks)
    filled = [i for i, outline in enumerate(outlines) if outline.size]
    if not filled:
        return Labels(outlines[0].ends)
    return LabelBlocks([blocks[i] for i in filled], [outlines[i] for i in filled])


def rows_by_owner(labels: LabelArray, splitters: LabelArray) -> list[Indices]:
    """For each block of sorted labels, the positions of those of these that would lie in it."""
    if labels.dtype != splitters.dtype:  # NumPy might round both to floats
        labels, splitters = labels.astype(object), splitters.astype(object)
    owner = np.searchsorted(splitters, labels, side="right")
    order = np.argsort(owner, kind="stable")
    return np.split(order, np.cumsum(np.bincount(owner, minlength=len(splitters) + 1))[:-1])


class LabelBlocks(Labels):
    """The client holds only the size and the first label of each block, until `values` is read."""

    def __init__(self, blocks: list[Handle], outlines: list[_Outline]) -> None:
        sizes, ends, is_sorted = zip(*outlines, strict=True)
        self._vector = VertexVector(blocks, np.cumsum([0, *sizes]))
        self._dtype = ends[0].dtype
        is_in_order = all(is_sorted) and _is_sorted(np.concatenate(ends))
        self.splitters = np.concatenate([pair[:1] for pair in ends])[1:] if is_in_order else None

    def __len__(self) -> int:
        return int(self._vector.bounds[-1])

    def __reduce__(self) -> NoReturn:
        raise InputError("labels that are held by the workers cannot be pickled; use save and load")

    @cached_property
    def values(self) -> LabelArray:  # type: ignore[override]
        """All the labels, in this process."""
        return self._vector.gather()

    @property
    def dtype(self) -> np.dtype[Any]:
        return self._dtype

    @property
    def span(self) -> None:
        return None

    @property
    def blocks(self) -> list[Handle]:
        return self._vector.blocks

    def whole(self) -> Handle:
        return task(_joined, self.blocks)

    def between(self, start: int, stop: int) -> Handle:
        blocks, bounds = self._vector
        first, last = np.searchsorted(bounds[1:-1], [start, max(stop - 1, start)], side="right")
        return task(_cut_out, blocks[first : last + 1], start - bounds[first], stop - bounds[first])

    def at(self, ids: ArrayLike) -> LabelArray:
        if self._is_gathered:
            return super().at(ids)
        if not np.size(ids):
            return np.empty(np.shape(ids), self.dtype)
        blocks, bounds = self._vector
        vertices, [positions] = distinct_with_positions(np.asarray(ids, Vertex).ravel())
        asked = zip(blocks, cut(vertices, vertices, bounds), bounds, strict=False)
        found = ask(np.take, [(block, own - start) for block, own, start in asked if len(own)])
        return np.concatenate(found)[positions].reshape(np.shape(ids))

    def find(self, label: Hashable) -> int | None:
        if self._is_gathered:
            return super().find(label)
        [vertex] = self.find_all(np.fromiter([label], object)).tolist()
        return None if vertex < 0 else vertex

    def find_all(self, labels: LabelArray) -> Array:
        if self._is_gathered:
            return super().find_all(labels)
        blocks, bounds = self._vector
        asked = [(i, rows) for i, rows in enumerate(self._rows_to_ask(labels)) if len(rows)]
        calls = [(blocks[i], labels[rows]) for i, rows in asked]
        answers = ask(_find_in, calls, self.splitters is not None)
        ids = np.full(len(labels), -1)
        for (i, rows), found in zip(asked, answers, strict=True):
            ids[rows[found >= 0]] = found[found >= 0] + bounds[i]
        return ids

    @property
    def _is_gathered(self) -> bool:
        return "values" in vars(self)

    def _rows_to_ask(self, labels: LabelArray) -> list[Indices]:
        """Every block is asked for every label if no order tells its owner."""
        if self.splitters is not None:
            with suppress(*_INCOMPARABLE):
                return rows_by_owner(labels, self.splitters)
        return [np.arange(len(labels))] * len(self.blocks)


def _joined(blocks: list[LabelArray]) -> Labels:
    return Labels(blocks[0] if len(blocks) == 1 else np.concatenate(blocks))


def _cut_out(blocks: list[LabelArray], start: int, stop: int) -> LabelArray:
    return np.concatenate(blocks)[start:stop].copy()


def _outline(block: LabelArray) -> _Outline:
    return _Outline(len(block), block[[0, -1][: len(block)]], _is_sorted(block))


def _is_sorted(labels: LabelArray) -> bool:
    with suppress(*_INCOMPARABLE):
        return bool((labels[:-1] < labels[1:]).all())
    return False


def _find_in(block: LabelArray, labels: LabelArray, is_sorted: bool) -> Array:
    if is_sorted and block.dtype == object:  # spare the dict of the whole block
        with suppress(*_INCOMPARABLE):
            found = np.searchsorted(block[:-1], labels.astype(object))
            return np.where(block[found] == labels, found, -1)
    return Labels(block).find_all(labels)
