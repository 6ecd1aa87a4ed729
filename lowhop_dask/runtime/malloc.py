"""Let a long task reuse the memory that it frees, as any other process would.

Dask starts its workers with `MALLOC_TRIM_THRESHOLD_`, so that their resident memory shows what they
hold. With that set, glibc maps every array afresh and returns it when freed. A task that makes
hundreds of short-lived arrays then spends a third of its time on page faults.
"""

import ctypes
import os
import platform
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_TRIM, _MMAP = -1, -3  # M_TRIM_THRESHOLD and M_MMAP_THRESHOLD of mallopt(3)
_DEFAULT_MMAP, _GREATEST_MMAP = 128 * 1024, 32 * 1024**2  # glibc moves between these by itself

_lock = threading.Lock()
_users = 0


@contextmanager
def reusing_freed_memory() -> Iterator[None]:
    """Use glibc's usual thresholds for a while. Then put the worker's back, and trim."""
    global _users
    trim = os.environ.get("MALLOC_TRIM_THRESHOLD_", "")
    is_tuned_by_hand = "MALLOC_MMAP_THRESHOLD_" in os.environ or "GLIBC_TUNABLES" in os.environ
    if not trim.isdecimal() or is_tuned_by_hand or platform.libc_ver()[0] != "glibc":
        yield
        return
    libc = ctypes.CDLL(None)
    with _lock:
        _users += 1
        libc.mallopt(_MMAP, _GREATEST_MMAP)
        libc.mallopt(_TRIM, 2 * _GREATEST_MMAP)
    try:
        yield
    finally:
        with _lock:
            _users -= 1
            if not _users:
                libc.mallopt(_MMAP, _DEFAULT_MMAP)
                libc.mallopt(_TRIM, min(int(trim), 2**31 - 1))
                libc.malloc_trim(0)
