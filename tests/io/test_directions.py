"""Tables that give a direction row by row, as text, Parquet and dataframes."""

import io

import dask.dataframe
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lowhop_dask as lh
from graphs import edges_of
from lowhop_dask.io import files
from lowhop_dask.io.formats import parquet

OSMNX = "u,v,key,osmid,oneway,length\n1,2,0,7,False,5\n2,3,0,8,True,4\n2,1,0,7,False,6\n"
OSMNX_ARCS = {(1, 2): 5, (2, 1): 6, (2, 3): 4}


@pytest.fixture(params=["text", "parquet", "pandas", "dask"])
def load(request, read):
    def load(text, **options):
        frame = pd.read_csv(io.StringIO(text))
        if request.param == "text":
            return read(text, **options)
        if request.param == "parquet":
            return read(frame.to_parquet(), **options)
        if request.param == "dask":
            frame = dask.dataframe.from_pandas(frame, npartitions=2)
        return lh.Graph.from_dataframe(frame, **options)

    return load


def arcs_of(g):
    arcs = edges_of(g)
    return arcs if g.directed else arcs | {(v, u): w for (u, v), w in arcs.items()}


@pytest.mark.parametrize(
    ("name", "one_way", "two_way"),
    [
        ("directed", "true", "false"),
        ("DIRECTED", "1", "0"),
        ("is_directed", "T", "F"),
        ("oneway", "Yes", "NO"),
        ("One_Way", "1.0", "0.0"),
        ("bidirectional", "n", "y"),
        ("Type", "Directed", "Undirected"),
        ("type", " directed", "MUTUAL"),
    ],
)
def test_mixed_rows_and_their_overrides(load, name, one_way, two_way):
    text = f"source,target,{name}\nb,a,{one_way}\nb,c,{two_way}\n"
    assert arcs_of(load(text)) == {("b", "a"): 1, ("b", "c"): 1, ("c", "b"): 1}
    assert arcs_of(load(text, directed=True)) == {("b", "a"): 1, ("b", "c"): 1}
    assert not load(text, directed=False).directed


@pytest.mark.parametrize(
    ("text", "arcs"),
    [
        (OSMNX, OSMNX_ARCS),
        ("link_id,from_node_id,to_node_id,directed,length\n1,1,2,true,5\n", {(1, 2): 5}),
        ("u,v,oneway,w\n1,2,-1,5\n2,3,Reverse,4\n", {(2, 1): 5, (3, 2): 4}),
        ("u,v,oneway,w\n1,2,no,5\n2,1,yes,9\n", {(1, 2): 5, (2, 1): 5}),
        ("u,v,oneway,w\n1,2,no,5\n2,1,no,inf\n", {(1, 2): 5}),
        ("u,v,directed,w\n1,2,no,5\n2,1,no,9\n", {(1, 2): 5, (2, 1): 5}),
        ("u,v,type,w\n1,2,rail,5\n", {(1, 2): 5, (2, 1): 5}),
    ],
)
def test_what_each_convention_means(load, text, arcs):
    assert arcs_of(load(text)) == arcs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("u,v,oneway\n1,2,yes\n2,3,reversible\n", "(line 3|row 1): the direction 'reversible'"),
        ("u,v,oneway\n1,2,yes\n2,3,\n", "(line 3|row 1): the direction"),
        ("u,v,directed\n1,2,1\n2,3,-1\n", "(line 3|row 1): the direction '-1'"),
        ("u,v,Type\n1,2,Directed\n2,3,Both\n", "(line 3|row 1): the direction 'Both'"),
        ("u,v,directed,oneway\n1,2,1,1\n2,3,1,0\n", "'directed' and 'oneway'"),
    ],
)
def test_doubt_is_refused_until_directed_settles_it(load, text, message):
    with pytest.raises(lh.InputError, match=f"{message}.*directed=True"):
        load(text)
    assert arcs_of(load(text, directed=True)) == {(1, 2): 1, (2, 3): 1}


def test_streets_of_one_row_beside_streets_of_two(load):
    text = OSMNX + "3,4,0,9,False,2\n"
    with pytest.warns(UserWarning, match="two-way streets.*directed=True"):
        assert arcs_of(load(text)) == OSMNX_ARCS | {(3, 4): 2, (4, 3): 2}
    assert arcs_of(load(text, directed=True)) == OSMNX_ARCS | {(3, 4): 2}


@pytest.mark.parametrize(
    "names", ["cost,reverse_cost", "COST,rcost", "length,length_reverse", "cost_s,reverse_cost_s"]
)
def test_a_cost_each_way(load, names):
    text = f"id,source,target,{names},km\n1,1,2,1,5,7\n2,2,3,1,-1,8\n3,3,4,-1,0,9\n4,4,5,-1,-1,9\n"
    arcs = {(1, 2): 1, (2, 1): 5, (2, 3): 1, (4, 3): 0}
    for options in ({}, {"directed": True}, {"weight": names.split(",")[0]}):
        assert arcs_of(load(text, **options)) == arcs
    assert load(text).labels.tolist() == [1, 2, 3, 4, 5]
    assert arcs_of(load(text, weight=None)) == dict.fromkeys(arcs, 1)
    assert arcs_of(load(text, weight="km")) == {(1, 2): 7, (2, 1): 7, (2, 3): 8, (4, 3): 9}
    assert edges_of(load(text, directed=False)) == {(1, 2): 1, (2, 3): 1, (3, 4): 0}


@pytest.mark.parametrize("cost", ["", "nan"])
def test_a_missing_cost_back_is_refused(load, cost):
    with pytest.raises(lh.InputError, match=r"line 3|row 1"):
        load(f"source,target,cost,reverse_cost\n1,2,1,5\n2,3,1,{cost}\n")


def test_ends_in_the_index(read):
    frame = pd.read_csv(io.StringIO(OSMNX), index_col=["u", "v", "key"])
    assert arcs_of(lh.Graph.from_dataframe(frame)) == OSMNX_ARCS
    assert arcs_of(lh.Graph.from_dataframe(frame, columns=("u", "v"))) == OSMNX_ARCS
    assert arcs_of(read(frame.to_parquet())) == OSMNX_ARCS
    assert frame.index.names == ["u", "v", "key"]


def test_directions_without_a_header(read):
    assert arcs_of(read("2,1,Directed,5\n2,3,Directed,4\n")) == {(2, 1): 5, (2, 3): 4}
    dicts = "2 1 {'oneway': True, 'length': 5}\n"
    with pytest.raises(lh.InputError, match=r"'oneway'.*directed=True"):
        read(dicts)
    assert arcs_of(read(dicts, directed=True)) == {(2, 1): 5}


@pytest.mark.parametrize("write", [pd.DataFrame.to_csv, pd.DataFrame.to_parquet])
def test_files_must_agree_on_directions(tmp_path, write):
    write(pd.DataFrame({"u": [1], "v": [2], "oneway": [True]}), tmp_path / "a")
    write(pd.DataFrame({"u": [2], "v": [3]}), tmp_path / "b")
    with pytest.raises(lh.InputError, match="different"):
        lh.read_graph(tmp_path)
    assert lh.read_graph(tmp_path, directed=True).num_edges == 2


def check_streets_in_chunks(tmp_path, monkeypatch):
    monkeypatch.setattr(files, "SPAN_BYTES", 2000)
    monkeypatch.setattr(parquet, "_ROWS_PER_TASK", 100)
    G, rng = nx.gnm_random_graph(30, 300, seed=0, directed=True), np.random.default_rng(0)
    arcs = {arc: int(rng.integers(1, 99)) for arc in G.edges}
    rows = [(u, v, not G.has_edge(v, u), w) for (u, v), w in arcs.items()]
    frame = pd.DataFrame(rows, columns=["u", "v", "oneway", "length"])
    frame.to_csv(tmp_path / "streets.csv")
    frame.to_parquet(tmp_path / "streets.parquet", row_group_size=50)
    assert arcs_of(lh.read_graph(tmp_path / "streets.csv")) == arcs
    assert arcs_of(lh.read_graph(tmp_path / "streets.parquet")) == arcs
    assert arcs_of(lh.Graph.from_dataframe(dask.dataframe.from_pandas(frame, 3))) == arcs
    assert arcs_of(lh.Graph.from_dataframe(frame)) == arcs


def test_the_rows_of_a_street_may_lie_in_different_chunks(tmp_path, monkeypatch):
    check_streets_in_chunks(tmp_path, monkeypatch)


def test_directions_on_a_cluster(tmp_path, monkeypatch, on_cluster):
    with on_cluster():
        check_streets_in_chunks(tmp_path, monkeypatch)
