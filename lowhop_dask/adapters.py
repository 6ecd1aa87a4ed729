"""What the NetworkX backend, the igraph adapter and the command line need beyond the public API.

They import `lowhop_dask` and this module, and nothing deeper. These names are not public: they
change together with their users. Those that need NumPy, Numba or Dask are loaded on first use.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING

from lowhop_dask.arguments import DISTANCE_SOLVERS as DISTANCE_SOLVERS
from lowhop_dask.arguments import PATH_SOLVERS as PATH_SOLVERS
from lowhop_dask.arguments import DistanceSolver as DistanceSolver
from lowhop_dask.arguments import NegativeWeight as NegativeWeight
from lowhop_dask.arguments import PathSolver as PathSolver
from lowhop_dask.arguments import absent_attribute as absent_attribute
from lowhop_dask.arguments import check_choice as check_choice
from lowhop_dask.arguments import check_cutoff as check_cutoff
from lowhop_dask.arguments import check_epsilon as check_epsilon
from lowhop_dask.arguments import check_number as check_number
from lowhop_dask.arguments import check_weight as check_weight
from lowhop_dask.errors import warn as warn

if TYPE_CHECKING:
    from lowhop_dask.api.for_adapters import *  # noqa: F403
else:

    def __getattr__(name: str) -> object:
        if name.startswith("__"):
            raise AttributeError(name)
        globals()[name] = getattr(import_module("lowhop_dask.api.for_adapters"), name)
        return globals()[name]


def is_loaded() -> bool:
    """Whether this process has already paid for importing the kernels."""
    return "lowhop_dask.api.graph" in sys.modules
