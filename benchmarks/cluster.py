"""Jobs on a few workers: an index that none could build alone, searches in rounds, and a flow."""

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
    figure,
    peak_memory,
    race,
    settings,
    size,
    worst_stretch,
)
from benchmarks.meter import client_traffic
from benchmarks.shuffled import Files, label_of, write_parquet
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
    origins, destinations = np.random.default_rng(0).integers(0, g.num_vertices, (2, 1000))
    origins[0] = source
    with timed(log, "table of 1,000 by 1,000"):
        table = lh.distance_matrix(g, origins, destinations).compute()
    with timed(log, "100 paths"):
        paths = lh.shortest_paths(g, np.full(100, source), destinations[:100])
    with timed(log, "closeness of 8 vertices"):
        closeness = lh.closeness(g, origins[:8])
    answers = distances, route, destinations, table, [path.length for path in paths], closeness
    return log, answers, peak_memory()


def _job_on_cluster(client, *args):
    return *_job(*args), list(client.run(peak_memory).values())


@benchmark
def twenty_million_edges():
    with roads(*((5000, 4) if settings.quick else (20_000_000, 32))) as graph:
        args = graph.files, label_of([graph.corner, graph.far_corner]).tolist()
        alone, expected, single_peak = in_one_process(_job, *args)
        limit = None if settings.quick else int(LIMIT_SHARE * single_peak)
        with workers(WORKERS, limit) as cluster:
            log, answers, client_peak, peaks = as_client(cluster, _job_on_cluster, *args)

    distances, route, destinations, table, lengths, closeness = answers
    np.testing.assert_array_equal(table, expected[3])
    np.testing.assert_allclose(closeness, expected[5])
    true = graph.distances[destinations]
    found = graph.stretch(distances), graph.path_stretch(route)
    found += worst_stretch(table[0], true, 0.01), worst_stretch(lengths, true[:100], 0.01)
    stretches = "", "", *map(factor, found), ""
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


def _searches(files):
    """The seconds of reading, of a first search and of a second, with its bytes and its answer."""
    log = {}
    with timed(log, "read"):
        g = files.read()
    with timed(log, "first"):
        lh.distances(g, 1, lazy=True).max().compute()
    with timed(log, "second"), client_traffic() as moved:
        found = lh.distances(g, 0, lazy=True).persist()
        found.max().compute()
    return [seconds for seconds, _ in log.values()], sum(moved), found.compute()


def _searches_on_cluster(_client, files):
    return _searches(files)


@benchmark
def social_search():
    """Chung and Lu's model with a power law of exponent 2.5, and weights from 1 to 100."""
    rng, num_edges = np.random.default_rng(0), 5000 if settings.quick else 20_000_000
    ends = (num_edges // 10 * rng.random((2, num_edges)) ** 3).astype(np.int32)
    ranks, ends = np.unique(ends, return_inverse=True)
    u, v = rng.permutation(len(ranks)).astype(np.int32)[ends.reshape(2, -1)]
    w = 1 + (u.astype(np.int64) + v) % 100  # the same for parallel edges
    matrix = scipy.sparse.csr_array((np.ones(num_edges, bool), (u, v)), (len(ranks),) * 2).tocoo()
    matrix.data = 1.0 + (matrix.row.astype(np.int64) + matrix.col) % 100
    true = scipy.sparse.csgraph.dijkstra(matrix.tocsr(), False, indices=0)
    with tempfile.TemporaryDirectory() as folder:
        write_parquet(Path(folder), u, v, w, 8)
        files = Files(Path(folder), 8)
        runs = {"one process": in_one_process(_searches, files)}
        with workers(WORKERS) as cluster:
            runs["four workers"] = as_client(cluster, _searches_on_cluster, files)
    for where, ((read, first, second), moved, found) in runs.items():
        yield Facts(
            where=where,
            read=duration(read),
            first_search=duration(first),
            next_search=duration(second),
            bytes_an_edge_through_the_client=figure(moved / num_edges) if moved else "",
            stretch=factor(worst_stretch(found, true, 0)),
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
