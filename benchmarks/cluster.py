"""Jobs on a few workers: an index that none could build alone, searches in rounds, and a flow."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
from distributed import Client

import lowhop_dask as lh
from benchmarks.flows import demand_on, proven_gap
from benchmarks.graphs import edges, fresh, truth
from benchmarks.harness import (
    Facts,
    Row,
    benchmark,
    duration,
    factor,
    peak_memory,
    race,
    settings,
    size,
    worst_stretch,
)
from benchmarks.shuffled import label_of, write_parquet
from benchmarks.workers import as_client, in_one_process, roads, workers
from lowhop_dask.adapters import chunked
from lowhop_dask.emulator.rounds import lane_distances
from lowhop_dask.flow import default_solver
from lowhop_dask.partition.arcs import compact_arc_chunks
from lowhop_dask.runtime.tasks import fetch_one

WORKERS = 4
LIMIT_SHARE = 0.5  # of the peak of one process that does all the work


def loopback_bytes():
    counters = psutil.net_io_counters(pernic=True)
    return sum(counter.bytes_sent for name, counter in counters.items() if name.startswith("lo"))


@contextmanager
def timed(log, step):
    start, moved = time.perf_counter(), loopback_bytes()
    yield
    log[step] = time.perf_counter() - start, loopback_bytes() - moved


def _job(files, corners):
    """Each step's seconds and bytes moved, the answers, and the peak memory of this process."""
    log = {}
    with timed(log, "read Parquet"):
        g = files.read()
    with timed(log, "build the index"):
        index = lh.build_index(g)
    index.distances(0)
    source, target = g.ids(corners).tolist()
    with timed(log, "indexed distances from one source"):
        distances = index.distances(source)
    index.path(source, int(np.where(distances > 0, distances, np.inf).argmin()))
    with timed(log, "indexed path, corner to corner"):
        route = index.path(source, target)
    return log, (distances, route), peak_memory()


def _job_on_cluster(client, *args):
    return *_job(*args), list(client.run(peak_memory).values())


@benchmark
def twenty_million_edges():
    with roads(*((5000, 4) if settings.quick else (20_000_000, 32))) as graph:
        args = graph.files, label_of([graph.corner, graph.far_corner]).tolist()
        alone, _, single_peak = in_one_process(_job, *args)
        limit = None if settings.quick else int(LIMIT_SHARE * single_peak)
        with workers(WORKERS, limit) as cluster:
            log, (distances, route), client_peak, peaks = as_client(cluster, _job_on_cluster, *args)

    stretches = "", "", factor(graph.stretch(distances)), factor(graph.path_stretch(route))
    for (step, (seconds, moved)), stretch in zip(log.items(), stretches, strict=True):
        yield Facts(
            step=step,
            four_workers=duration(seconds),
            moved=size(moved),
            one_process=duration(alone[step][0]),
            stretch=stretch,
        )
    yield Facts(
        vertices=f"{graph.num_vertices:,}",
        edges=f"{graph.num_edges:,}",
        peak_of_each_worker=", ".join(map(size, sorted(peaks))),
        its_limit=size(limit) if limit else "none",
        peak_of_the_client=size(client_peak),
        peak_of_one_process=size(single_peak),
    )


@benchmark
def cluster_rounds():
    name = "New York shuffled"
    with tempfile.TemporaryDirectory() as folder, workers(WORKERS) as cluster, Client(cluster):
        write_parquet(Path(folder), *edges(name), 4)
        g = lh.read_graph(folder, npartitions=WORKERS)
        index, (arcs, order) = lh.build_index(g), compact_arc_chunks(chunked(g), seed=0)
        start = np.where(order.vertex == 0, 0, np.inf)[:, None]

        log = {}
        with timed(log, "rounds"):
            relaxed, rounds = lane_distances(arcs, start)
            relaxed = fetch_one(relaxed)[order.position, 0]

        def row(how, seconds, rounds, moved, found, epsilon):
            return Facts(
                one_source_by=how,
                four_workers=duration(seconds),
                rounds=f"{rounds:,}",
                moved=size(moved),
                stretch=factor(worst_stretch(found, truth(name, 0), epsilon)),
            )

        yield row("Bellman-Ford", log["rounds"][0], rounds, log["rounds"][1], relaxed, 0)
        for solver, epsilon in (("search", 0), ("shortcuts", index.epsilon)):
            [(seconds, found)] = race(lambda: lh.distances(g, 0, solver=solver))
            with timed(log, solver):
                lh.distances(g, 0, solver=solver)
            how = f'`"{solver}"`' + ", index ready" * (solver == "shortcuts")
            yield row(how, seconds, found.rounds, log[solver][1], found, epsilon)


@benchmark
def cluster_flow():
    """Two workers of one thread each. Kernels are loaded by a first run."""
    name = "New York shuffled"
    demand = demand_on(name, "every vertex")
    [(alone, _)] = race(lambda: lh.transship(fresh(name), demand), repeats=3)
    with tempfile.TemporaryDirectory() as folder, workers(2) as cluster, Client(cluster):
        write_parquet(Path(folder), *edges(name), 4)
        g = lh.read_graph(folder, npartitions=4)
        for how, fits in (("it fits one", True), ("kept in 4 chunks", False)):
            with mock.patch.object(default_solver, "fits_a_worker", return_value=fits):
                [(ours, flow)] = race(lambda: lh.transship(g, demand), repeats=3 if fits else 1)
            gap = proven_gap(name, demand, flow, 0.01)
            yield Row(
                f"flow on two workers, {name}, {how}", ours, "one process", alone, stretch=gap
            )
