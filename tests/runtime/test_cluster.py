"""Graphs that stay on the workers of a real `dask scheduler`, with `dask worker` processes."""

import gc
import itertools
import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import dask
import numpy as np
import pytest
from distributed import Client

import lowhop_dask as lh
from graphs import assert_within, make
from lowhop_dask.flow import default_solver
from lowhop_dask.measures.betweenness import solve
from lowhop_dask.runtime import residents
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import fetch, task
from lowhop_dask.search import parts, regional
from lowhop_dask.shortcuts.cluster import tree
from tables import check_nearest, check_table, within
from workers import NUM_WORKERS, kill_a_worker_at

ROADS, SOCIAL = make("mesh", 4900, "floats"), make("random", 40_000, "zeros")


def demand_on(case):
    demand = np.random.default_rng(0).standard_normal(case.n)
    return demand - demand.mean()


@pytest.mark.parametrize("case", [ROADS, SOCIAL], ids=["small core", "core in chunks"])
def test_the_index_stays_in_pieces(client, from_parquet, case, monkeypatch):
    if case is ROADS:
        monkeypatch.setattr(parts, "_FETCHED_VERTICES", 1)  # a piece at a time
    else:
        monkeypatch.setattr(tree, "fits_a_worker", lambda _: False)
    index, true = lh.build_index(from_parquet(case), 0.1), case.truth([3, 7])
    assert (len(index._engine.tree.roots) > 1) == (case is SOCIAL)
    found = index.distances([3, 7])
    assert_within(found, true.min(axis=0), 1.1)
    assert (found.rounds == 1) == (case is ROADS)
    with in_process():
        np.testing.assert_array_equal(
            found, lh.build_index(from_parquet(case), 0.1).distances([3, 7])
        )
    for t in (3, 4, 4000):
        case.check_path(index.path(3, t), 3, t, true[0, t], 1.1)


@pytest.mark.parametrize("directed", [False, True])
def test_exact_search_in_rounds(client, from_parquet, directed):
    case = make("random", 600, "zeros", directed=directed)
    g, true = from_parquet(case, 3), case.truth(5)
    assert_within(lh.distances(g, 5), true)
    for t in (5, 77, int(true.argmax())):
        case.check_path(lh.shortest_path(g, 5, t), 5, t, true[t])
    assert "forward" not in g._chunked.derived  # nothing was gathered


@pytest.mark.parametrize("fits", [True, False])
def test_many_sources(client, from_parquet, monkeypatch, fits):
    for module in (regional, tree) if not fits else ():
        monkeypatch.setattr(module, "fits_a_worker", lambda _: False)
    case = make("torn", 400)
    g, sources = from_parquet(case, 2), np.arange(0, 400, 3 if fits else 150)
    for solver in ("search", "shortcuts"):
        assert_within(
            lh.distance_matrix(g, sources, None, 0, solver).compute(), case.truth(sources)
        )
    assert_within(
        lh.build_index(g, 0).pair_distances([1, 2], [9, 399]), case.truth([1, 2])[[0, 1], [9, 399]]
    )


@pytest.mark.parametrize("fits", [True, False])
def test_tables_of_a_directed_graph(client, monkeypatch, fits):
    for module in (regional, tree) if not fits else ():
        monkeypatch.setattr(module, "fits_a_worker", lambda _: False)
    case = make("mesh", 100, "zeros", directed=True)
    g, true = case.graph_on_workers(2), case.truth()
    many, few = list(range(99, 0, -2 if fits else -40)), [44]
    for reverse, rows in ((False, true), (True, true.T)):
        check_nearest(lh.nearest(g, [3, 70], cutoff=1, reverse=reverse), rows, [3, 70], 1)
    assert_within(lh.distances(g, 3, cutoff=1, reverse=True), within(true[:, 3], 1))
    for solver in ("search", "shortcuts"):
        for ends in ((many, few), (many[:40], many[:20]) if fits else (few, many)):
            matrix = lh.distance_matrix(g, *ends, 0, solver)
            assert_within(matrix[1:].compute(), true[np.ix_(*ends)][1:])
            assert check_table(g, true, *ends).attrs["solver"] == solver
            if solver == "search":
                check_table(g, true, *ends, cutoff=2)


SMALL = make("mesh", 400)
JOBS = {
    "contract_merged": lambda g: lh.build_index(g).distances(3),
    "fall": lambda g: lh.build_index(g).distances(3),
    "next_round": lambda g: lh.distances(g, 3, solver="search"),
    "lane_round": lambda g: lh.build_emulator(g, top_size=50).distances(3),
    "solve_whole": lambda g: lh.transship(g, demand_on(SMALL), 0.2).values,
    "conductances": lambda g: lh.transship(g, demand_on(SMALL), 0.2).values,
    "searched": lh.betweenness,
}


@pytest.mark.parametrize("task_name", JOBS)
def test_a_killed_worker_changes_nothing(client, from_parquet, tmp_path, monkeypatch, task_name):
    is_small = task_name in ("solve_whole", "conductances", "lane_round", "searched")
    case, chunks = (SMALL, 2) if is_small else (ROADS, 5)
    monkeypatch.setattr(default_solver, "fits_a_worker", lambda _: task_name != "conductances")
    monkeypatch.setattr(solve, "_TASK", 0.001)
    with in_process(task_name != "conductances"):  # in chunks, a flow takes other steps
        expected = JOBS[task_name](from_parquet(case, chunks))
    count = {"solve_whole": 1}.get(task_name, 2)
    kill_a_worker_at(client, task_name, count, tmp_path / "killed")
    try:
        found = JOBS[task_name](from_parquet(case, chunks))
    finally:
        client.unregister_worker_plugin("killer")
    assert (tmp_path / "killed").exists()
    np.testing.assert_array_equal(found, expected)


class KillsItsWorker:
    """A function whose unpickling ends the process."""

    def __reduce__(self):
        return signal.raise_signal, (signal.SIGKILL,)


@pytest.mark.parametrize("when", ["in a call", "between calls"])
@pytest.mark.parametrize(("job", "call"), [("conductances", 15)])
def test_rounds_start_again_if_a_resident_dies(
    client, from_parquet, monkeypatch, caplog, job, call, when
):
    monkeypatch.setattr(default_solver, "fits_a_worker", lambda _: False)
    g, calls, ask_actors = from_parquet(SMALL, 3), itertools.count(1), residents._ask_actors
    expected = JOBS[job](g)

    async def deadly(function, own, *common):
        if next(calls) == call:
            if when == "in a call":
                return await ask_actors(KillsItsWorker(), own[:1])
            with suppress(OSError):
                await ask_actors(KillsItsWorker(), own[:1])
        return await ask_actors(function, own, *common)

    monkeypatch.setattr(residents, "_ask_actors", deadly)
    np.testing.assert_array_equal(JOBS[job](g), expected)
    assert "a worker is out of reach" in caplog.text


def test_residents_change_in_place_and_raise_their_own_errors(client, tmp_path):
    def work(lists, ask):
        ask(list.append, [(one, 7) for one in lists])
        with pytest.raises(ValueError, match="not in list"):
            ask(list.remove, [(lists[0], 8)])
        with pytest.raises(FileExistsError):
            ask(list.extend, [(lists[0], map(os.mkdir, [str(tmp_path)]))])
        return ask(tuple, [(one,) for one in lists])

    inputs = [(task(range, size),) for size in (1, 2)]
    assert residents.with_residents(list, inputs, work) == [(0, 7), (0, 1, 7)]


@pytest.mark.parametrize(
    "options",
    [
        {"direct_to_workers": True},
        {"serializers": ["dask", "msgpack"], "deserializers": ["dask", "msgpack", "pickle"]},
    ],
)
def test_rounds_under_other_settings(address, options):
    def work(lists, ask):
        return ask(tuple, [(one,) for one in lists])

    with Client(address, **options):
        found = lh.distances(SMALL.graph_on_workers(3), 3, solver="search")
        assert residents.with_residents(list, [(task(range, 2),)], work) == [(0, 1)]
    assert_within(found, SMALL.truth(3), 1)


def test_searches_from_several_threads_leave_the_settings_alone(address, from_parquet):
    with Client(address, set_as_default=False) as client, dask.config.set(scheduler=client):
        g = from_parquet(SMALL, 3)
        with ThreadPoolExecutor(3) as pool:
            found = [*pool.map(lambda s: lh.distances(g, s, solver="search"), range(6))]
        assert dask.config.get("scheduler") is client
    assert_within(found, SMALL.truth(np.arange(6)), 1)


def test_an_adaptive_cluster_would_keep_a_worker_that_holds_a_resident(client):
    def work(hosted, _):
        for _ in range(100):
            idle = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.workers_to_close())
            if hosted[0].address not in idle:
                break
            time.sleep(0.05)
        return hosted[0].address in idle, len(idle)

    assert residents.with_residents(list, [(task(range, 1),)], work) == (False, NUM_WORKERS - 1)


def test_rounds_that_kill_every_worker_end_in_an_error(client):
    def work(hosted, ask):
        ask(KillsItsWorker(), [tuple(hosted)])

    with (
        dask.config.set({"distributed.scheduler.allowed-failures": 1}),
        pytest.raises(OSError, match="a worker is out of reach"),
    ):
        residents.with_residents(list, [(task(range, 1),)], work)


USES = {
    "search": lambda g: lh.distances(g, 3, solver="search"),
    "shortcuts": lambda g: lh.distances(g, 3, 0, "shortcuts"),
    "matrix": lambda g: lh.distance_matrix(g, [3], None, 0, "search").compute()[0],
}


@pytest.mark.parametrize("use", USES.values(), ids=USES)
def test_a_graph_outlives_a_second_client(client, address, use):
    g = SMALL.graph_on_workers(3)
    with Client(address):
        assert_within(use(g), SMALL.truth(3))
    assert_within(use(g), SMALL.truth(3))


def test_a_graph_whose_cluster_is_gone_says_so(address, on_cluster):
    def assert_refused(cause):
        for use in (*USES.values(), lh.Graph.edges):
            with pytest.raises(lh.InputError, match=cause):
                use(g)

    with Client(address) as client:
        client.wait_for_workers(NUM_WORKERS, timeout=120)
        g = SMALL.graph_on_workers(3)
        for use in USES.values():
            use(g)
        with on_cluster():
            SMALL.graph_on_workers(1)
            assert_refused("not the current one")
        client.restart()
        assert_refused("restarted")
    assert_refused("Client is closed")
    with Client(address):
        assert_refused("Client is closed")


@pytest.mark.parametrize("during", ["tasks", "rounds"])
def test_a_client_that_closes_during_a_call(client, during):
    def work(hosted, ask):
        closer.start()
        ask(time.sleep, [tuple(hosted)])

    closer = threading.Timer(0.3, client.close)
    calls = {
        "tasks": lambda: closer.start() or fetch([task(time.sleep, 3)]),
        "rounds": lambda: residents.with_residents(int, [(task(abs, 3),)], work),
    }
    with pytest.raises(ConnectionError, match="closed or restarted") as raised:
        calls[during]()
    closer.join()
    assert raised.type is ConnectionError


def settled_tasks(client, is_settled):
    for _ in range(200):
        keys = client.run_on_scheduler(
            lambda dask_scheduler: [
                key for key, task in dask_scheduler.tasks.items() if task.who_has
            ]
        )
        if is_settled(keys):
            break
        time.sleep(0.05)
    return keys


def test_finished_calls_leave_nothing_behind(client, from_parquet, monkeypatch):
    gc.disable()  # dropping the last reference must be enough
    try:
        g = from_parquet(SMALL, 2)
        for fits in (True, False):
            monkeypatch.setattr(default_solver, "fits_a_worker", lambda _, fits=fits: fits)
            lh.transship(g, demand_on(SMALL), 0.2)
        assert len(settled_tasks(client, lambda keys: len(keys) == 2)) == 2  # the graph's chunks
        for solver in ("search", "shortcuts", "emulator"):
            lh.shortest_path(g, 0, 399, solver=solver)
            lh.distance_matrix(g, [0], solver=solver).compute()
        del g
        assert settled_tasks(client, lambda keys: not keys) == []
    finally:
        gc.enable()


def test_a_long_wait_leaves_nothing_behind(client):
    gc.disable()
    try:
        fetch([task(time.sleep, 1.2)], "waiting")
        assert settled_tasks(client, lambda keys: not keys) == []
    finally:
        gc.enable()


def test_calls_inside_tasks_do_not_wait_for_the_cluster(client):
    def farthest(g):
        return lh.build_index(g, 0).distances(0).max()

    futures = client.map(farthest, [SMALL.graph(2)] * NUM_WORKERS, pure=False)
    assert [future.result(timeout=200) for future in futures] == [
        SMALL.truth(0).max()
    ] * NUM_WORKERS


def test_the_flow_of_a_local_graph_is_solved_on_a_worker(client):
    with in_process():
        expected = lh.transship(SMALL.graph(2), demand_on(SMALL), 0.2)
    found = lh.transship(SMALL.graph(2), demand_on(SMALL), 0.2)
    np.testing.assert_array_equal(found.values, expected.values)


def test_a_large_local_graph_raises_no_warning(client):
    g = make("path", 1_500_000).graph(1)  # 24 MB; the tests turn warnings into errors
    assert lh.distance_matrix(g, [0], [1], solver="search").compute() == g.edges()[2][0]
