import logging
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest
from distributed import Client, LocalCluster
from hypothesis import HealthCheck, settings

import lowhop_dask as lh

sys.path.append(str(Path(__file__).parents[1]))  # for `benchmarks`; last, so an install comes first

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=1500)
settings.load_profile("quick")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"cluster", "address"} & set(item.fixturenames):
            item.add_marker(pytest.mark.cluster)


@pytest.fixture(scope="session")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as processes:
        yield processes


@pytest.fixture
def on_cluster(cluster):
    """A context in which the current client has worker processes. It must be given some work."""

    @contextmanager
    def connected():
        with Client(cluster) as client:
            before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
            yield client
            assert client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks) > before

    return connected


@pytest.fixture
def read(tmp_path):
    """`read_graph` of a file with the given text or bytes."""

    def read(content, name="edges.txt", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return lh.read_graph(tmp_path / name, **options)

    return read


@pytest.fixture
def caplog(caplog):
    """Only lowhop's records: a cluster that another test has started may log at any time."""
    only_ours = logging.Filter("lowhop")
    caplog.handler.addFilter(only_ours)
    yield caplog
    caplog.handler.removeFilter(only_ours)
