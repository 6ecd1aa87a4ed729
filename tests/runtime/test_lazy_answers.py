"""Batches of queries on what no worker holds, with answers that stay on the workers."""

import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import dask.array
import dask.dataframe
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import lowhop_dask as lh
from benchmarks.meter import client_traffic
from graphs import assert_within, make
from lowhop_dask.cli.main import main
from lowhop_dask.search import regional
from lowhop_dask.shortcuts.cluster import tree
from tables import within
from workers import kill_a_worker_at

ROADS = make("torn", 2500, "floats", directed=True)
NAMES = np.char.add("v", np.random.default_rng(0).permutation(ROADS.n).astype(str)).astype(object)


@pytest.fixture
def edges(tmp_path):
    everyone = np.arange(ROADS.n)  # loops keep the isolated vertices
    u, v, w = (np.append(column, everyone) for column in (ROADS.u, ROADS.v, ROADS.w))
    path = tmp_path / "edges.parquet"
    pd.DataFrame({"source": NAMES[u], "target": NAMES[v], "length": w}).to_parquet(path)
    return path


@pytest.fixture
def too_large(monkeypatch):
    for module in (regional, tree):
        monkeypatch.setattr(module, "fits_a_worker", lambda _: False)


def in_order(frame):
    return frame.sort_values(list(frame)[:2], ignore_index=True)


def true_table(origins, destinations, cutoff=None):
    true = within(ROADS.truth(np.array(origins))[:, destinations], cutoff)
    i, j = np.isfinite(true).nonzero()
    ends = {"origin": NAMES[origins][i], "destination": NAMES[destinations][j]}
    return in_order(pd.DataFrame({**ends, "distance": true[i, j]}))


def check_lazy_answers(g):
    everyone, ids = np.arange(ROADS.n), g.ids(NAMES)
    for solver, cutoff in (("search", None), ("search", 5), ("shortcuts", None)):
        found = lh.distances(g, ids[7], 0, solver, cutoff=cutoff, lazy=True)
        assert (isinstance(found, dask.array.Array), found.solver) == (True, solver)
        assert_within(found.compute()[ids], within(ROADS.truth(7), cutoff))
    for origins, to, cutoff in (
        ([7, 900], everyone, None),
        (everyone[::90], everyone[::70], None),
        (everyone[::90], [7], 9),
    ):
        ends = NAMES[origins], None if to is everyone else NAMES[to]
        lazy = lh.distance_table(g, *ends, 0, cutoff=cutoff, lazy=True)
        assert isinstance(lazy, dask.dataframe.DataFrame)
        eager = lh.distance_table(g, *ends, 0, cutoff=cutoff)
        assert lazy.dtypes.tolist() == eager.dtypes.tolist()
        for found in (lazy.compute(), eager):
            assert_frame_equal(in_order(found), true_table(origins, to, cutoff))
    assert not len(lh.distance_table(g, [], lazy=True).compute())


@pytest.mark.slow
def test_in_one_process(edges):
    check_lazy_answers(lh.read_graph(edges, directed=True, npartitions=2))


def test_labels_of_any_kind_stay_as_they_are():
    g = lh.Graph.from_networkx(nx.Graph([((0, 1), "a"), ("a", 3)]))
    assert lh.distance_table(g, [3], lazy=True).compute().destination.tolist() == [(0, 1), "a", 3]


@pytest.mark.parametrize("npartitions", [3, 9])
def test_on_workers(client, edges, request, npartitions):
    if npartitions == 9:  # with so many, exchanges are shuffles
        request.getfixturevalue("too_large")
    g = lh.read_graph(edges, directed=True, npartitions=npartitions)
    check_lazy_answers(g)
    assert "values" not in vars(g._chunked.labels)  # nothing gathered them


def test_a_batch_takes_about_the_tasks_of_one_query(client, from_parquet, too_large):
    def counted(call, *args):
        before = client.run_on_scheduler(lambda dask_scheduler: dask_scheduler.n_tasks)
        result = call(*args)
        return result, client.run_on_scheduler(
            lambda dask_scheduler: dask_scheduler.n_tasks
        ) - before

    g, ends = from_parquet(ROADS, 4), np.arange(0, ROADS.n, 5)
    index, true = lh.build_index(g, 0), ROADS.truth(ends)
    one = counted(index.distances, 0)[1]
    table, tasks = counted(lambda: lh.distance_matrix(g, ends, ends[::-1]).compute())
    assert_within(table, true[:, ends[::-1]])
    pairs, more = counted(index.pair_distances, ends, ends[::-1])
    assert_within(pairs, table.diagonal())
    farthest, most = counted(lh.eccentricity, g, ends[:8])
    assert_within(farthest, true[:8].max(axis=1, initial=0, where=true[:8] < np.inf))
    assert max(tasks, more, most) <= 2 * one
    paths, tasks = counted(lh.shortest_paths, g, ends[:200], ends[:-201:-1])
    for i, path in enumerate(paths):
        ROADS.check_path(path, ends[i], ends[-1 - i], pairs[i])
    assert tasks <= 3 * one


def test_a_search_of_a_social_graph_bypasses_the_client(client, from_parquet):
    case = make("random", 400_000)
    g = from_parquet(case, 3)
    lh.distances(g, 0, lazy=True)  # prepares the regions
    with client_traffic() as moved:
        found = lh.distances(g, 5, lazy=True)
        total = found[found < np.inf].sum().compute()
    assert total == np.nan_to_num(case.truth(5), posinf=0).sum()
    assert 0 < sum(moved) < g.num_edges


def test_the_command_line_writes_a_folder(address, client, edges, too_large, tmp_path, capsys):
    def run(command, *more, output=tmp_path / "out.parquet"):
        options = ["--scheduler", address, "--directed", "--npartitions", "3", "--epsilon", "0"]
        return main([command, str(edges), *more, *options, "-o", str(output)])

    out = tmp_path / "out.parquet"
    assert run("distances", NAMES[7]) == 0
    assert len([*out.iterdir()]) == 3
    assert_within(pd.read_parquet(out).set_index("vertex").distance[NAMES], ROADS.truth(7))
    assert run("table", "--origins", NAMES[7], "--cutoff", "1") == 0  # most parts are empty
    assert_frame_equal(in_order(pd.read_parquet(out)), true_table([7], np.arange(ROADS.n), 1))
    (out / "notes.txt").write_text("mine")
    assert run("distances", NAMES[7]) == 2
    assert "it holds notes.txt" in capsys.readouterr().err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["edges.parquet", "out.parquet"]


def test_the_example_outlives_a_worker(address, client, edges, tmp_path):
    script, marker = Path(__file__).parents[2] / "examples" / "cluster.py", tmp_path / "killed"
    kill_a_worker_at(client, "batch_pairs", 1, marker)
    try:
        subprocess.run([sys.executable, script, edges, address], check=True, cwd=tmp_path)
    finally:
        client.unregister_worker_plugin("killer")
    assert marker.exists()
    table, id_of = pd.read_parquet(tmp_path / "table.parquet"), pd.Series(range(ROADS.n), NAMES)
    true = replace(ROADS, directed=False).truth()
    assert_within(table.distance, true[id_of[table.origin], id_of[table.destination]], 1.01)
    rows = pd.read_parquet(edges)
    ends = id_of[rows.source[:500].unique()], id_of[rows.target[-500:].unique()]
    assert len(table) == np.isfinite(true[np.ix_(*ends)]).sum()
