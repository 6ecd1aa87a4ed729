"""The answers to queries. Each names the solver that made it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from lowhop_dask.graph.types import Array


@dataclass(frozen=True, eq=False)
class Path:
    """A simple path of the input graph. Where there is none, it is empty and infinitely long."""

    vertices: Array
    length: float
    solver: str


class Distances(np.ndarray[Any, np.dtype[np.float64]]):
    """An array of distances, with the `solver` that made it and the `rounds` over chunks it took.

    Arithmetic on it gives plain arrays.
    """

    solver: str | None = None
    rounds: int | None = None

    def __array_finalize__(self, source: Any) -> None:
        self.__dict__.update(getattr(source, "__dict__", {}))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if return_scalar else array

    def __reduce__(self) -> tuple[Any, ...]:
        return labelled, (np.asarray(self), self.solver, self.rounds)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def labelled(values: Array, solver: str, rounds: int | None = None) -> Distances:
    """Attach the solver's name to its distances."""
    distances = values.view(Distances)
    distances.solver, distances.rounds = solver, rounds
    return distances
