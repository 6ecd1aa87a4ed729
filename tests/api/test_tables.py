"""Cutoffs, reversed searches, nearest sources and tables, against SciPy."""

import gzip
import logging

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import Case, assert_within, cases, data_file, make
from tables import check_nearest, check_table, within

any_case = st.booleans().flatmap(lambda directed: cases(80, directed))
chunks = st.sampled_from([1, 3])
STREETS = make("mesh", 2500, directed=True)


def ids(case, most=4):
    return st.lists(st.integers(0, case.n - 1), max_size=most)


def cutoffs(true):
    """The true distances too, since a vertex at the cutoff is within it."""
    return st.none() | st.just(0) | st.sampled_from(np.unique(true).tolist())


@given(any_case, chunks, st.booleans(), st.data())
def test_distances_and_nearest(case, npartitions, reverse, data):
    g, true = case.graph(npartitions), (case.reversed() if reverse else case).truth()
    sources, cutoff = data.draw(ids(case)), data.draw(cutoffs(true))
    least = true[sources].min(axis=0, initial=np.inf)
    assert_within(lh.distances(g, sources, cutoff=cutoff, reverse=reverse), within(least, cutoff))
    assert_within(lh.distances(g, sources, 0.1, "shortcuts", reverse=reverse), least, 1.1)
    check_nearest(lh.nearest(g, sources, cutoff=cutoff, reverse=reverse), true, sources, cutoff)


def test_nearest_with_zero_weights_repeated_sources_and_none():
    g = lh.Graph.from_edges([0, 1, 2], [1, 2, 3], [0, 0, 4], 5, directed=True)
    assert lh.nearest(g, [2, 0, 2]).source.tolist() == [0, 0, 2, 2, -1]
    assert lh.nearest(g, [2], cutoff=0, reverse=True).source.tolist() == [2, 2, 2, -1, -1]
    assert lh.nearest(g, []).source.tolist() == [-1] * 5
    assert lh.nearest(lh.Graph.from_edges([], []), []).source.tolist() == []


@given(any_case, chunks, st.booleans(), st.data())
def test_tables_and_matrices(case, npartitions, is_indexed, data):
    g, true = case.graph(npartitions), case.truth()
    origins = data.draw(ids(case, 12) | st.permutations(range(case.n)))
    destinations = data.draw(st.none() | ids(case))
    if is_indexed:
        lh.build_index(g, 0.1)
    check_table(g, true, origins, destinations, 0.1, data.draw(cutoffs(true)))
    matrix = lh.distance_matrix(
        g, origins, destinations, 0.1, "shortcuts" if is_indexed else "auto"
    )
    assert_within(
        matrix.compute(),
        true[origins][:, destinations] if destinations is not None else true[origins],
        1.1,
    )


@pytest.mark.parametrize(
    "labels", [["b", "c", "a"], [(0, 1), (0, 0), (1, 0)], [2, 0, 1], [7, "7", (7,)]]
)
def test_a_table_speaks_labels(labels):
    a, b, c = labels
    g = lh.Graph.from_networkx(nx.DiGraph([(a, b), (b, c)]))
    rows = [[b, c, 1], [b, b, 0], [a, c, 2], [a, b, 1]]
    assert lh.distance_table(g, iter([b, a, b]), [c, b, c]).to_numpy().tolist() == rows
    assert lh.distance_table(g, [c, a, b], [b]).to_numpy().tolist() == [[a, b, 1], [b, b, 0]]
    for ends in ((["nowhere"], [a]), ([a], [b, "nowhere"])):
        with pytest.raises(lh.InputError, match="'nowhere'"):
            lh.distance_table(g, *ends)


@pytest.mark.parametrize("cutoff", [None, 0, 5])
def test_empty_tables(cutoff):
    g, empty = make("path", 4, directed=True).graph(), lh.Graph.from_edges([], [])
    for call in ((g, []), (g, [], [1]), (g, [1], []), (g, [], []), (empty, []), (empty, [], [])):
        assert lh.distance_table(*call, cutoff=cutoff).shape == (0, 3)


@pytest.mark.parametrize("npartitions", [1, 3])
@pytest.mark.parametrize(("num_origins", "num_destinations"), [(150, 100), (400, 150)])
def test_a_cutoff_is_exact_by_search_and_by_index(npartitions, num_origins, num_destinations):
    g, order = STREETS.graph(npartitions), np.random.default_rng(0).permutation(2500).tolist()
    origins, destinations = order[:num_origins], order[100 : 100 + num_destinations]
    true = dict(zip(origins, STREETS.truth(origins), strict=True))
    lh.build_index(g, 0.5)
    for cutoff, solver in ((0, "search"), (900, "search"), (9000, "shortcuts")):
        assert check_table(g, true, origins, destinations, 0.5, cutoff).attrs["solver"] == solver


@pytest.mark.parametrize("solver", ["search", "shortcuts"])
@pytest.mark.parametrize("num_targets", [2, 140])
def test_a_matrix_with_few_targets(solver, num_targets):
    sources, targets = np.arange(2499, 0, -5), np.arange(num_targets) * 61 % 2000
    matrix = lh.distance_matrix(STREETS.graph(2), sources, targets, 0, solver)
    true = STREETS.truth(sources)[:, targets]
    assert matrix.numblocks == (1, 1 if num_targets == 2 else {"search": 3, "shortcuts": 2}[solver])
    assert_within(matrix.compute(), true)
    for part in (np.s_[5:90:7, 1:], np.s_[:, -1], np.s_[3, 1], np.s_[[9, 2]]):
        assert_within(matrix[part].compute(), true[part])


def test_tables_of_a_local_graph_on_a_cluster(on_cluster):
    origins, destinations = list(range(0, 2500, 8)), list(range(2499, 0, -20))
    g, true = STREETS.graph(2), dict(zip(origins, STREETS.truth(origins), strict=True))
    with on_cluster():
        for cutoff in (900, 9000, None):
            check_table(g, true, origins, destinations, cutoff=cutoff)


@pytest.mark.parametrize("cutoff", [-1, np.nan, "3", True])
def test_bad_cutoff(cutoff):
    for call in (lh.distances, lh.nearest, lh.distance_table):
        with pytest.raises(lh.InputError, match="cutoff"):
            call(make("path", 4).graph(), [0], cutoff=cutoff)


def test_bad_options():
    g = make("path", 4).graph()
    with pytest.raises(lh.InputError, match="reverse"):
        lh.nearest(g, [0], reverse="no")
    with pytest.raises(lh.InputError, match="a cutoff needs solver"):
        lh.distances(g, [0], solver="shortcuts", cutoff=1)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_networkx_measures_from_a_directed_index(kind, caplog):
    case, G = make("mesh", 64, directed=True), kind()
    G.add_weighted_edges_from(zip(case.u.tolist(), case.v.tolist(), case.w.tolist(), strict=True))
    nx.add_cycle(G, range(64), weight=700)
    caplog.set_level(logging.DEBUG, "lowhop")
    for measure, options in [
        (nx.closeness_centrality, {"distance": "weight"}),
        (nx.harmonic_centrality, {"distance": "weight"}),
        (nx.harmonic_centrality, {"distance": "weight", "nbunch": [3, 9]}),
        (nx.eccentricity, {"weight": "weight"}),
        (nx.average_shortest_path_length, {"weight": "weight"}),
    ]:
        caplog.clear()
        found = measure(G, **options, backend="lowhop", epsilon=0, solver="shortcuts")
        assert "solver 'shortcuts'" in caplog.text
        assert found == pytest.approx(measure(G, **options, backend="networkx"), rel=1e-12)


def read_by_others(path, weight, g):
    if "tntp" in path.name:
        with gzip.open(path, "rt") as lines:
            rows = [line.split() for line in lines if line.startswith("\t")]
        arcs = [(int(row[0]), int(row[1]), row[3 if weight == "length" else 4]) for row in rows]
    else:
        arcs = nx.read_graphml(path).edges(data=weight)
    u, v, w = zip(*arcs, strict=True)
    number = {str(label): i for i, label in enumerate(g.labels.tolist())}
    u, v = (np.array([number[str(label)] for label in end]) for end in (u, v))
    return Case(g.num_vertices, u, v, np.array(w, float), directed=True)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "weight"),
    [
        ("ChicagoRegional_net.tntp.gz", "length"),
        ("ChicagoRegional_net.tntp.gz", "free_flow_time"),
        ("Birmingham_Net.tntp.gz", "length"),
        ("Birmingham_Net.tntp.gz", "free_flow_time"),
        ("lowermanhattan.graphml.gz", "length"),
        ("piedmont.graphml.gz", "length"),
    ],
)
def test_public_street_networks(name, weight):
    g = lh.read_graph(data_file(name), weight)
    case = read_by_others(data_file(name), weight, g)
    ends = np.random.default_rng(0).choice(case.n, 24, replace=False).tolist()
    rows, back = case.truth(ends), case.reversed().truth(ends[:3]).min(axis=0)
    true, cutoff = dict(zip(ends, rows, strict=True)), np.median(rows) * 0.987654321
    assert g.directed
    check_table(g, true, ends[:6], cutoff=cutoff)
    assert_within(lh.nearest(g, ends[:3], reverse=True).distance, back)
    for epsilon in (0, 0.05):
        index = lh.build_index(g, epsilon)
        assert_within(index.distances(ends[:3], reverse=True), back, 1 + epsilon)
        assert_within(
            index.pair_distances(ends, ends[::-1]), rows[range(24), ends[::-1]], 1 + epsilon
        )
        case.check_path(index.path(*ends[:2]), *ends[:2], rows[0, ends[1]], 1 + epsilon)
        for some in (ends, ends[:5]):
            assert check_table(g, true, ends, some, epsilon).attrs["solver"] == "shortcuts"
        check_table(g, true, ends, ends, epsilon, cutoff)
