"""Peak memory, and how it and the time grow with the size of the graph."""

import tempfile
import time
from pathlib import Path

import numpy as np

import lowhop_dask as lh
from benchmarks import graphs
from benchmarks.flows import demand_on, proven_gap
from benchmarks.graphs import edges, truth
from benchmarks.harness import (
    Row,
    Skip,
    benchmark,
    cost,
    in_new_process,
    peak_memory,
    size,
    worst_stretch,
)

JOBS = {
    "index build": lambda g, _: lh.build_index(g),
    "flow": lh.transship,
}


def _run(job, path, repeats):
    """The median seconds, the peak bytes above the idle process, and the result."""
    for side in (30, 170):  # loads the kernels, for one chunk and for several
        JOBS[job](lh.Graph.from_edges(*graphs.grid(side)), np.resize([1.0, -1.0], side * side))
    idle = peak_memory(reset=True)
    with np.load(path) as arrays:
        g, demand = lh.Graph.from_edges(*map(arrays.get, "uvw")), arrays["demand"]
    times, peaks = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        result = JOBS[job](g, demand)
        times.append(time.perf_counter() - start)
        peaks.append(peak_memory() - idle)
    return np.median(times), peaks[0], result if job == "flow" else result.distances(0)


def measure(job, name, repeats=3):
    if not peak_memory():
        raise Skip("peak memory is read from Linux's /proc")
    demand = demand_on(name, "every vertex")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "graph.npz"
        np.savez(path, demand=demand, **dict(zip("uvw", edges(name), strict=True)))
        seconds, peak, result = in_new_process(_run, job, path, repeats)
    if job == "flow":
        return seconds, max(peak, 1), proven_gap(name, demand, result, 0.01)
    return seconds, max(peak, 1), worst_stretch(result, truth(name, 0), 0.01)


@benchmark
def ten_times():
    for job in JOBS:
        (time_1, peak_1, _), (time_10, peak_10, stretch) = (
            measure(job, name) for name in ("grid", "grid x10")
        )
        yield cost(
            f"{job}, grid of 1,000,000 vertices", time_10, "a tenth the size", time_1, 15, stretch
        )
        yield Row(
            "its peak memory",
            size(peak_10),
            "a tenth the size",
            size(peak_1),
            peak_10 / peak_1,
            ceiling=12,
        )


@benchmark
def memory():
    name = "FLA weighted"
    for job, ceiling in (("index build", 300), ("flow", 400)):
        _, peak, stretch = measure(job, name, repeats=1)
        count = len(edges(name)[0])
        work = f"peak bytes an edge, {job}, {name}"
        yield Row(work, size(peak), "edges", f"{count:,}", peak / count, None, ceiling, stretch)
