import re
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from graphs import data_file

EXAMPLES = Path(__file__).parents[2] / "examples"


def run(script, *arguments, cwd):
    command = [sys.executable, EXAMPLES / script, *arguments]
    return subprocess.run(command, check=True, cwd=cwd, stdout=subprocess.PIPE, text=True).stdout


@pytest.mark.slow
def test_quickstart(tmp_path):
    stretch = re.search(r"both ran: ([\d.]+)", run("quickstart.py", cwd=tmp_path))
    assert 1 <= float(stretch[1]) <= 1.01


@pytest.mark.slow
def test_emulator_pictures(tmp_path):
    run("emulator.py", cwd=tmp_path)
    assert (tmp_path / "emulator.png").stat().st_size > 10_000


@pytest.mark.slow
def test_flow_picture(tmp_path):
    assert "proven within" in run("flow.py", cwd=tmp_path)
    assert (tmp_path / "flow.png").stat().st_size > 10_000


@pytest.mark.slow
@pytest.mark.parametrize("name", [None, "lowermanhattan.graphml.gz", "piedmont.graphml.gz"])
def test_streets(name, tmp_path):
    printed = run("streets.py", *([data_file(name).resolve()] if name else []), cwd=tmp_path)
    direct, detour = map(float, re.findall(r"(?:work|closed): ([\d.]+) min", printed))
    assert 0 < direct <= 1.01 * detour
    rows = [row.split() for row in re.findall(r"(?m)^[A-D] +(.*)", printed)]
    assert [[float(minutes) > 0 for minutes in row] for row in rows] == [
        [i != j for j in range(4)] for i in range(4)
    ]
    assert (tmp_path / "streets.png").stat().st_size > 50_000


@pytest.mark.slow
@pytest.mark.cluster
def test_cluster_job(tmp_path):
    assert re.search(r"[\d,]+ pairs, [\d,]+ m on average", run("cluster.py", cwd=tmp_path))
    assert list(pd.read_parquet(tmp_path / "table.parquet")) == [
        "origin",
        "destination",
        "distance",
    ]


@pytest.mark.slow
def test_traffic_nears_an_equilibrium(tmp_path):
    first, *_, last = map(float, re.findall(r"gap ([\d.]+)%", run("traffic.py", cwd=tmp_path)))
    assert 0 <= last < first / 3
    assert (tmp_path / "traffic.png").stat().st_size > 50_000


@pytest.mark.slow
def test_isomap_unrolls_the_roll(tmp_path):
    assert float(re.search(r"r = ([\d.]+)", run("isomap.py", cwd=tmp_path))[1]) > 0.99
