"""NetworkX's own tests, run against the backend."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

MODULES = [
    "shortest_paths",
    "centrality.tests.test_betweenness_centrality",
    "centrality.tests.test_betweenness_centrality_subset",
    "centrality.tests.test_closeness_centrality",
    "centrality.tests.test_harmonic_centrality",
    "flow.tests.test_mincost",
    "flow.tests.test_networksimplex",
    "tests.test_distance_measures",
    "tests.test_efficiency",
    "tests.test_simple_paths",
    "tests.test_voronoi",
    "tests.test_wiener",
]


@pytest.mark.slow
def test_networkx_s_own_tests_pass(tmp_path, tier):
    environment = os.environ | {
        "LOWHOP_TIER": tier,
        "NETWORKX_TEST_BACKEND": "lowhop",
        "NETWORKX_FALLBACK_TO_NX": "True",
        "PYTHONPATH": os.pathsep.join([str(Path(__file__).parent), *sys.path]),
    }
    command = [sys.executable, "-m", "pytest", "-q", "-p", "networkx_plugin", "--pyargs"]
    command += [f"networkx.algorithms.{module}" for module in MODULES]
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    assert int(re.search(r"(\d+) passing tests reached lowhop", run.stdout)[1]) >= 700
