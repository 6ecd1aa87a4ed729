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
from typing import TextIO

import dask.config

# All by judgement of what is calm to look at.
_QUIET_SECONDS, _REFRESH_SECONDS, _LINGER_SECONDS = 1.0, 0.2, 0.5
_logger = logging.getLogger("lowhop")


class _Line:
    """The statuses of all threads, side by side on standard error."""

    def __init__(self) -> None:
        self._lock, self._width = threading.RLock(), 0
        self._statuses: dict[object, str] = {}
        self._wipe: threading.Timer | None = None

    def show(self, owner: object, status: str) -> None:
        """Set an owner's status."""
        with self._lock:
            self._statuses[owner] = status
            self._draw()

    def remove(self, owner: object, lingers: bool = False) -> None:
        """Take a status away. One that lingers stays until the next output, or for a moment."""
        with self._lock, suppress(OSError, ValueError):
            if self._statuses.pop(owner, None) is None:
                return
            if not lingers:
                self._draw()
            elif not self._statuses:
                # Unlike a carriage return, backspaces wait in a stream's buffer. So the line goes
                # just before whatever is printed next, and does not flicker if that is a status.
                back = "\b" * self._width
                for stream in _screen():
                    stream.write(back + " " * self._width + back)
                self._width, self._wipe = 0, threading.Timer(_LINGER_SECONDS, self._flush)
                self._wipe.daemon = True
                self._wipe.start()

    def _draw(self) -> None:
        text = "; ".join(self._statuses.values())[: shutil.get_terminal_size().columns - 1]
        if self._wipe:
            self._wipe.cancel()
        self._flush()
        with suppress(OSError, ValueError):  # a closed terminal must not fail the call
            padded = text.ljust(self._width)
            print(f"\r{padded}", end="" if text else "\r", file=sys.stderr, flush=True)
            self._width = len(padded) if text else 0

    def _flush(self) -> None:
        with self._lock, suppress(OSError, ValueError):
            for stream in _screen():
                stream.flush()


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


def _screen() -> list[TextIO]:
    """The streams that write where the line is."""
    streams = [stream for stream in (sys.stderr, sys.stdout) if stream is not None]
    return streams if all(stream.isatty() for stream in streams) else streams[:1]
