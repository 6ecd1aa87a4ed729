"""Run one command, and turn whatever goes wrong into one line and an exit status."""

import io
import os
import re
import sys
import warnings
from collections.abc import Sequence
from concurrent.futures import CancelledError
from contextlib import AbstractContextManager, nullcontext

from lowhop_dask import InputError, NotConverged
from lowhop_dask.cli import commands
from lowhop_dask.cli.arguments import parser

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130
_KEYWORD = re.compile(
    r"\b(weight|columns|directed|header|decimal|comments|encoding|format|delimiter|amount)"
    r"=(\([^)]*\)|'[^']*'|\w*)"
)


def main(argv: Sequence[str] | None = None) -> int:
    """The entry point."""
    arguments = parser().parse_args(argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")  # as in files, on any system
    try:
        with warnings.catch_warnings(), _cluster(arguments.scheduler):
            warnings.showwarning = lambda message, *_, **__: _say("warning", message)
            getattr(commands, arguments.command)(arguments)
    except BrokenPipeError:  # the reader, such as `head`, has had enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        _say("error", error)
        return _BAD_INPUT
    except _failures() as error:
        _say("error", str(error) or type(error).__name__)
        return _FAILED
    except KeyboardInterrupt:
        _say("error", "interrupted")
        return _INTERRUPTED
    return 0


def _cluster(address: str | None) -> AbstractContextManager[object]:
    if address is None:
        return nullcontext()
    from distributed import Client

    try:
        return Client(address)
    except (OSError, ValueError) as error:
        raise InputError(f"no scheduler answers at {address}: {error}") from None


def _failures() -> tuple[type[Exception], ...]:
    from distributed import KilledWorker

    return NotConverged, commands.NoPath, MemoryError, CancelledError, KilledWorker


def _say(level: str, message: object) -> None:
    line = _KEYWORD.sub(_as_flag, " ".join(str(message).splitlines()))
    print(f"lowhop: {level}: {line}", file=sys.stderr)


def _as_flag(keyword: re.Match[str]) -> str:
    """The library's messages name Python's arguments."""
    if keyword[1] == "directed":
        return "--no-directed" if keyword[2] == "False" else "--directed"
    words = {"True": "yes", "False": "no", "None": "none"}
    value = words.get(keyword[2], keyword[2].strip("()").replace(", ", ","))
    return f"--{keyword[1]} {value}".rstrip()
