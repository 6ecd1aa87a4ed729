import json
import pickle
import shutil
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import lowhop_dask as lh
from graphs import assert_within, make
from lowhop_dask.storage import folder as store

VERSION_1 = Path(__file__).parents[1] / "saved_v1"
CASE = make("torn", 900, "floats")
STREETS = make("mesh", 400, "floats", directed=True)


def build_all(g):
    return {"graph": g, "index": lh.build_index(g, 0.1), "emulator": lh.build_emulator(g)}


def answers(work):
    if isinstance(work, lh.Graph):
        return work.edges(), work.npartitions, lh.distances(work, 3)
    if isinstance(work, lh.Emulator):
        return work.distances(3), work.levels, work.stretch_bound, work.graph.edges()
    return (
        work.distances(3),
        work.path(3, 800).vertices,
        work.pair_distances([3], [9]),
        work.epsilon,
    )


@pytest.mark.parametrize("npartitions", [1, 3])
def test_round_trip(tmp_path, npartitions):
    for name, work in build_all(CASE.graph(npartitions)).items():
        work.save(tmp_path / name)
        np.testing.assert_equal(answers(lh.load(tmp_path / name)), answers(work))
    assert isinstance(lh.load(tmp_path / "graph")._chunked.chunks[0].w.base, np.memmap)
    assert {path.suffix for path in tmp_path.rglob("*.*")} == {".json", ".npy"}


def test_workers_save_and_load_their_own_chunks(tmp_path, on_cluster):
    expected = {name: answers(work) for name, work in build_all(CASE.graph(3)).items()}
    with on_cluster():
        for name, work in build_all(CASE.graph_on_workers(3)).items():
            work.save(tmp_path / name)
            np.testing.assert_equal(answers(lh.load(tmp_path / name)), expected[name])
        assert not lh.load(tmp_path / "graph")._chunked.is_local
        for name in ("graph", "index"):
            with pytest.raises(lh.InputError, match="cannot be pickled"):
                pickle.dumps(lh.load(tmp_path / name))
        stranded = lh.load(tmp_path / "graph")
    with pytest.raises(lh.InputError, match="Client is closed"):
        stranded.edges()
    copied = pickle.dumps(lh.load(tmp_path / "index"))
    for name in expected:
        np.testing.assert_equal(answers(lh.load(tmp_path / name)), expected[name])
    np.testing.assert_equal(answers(pickle.loads(copied)), expected["index"])


def check_directed(index):
    assert_within(index.distances(3), STREETS.truth(3), 1.1)
    assert_within(index.distances(3, reverse=True), STREETS.reversed().truth(3), 1.1)
    true = STREETS.truth([3, 300])[[0, 1], [300, 3]]
    assert true[0] != true[1]
    assert_within(index.pair_distances([3, 300], [300, 3]), true, 1.1)
    STREETS.check_path(index.path(300, 3), 300, 3, true[1], 1.1)


@pytest.mark.parametrize("npartitions", [1, 3])
def test_a_directed_index(tmp_path, npartitions):
    index = lh.build_index(STREETS.graph(npartitions), 0.1)
    index.save(tmp_path)
    for copy in (lh.load(tmp_path), pickle.loads(pickle.dumps(index))):
        check_directed(copy)


def test_a_directed_index_in_pieces(tmp_path, on_cluster):
    with on_cluster():
        lh.build_index(STREETS.graph_on_workers(3), 0.1).save(tmp_path / "pieces")
        lh.build_index(STREETS.graph(3), 0.1).save(tmp_path / "whole")
        for name in ("pieces", "whole"):
            check_directed(lh.load(tmp_path / name))
    index = lh.load(tmp_path / "pieces")
    assert len(index._engine.tree.levels[0]) == 3
    for copy in (index, pickle.loads(pickle.dumps(index))):
        check_directed(copy)


@pytest.mark.parametrize(
    "labels", [[], ["NA", "007", "é\n"], [(0, (1, "a")), 2.5, 2**70], [np.int64(4), 1]]
)
def test_labels(tmp_path, labels):
    for name, work in build_all(lh.Graph.from_networkx(nx.path_graph(labels))).items():
        work.save(tmp_path / name)
        assert lh.load(tmp_path / name).labels.tolist() == labels


def test_labels_that_would_need_a_pickle(tmp_path):
    with pytest.raises(lh.InputError, match="frozenset"):
        lh.Graph.from_networkx(nx.path_graph([frozenset()])).save(tmp_path)


def test_an_interrupted_save_leaves_the_old_one_whole(tmp_path, monkeypatch):
    CASE.graph().save(tmp_path)
    calls = iter([None, None])
    with monkeypatch.context() as patch:
        patch.setattr(store, "_flush", lambda _: next(calls))
        with pytest.raises(StopIteration):
            make("path", 5).graph().save(tmp_path)
    assert lh.load(tmp_path).num_vertices == 900
    lh.load(tmp_path).save(tmp_path)
    assert len(list(tmp_path.iterdir())) == 2
    assert_within(lh.distances(lh.load(tmp_path), 3), CASE.truth(3))
    with pytest.raises(lh.InputError, match="holds a saved graph"):
        lh.build_index(CASE.graph()).save(tmp_path)


def test_a_folder_of_other_files_is_left_alone(tmp_path):
    (tmp_path / "thesis.tex").write_text("mine")
    for target in (tmp_path, tmp_path / "thesis.tex"):
        with pytest.raises(lh.InputError, match="not saved lowhop work"):
            CASE.graph().save(target)
    with pytest.raises(lh.InputError, match="not saved lowhop work"):
        lh.load(tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("pattern", "spoil", "message"),
    [
        ("*/*head.npy", lambda data: data[:-4], "head.npy is truncated or altered"),
        ("*/*head.npy", lambda data: data[:-1] + b"\x7f", "head.npy is truncated or altered"),
        ("*/*head.npy", None, "head.npy is missing"),
        ("*.json", lambda data: data[:100], "lowhop.json is truncated"),
        (
            "*.json",
            lambda data: data.replace(b'"epsilon": 0.1', b'"epsilon": 0.0'),
            "lowhop.json has been altered",
        ),
        ("*.json", lambda data: json.dumps({"version": 99}).encode(), "format version 99"),
    ],
)
@pytest.mark.parametrize("sample", ["index", "index_in_pieces"])
def test_damage_is_refused_by_name(tmp_path, sample, pattern, spoil, message):
    folder = shutil.copytree(VERSION_1 / sample, tmp_path / "copy")
    path = max(folder.glob(pattern), key=lambda path: path.stat().st_size)
    path.write_bytes(spoil(path.read_bytes())) if spoil else path.unlink()
    with pytest.raises(lh.InputError, match=message):
        lh.load(folder)


@pytest.mark.parametrize("version", [1, 2])
def test_released_folders_still_open(version):
    """The samples hold a ring of 60 vertices `v00` to `v59`, whose edges weigh 2."""
    true = 2 * np.minimum(np.arange(60), 60 - np.arange(60))
    saved = VERSION_1.with_name(f"saved_v{version}")
    graph, emulator = lh.load(saved / "graph"), lh.load(saved / "emulator")
    assert_within(lh.distances(graph, graph.ids(["v00"])), true)
    assert_within(emulator.distances(emulator.ids(["v00"])), true, emulator.stretch_bound)
    for name in ("index", "index_in_pieces"):
        index = lh.load(saved / name)
        assert_within(index.distances(0), true, 1.1)
        assert_within(index.distances(0, reverse=True), true, 1.1)
        assert index.labels[index.path(58, 1).vertices].tolist() == ["v58", "v59", "v00", "v01"]
