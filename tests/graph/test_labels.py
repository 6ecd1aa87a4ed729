"""Numbering, finding and saving labels, against Python's own `sorted` and `dict`."""

import pickle
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path

import dask
import dask.dataframe as dd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from lowhop_dask.api.labelled import labels_of
from lowhop_dask.cli.main import main
from lowhop_dask.graph import labelling
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.label_blocks import LabelBlocks
from lowhop_dask.graph.labelling import label_edges, number_vertices
from lowhop_dask.graph.labels import Labels
from lowhop_dask.runtime.tasks import fetch, persist
from lowhop_dask.storage import labels as saved_labels

NUMBERS = np.random.default_rng(0).permutation(300)
POOLS = {
    "run": NUMBERS - 7,
    "sparse": NUMBERS**3 * 10**9,
    "text": np.array([f"v{number}" for number in NUMBERS], object),
}


def random_rows(pool, count):
    """Chunks of very different sizes, of which every third is empty."""
    rng = np.random.default_rng(count)
    sizes = [0 if i % 3 == 1 else 4000 // (i + 1) ** 3 + 1 for i in range(count)]
    return [rng.choice(pool, (2, size)) for size in sizes]


def check_numbering(rows):
    chunks = persist([label_edges(u, v, np.ones(len(u))) for u, v in rows])
    numbered, labels = number_vertices(chunks)
    sources, targets = ([x for pair in rows for x in pair[end].tolist()] for end in (0, 1))
    expected = sorted({*sources, *targets})
    id_of = {label: i for i, label in enumerate(expected)}
    u, v, _ = concatenate(fetch(numbered))
    assert [*u.tolist(), *v.tolist()] == [id_of[label] for label in sources + targets]
    assert labels.ids(sources).tolist() == u.tolist()
    assert labels.at([u, v]).tolist() == [sources, targets]
    middle = len(expected) // 3, len(expected) - len(expected) // 4
    assert fetch([labels.between(*middle)])[0].tolist() == expected[slice(*middle)]
    assert labels.array.tolist() == expected
    return labels


@contextmanager
def never_gathered():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(LabelBlocks, "values", property(lambda _: pytest.fail("labels gathered")))
        yield


@pytest.mark.parametrize("scheduler", ["sync", "threads"])
@pytest.mark.parametrize("count", [1, 4, 11])
@pytest.mark.parametrize("kind", POOLS)
def test_an_id_is_a_place_in_sorted_order(kind, count, scheduler):
    with dask.config.set(scheduler=scheduler):
        assert (check_numbering(random_rows(POOLS[kind], count)).span is None) == (kind != "run")


@pytest.mark.parametrize(
    ("kind", "count"), [("text", 1), ("run", 4), ("text", 4), ("sparse", 11), ("text", 11)]
)
def test_workers_give_the_same_ids(on_cluster, kind, count):
    with on_cluster():
        labels = check_numbering(random_rows(POOLS[kind], count))
    assert isinstance(labels, LabelBlocks) == (kind != "run")


def test_chunks_of_different_types():
    signed, unsigned = np.array([[-1], [2**62 + 1]]), np.array([[2**62 + 1], [2**64 - 1]], "u8")
    check_numbering([signed, np.empty((2, 0)), unsigned, np.array([[0.5], [-1]])])
    check_numbering([np.array([[1], [100]], "i1"), signed])
    check_numbering([np.empty((2, 0), object)] * 3)
    with pytest.raises(lh.InputError, match="all text or all numbers, not int, str"):
        check_numbering([signed, np.array([["a"], ["b"]], object)])


@pytest.mark.parametrize("order", ["sorted", "shuffled", "uneven"])
def test_owners_get_equal_shares(monkeypatch, order):
    labels = np.arange(64_000) ** 2
    if order != "sorted":
        np.random.default_rng(0).shuffle(labels)
    parts = np.split(labels, np.arange(1, 32) * 10 if order == "uneven" else 32)
    monkeypatch.setattr(labelling, "labels_in", lambda blocks: [*map(len, blocks)])
    _, sizes = number_vertices([label_edges(part, part, np.ones(len(part))) for part in parts])
    assert 1500 < min(sizes) <= max(sizes) < 2500


EDGES = [0, 1, 127, 128, 255, 2**53, 2**53 + 1, 2**63 - 1, 2**63, 2**64 - 1, -1, -(2**63)]
INTEGERS = st.lists(st.sampled_from(EDGES) | st.integers(-5, 60), unique=True, max_size=40)


def _fitting(numbers, dtype):
    if dtype[0] == "f":
        return np.array([*numbers, 0.5, np.nan, np.inf], dtype)
    return np.array([x for x in numbers if np.iinfo(dtype).min <= x <= np.iinfo(dtype).max], dtype)


@given(INTEGERS, INTEGERS)
def test_integers_are_found_as_by_a_dict(known, asked):
    arrays = [_fitting(sorted(known), dtype) for dtype in ("i1", "i8", "u8")]
    for labels in map(Labels, [*arrays, range(-2, len(known))]):
        id_of = {label: i for i, label in enumerate(labels.array.tolist())}
        for dtype in ("i1", "u1", "i8", "u8", "f4", "f8"):
            wanted = _fitting(asked, dtype)
            expected = [id_of.get(label, -1) for label in wanted.tolist()]
            assert labels.find_all(wanted).tolist() == expected
            assert labels.find_all(wanted.astype(object)).tolist() == expected


def test_ids_take_any_collection():
    labels = Labels(np.array([1, 5, 2**62 + 1]))
    for kind in (list, iter, np.array, pd.Series, pd.Index, pd.array):
        assert labels.ids(kind([2**62 + 1, 1])).tolist() == [2, 0]
        with pytest.raises(lh.InputError, match="labelled 9; labels look like 1, 5"):
            labels.ids(kind([5, 9, 2]))
    assert labels.ids([1.0, True, Decimal(5), 2**62 + 1]).tolist() == [0, 0, 1, 2]
    for unknown in (["1"], [[1]], [None], np.array([[1]]), np.ma.array([1], mask=True)):
        with pytest.raises(lh.InputError, match="no vertex is labelled"):
            labels.ids(unknown)


def path_frame(labels, npartitions=3):
    frame = pd.DataFrame({"source": labels[:-1], "target": labels[1:]})
    return dd.from_pandas(frame, npartitions=npartitions)


def test_nothing_gathers_the_labels(on_cluster, tmp_path):
    pool = POOLS["text"].tolist()
    with on_cluster():
        with never_gathered():
            g = lh.Graph.from_dataframe(path_frame(pool), npartitions=2)
            for name, work in {"graph": g, "index": lh.build_index(g)}.items():
                work.save(tmp_path / name)
                loaded = lh.load(tmp_path / name)
                assert "300 vertices" in repr(loaded)
                assert loaded.ids(sorted(pool)).tolist() == [*range(300)]
            assert labels_of(g).find_text(str(min(pool))) == 0
            with pytest.raises(lh.InputError, match=r"labelled \(1, 2\); labels look like"):
                g.ids([pool[0], (1, 2), None])
            table = lh.distance_table(g, pool[:1], pool[5:7], epsilon=0)
            assert table.to_numpy(object).tolist() == [[pool[0], pool[i], i] for i in (5, 6)]
        assert g.labels.tolist() == sorted(pool)
    assert g.ids([min(pool)]).tolist() == [0]
    for name in ("graph", "index"):
        assert lh.load(tmp_path / name).labels.tolist() == sorted(pool)


def test_commands_do_not_gather_the_labels(on_cluster, tmp_path, capsys):
    edges, origins = tmp_path / "edges.csv", tmp_path / "origins.txt"
    edges.write_text("source,target\nc,a\na,b\n")
    origins.write_text("vertex\nc\nb\n")
    with on_cluster(), never_gathered():
        main(["info", str(edges)])
        main(["path", str(edges), "c", "b"])
        main(["table", str(edges), str(origins), "--destinations", "a"])
    printed = capsys.readouterr().out
    assert "'a', 'b', 'c'\nstep,vertex\n0,c\n1,a\n2,b\n" in printed
    assert printed.endswith("c,a,1\nb,a,1\n")


def test_workers_find_lookalikes_in_other_blocks(on_cluster, tmp_path):
    others = POOLS["text"].tolist()
    with on_cluster(), never_gathered():
        for twins in (["e\u0301", "\xe9"], ["\uff41b", "a\uff42"]):
            with pytest.warns(match="two Unicode forms"):
                lh.Graph.from_dataframe(path_frame([twins[0], *others, twins[1]]))
        (tmp_path / "a.txt").write_text("from\tto\n" + "".join(f"v\t{x}\n" for x in others))
        (tmp_path / "b.txt").write_text("from\tto\na\tv;\nb\tc\nc\td\n")
        with pytest.warns(match="'v;' and 'v' were read as two"):
            lh.read_graph(tmp_path / "*.txt")


def test_a_cluster_loads_labels_in_any_order(on_cluster, tmp_path, monkeypatch):
    labels = ["z", (0, "a"), 2.5, "b", 7, 3, 1]
    g = lh.Graph.from_networkx(nx.path_graph(labels))
    monkeypatch.setattr(saved_labels, "_BLOCK", 3)
    g.save(tmp_path / "graph")
    lh.build_index(g).save(tmp_path / "index")
    with on_cluster(), never_gathered():
        loaded, index = lh.load(tmp_path / "graph"), lh.load(tmp_path / "index")
        assert len(labels_of(loaded).blocks) == 3
        assert loaded.ids(labels).tolist() == [*range(7)]
    assert pickle.loads(pickle.dumps(index)).labels.tolist() == labels


@pytest.mark.parametrize("version", [1, 2])
def test_workers_load_the_labels_of_released_folders(on_cluster, version):
    saved = Path(__file__).parents[1] / f"saved_v{version}"
    with on_cluster(), never_gathered():
        for name in ("graph", "index_in_pieces", "emulator"):
            work = lh.load(saved / name)
            assert isinstance(labels_of(work), LabelBlocks)
            assert work.ids(["v59", "v07"]).tolist() == [59, 7]
