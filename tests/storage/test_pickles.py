"""The samples were pickled by releases, on the rings of `make_samples.py`."""

import copy
import pickle
from pathlib import Path

import networkx as nx
import numpy as np
import pytest

import lowhop_dask as lh
from graphs import assert_within, edges_of, make
from lowhop_dask.storage import migrations, schema

TRUE = 2 * np.minimum(np.arange(60), 60 - np.arange(60))
TESTS = Path(__file__).parents[1]


@pytest.fixture(params=[1, 2])
def version(request):
    return request.param


@pytest.fixture(params=["as released", "pickled again"])
def released(request, version):
    def load(name):
        work = pickle.loads((TESTS / f"pickles_v{version}/{name}.pickle").read_bytes())
        return work if request.param == "as released" else pickle.loads(pickle.dumps(work))

    return load


def test_released_graphs(released, monkeypatch):
    g = released("graph")
    assert (type(g), g.npartitions, g.num_edges) == (lh.Graph, 2, 60)
    assert_within(lh.distances(g, g.ids(["v00"])), TRUE)
    monkeypatch.setattr(nx.config, "fallback_to_nx", True)
    assert nx.minimum_spanning_tree(g, "length").size("length") == 118
    assert edges_of(released("directed_graph")) == {(0, 1): 1.5, (1, 2): 2}
    assert released("directed_graph").directed


@pytest.mark.parametrize("name", ["index", "index_in_pieces"])
def test_released_indexes(released, tmp_path, name):
    released(name).save(tmp_path)
    for index in (released(name), lh.load(tmp_path)):
        assert (type(index), index.epsilon) == (lh.ShortcutIndex, 0.1)
        assert_within(index.distances(0), TRUE, 1.1)
        assert_within(index.pair_distances([0] * 60, range(60)), TRUE, 1.1)
        assert index.labels[index.path(58, 1).vertices].tolist() == ["v58", "v59", "v00", "v01"]


def test_released_constructions_of_the_paper(released):
    emulator, oracle, sample = map(released, ("emulator", "oracle", "subemulator"))
    assert_within(emulator.distances(emulator.ids(["v00"])), TRUE, emulator.stretch_bound)
    assert_within(lh.distances(emulator.graph, 0), emulator.distances(0))
    assert_within(oracle.query([0] * 60, range(60)), TRUE, oracle.stretch_bound)
    assert sample.graph.labels.tolist() == [f"v{v:02}" for v in sample.vertices]
    assert_within(released("tree").distance([0] * 60, range(60)), TRUE, 60)


def test_released_results(released):
    assert released("flow").cost == pytest.approx(20, rel=0.01)
    assert released("path").vertices.tolist() == [58, 59, 0, 1]
    assert (released("distances").tolist(), released("distances").solver) == ([*TRUE], "search")


@pytest.mark.parametrize("version", [1])
def test_released_igraph_objects(released):
    assert released("transshipment").cost == pytest.approx(20, rel=0.01)
    assert released("wrapped").distances(0, weights="length") == [[*TRUE]]


@pytest.fixture(params=["folder", "pickle"])
def second_release(request):
    if request.param == "folder":
        return lambda name: lh.load(TESTS / "saved_v2" / name)
    return lambda name: pickle.loads((TESTS / f"pickles_v2/{name}.pickle").read_bytes())


def test_released_sparse_labels(second_release):
    g = second_release("sparse_graph")
    assert g.labels.tolist() == [10**12 + 7 * v * v for v in range(60)]
    assert_within(lh.distances(g, g.ids([10**12 + 28])), np.roll(TRUE, 2))


@pytest.mark.parametrize("name", ["directed_index", "directed_index_in_pieces"])
def test_released_directed_indexes(second_release, name):
    index, ahead = second_release(name), (np.arange(60) - np.arange(60)[:, None]) % 60
    true = np.minimum(2 * ahead, 3 * (60 - ahead))
    assert hasattr(index._engine, "tree") == name.endswith("pieces")
    for v in range(0, 60, 7):
        assert_within(index.distances(v), true[v], 1.1)
        assert_within(index.distances(v, reverse=True), true[:, v], 1.1)
    path = index.path(1, 58)
    assert (index.labels[path.vertices].tolist(), path.length) == (["v01", "v00", "v59", "v58"], 9)


def test_a_pickle_names_one_class_and_keeps_any_label():
    labels = [frozenset([1]), (0, 1), "a"]
    g = lh.Graph.from_networkx(nx.path_graph(labels))
    for work in (g, lh.build_index(g)):
        assert pickle.dumps(work).count(b"lowhop_dask") == 1
        assert copy.deepcopy(work).labels.tolist() == labels


def test_a_migration_runs_on_folders_and_pickles(tmp_path, monkeypatch):
    g = make("path", 5, "unit").graph(2)
    g.save(tmp_path)
    version, pickled = schema.VERSIONS["graph"], pickle.dumps(g)
    with monkeypatch.context() as later:
        later.setitem(schema.VERSIONS, "graph", version + 1)
        later.setitem(
            migrations.STEPS, ("graph", version, "Edges"), lambda e: e | {"w": e["w"] * 3}
        )
        for loaded in (lh.load(tmp_path), pickle.loads(pickled)):
            assert loaded.edges()[2].tolist() == [3] * 4
        pickled = pickle.dumps(g)
    with pytest.raises(lh.InputError, match="upgrade"):
        pickle.loads(pickled)


def test_a_record_must_match_the_schema():
    ends = np.zeros(1, np.uint32)
    with pytest.raises(lh.InputError, match="w of a saved Edges"):
        schema.record("Edges", u=ends, v=ends, w=ends)
    with pytest.raises(lh.InputError, match="fields u, v"):
        schema.record("Edges", u=ends, v=ends)
