"""What it costs to have lowhop installed, and to start it."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.harness import Row, benchmark, duration, race, settings

QUICKSTART = Path(__file__).parent.parent / "examples" / "quickstart.py"
IMPORT = """
import importlib.metadata as metadata, sys, time
find, wanted = metadata.entry_points, sys.argv[1:]
metadata.entry_points = lambda **query: [e for e in find(**query) if e.name in wanted]
start = time.perf_counter()
import networkx
print(time.perf_counter() - start)
"""


def python(*arguments, **environment):
    command = [sys.executable, *arguments]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    ).stdout


@benchmark
def startup():
    runs = [
        [float(python("-c", IMPORT, *backends)) for backends in (["lowhop"], [])]
        for _ in range(1 if settings.quick else 20)
    ]
    ours, bare = map(min, zip(*runs, strict=True))
    yield Row(
        "milliseconds added to `import networkx`",
        duration(ours),
        "no backend",
        duration(bare),
        1000 * (ours - bare),
        ceiling=10,
    )
    if settings.quick:
        return
    with tempfile.TemporaryDirectory() as cache:
        for state, repeats, ceiling in (("cold", 1, 45), ("warm", 5, 5)):
            [(seconds, said)] = race(
                lambda: python(QUICKSTART, NUMBA_CACHE_DIR=cache), repeats=repeats, warm=False
            )
            if ("Compiling" in said) != (state == "cold"):
                raise AssertionError(f"with a {state} cache the quickstart said: {said}")
            yield Row(
                f"seconds for the quickstart, {state} cache",
                duration(seconds),
                ratio=seconds,
                ceiling=ceiling,
            )
