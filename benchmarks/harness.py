"""Timing, checking and reporting."""

import ctypes
import gc
import importlib
import math
import multiprocessing
import os
import re
import statistics
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path

import dask
import numpy as np


@dataclass
class Settings:
    quick: bool = False
    threads: int = 2


settings = Settings()
BENCHMARKS = {}


class Skip(Exception):
    """A peer or a data file is missing."""


class Seconds(float):
    """A time, with the most bytes that the work added to the resident memory."""

    memory = None

    def __truediv__(self, count):
        share = Seconds(float(self) / count)
        share.memory = self.memory
        return share


class Proven(float):
    """A bound on a stretch, from a certificate."""


@dataclass
class Row:
    """A time, beside that of another way to the same answer."""

    work: str
    ours: float
    against: str = ""
    theirs: float | None = None
    stretch: float | None = None
    built: float | None = None  # the seconds for the index that was ready

    def cells(self):
        memory, theirs = getattr(self.ours, "memory", None), self.theirs
        paid = ""
        if self.built is not None:
            saved = theirs - self.ours
            paid = f"{math.ceil(self.built / saved):,}" if saved > 0 else "never"
        return {
            "work": self.work + ("" if self.built is None else ", index ready"),
            "lowhop": duration(self.ours),
            "against": self.against,
            "its time": "" if theirs is None else duration(theirs),
            "speed-up": "" if theirs is None else figure(theirs / self.ours),
            "paid after": paid,
            "stretch": "" if self.stretch is None else factor(self.stretch),
            "memory": "" if memory is None else size(round(memory, -6)),
        }


class Facts:
    """A line of a table that has columns of its own."""

    def __init__(self, **columns):
        self.columns = columns

    def cells(self):
        return {name.replace("_", " "): str(value) for name, value in self.columns.items()}


def markdown(rows):
    """A table for each run of rows that have the same columns, without the empty columns."""
    tables = []
    for names, group in groupby((row.cells() for row in rows), key=list):
        lines = list(group)
        used = [name for name in names if any(line[name] for line in lines)]
        table = [used, ["---"] * len(used), *([line[name] for name in used] for line in lines)]
        tables.append("\n".join(f"| {' | '.join(cells)} |" for cells in table))
    return "\n\n".join(tables)


def benchmark(function):
    """Register a generator of rows."""
    BENCHMARKS[function.__name__] = function
    return function


def figure(value):
    """Three digits."""
    rounded = float(f"{value:.3g}")
    return f"{rounded:,.0f}" if rounded >= 100 else f"{rounded:g}"


def factor(stretch):
    digits = f"{stretch:.4f}".rstrip("0").rstrip(".") if stretch < 2 else figure(stretch)
    return "≤ " * isinstance(stretch, Proven) + digits


def duration(seconds):
    unit, scale = ("s", 1) if seconds >= 1 else ("ms", 1e3) if seconds >= 1e-3 else ("µs", 1e6)
    return f"{figure(seconds * scale)} {unit}"


def race(*contestants, repeats=5, warm=True):
    """`(median seconds, last result)` of each. They take turns, so all meet the same noise."""
    runs, results = [[] for _ in contestants], [None] * len(contestants)
    for run in range(warm + (1 if settings.quick else repeats)):
        for number, contestant in enumerate(contestants):
            results[number] = None
            if run == warm:
                _return_free_memory()
            gc.disable()
            resident, start = peak_memory(reset=True), time.perf_counter()
            results[number] = contestant()
            runs[number].append((time.perf_counter() - start, peak_memory() - resident))
            gc.enable()
    return [(_summary(own[warm:]), result) for own, result in zip(runs, results, strict=True)]


def _return_free_memory():
    """Memory that the allocator has kept would hide what the next run needs."""
    with suppress(OSError, AttributeError):
        ctypes.CDLL("libc.so.6").malloc_trim(0)


def _summary(runs):
    times, peaks = zip(*runs, strict=True)
    seconds = Seconds(statistics.median(times))
    seconds.memory = max(*peaks, 0) if sys.platform == "linux" else None
    return seconds


def within_limit(seconds, function, *args):
    """`(seconds, result)` from a forked process, or None if it took longer than the limit."""

    def run():
        try:
            return race(lambda: function(*args), repeats=1, warm=False)[0]
        except Skip as reason:
            return reason

    context = multiprocessing.get_context("fork")
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=lambda: sender.send(run()))
    process.start()
    sender.close()
    try:
        result = receiver.recv() if receiver.poll(seconds) else None
    finally:
        process.kill()
        process.join()
    if isinstance(result, Skip):
        raise result
    return result


def in_new_process(function, *args):
    """A result from a process of its own, whose peak memory is then the function's alone."""
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, context, configure, (settings.quick, settings.threads)) as pool:
        return pool.submit(function, *args).result()


def configure(quick, threads):
    settings.quick, settings.threads = quick, threads
    os.environ["OMP_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = str(threads)
    dask.config.set({"num_workers": threads, "lowhop.progress": False})


def peak_memory(reset=False):
    """The most bytes that this process has had resident, or with `reset` those that it has now."""
    if sys.platform != "linux":
        return 0
    if reset:
        Path("/proc/self/clear_refs").write_text("5")
    return 1024 * int(re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1])


def size(num_bytes):
    return f"{figure(num_bytes / 1e9)} GB" if num_bytes >= 1e9 else f"{figure(num_bytes / 1e6)} MB"


def worst_stretch(found, true, epsilon):
    """Check answers against exact ones."""
    found, true = np.asarray(found, float), np.asarray(true, float)
    if found.shape != true.shape or (found[true == 0] != 0).any():
        raise AssertionError("the answers differ in shape, or in their zeros")
    if (np.isinf(found) != np.isinf(true)).any():
        raise AssertionError("the answers differ in what they reach")
    is_compared = (true > 0) & (true < np.inf)
    stretch = found[is_compared] / true[is_compared]
    if not 1 - 1e-9 <= stretch.min() <= stretch.max() <= 1 + epsilon + 1e-9:
        raise AssertionError(f"stretch from {stretch.min()} to {stretch.max()} at {epsilon=}")
    return float(stretch.max())


def peer(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        raise Skip(f"{name} is not installed") from None


@contextmanager
def silenced():
    """Drop what a C++ peer prints."""
    sys.stdout.flush()
    saved = os.dup(1)
    with open(os.devnull, "w") as nowhere:
        os.dup2(nowhere.fileno(), 1)
        try:
            yield
        finally:
            os.dup2(saved, 1)
            os.close(saved)
