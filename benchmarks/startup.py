"""What it costs to have lowhop installed, and to start it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.harness import Row, benchmark, race, settings

QUICKSTART = Path(__file__).parent.parent / "examples" / "quickstart.py"
IMPORT = """
import importlib.metadata as metadata, sys, time
find, wanted = metadata.entry_points, sys.argv[1:]
metadata.entry_points = lambda **query: [e for e in find(**query) if e.name in wanted]
start = time.perf_counter()
import networkx
print(time.perf_counter() - start)
"""
FIRST_ROUTE = """
import time
start = time.perf_counter()
import networkx as nx
print(time.perf_counter() - start)
G = nx.grid_2d_graph(100, 100)
nx.set_edge_attributes(G, 2.5, "length")
start = time.perf_counter()
path = nx.shortest_path(G, (0, 0), (99, 99), weight="length", backend="lowhop")
print(time.perf_counter() - start)
assert len(path) == 199
"""


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command,
        env=os.environ | environment,
        check=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
    ).stdout


@benchmark
def startup():
    runs = [
        [float(python("-c", IMPORT, *backends)) for backends in (["lowhop"], [])]
        for _ in range(1 if settings.quick else 20)
    ]
    ours, bare = map(min, zip(*runs, strict=True))
    yield Row("`import networkx`", ours, "the same without lowhop", bare)
    if settings.quick:
        return
    with tempfile.TemporaryDirectory() as cache:
        runs = [python("-c", FIRST_ROUTE, NUMBA_CACHE_DIR=cache).split() for _ in range(9)]
        imported, routed = np.median(np.array(runs, float), axis=0)
        yield Row("the first route, nothing compiled", routed, "`import networkx`", imported)
        watched = {"NUMBA_CACHE_DIR": cache, "DASK_LOWHOP__PROGRESS": "True"}
        for state, repeats in (("cold", 1), ("warm", 5)):
            [(seconds, said)] = race(
                lambda: python(QUICKSTART, **watched), repeats=repeats, warm=False
            )
            if ("compiling" in said) != (state == "cold"):
                raise AssertionError(f"with a {state} cache the quickstart said: {said}")
            yield Row(f"the quickstart, {state} cache", float(seconds))
