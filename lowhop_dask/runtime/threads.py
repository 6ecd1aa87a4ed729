"""The threads of this process.

lowhop brings its own pool rather than take Dask's setting `pool`, which may name processes: local
tasks write into their caller's arrays and share its locks.
"""

import contextvars
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

import dask.config
from dask.system import CPU_COUNT

# A pool for each calling thread, so that a task which starts tasks never waits for its own pool.
_of_thread = threading.local()


class _Pool(ThreadPoolExecutor):
    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        """A task sees its caller's context variables, as it would in Dask's own pool."""
        return super().submit(contextvars.copy_context().run, fn, *args, **kwargs)


def num_threads() -> int:
    """Dask's setting `num_workers`, or else the number of cores."""
    return dask.config.get("num_workers", None) or CPU_COUNT


def thread_pool() -> ThreadPoolExecutor:
    """The calling thread's pool."""
    wanted = os.getpid(), num_threads()  # a forked child inherits a pool, but not its threads
    if getattr(_of_thread, "made_for", None) != wanted:
        _of_thread.made_for, _of_thread.pool = wanted, _Pool(wanted[1], "lowhop")
    return _of_thread.pool
