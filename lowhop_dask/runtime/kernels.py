"""The decorators that compile kernels with Numba."""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. They tell Numba a scalar's width, and to a type checker it stays an int.
int64: Any = np.int64
uint32: Any = np.uint32


_OPTIONS = {"nogil": True, "cache": True, "error_model": "numpy"}


def kernel(function: Function) -> Function:
    """Compile a function on first use. Kernels are serial: Dask supplies the threads."""
    return numba.njit(**_OPTIONS)(function)


def subroutine(function: Function) -> Function:
    """A kernel that only other kernels may call. Without a Python entry it compiles faster."""
    return numba.njit(**_OPTIONS, no_cpython_wrapper=True)(function)


def inlined(function: Function) -> Function:
    """A subroutine that is compiled into its callers, for the innermost loops."""
    return numba.njit(**_OPTIONS, no_cpython_wrapper=True, forceinline=True)(function)
