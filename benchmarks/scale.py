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
    Facts,
    Skip,
    benchmark,
    duration,
    factor,
    figure,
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


def measure(job, name, repeats):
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
def scale():
    for job in JOBS:
        for name, repeats in (("grid", 3), ("grid x10", 3), ("FLA weighted", 1)):
            (seconds, peak, stretch), count = measure(job, name, repeats), len(edges(name)[0])
            yield Facts(
                work=f"{job}, {name.removesuffix(' x10')}",
                edges=f"{count:,}",
                lowhop=duration(seconds),
                stretch=factor(stretch),
                peak_memory=size(peak),
                bytes_an_edge=figure(peak / count),
            )
