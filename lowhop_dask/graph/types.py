"""Arrays, named by what they hold."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

# Unsigned, so that Numba emits no test for a negative index in the inner loops.
Vertex = np.uint32
MAX_VERTICES = 2**31 - 1

Vertices: TypeAlias = NDArray[np.integer[Any]]  # vertex ids, or their ranks in an index
Indices: TypeAlias = NDArray[np.integer[Any]]  # positions in another array, such as arcs or rows
Offsets: TypeAlias = NDArray[np.integer[Any]]  # run i of a ragged array is [i] up to [i + 1]
Counts: TypeAlias = NDArray[np.integer[Any]]  # degrees, depths, sizes
Words: TypeAlias = NDArray[np.integer[Any]]  # bit sets, tags, and several numbers packed into one
Mask: TypeAlias = NDArray[np.bool_]

Weights: TypeAlias = NDArray[np.floating[Any]]  # of edges or arcs
Lengths: TypeAlias = NDArray[np.floating[Any]]  # of paths; infinite where there is none
Amounts: TypeAlias = NDArray[np.floating[Any]]  # demands and flows
Reals: TypeAlias = NDArray[np.floating[Any]]  # potentials, coordinates, sums

LabelArray: TypeAlias = NDArray[Any]  # the user's names for vertices
Array: TypeAlias = NDArray[Any]  # only where any element type will do
