"""`lowhop compile`, and the notice that kernels are being compiled."""

import os
import subprocess
import sys

import pytest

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


@pytest.mark.slow
def test_compiling_is_announced_once_and_only_to_someone_watching(tmp_path):
    program = "import lowhop_dask as lh; lh.distances(lh.Graph.from_edges([0], [1]), 0)"

    def notices(cache, **environment):
        said = python(program, NUMBA_CACHE_DIR=str(tmp_path / cache), **environment).stderr
        return said.count("compiling kernels: about")

    watched = {"DASK_LOWHOP__PROGRESS": "True"}
    assert [notices("a", **watched), notices("a", **watched), notices("b")] == [1, 0, 0]
