"""A real `dask scheduler`, with `dask worker` processes."""

import subprocess
import sys

import numpy as np
import pandas as pd
import psutil
import pytest
from distributed import Client

import lowhop_dask as lh
from lowhop_dask.runtime.schedulers import current_client
from workers import NUM_WORKERS


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dask")
    common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    common += ["--scheduler-file", str(folder / "scheduler.json")]
    commands = (
        ["scheduler", "--port", "0"],
        ["worker", "--nworkers", str(NUM_WORKERS), "--nthreads", "1"],
    )
    with open(folder / "log", "w") as log:
        processes = [
            psutil.Popen(
                [sys.executable, "-m", "dask", *command, *common],
                cwd=folder,
                stderr=subprocess.STDOUT,
                stdout=log,
            )
            for command in commands
        ]
    try:
        with Client(scheduler_file=str(folder / "scheduler.json"), set_as_default=False) as client:
            found = client.scheduler.address
        yield found
    finally:
        for process in processes:
            for member in [process, *process.children(recursive=True)]:
                member.kill()
            process.wait()


@pytest.fixture
def client(address):
    with Client(address) as client:
        client.wait_for_workers(NUM_WORKERS, timeout=120)
        yield client


@pytest.fixture
def from_parquet(tmp_path):
    def read(case, npartitions=5):
        everyone = np.arange(case.n)  # loops keep the isolated vertices
        columns = {"u": [case.u, everyone], "v": [case.v, everyone], "w": [case.w, everyone]}
        pd.DataFrame({k: np.concatenate(c) for k, c in columns.items()}).to_parquet(
            tmp_path / "edges.pq"
        )
        g = lh.read_graph(tmp_path / "edges.pq", directed=case.directed, npartitions=npartitions)
        assert g._chunked.is_local == (current_client() is None)
        return g

    return read
