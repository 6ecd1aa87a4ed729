"""The decorators that compile kernels with Numba."""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event

from lowhop_dask.errors import warn
from lowhop_dask.runtime.progress import is_watched, line

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. They tell Numba a scalar's width, and to a type checker it stays an int.
int64: Any = np.int64
uint32: Any = np.uint32

IS_INTERPRETED = bool(numba.config.DISABLE_JIT)  # kernels run as Python, to be debugged


def kernel(function: Function) -> Function:
    """Compile a function on first use. Kernels are serial: Dask supplies the threads."""
    return _compiled(function)


def subroutine(function: Function) -> Function:
    """A kernel that only other kernels may call. Without a Python entry it compiles faster."""
    return _compiled(function, no_cpython_wrapper=True)  # an option that Numba does not document


def inlined(function: Function) -> Function:
    """A subroutine that is compiled into its callers, for the innermost loops."""
    return _compiled(function, no_cpython_wrapper=True, forceinline=True)


def _compiled(function: Function, **options: bool) -> Function:
    if IS_INTERPRETED:
        # Compiled arithmetic wraps round and divides by zero in silence.
        return np.errstate(all="ignore")(function)
    # Nothing calls a kernel through a C pointer, and that entry takes a sixth of the compile time.
    options = {"nogil": True, "no_cfunc_wrapper": True, **options}
    jit = partial(numba.njit, function, error_model="numpy", **options)
    try:
        compiled = jit(cache=True)
    except RuntimeError:  # Numba has found no folder to write to
        _warn_of_no_cache()
        return jit()
    _drop_outdated(inspect.getfile(function), compiled.stats.cache_path)
    return compiled


@cache
def _drop_outdated(source: str, folder: str) -> None:
    """After an upgrade, Numba would fail on a cached signature whose class has been renamed."""
    with suppress(OSError):
        changed = Path(source).stat().st_mtime
        for index in Path(folder).glob(f"{Path(source).stem}.*.nbi"):
            if index.stat().st_mtime < changed:
                index.unlink()


@cache
def _warn_of_no_cache() -> None:
    warn(
        "lowhop cannot write its compiled kernels anywhere, so every process will compile them "
        "again; set NUMBA_CACHE_DIR to a writable folder"
    )


class _Notice(event.Listener):  # type: ignore[misc]
    """Numba sends these events only for a function that is not in its cache.

    It holds its compiler's lock meanwhile, so those of a callee nest, and threads take turns.
    """

    depth = count = 0

    def on_start(self, started: Any) -> None:
        self.depth += 1
        module = started.data["dispatcher"].py_func.__module__ or ""  # generated code has none
        if module.startswith("lowhop_dask.") and is_watched():
            self.count += 1
            line.show(self, f"lowhop: compiling kernel {self.count} (first run only)")

    def on_end(self, _: Any) -> None:
        self.depth = max(self.depth - 1, 0)  # lowhop may be imported in the middle of a compilation
        if not self.depth:
            line.remove(self)


event.register("numba:compile", _Notice())
