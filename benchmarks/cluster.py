"""An index that no worker could build alone, and indexed queries beside Bellman-Ford rounds."""

import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import scipy.sparse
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
    in_new_process,
    peak_memory,
    peer,
    race,
    settings,
    size,
    worst_stretch,
)
from examples.roads import road_like
from lowhop_dask.adapters import chunked
from lowhop_dask.emulator.rounds import lane_distances
from lowhop_dask.flow import default_solver
from lowhop_dask.partition.arcs import compact_arc_chunks
from lowhop_dask.runtime.tasks import fetch_one

WORKERS = 4
LIMIT_SHARE = 0.5  # of the peak of one process that does all the work


def workers(count, memory_limit=None):
    return Client(
        n_workers=count,
        threads_per_worker=1,
        memory_limit=memory_limit,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
    )


def write_parquet(path, u, v, w):
    table = peer("pyarrow").table({"source": u, "target": v, "length": w})
    peer("pyarrow.parquet").write_table(table, path, row_group_size=1_000_000)


def loopback_bytes():
    counters = psutil.net_io_counters(pernic=True)
    return sum(counter.bytes_sent for name, counter in counters.items() if name.startswith("lo"))


@contextmanager
def metered(log, step):
    start, moved = time.perf_counter(), loopback_bytes()
    yield
    log[step] = time.perf_counter() - start, loopback_bytes() - moved


def _job(path):
    """Each step's seconds and bytes moved, the answers, and the peak memory of this process."""
    log = {}
    with metered(log, "read Parquet"):
        g = lh.read_graph(path)
    with metered(log, "build the index"):
        index = lh.build_index(g)
    index.distances(0)
    source, target = g.ids([0, g.labels[-1]]).tolist()
    with metered(log, "indexed distances from one source"):
        distances = index.distances(source)
    index.path(0, 1)
    with metered(log, "indexed path, corner to corner"):
        route = index.path(source, target)
    return log, (g.labels, distances, route), peak_memory()


def _job_on_cluster(path, limit):
    with workers(WORKERS, limit) as client:
        before = set(client.nthreads())
        result = _job(path)
        if set(client.nthreads()) != before:
            raise AssertionError("a worker was restarted")
        return *result, list(client.run(peak_memory).values())


@benchmark
def twenty_million_edges():
    side = 60 if settings.quick else 3960
    u, v, w, _ = road_like(side)
    matrix = scipy.sparse.csr_array(
        (w.astype(float), (u.astype(np.int32), v.astype(np.int32))), (side**2,) * 2
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "roads.parquet"
        write_parquet(path, u, v, w)
        alone, _, single_peak = in_new_process(_job, path)
        limit = None if settings.quick else int(LIMIT_SHARE * single_peak)
        log, (labels, distances, route), client_peak, peaks = in_new_process(
            _job_on_cluster, path, limit
        )

    true = scipy.sparse.csgraph.dijkstra(matrix, directed=False, indices=0)[labels]
    steps = np.sort([labels[route.vertices[:-1]], labels[route.vertices[1:]]], axis=0)
    if not (lengths := matrix[*steps]).all() or lengths.sum() != route.length:
        raise AssertionError("the path is not one of the graph, or not as long as it says")
    stretches = (
        None,
        None,
        worst_stretch(distances, true, 0.01),
        worst_stretch([route.length], true[-1:], 0.01),
    )
    for (step, (seconds, moved)), stretch in zip(log.items(), stretches, strict=True):
        yield Facts(
            step=step,
            four_workers=duration(seconds),
            moved=size(moved),
            one_process=duration(alone[step][0]),
            stretch="" if stretch is None else factor(stretch),
        )
    yield Facts(
        vertices=f"{len(labels):,}",
        edges=f"{len(u):,}",
        peak_of_each_worker=", ".join(map(size, sorted(peaks))),
        its_limit=size(limit) if limit else "none",
        peak_of_client_and_scheduler=size(client_peak),
        peak_of_one_process=size(single_peak),
    )


@benchmark
def cluster_rounds():
    name = "New York"
    with tempfile.TemporaryDirectory() as folder, workers(WORKERS):
        write_parquet(Path(folder) / "roads.parquet", *edges(name))
        g = lh.read_graph(folder, npartitions=WORKERS)
        index, (arcs, order) = lh.build_index(g), compact_arc_chunks(chunked(g), seed=0)
        start = np.where(order.vertex == 0, 0, np.inf)[:, None]

        log = {}
        with metered(log, "rounds"):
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
            with metered(log, solver):
                lh.distances(g, 0, solver=solver)
            how = f'`"{solver}"`' + ", index ready" * (solver == "shortcuts")
            yield row(how, seconds, found.rounds, log[solver][1], found, epsilon)


@benchmark
def cluster_flow():
    """Two workers of one thread each. Kernels are loaded by a first run."""
    name = "New York"
    demand = demand_on(name, "every vertex")
    [(alone, _)] = race(lambda: lh.transship(fresh(name), demand), repeats=3)
    with tempfile.TemporaryDirectory() as folder, workers(2):
        write_parquet(Path(folder) / "roads.parquet", *edges(name))
        g = lh.read_graph(folder, npartitions=4)
        for how, fits in (("it fits one", True), ("kept in 4 chunks", False)):
            with mock.patch.object(default_solver, "fits_a_worker", return_value=fits):
                [(ours, flow)] = race(lambda: lh.transship(g, demand), repeats=3 if fits else 1)
            gap = proven_gap(name, demand, flow, 0.01)
            yield Row(
                f"flow on two workers, {name}, {how}", ours, "one process", alone, stretch=gap
            )
