"""Sums along routes and loads on edges, by searches and by an index, against SciPy and NetworkX."""

import gzip
from itertools import pairwise

import dask
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import Case, cases, data_file, make

any_case = st.booleans().flatmap(lambda directed: cases(directed=directed))


def on_arcs(case, value):
    arcs = {arc: weight for arc, weight in case.lightest().items() if arc[0] != arc[1]}
    ends = np.array(list(arcs), int).reshape(-1, 2).T
    data = np.array([value(*arc, weight) for arc, weight in arcs.items()], float)
    return scipy.sparse.coo_array((data, tuple(ends)), shape=(case.n, case.n))


def weights_of(case):
    return on_arcs(case, lambda u, v, weight: weight)


def graph_of(case, is_indexed, npartitions=1):
    g = case.graph(npartitions)
    if is_indexed:
        lh.build_index(g, 0)
    return g


def check_loads(case, loads, origins, destinations, amounts):
    """Trips are conserved at every vertex, and load times weight is trips times distance."""
    distance = case.truth()[origins, destinations]
    routed = np.where(distance < np.inf, amounts, 0)
    net = np.bincount(destinations, routed, case.n) - np.bincount(origins, routed, case.n)
    assert (loads.matrix.sum(axis=0) - loads.matrix.sum(axis=1)).tolist() == net.tolist()
    assert loads.unrouted == amounts.sum() - routed.sum()
    spent = routed[routed > 0] @ distance[routed > 0]
    assert loads.matrix.multiply(weights_of(case)).sum() == pytest.approx(spent, rel=1e-9, abs=0)


@given(any_case, st.booleans(), st.integers(1, 3), st.integers(0, 20), st.integers(0, 20))
def test_loads_conserve_the_trips(case, is_indexed, npartitions, height, width):
    g, rng = graph_of(case, is_indexed, npartitions), np.random.default_rng(0)
    origins, destinations = rng.integers(0, case.n, height), rng.integers(0, case.n, width)
    amounts = rng.integers(0, 5, (height, width))
    pairs = np.repeat(origins, width), np.tile(destinations, height), amounts.ravel()
    for trips in (origins, destinations, amounts), pairs:
        check_loads(case, lh.edge_loads(g, *trips), *pairs)
    if amounts.size:
        check_loads(
            case, lh.edge_loads(g, origins, destinations, scipy.sparse.csr_array(amounts)), *pairs
        )


@given(any_case, st.booleans(), st.data())
def test_one_trip_takes_a_simple_path_and_sums_follow_it(case, is_indexed, data):
    g, (s, t) = graph_of(case, is_indexed), data.draw(st.tuples(*[st.integers(0, case.n - 1)] * 2))
    load, true = lh.edge_loads(g, [s], [t], [1]).matrix, case.truth(s)[t]
    load.eliminate_zeros()
    following, path = dict(zip(*load.nonzero(), strict=True)), [s]
    while path[-1] in following:
        path.append(following.pop(path[-1]))
    assert load.sum() == load.nnz == len(path) - 1 == len(set(path)) - 1
    assert path[-1] == (t if true < np.inf else s)
    rise = on_arcs(case, lambda u, v, _: (3 * u - v) % 7 - 2)
    found = lh.distance_matrix(g, [s], [t], along=rise).compute().item()
    assert found == (sum(map(rise.tocsr().__getitem__, pairwise(path))) if true < np.inf else true)


@given(any_case, st.booleans(), st.sampled_from([None, 0, 2.5, 1500.5]), st.integers(0, 3))
def test_a_table_s_columns_follow_one_shortest_route(case, is_indexed, cutoff, shape):
    g, every = graph_of(case, is_indexed), np.arange(case.n)
    ends = [(every, None), (every[:1], every[::-2]), (every[::-1], every[:2]), ([], every)][shape]
    hops, drift = on_arcs(case, lambda *_: 1), on_arcs(case, lambda u, v, _: v - u)
    along = {"hops": hops, "twice": 2 * hops, "drift": drift, "weight": weights_of(case)}
    table = lh.distance_table(g, *ends, cutoff=cutoff, along=along)
    plain = lh.distance_table(case.graph(), *ends, 0, cutoff=cutoff)
    assert table.iloc[:, :2].to_numpy().tolist() == plain.iloc[:, :2].to_numpy().tolist()
    np.testing.assert_allclose(table.distance, case.truth()[table.origin, table.destination], 1e-9)
    assert table.weight.tolist() == table.distance.tolist()
    assert table.twice.tolist() == (2 * table.hops).tolist()
    assert table.drift.tolist() == (table.destination - table.origin).tolist()


@pytest.mark.parametrize("free", [0, 1e-30])
@pytest.mark.parametrize("directed", [False, True])
def test_no_route_takes_a_free_detour(directed, free):
    streets = make("grid", 2500, "floats", directed=directed)
    zones, nodes = 2500 + np.arange(1250), np.arange(0, 2500, 2)
    u, v = np.r_[streets.u, zones, nodes], np.r_[streets.v, nodes, zones]
    case = Case(3750, u, v, np.r_[streets.w + 0.1, np.full(2500, free)], directed)
    g, ends = case.graph(), np.arange(0, 2500, 25)
    connectors = on_arcs(case, lambda u, v, _: max(u, v) >= 2500)
    loads = lh.edge_loads(g, ends, ends, np.ones((100, 100)))
    assert loads.solver == ("search" if free else "shortcuts")
    assert loads.matrix.multiply(connectors).sum() == 0
    taken = lh.distance_matrix(g, ends, ends, along=connectors).compute()
    assert set(taken.ravel()) <= {0, np.inf}


def test_metres_along_the_fastest_route_in_manhattan():
    import osmnx

    G = osmnx.load_graphml(
        graphml_str=gzip.decompress(data_file("lowermanhattan.graphml.gz").read_bytes()).decode()
    )
    for (*_, data), speed in zip(
        G.edges(data=True), np.random.default_rng(0).uniform(5, 15, len(G.edges)), strict=True
    ):
        data["seconds"] = data["length"] / speed
    g = lh.Graph.from_networkx(G, "seconds")
    table = lh.distance_table(g, list(G)[::20], along={"metres": g.edge_values(G, "length")})
    assert table.attrs["solver"] == "shortcuts"
    for origin, destination, seconds, metres in table.sample(50, random_state=0).itertuples(False):
        path = nx.dijkstra_path(G, origin, destination, "seconds")
        taken = [min(G[u][v].values(), key=lambda data: data["seconds"]) for u, v in pairwise(path)]
        assert seconds == pytest.approx(sum(data["seconds"] for data in taken))
        assert metres == pytest.approx(sum(data["length"] for data in taken))


@pytest.mark.parametrize("n", [400, 2500])
def test_every_scheduler_gives_the_same(on_cluster, n):
    case, ends = make("torn", n, "zeros", directed=True), np.arange(0, 400, 2)
    along, amounts = {"hops": on_arcs(case, lambda *_: 1)}, np.arange(n) % 5

    def answers(g):
        loads = lh.edge_loads(g, ends, ends, np.ones((200, 200)))
        table = lh.distance_table(g, ends, ends, along=along, lazy=True).compute()
        return [
            (loads.matrix.toarray(), loads.unrouted, loads.solver),
            table.sort_values(["origin", "destination"]).to_numpy(),
            lh.distance_matrix(g, ends, ends, along=along["hops"]).compute(),
            lh.accessibility(g, amounts, 4),
            lh.accessibility(g, amounts == 0, None, reverse=True),
            lh.nearest(g, ends, k=2).distance,
            lh.harmonic_centrality(g, cutoff=1),
        ]

    expected = answers(case.graph(3))
    with dask.config.set(scheduler="sync"):
        np.testing.assert_equal(answers(case.graph(3)), expected)
    with on_cluster():
        found = answers(case.graph_on_workers(3))
    np.testing.assert_equal(found[:-1], expected[:-1])
    np.testing.assert_allclose(found[-1], expected[-1])


LINE = lh.Graph.from_networkx(nx.path_graph("abc"), None)


@pytest.mark.parametrize(
    ("amounts", "message"),
    [
        ([1, -2], "trip from 'b' to 'a' has amount -2"),
        ([[1, 1], [np.nan, 1]], "trip from 'b' to 'c' has amount nan"),
        ([[1, None], [1, 1]], "trip from 'a' to 'a' has amount None"),
        ([np.inf, 1], "trip from 'a' to 'c' has amount inf"),
        (np.ma.masked_equal([[1, 2], [3, 4]], 2), "'a' to 'a' has a masked amount"),
        ([1, 2, 3], r"matrix of shape \(2, 2\)"),
        ([[1, 2], [3]], "matrix of shape"),
        (5, "matrix of shape"),
    ],
)
def test_bad_amounts_are_named(amounts, message):
    with pytest.raises(lh.InputError, match=message):
        lh.edge_loads(LINE, [0, 1], [2, 0], amounts)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (scipy.sparse.eye_array(3, k=1), r"no entry for edge \('b', 'a'\)"),
        (scipy.sparse.csr_array(np.full((3, 3), np.nan)), r"edge \('a', 'b'\) has .* nan"),
        (scipy.sparse.csr_array(np.full((3, 3), np.inf)), r"edge \('a', 'b'\) has infinite"),
        (scipy.sparse.eye_array(4), r"sparse matrix of shape \(3, 3\)"),
        (np.ones(2), "sparse matrix"),
    ],
)
def test_bad_values_are_named(values, message):
    with pytest.raises(lh.InputError, match=message):
        lh.distance_matrix(LINE, [0], along=values)
    with pytest.raises(lh.InputError, match=message):
        lh.distance_table(LINE, ["a"], along={"metres": values})


def test_columns_need_new_names():
    values = scipy.sparse.csr_array(np.ones((3, 3)))
    for along in values, values.todok(), {"distance": values}:
        with pytest.raises(lh.InputError, match="along"):
            lh.distance_table(LINE, ["a"], along=along)


def test_a_graph_without_vertices():
    g = lh.Graph.from_edges([], [])
    assert lh.edge_loads(g, [], [], []).matrix.shape == (0, 0)
    assert lh.accessibility(g, [], 1).shape == (0,)
    assert lh.nearest(g, [], k=2).source.shape == (0, 2)
