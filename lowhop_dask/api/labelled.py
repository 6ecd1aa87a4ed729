"""What a graph, an index and an emulator share: labels, and how they are saved and pickled."""

import os
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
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
        """The label of each vertex, read-only. On a cluster, the first use gathers them."""
        return self._labels.array

    def ids(self, labels: Iterable[Hashable]) -> Vertices:
        """Look up the vertex id of each label.

        Parameters
        ----------
        labels : iterable
            Labels of vertices. A single one goes in a list too.

        Returns
        -------
        ndarray of int
            The ids, in the same order.

        Raises
        ------
        InputError
            If no vertex has one of the labels.

        Examples
        --------
        >>> g = lh.Graph.from_networkx(nx.path_graph("abc"), weight=None)
        >>> g.ids(["c", "a"]).tolist()
        [2, 0]
        """
        return self._labels.ids(labels)

    def save(self, folder: str | os.PathLike[str]) -> None:
        """Write this and its labels to a folder, for `load`.

        An interrupted save leaves the previous one whole.

        Parameters
        ----------
        folder : str or path-like
            A new folder, or one that holds the same kind of work, which is replaced.

        Raises
        ------
        InputError
            If the folder holds anything else, or a label is not text, a number or a tuple of those.

        Examples
        --------
        >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
        >>> g.save("small.graph")
        >>> lh.load("small.graph").num_edges
        2
        """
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
