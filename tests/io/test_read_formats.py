"""The formats that are more than a table, and the public files."""

import igraph
import networkx as nx
import pytest
import scipy.io
import scipy.sparse

import lowhop_dask as lh
from graphs import data_file, edges_of, make

WEIGHTED, UNIT = {(1, 2): 5, (2, 4): 7}, {(1, 2): 1, (2, 4): 1}
GRAPHML = """<?xml version="1.0" encoding="utf-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="d" for="edge" attr.name="length" attr.type="string"/><graph edgedefault="undirected">
<node id="a"/><node id="é"/>
<edge source="a" target="é"><data key="d">2.5</data></edge></graph></graphml>"""
GML = """graph [ node [ id 0 label "a" ] node [ id 1 label "é" ]
edge [ source 0 target 1 value 2.5 ] edge [ source 0 target 1 value 9 ] ]"""
PAJEK = '*Vertices 2\n1 "a"\n2 "é"\n*Arcs\n*Edges\n1 2 2.5\n'


@pytest.mark.parametrize(
    "encode", [str.encode, lambda text: text.upper().replace("\n", "\r\n").encode("utf-16")]
)
@pytest.mark.parametrize(
    ("name", "content", "expected"),
    [
        ("g.gr", "c roads\np sp 4 4\na 1 2 5\na 2 1 5\nc more\n\na 2 4 7\na 4 2 7\n", WEIGHTED),
        ("g.col", "p edge 4 2\ne 1 2\ne 2 4\n", UNIT),
        ("g.gr", "p tw 4 2\n1 2\n2 4\n", UNIT),
        ("g.graph", "% mesh\n4 2\n2\n1 4\n\n2\n", UNIT),
        ("g.graph", "4 2 011 2\n9 9 2 5\n9 9 1 5 4 7\n% note\n9 9\n9 9 2 7\n", WEIGHTED),
        (
            "g",
            "%%MatrixMarket matrix coordinate real symmetric\n% a\n4 4 3\n2 1 5\n4 2 7\n4 2 8\n",
            WEIGHTED,
        ),
        ("g.mtx", "%%MatrixMarket matrix coordinate pattern symmetric\n4 4 2\n2 1\n4 2\n", UNIT),
        ("g.net", "*Vertices 4\n*Edges\n1 2 5\n2 4 7\n", WEIGHTED),
    ],
)
def test_numbered_vertices(read, name, content, expected, encode):
    g = read(encode(content), name)
    assert (edges_of(g), g.labels.tolist(), g.directed) == (expected, [1, 2, 3, 4], False)
    assert edges_of(read(content, name, weight=None)) == UNIT


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("content", [GRAPHML, GML, PAJEK])
def test_named_vertices(read, content, codec):
    assert edges_of(read(content.encode(codec))) == {("a", "é"): 2.5}


@pytest.mark.parametrize(
    "write",
    [nx.write_graphml, nx.write_gml, nx.write_pajek, nx.write_weighted_edgelist, nx.write_edgelist],
)
def test_what_networkx_writes(tmp_path, write):
    G = nx.les_miserables_graph()
    write(G, tmp_path / "graph")
    assert nx.utils.edges_equal(
        lh.read_graph(tmp_path / "graph").to_networkx().edges(data="weight"), G.edges(data="weight")
    )


@pytest.mark.parametrize("format", ["gml", "graphml", "pajek"])
def test_what_igraph_writes(tmp_path, format):
    g = igraph.Graph.TupleList([("a", "b", 2.5)], weights=True)
    g.write(str(tmp_path / "graph"), format)
    assert edges_of(lh.read_graph(tmp_path / "graph")) == {("a", "b"): 2.5}


def test_what_scipy_writes(tmp_path):
    case = make("random", 50, "floats", directed=True)
    scipy.io.mmwrite(
        tmp_path / "g.mtx", scipy.sparse.coo_array((case.w, (case.u, case.v)), (50, 50))
    )
    assert lh.distances(lh.read_graph(tmp_path / "g.mtx"), 0) == pytest.approx(case.truth(0))


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("g.gr", "p sp 1000000000000 1\na 1 2 3\n", "too many"),
        ("g.gr", "p sp 2 1000000000000\na 1 2 3\n", "promises 1,000,000,000,000"),
        ("g.gr", "p sp 2000000000 1000000000\na 1 2 3\n", "promises"),
        ("g.gr", "p sp 2 2\na 1 2 3\na 1 3 3\n", "line 3: a vertex must be a number from 1 to 2"),
        ("g.gr", "p sp 2 1\na 1 2\n", "line 2: the row has fewer"),
        ("g.gr", "p max 2 1\na 1 2 3\n", "'max' problem"),
        ("g.graph", "1000000000000 1\n2\n1\n", "too many"),
        ("g.graph", "2 1\n2\nx\n", "line 3"),
        ("g.graph", "2 1\n2\n1\n1\n", "line 4: there are more lines"),
        ("g.graph", "3 2\n2\n1\n", "promises 2 edges"),
        (
            "g.mtx",
            "%%MatrixMarket matrix coordinate real general\n1000000000000 1000000000000 1\n1 2 3\n",
            "too many",
        ),
        ("g.mtx", "%%MatrixMarket matrix coordinate real general\n2 3 0\n", "square"),
        ("g.net", "*Vertices 1000000000000\n*Edges\n1 2\n", "too many"),
        ("g.net", "*Vertices 2\n*Edges\n1 2 heavy\n", "line 3"),
        ("g.net", "*Vertices 2\n*Edges\n1 3\n", "vertex 3"),
        ("g.graphml", GRAPHML[:-20], "cannot be parsed"),
        ("g.graphml", GRAPHML.replace("2.5", "far"), "has weight 'far'"),
    ],
)
def test_bad_files(read, name, content, message):
    with pytest.raises(lh.InputError, match=f"{name}.*{message}"):
        read(content, name)


@pytest.mark.parametrize(
    ("name", "options", "vertices", "edges", "lightest"),
    [
        ("USA-road-d.NY.gr.gz", {}, 264346, 365050, 1),
        ("FLA.gr.xz", {}, 1070376, 1343951, 1),
        ("OL.cedge.txt", {"columns": (1, 2, 3)}, 6105, 7029, 0.848633),
        ("facebook_combined.txt.gz", {}, 4039, 88234, 1),
        ("CA-CondMat.txt.gz", {}, 23133, 93439, 1),
        ("gowalla.txt.gz", {}, 196591, 950327, 1),
        ("4elt.graph.gz", {}, 15606, 45878, 1),
        ("lesmis.graph", {}, 77, 254, 1),
        ("lowermanhattan.graphml.gz", {"directed": False}, 2196, 3840, 3.421),
        ("piedmont.graphml.gz", {"directed": False}, 351, 488, 8.16),
        ("bcspwr10.mtx", {}, 5300, 8271, 1),
        ("1138_bus.mtx", {"weight": None}, 1138, 1458, 1),
        ("flights-airport.csv", {}, 305, 2834, 1),
        ("USAir97.net", {}, 332, 2126, 0.0009),
        ("netscience.gml", {}, 1589, 2742, 0.0526316),
    ],
)
def test_public_files(name, options, vertices, edges, lightest):
    g = lh.read_graph(data_file(name), **options)
    assert (g.num_vertices, g.num_edges, g.edges()[2].min(), g.directed) == (
        vertices,
        edges,
        lightest,
        False,
    )


@pytest.mark.parametrize(
    ("name", "message"), [("OL.cedge.txt", "columns="), ("1138_bus.mtx", "line 16.*negative")]
)
def test_public_files_that_need_an_argument(name, message):
    with pytest.raises(lh.InputError, match=f"{name}.*{message}"):
        lh.read_graph(data_file(name))
