"""`lowhop compile`, and the notice that kernels are being compiled."""

import os
import pickle
import subprocess
import sys
from contextlib import suppress

import dask.config
import pytest

from lowhop_dask.runtime.progress import line, progress

UNCALLED = """
import pkgutil, sys
from importlib import import_module
from numba.core.dispatcher import Dispatcher
import lowhop_dask
from lowhop_dask.cli.main import main

assert main(["compile"]) == 0
for module in pkgutil.walk_packages(lowhop_dask.__path__, "lowhop_dask."):
    if not module.name.endswith("__main__"):
        for name, kernel in vars(import_module(module.name)).items():
            is_own = isinstance(kernel, Dispatcher) and kernel.py_func.__module__ == module.name
            if is_own and not (kernel.signatures or kernel.targetoptions.get("no_cpython_wrapper")):
                print(module.name, name)
"""


def python(program, **environment):
    command = [sys.executable, "-c", program]
    return subprocess.run(
        command, env=os.environ | environment, check=True, capture_output=True, text=True
    )


@pytest.mark.slow
def test_compile_leaves_no_kernel_out():
    assert python(UNCALLED).stdout == ""


SEARCH = "import lowhop_dask as lh; print(lh.distances(lh.Graph.from_edges([0], [1]), 0)[1])"
SOLVER = """
import numpy as np, lowhop_dask as lh
g = lh.Graph.from_edges(np.arange(2999), np.arange(1, 3000), np.arange(2999) % 7 + 1.0)
print([lh.distances(g, source).solver for source in range(60)])
"""


def on_terminal(program, cache):
    """All that a program writes to a terminal."""
    ours, theirs = pytest.importorskip("pty").openpty()
    environment = os.environ | {"NUMBA_CACHE_DIR": str(cache), "PYTHONUNBUFFERED": ""}
    said = b""
    with subprocess.Popen(
        [sys.executable, "-c", program], env=environment, stdout=theirs, stderr=theirs
    ):
        os.close(theirs)
        with open(ours, "rb", buffering=0) as terminal, suppress(OSError):  # Linux's end of file
            while more := terminal.read(4096):
                said += more
    return said.decode().removesuffix("\x1b[0m")  # Numba resets the colours at exit


def left_on_screen(said):
    rows, column = [{}], 0
    for character in said:
        if character == "\n":
            rows.append({})
        elif character == "\r":
            column = 0
        else:
            rows[-1][column], column = character, column + 1
    return "\n".join("".join(row.values()).rstrip() for row in rows)


@pytest.mark.slow
def test_a_terminal_shows_compiling_only_while_it_lasts(tmp_path):
    cold, warm = on_terminal(SEARCH, tmp_path), on_terminal(SEARCH, tmp_path)
    assert "compiling kernel 1 " in cold
    assert "compiling kernel 2 " in cold
    assert "compiling" not in warm
    assert left_on_screen(cold) == left_on_screen(warm) == "1.0\n"


def test_compiling_and_progress_share_one_line(capsys):
    with dask.config.set({"lowhop.progress": True}), progress("index") as show:
        show("1 of 2")
        line.show("compiler", "compiling")
        assert left_on_screen(capsys.readouterr().err) == "lowhop index: 1 of 2; compiling"
        line.remove("compiler")
        show("2 of 2")
        said = capsys.readouterr().err
        assert left_on_screen(said) == "lowhop index: 2 of 2"
    assert left_on_screen(said + capsys.readouterr().err) == ""


@pytest.mark.slow
def test_an_empty_cache_changes_no_solver_and_says_nothing_in_a_pipe(tmp_path):
    cold, warm = (python(SOLVER, NUMBA_CACHE_DIR=str(tmp_path)) for _ in range(2))
    assert "'search'" in cold.stdout
    assert "'shortcuts'" in cold.stdout
    assert (cold.stdout, cold.stderr) == (warm.stdout, "")


@pytest.mark.slow
def test_the_cache_of_an_older_release_is_not_read(tmp_path):
    python(SEARCH, NUMBA_CACHE_DIR=str(tmp_path))
    indexes = list(tmp_path.rglob("*.nbi"))
    assert indexes
    for index in indexes:
        version = pickle.loads(index.read_bytes())
        index.write_bytes(pickle.dumps(version) + b"clowhop_dask.errors\nRenamed\n.")
        os.utime(index, (0, 0))
    assert python(SEARCH, NUMBA_CACHE_DIR=str(tmp_path)).stdout == "1.0\n"
