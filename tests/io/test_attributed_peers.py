"""GML, GraphML and Pajek against what igraph and NetworkX write, and what igraph reads."""

import random

import igraph
import networkx as nx
import numpy as np
import pytest

import lowhop_dask as lh

FORMATS = ["gml", "graphml", "pajek"]
NAMES = ["a", "O'Hare", "New York", "é", "東京", "007", "1e5", "x&y", "<b>", "#1", "[z]", "%", "NA"]
WEIGHTS = [0.0, 1.0, 2.5, 1e-05, 1e22, 3e-300, 123456.0, 7, float("inf")]


def sample(seed, names):
    """With loops, parallel edges and lone vertices."""
    rng = random.Random(seed)
    names = rng.sample(names, rng.randint(1, len(names)))
    ends = range(len(names))
    count = rng.choice([0, 1, 5, 30])
    rows = [(rng.choice(ends), rng.choice(ends), rng.choice(WEIGHTS)) for _ in range(count)]
    return names, rows, seed % 2 == 0


def matrix(n, rows, directed):
    lightest = np.full((n, n), np.inf)
    for u, v, w in rows:
        lightest[u, v] = min(lightest[u, v], w)
    np.fill_diagonal(lightest, np.inf)
    return (lightest if directed else np.minimum(lightest, lightest.T)).tolist()


def matrix_of(g):
    return matrix(g.num_vertices, zip(*g.edges(), strict=True), g.directed)


def matrix_of_igraph(g):
    weights = g.es["weight"] if g.is_weighted() else [1] * g.ecount()
    rows = [(*ends, w) for ends, w in zip(g.get_edgelist(), weights, strict=True)]
    return matrix(g.vcount(), rows, g.is_directed())


@pytest.mark.filterwarnings("ignore:Infinite value:RuntimeWarning")
@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("format", FORMATS)
def test_round_trips_from_igraph(tmp_path, format, seed):
    names, rows, directed = sample(seed, [*NAMES, 'a "b" c', "two\nlines", "C:\\x"])
    written = igraph.Graph(len(names), [row[:2] for row in rows], directed)
    written.vs["name"], written.es["weight"] = names, [row[2] for row in rows]
    written.write(path := str(tmp_path / "graph"), format)
    g = lh.read_graph(path)
    assert g.labels.tolist() == names
    assert matrix_of(g) == matrix(len(names), rows, directed)
    if format != "pajek" or np.isfinite(written.es["weight"]).all():  # igraph refuses its own Inf
        assert matrix_of(g) == matrix_of_igraph(igraph.read(path, format))


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("format", FORMATS)
def test_round_trips_from_networkx(tmp_path, format, seed):
    names, rows, directed = sample(seed, NAMES)
    written = nx.MultiDiGraph() if directed else nx.MultiGraph()
    written.add_nodes_from(names)
    written.add_weighted_edges_from((names[u], names[v], w) for u, v, w in rows)
    getattr(nx, f"write_{format}")(written, tmp_path / "graph")
    g = lh.read_graph(tmp_path / "graph")
    assert g.labels.tolist() == names
    assert matrix_of(g) == matrix(len(names), rows, directed)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("section", ["Edgeslist", "Arcslist", "Matrix", "two modes"])
def test_pajek_lists_and_matrices_as_igraph_reads_them(tmp_path, section, seed):
    rng = np.random.default_rng(seed)
    if section.endswith("list"):
        head = f"*Vertices 7\n*{section}"
        rows = [rng.integers(1, 8, rng.integers(2, 6)) for _ in range(4)]
    else:
        sizes, shape = ("7", (7, 7)) if section == "Matrix" else ("7 3", (3, 4))
        head, rows = f"*Vertices {sizes}\n*Matrix", rng.choice([0, 0, 1, 2.5, 1e-7], shape)
    path = tmp_path / "graph.net"
    path.write_text("\n".join([head, *(" ".join(map(str, row)) for row in rows), ""]))
    assert matrix_of(lh.read_graph(path)) == matrix_of_igraph(igraph.Graph.Read_Pajek(str(path)))
