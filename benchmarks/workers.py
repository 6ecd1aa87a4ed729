"""Clusters on this machine, for jobs whose client is measured apart from the scheduler."""

import tempfile
from contextlib import contextmanager
from pathlib import Path

from distributed import Client, LocalCluster

import lowhop_dask as lh
from benchmarks.harness import in_new_process, settings
from benchmarks.shuffled import Roads


def workers(count, memory_limit=None):
    return LocalCluster(
        n_workers=count,
        threads_per_worker=1,
        memory_limit=memory_limit,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )


@contextmanager
def roads(num_edges, num_chunks):
    with tempfile.TemporaryDirectory() as folder:
        yield Roads(Path(folder), num_edges, num_chunks)


def as_client(cluster, job, *args):
    """`job(client, *args)` in a new process, which holds neither the scheduler nor the input."""
    with _small_roads() as small:
        return in_new_process(_connected, cluster.scheduler_address, small.files, job, *args)


def in_one_process(job, *args):
    """`job(*args)` in a new process, without a cluster."""
    with _small_roads() as small:
        return in_new_process(_warmed, small.files, job, *args)


def _small_roads():
    return roads(2000, 2) if settings.quick else roads(300_000, 12)


def _connected(address, small, job, *args):
    with Client(address) as client:
        before = set(client.nthreads())
        result = _warmed(small, job, client, *args)
        if set(client.nthreads()) != before:
            raise AssertionError("a worker was restarted")
        return result


def _warmed(small, job, *args):
    lh.build_index(small.read())  # loads the kernels
    return job(*args)
