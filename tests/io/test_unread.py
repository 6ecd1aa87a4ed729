"""Formats that lowhop does not read are refused by name, and the advised call reads them."""

import gzip
import json
import lzma
import pickle
import re
import tarfile
from pathlib import Path

import geopandas
import igraph
import networkx as nx
import numpy as np
import osmnx
import pandas as pd
import pytest
import scipy.io
import scipy.sparse

import lowhop_dask as lh
from graphs import edges_of

MODULES = {module.__name__: module for module in (geopandas, igraph, json, osmnx, pickle, scipy)}
MODULES |= {"lh": lh, "nx": nx, "np": np, "pd": pd, "Path": Path}
G = nx.Graph([(0, 1, {"weight": 2}), (1, 2, {"weight": 3})])
TABLE = nx.to_pandas_edgelist(G)
MATRIX = nx.to_scipy_sparse_array(G)
LINES = geopandas.GeoDataFrame(
    TABLE, geometry=geopandas.GeoSeries.from_wkt(["LINESTRING (0 0, 1 1)"] * 2), crs=4326
)
OSM = """<?xml version="1.0"?>\n<!-- roads -->\n<osm version="0.6">
<node id="1" lat="0" lon="0"/><node id="2" lat="0" lon="0.001"/>
<way id="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="path"/></way></osm>"""
LEDA = "# a graph\nLEDA.GRAPH\nstring\nint\n-2\n3\n|{a}|\n|{b}|\n|{c}|\n2\n1 2 0 |{}|\n2 3 0 |{}|\n"


def text(content):
    return lambda path: path.write_text(content)


def dumped(data, **options):
    return text(json.dumps(data, **options))


# The name, a suffix, a writer, and the distinct weights that the advised call must give.
WITH_A_CALL = [
    ("GEXF", ".gexf", lambda path: nx.write_gexf(G, path), [2, 3]),
    ("node-link JSON", ".json", dumped(nx.node_link_data(G, edges="links")), [2, 3]),
    ("node-link JSON", ".json", dumped(nx.node_link_data(G, edges="edges"), indent=1), [2, 3]),
    ("adjacency JSON", ".json", dumped(nx.adjacency_data(G)), [2, 3]),
    ("Cytoscape JSON", ".cyjs", dumped(nx.cytoscape_data(G)), [2, 3]),
    ("JSON Lines", ".jsonl", text(TABLE.to_json(orient="records", lines=True)), [2, 3]),
    ("JSON Lines", ".jsonl", text("[0, 1, 2]\n[1, 2, 3]\n"), [2, 3]),
    ("JSON", ".json", text(TABLE.to_json(orient="records", indent=1)), [2, 3]),
    ("JSON", ".json", text(TABLE.to_json()), [2, 3]),
    ("JSON", ".json", dumped([[0, 1, 2], [1, 2, 3]]), [2, 3]),
    ("GeoJSON", ".geojson", text(LINES.to_json()), [2, 3]),
    ("a shapefile", ".shp", LINES.to_file, [2, 3]),
    ("a shapefile or a GeoPackage", ".gpkg", LINES.to_file, [2, 3]),
    ("OpenStreetMap XML", ".osm", text(OSM), [111]),
    ("UCINET", ".dl", text("DL n=3\nformat = edgelist1\ndata:\n1 2 2\n2 3 3\n"), [2, 3]),
    ("UCINET", ".dl", text("dl N = 2\nlabels:\na,b\ndata:\n0 1\n1 0\n"), [1]),
    ("Trivial Graph", ".tgf", text("1 A\n2 B\n3 C\n#\n1 2\n2 3\n"), [1]),
    ("Trivial Graph", ".tgf", text("1 New York\r\n2\r\n#\r\n1 2 a road"), [1]),
    ("LEDA", ".leda", text(LEDA), [1]),
    ("graph6", ".g6", lambda path: nx.write_graph6(G, path), [1]),
    ("sparse6", ".s6", lambda path: nx.write_sparse6(G, path), [1]),
    ("NumPy's .npz", ".npz", lambda path: scipy.sparse.save_npz(path, MATRIX), [2, 3]),
    ("NumPy's .npy", ".npy", lambda path: np.save(path, MATRIX.toarray()), [2, 3]),
    ("a MATLAB", ".mat", lambda path: scipy.io.savemat(path, {"A": MATRIX * 1.0}), [2, 3]),
    ("Feather", ".feather", TABLE.to_feather, [2, 3]),
    ("a pickle", ".pkl", lambda path: path.write_bytes(pickle.dumps(G)), [2, 3]),
]
BY_SUFFIX_ALONE = [
    ("LGL", ".lgl", text("# a\nb 2\nc 3\n"), [2, 3]),
    ("an adjacency list", ".adjlist", text("a b c\nb\n"), [1]),
]


@pytest.mark.filterwarnings("ignore:no edge has the attribute")
@pytest.mark.parametrize(("name", "suffix", "write", "weights"), WITH_A_CALL + BY_SUFFIX_ALONE)
def test_the_advised_call_reads_the_file(tmp_path, name, suffix, write, weights):
    write(path := tmp_path / f"graph{suffix}")
    with pytest.raises(lh.InputError, match=f"looks like {name}") as refusal:
        lh.read_graph(path)
    g = eval(re.search("`(lh.*?)`", str(refusal.value))[1], MODULES | {"path": str(path)})
    assert np.unique(g.edges()[2].round()).tolist() == weights


@pytest.mark.parametrize("pack", [bytes, gzip.compress, lzma.compress])
@pytest.mark.parametrize(("name", "suffix", "write"), [case[:3] for case in WITH_A_CALL])
def test_the_content_tells(tmp_path, read, name, suffix, write, pack):
    write(path := tmp_path / f"graph{suffix}")
    with pytest.raises(lh.InputError, match=f"looks like {name}") as refusal:
        read(pack(path.read_bytes()))
    assert ("decompress it" in str(refusal.value)) == (pack is not bytes)


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("DOT", '/* a\nb */ strict digraph "g" {\na -> b\n}'),
        ("DOT", "graph{a--b}"),
        ("XGMML", '<?xml version="1.0"?><graph label="g"/>'),
        ("GDF", "nodedef>name VARCHAR\na\nb\nedgedef>node1,node2\na,b"),
        ("VNA", "*Node data\nID\na\nb\n*Tie data\nfrom to\na b"),
        ("web page", "<!DOCTYPE html>\n<html lang='en'>"),
    ],
)
def test_formats_whose_readers_are_not_at_hand(read, name, content, codec):
    with pytest.raises(lh.InputError, match=f"looks like .*{name}"):
        read(content.encode(codec))


def test_a_compressed_archive(tmp_path):
    (tmp_path / "edges").write_text("1 2\n")
    with tarfile.open(tmp_path / "g.tar.gz", "w:gz") as archive:
        archive.add(tmp_path / "edges", "edges")
    with pytest.raises(lh.InputError, match=r"a tar.*unpack it"):
        lh.read_graph(tmp_path / "g.tar.gz")


def test_a_suffix_counts_where_the_content_does_not_tell(read):
    with pytest.raises(lh.InputError, match=r"Trivial Graph Format.*set format="):
        read(gzip.compress(b"1 2\n"), "g.TGF.gz")
    assert edges_of(read("1 2\n", "g.tgf", format="edges")) == {(1, 2): 1}
    assert edges_of(read("*Vertices 2\n*Edges\n1 2\n", "g.json")) == {(1, 2): 1}


@pytest.mark.parametrize(
    "content",
    [
        "# a\n#\n# b\n1 2\n2 3\n",
        "1 2\n#\n2 3\n",
        "1 2\n2 3\n#\n",
        "dl n\nn graph\n",
        "graph a\na b\n",
        "[0,1]\t[0,2]\n[0,2]\t[0,3]\n",
        "[[a]] [[b]]\n[[b]] [[c]]\n",
        "{a} {b}\n{b} {c}\n",
    ],
)
def test_edge_lists_that_resemble_another_format(read, content):
    assert read(content).num_edges == 2
