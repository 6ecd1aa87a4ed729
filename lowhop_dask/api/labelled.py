"""What a graph, an index and an emulator share: labels, and how they are saved and pickled."""

import os
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Self

from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray, Vertices
from lowhop_dask.storage import folder as folders
from lowhop_dask.storage.pickles import from_state, to_state
from lowhop_dask.storage.schema import Record


class Labelled(ABC):
    """Work on one graph's vertices that can be saved."""

    _labels: Labels

    @property
    def num_vertices(self) -> int:
        """The number of vertices."""
        return len(self._labels)

    @property
    def labels(self) -> LabelArray:
        """The label of each vertex, read-only."""
        return self._labels.array

    def ids(self, labels: Iterable[Any]) -> Vertices:
        """The vertex id of each label."""
        return self._labels.ids(labels)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write this and its labels to a folder, for `load`."""
        folders.save(folder, self._to_arrays())

    def __getstate__(self) -> dict[str, Any]:
        return to_state(self._to_arrays())

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "version" in state:
            self._from_arrays(from_state(state))
        else:
            self._from_attributes(state)

    @classmethod
    def _loaded(cls, saved: Record) -> Self:
        work = cls.__new__(cls)
        work._from_arrays(saved)
        return work

    @abstractmethod
    def _to_arrays(self) -> Record:
        """The record that folders and pickles hold."""

    @abstractmethod
    def _from_arrays(self, saved: Record) -> None:
        """Initialise from that record."""

    @abstractmethod
    def _from_attributes(self, state: dict[str, Any]) -> None:
        """Initialise from a pickle of the first release, which holds that release's attributes."""


def labels_of(work: Labelled) -> Labels:
    """The labels, with their look-ups."""
    return work._labels
