"""One line of progress for long calls: on a terminal or in a notebook, and never in a pipe.

The Dask setting `lowhop.progress` (or `DASK_LOWHOP__PROGRESS`) forces it on or off.
"""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import dask.config

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a status. The line is wiped at the end."""
    forced = dask.config.get("lowhop.progress", None)
    is_watched = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
    is_shown = is_watched if forced is None else forced
    due, width = time.monotonic() + (0 if forced else _QUIET_SECONDS), 0

    def show(status: str) -> None:
        nonlocal due, width
        if is_shown and time.monotonic() >= due:
            line = f"lowhop {title}: {status}".ljust(width)
            print("\r" + line, end="", file=sys.stderr, flush=True)
            due, width = time.monotonic() + _REFRESH_SECONDS, len(line)

    try:
        yield show
    finally:
        if width:
            print("\r" + " " * width, end="\r", file=sys.stderr, flush=True)
