"""Another attribute of a graph's source, of the lightest among parallel edges."""

import pickle

import dask.dataframe
import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import cases, data_file


def by_label(g, values):
    entries = values.tocoo()
    ends = (g.labels[side].tolist() for side in entries.coords)
    return dict(zip(zip(*ends, strict=True), entries.data.tolist(), strict=True))


@settings(max_examples=25)
@given(
    st.booleans()
    .flatmap(lambda way: cases(40, way, ("zeros", "floats")))
    .filter(lambda c: len(c.u))
)
def test_every_source_gives_the_lightest_edge_s_value(tmp_path_factory, case):
    folder, directed = tmp_path_factory.mktemp("sources"), case.directed
    u, v = ([f"v{vertex}" for vertex in ends] for ends in (case.u, case.v))
    frame = pd.DataFrame({"source": u, "target": v, "time": case.w, "km": 9 - case.w})
    expected = {(f"v{a}", f"v{b}"): 9 - w for (a, b), w in case.lightest().items() if a != b}
    kind = nx.MultiDiGraph if directed else nx.MultiGraph
    G = nx.from_pandas_edgelist(frame, edge_attr=True, create_using=kind)
    ig = igraph.Graph.DataFrame(frame, directed, use_vids=False)
    frame.to_csv(folder / "e.csv", index=False)
    frame.to_parquet(folder / "e.parquet")
    nx.write_graphml(G, folder / "e.graphml")
    lazy = dask.dataframe.from_pandas(frame, 2)
    made = [(lh.Graph.from_networkx(G, "time"), G), (lh.Graph.from_igraph(ig, "time"), ig)]
    made += [
        (lh.Graph.from_dataframe(one, "time", directed=directed), one) for one in (frame, lazy)
    ]
    made += [(lh.read_graph(file, "time", directed=directed), file) for file in folder.iterdir()]
    for g, source in made:
        for same in g, pickle.loads(pickle.dumps(g)), g.with_weights(np.ones(g.num_edges)):
            assert by_label(g, same.edge_values(source, "km")) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "u,v,time,km,oneway\na,b,1,5,no\nb,a,1,6,no\nb,c,1,7,no\nc,d,1,8,-1\n",
            "ab5 ba6 bc7 cb7 dc8",
        ),
        ("u,v,time,km,directed\na,b,2,5,no\nb,a,1,6,yes\n", "ab5 ba6"),
        ("u,v,time,reverse_time,km\na,b,1,-1,5\na,b,2,3,6\n", "ab5 ba6"),
        ("u,v,time,km\na,b,inf,5\nb,a,3,0\nb,c,inf,1\nb,b,1,1\n", "ab0 ba0"),
    ],
)
def test_rows_keep_their_directions(read, tmp_path, text, expected):
    g = read(text, "e.csv", weight="time")
    found = by_label(g, g.edge_values(tmp_path / "e.csv", "km"))
    assert found == {(u, v): int(km) for u, v, km in expected.split()}


def test_the_two_directions_of_a_symmetric_graph_stay_apart():
    G = nx.DiGraph([(0, 1, {"rise": 4}), (1, 0, {"rise": -4})])
    g = lh.Graph.from_networkx(G, None)
    assert not g.directed
    assert by_label(g, g.edge_values(G, "rise")) == {(0, 1): 4, (1, 0): -4}
    frame = nx.to_pandas_edgelist(G)
    g = lh.Graph.from_dataframe(frame, None, directed=True)
    assert by_label(g, g.edge_values(frame, "rise")) == {(0, 1): 4, (1, 0): -4}


def test_a_loaded_graph_asks_for_its_weight_only_if_that_matters(read, tmp_path):
    read(
        "u,v,length,slow,km\na,b,1,9,5\na,b,2,3,6\nb,a,1,1,7\n",
        "e.csv",
        weight="slow",
        directed=True,
    ).save(tmp_path / "g")
    g = lh.load(tmp_path / "g")
    with pytest.raises(lh.InputError, match="weight="):
        g.edge_values(tmp_path / "e.csv", "km", columns=(0, 1, 2))
    found = g.edge_values(tmp_path / "e.csv", "km", weight="slow")
    assert by_label(g, found) == {("a", "b"): 6, ("b", "a"): 7}


def test_what_is_lacking_is_named(tmp_path):
    G = nx.Graph([("a", "b", {"km": 1}), ("b", "c", {})])
    g = lh.Graph.from_networkx(G, None)
    nx.write_graphml(G, tmp_path / "e.graphml")
    for source, name, message in [
        (G, "km", r"edge \('b', 'c'\) has km None"),
        (G.subgraph("ab"), "km", r"no edge \('b', 'c'\)"),
        (tmp_path / "e.graphml", "km", r"edge \('b', 'c'\) has no 'km'"),
        (tmp_path / "e.graphml", "miles", "no column 'miles'"),
        (nx.to_pandas_edgelist(G), "km", r"edge \('b', 'c'\) has value nan"),
        (G, None, "name must be"),
        (g, "km", "expected a file"),
    ]:
        with pytest.raises(lh.InputError, match=message):
            g.edge_values(source, name)


def test_chicago_s_lengths_beside_its_times():
    file = data_file("ChicagoRegional_net.tntp.gz")
    g, (u, v, length) = lh.read_graph(file, "free_flow_time"), lh.read_graph(file).edges()
    assert g.edge_values(file, "length")[u, v].tolist() == length.tolist()


@pytest.mark.parametrize("directed", [None, True, False])
def test_a_weight_for_the_way_back_holds_whatever_directed_says(directed):
    frame = pd.DataFrame({"u": [1], "v": [2], "cost": [1], "reverse_cost": [5], "km": [7]})
    g = lh.Graph.from_dataframe(frame, "cost", directed=directed)
    assert by_label(g, g.edge_values(frame, "km")) == {(1, 2): 7, (2, 1): 7}


def test_a_function_does_not_tell_the_lightest_of_parallel_edges():
    G = nx.MultiGraph([(0, 1, {"time": 2, "km": 5}), (0, 1, {"time": 1, "km": 6})])
    g = lh.Graph.from_networkx(G, lambda *_: 1)
    with pytest.raises(lh.InputError, match="set weight="):
        g.edge_values(G, "km")
    assert g.edge_values(G, "km", weight="time")[0, 1] == 6


@pytest.mark.parametrize("write", [nx.write_graphml, nx.write_edgelist])
def test_a_bad_value_is_not_blamed_on_the_weight(tmp_path, write):
    write(nx.Graph([(1, 2, {"rise": -1})]), tmp_path / "edges")
    with pytest.raises(lh.InputError, match=r"'rise' .* must not be negative") as caught:
        lh.read_graph(tmp_path / "edges", None).edge_values(tmp_path / "edges", "rise")
    assert "weight=" not in str(caught.value)
