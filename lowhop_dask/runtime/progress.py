"""One line of progress for long calls: on a terminal or in a notebook, and never in a pipe.

The Dask setting `lowhop.progress` (or `DASK_LOWHOP__PROGRESS`) forces it on or off.
"""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import dask.config
from tqdm import tqdm

_QUIET_SECONDS = 1.0
_REFRESH_SECONDS = 0.2


class _Line(tqdm):  # type: ignore[misc]
    monitor_interval = 0  # no thread of its own


def is_watched() -> bool:
    """Whether someone reads standard error as it is written, or has asked for progress."""
    forced = dask.config.get("lowhop.progress", None)
    if forced is not None:
        return bool(forced)
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


def say(message: str) -> None:
    """A line that stays, if anyone is watching."""
    if is_watched():
        _Line.write(f"lowhop: {message}", sys.stderr)


@contextmanager
def progress(title: str) -> Iterator[Callable[[str], None]]:
    """Yields a function that shows a status. The line is wiped at the end."""
    if not title or not is_watched():
        yield lambda status: None
        return
    is_forced = dask.config.get("lowhop.progress", None)
    with _Line(
        bar_format="{desc}",
        leave=False,
        miniters=0,
        delay=0 if is_forced else _QUIET_SECONDS,
        mininterval=0 if is_forced else _REFRESH_SECONDS,
    ) as line:

        def show(status: str) -> None:
            line.set_description_str(f"lowhop {title}: {status}", refresh=False)
            line.update()

        yield show
