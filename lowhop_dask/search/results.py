"""The answers to queries. Each names the solver that made it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lowhop_dask.graph.types import Array, Lengths, Vertices


@dataclass(frozen=True, eq=False)
class Path:
    """A simple path of the input graph. Where there is none, it is empty and infinitely long.

    Attributes
    ----------
    vertices : numpy.ndarray of int
        The vertex ids along the path, from the source to the target.
    length : float
        The sum of the weights of its edges, or ``inf`` if there is no path.
    solver : str
        The name of the solver that found it.

    Examples
    --------
    >>> import lowhop_dask as lh
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> path = lh.shortest_path(g, 0, 2)
    >>> path.vertices.tolist(), path.length, path.solver
    ([0, 1, 2], 5.0, 'search')
    """

    vertices: Vertices
    length: float
    solver: str


@dataclass(frozen=True, eq=False)
class Nearest:
    """By vertex id, the nearest source or -1, and its distance or ``inf``. See `nearest`."""

    source: Vertices
    distance: Lengths
    solver: str


class Distances(np.ndarray[Any, np.dtype[np.float64]]):
    """A NumPy array of distances that records how they were found.

    An entry is ``inf`` where there is no route. Arithmetic on it gives plain arrays.

    Attributes
    ----------
    solver : str or None
        The name of the solver that made it.
    rounds : int or None
        The number of rounds over the chunks that it took, or None if it did not run in rounds.

    Examples
    --------
    >>> import lowhop_dask as lh
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> distances = lh.distances(g, [0])
    >>> distances.tolist(), distances.solver
    ([0.0, 2.0, 5.0], 'search')
    """

    solver: str | None = None
    rounds: int | None = None

    def __array_finalize__(self, source: object) -> None:
        self.__dict__.update(getattr(source, "__dict__", {}))

    def __array_wrap__(
        self, array: Array, context: object = None, return_scalar: bool = False
    ) -> Any:
        return array[()] if return_scalar else array

    def __reduce__(self) -> tuple[object, ...]:
        return labelled, (np.asarray(self), self.solver, self.rounds)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def labelled(values: Lengths, solver: str, rounds: int | None = None) -> Distances:
    """Attach the solver's name to its distances."""
    distances = values.view(Distances)
    distances.solver, distances.rounds = solver, rounds
    return distances
