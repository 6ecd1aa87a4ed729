"""What a call tells its user: its solver in the log, and its progress or compiling on one line.

The line shows on a terminal or in a notebook, and never in a pipe. The Dask setting
`lowhop.progress` (or `DASK_LOWHOP__PROGRESS`) forces it on or off.
"""

import logging
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import dask.config

_QUIET_SECONDS, _REFRESH_SECONDS = 1.0, 0.2  # by judgement of what is calm to look at
_logger = logging.getLogger("lowhop")


class _Line:
    """The statuses of all threads, side by side on standard error."""

    def __init__(self) -> None:
        self._lock, self._width = threading.RLock(), 0
        self._statuses: dict[object, str] = {}

    def show(self, owner: object, status: str) -> None:
        """Set an owner's status."""
        with self._lock:
            self._statuses[owner] = status
            self._draw()

    def remove(self, owner: object) -> None:
        """Take an owner's status away."""
        with self._lock:
            if self._statuses.pop(owner, None) is not None:
                self._draw()

    def _draw(self) -> None:
        text = "; ".join(self._statuses.values())[: shutil.get_terminal_size().columns - 1]
        with suppress(OSError, ValueError):  # a closed terminal must not fail the call
            padded = text.ljust(self._width)
            print(f"\r{padded}", end="" if text else "\r", file=sys.stderr, flush=True)
            self._width = len(padded) if text else 0


line = _Line()


def is_watched() -> bool:
    """Whether someone reads standard error as it is written, or has asked for progress."""
    forced = dask.config.get("lowhop.progress", None)
    if forced is not None:
        return bool(forced)
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a status. The line is wiped at the end."""
    if not title or not is_watched():
        yield lambda status: None
        return
    is_paced = not dask.config.get("lowhop.progress", None)
    due = time.monotonic() + _QUIET_SECONDS * is_paced

    def show(status: str) -> None:
        nonlocal due
        if time.monotonic() >= due:
            due = time.monotonic() + _REFRESH_SECONDS * is_paced
            line.show(show, f"lowhop {title}: {status}")

    try:
        yield show
    finally:
        line.remove(show)


def log_solver(what: str, solver: str) -> None:
    """Name the solver of an answer that cannot carry it. The record has it as `solver`."""
    _logger.debug("%s by solver %r", what, solver, extra={"solver": solver}, stacklevel=2)
