"""Settings of Dask and Numba that users bring along."""

import os
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import dask
import numba
import numpy as np
import pytest
from dask.callbacks import Callback
from distributed import Client

import lowhop_dask as lh
from demands import random_demand
from graphs import assert_within, make
from lowhop_dask.runtime.kernels import subroutine
from lowhop_dask.runtime.schedulers import current_client

CASE = make("grid", 400)


def python(program, *options, **environment):
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[1])} | environment
    command = [sys.executable, *options, "-c", program]
    run = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return run


def check_a_matrix_and_a_flow():
    g, sources = CASE.graph(2), np.arange(40)
    assert_within(lh.distance_matrix(g, sources).compute(), CASE.truth(sources))
    flow = lh.transship(g, random_demand(g))
    assert flow.cost <= 1.01 * flow.lower_bound


@pytest.mark.parametrize("setting", ["pool", "scheduler"])
def test_a_pool_of_processes_in_dask_s_settings(setting):
    with ProcessPoolExecutor(1) as pool, dask.config.set({setting: pool}):
        check_a_matrix_and_a_flow()


def test_no_task_key_is_used_twice():
    """`dask.cache.Cache` would answer the second from the first."""
    keys = []
    with Callback(pretask=lambda key, *_: keys.append(key)):
        check_a_matrix_and_a_flow()
        check_a_matrix_and_a_flow()
    assert len(set(keys)) == len(keys) > 0


def test_every_way_to_name_a_client(cluster):
    with Client(cluster, set_as_default=False) as client:
        assert current_client() is None
        for context in (
            client.as_current,
            lambda: dask.config.set(scheduler=client),
            lambda: dask.config.set(scheduler=client.get),
        ):
            with context():
                assert current_client() is client
                assert_within(lh.distances(CASE.graph_on_workers(2), 0), CASE.truth(0), 1)
    with Client(cluster), dask.config.set(scheduler="threads"):
        assert current_client() is None


def test_without_a_folder_for_the_cache():
    # As root every folder is writable, so Numba is left only a place that files never have.
    program = """
import lowhop_dask as lh
assert lh.Graph.from_edges([0], [1]).num_edges == 1
"""
    run = python(program, "-Walways", NUMBA_CACHE_LOCATOR_CLASSES="IPythonCacheLocator")
    assert run.stderr.count("set NUMBA_CACHE_DIR") == 1


def test_kernels_run_as_python():
    program = """
import networkx as nx, numpy as np, lowhop_dask as lh
from demands import random_demand
from graphs import assert_within, make
for weights in ("unit", "integers", "floats"):
    case = make("mesh", 81, weights)
    g, true = case.graph(2), case.truth()
    for solver in ("search", "shortcuts"):
        assert_within(lh.distance_matrix(g, range(81), None, 0, solver).compute(), true)
        case.check_path(lh.shortest_path(g, 0, 80, 0, solver), 0, 80, true[0, 80])
    assert_within(lh.build_index(g, 0).pair_distances([0] * 81, range(81)), true[0])
    assert_within(list(nx.eccentricity(g, weight="w", epsilon=0).values()), true.max(axis=1))
    assert_within(nx.diameter(g, weight="w"), true.max())
    assert_within(nx.dijkstra_predecessor_and_distance(g, 0)[1][80], true[0, 80])
lh.build_emulator(g, 4, top_size=8)
case.check_path(lh.shortest_path(g, 0, 80, solver="emulator"), 0, 80, true[0, 80], 27)
assert_within(lh.build_oracle(g, ball_size=4, top_size=8).query([0], [80]), true[:1, 80], 26)
assert lh.tree_embedding(g).distance([0], [80]) >= true[0, 80]
assert len(lh.low_diameter_decomposition(g, 1)) == len(lh.l1_embedding(g, repeats=1).compute())
small = make("grid", 9).graph()
for graph, solver in ((g, "multilevel"), (small, "sherman")):
    flow = lh.transship(graph, random_demand(graph), 0.2, solver)
    assert flow.cost <= 1.2 * flow.lower_bound
"""
    python(program, "-Werror::RuntimeWarning", NUMBA_DISABLE_JIT="1")


def test_numba_still_has_the_option_that_leaves_out_the_python_entry():
    from numba.core.cpu import CPUTargetOptions

    assert "no_cpython_wrapper" in subroutine(python).targetoptions
    assert hasattr(CPUTargetOptions, "no_cpython_wrapper"), "update runtime/kernels.py"


def test_the_user_s_generated_functions_still_compile():
    assert numba.njit(eval("lambda x: x + 1", {}))(1) == 2
