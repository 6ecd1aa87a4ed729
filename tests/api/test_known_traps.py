"""Small inputs that broke similar tools. Each stands for a kind of fault."""

import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import ig_lowhop
import lowhop_dask as lh


def distance(matrix):
    return lh.distances(lh.Graph.from_scipy(matrix), 0)[1]


def entries(*weights):
    return scipy.sparse.coo_array((weights, ([0] * len(weights), [1] * len(weights))), shape=(2, 2))


def test_a_stored_zero_is_an_edge():
    assert distance(entries(0)) == distance(entries(0).tocsr()) == 0


def test_a_tiny_weight_is_not_zero():
    assert distance(entries(1e-9)) == 1e-9


def test_parallel_edges_are_not_added_up():
    assert distance(entries(5, 2)) == 2
    assert lh.distances(lh.Graph.from_edges([0, 0], [1, 1], [5, 2]), 0)[1] == 2
    assert ig_lowhop.wrap(igraph.Graph([(0, 1), (0, 1)])).distances(0, 1, [5, 2]) == [[2]]


def test_wide_indices():
    matrix = entries(3).tocsr()
    matrix.indices, matrix.indptr = matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)
    assert distance(matrix) == 3


@pytest.mark.parametrize(
    ("weights", "demands", "cost"), [((0.9, 0.9), (1, 1, -2), 2.7), ((2, 3), (-0.3, 0.1, 0.2), 1.2)]
)
def test_flows_on_floats(weights, demands, cost):
    G = nx.Graph([("i", "j", {"weight": weights[0]}), ("j", "k", {"weight": weights[1]})])
    nx.set_node_attributes(G, dict(zip("ijk", demands, strict=True)), "demand")
    assert nx.min_cost_flow_cost(G.to_directed(), backend="lowhop") == pytest.approx(cost)
    assert lh.transship(lh.Graph.from_networkx(G), demands).cost == pytest.approx(cost)


@pytest.mark.parametrize(("weight", "shown"), [(-1, "-1"), (float("nan"), "nan"), ("2", "'2'")])
def test_a_bad_weight_is_named_at_every_door(weight, shown):
    G = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": weight})])
    for call in (
        lambda: lh.Graph.from_edges([0, 1], [1, 2], [1, weight]),
        lambda: nx.closeness_centrality(G, distance="weight", backend="lowhop"),
        lambda: nx.all_pairs_dijkstra(G, backend="lowhop"),
        lambda: ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)])).distances(weights=[1, weight]),
    ):
        with pytest.raises(lh.InputError, match=rf"\(1, 2\) has weight {shown}"):
            call()


def test_a_source_beyond_the_last_vertex():
    G = nx.path_graph(44)
    with pytest.raises(lh.InputError, match="56 is not a vertex"):
        lh.distances(lh.Graph.from_networkx(G), 56)
    with pytest.raises(nx.NodeNotFound):
        nx.closeness_centrality(G, 56, backend="lowhop")
    with pytest.raises(igraph.InternalError, match="vertex"):
        ig_lowhop.wrap(igraph.Graph.Ring(44)).closeness(56)


def test_a_misspelt_attribute_gives_networkx_s_answer_and_a_warning():
    G = nx.Graph([(0, 1, {"length": 5})])
    with pytest.warns(UserWarning, match="'lenght'.*the edges have: 'length'"):
        assert nx.shortest_path_length(G, 0, 1, "lenght", backend="lowhop") == 1


def test_closeness_follows_each_library_s_convention():
    G = nx.path_graph(3)
    G.add_node(3)
    assert nx.closeness_centrality(G, 1, backend="lowhop") == pytest.approx(2 / 3)
    assert ig_lowhop.wrap(igraph.Graph(4, [(0, 1), (1, 2)])).closeness(1) == 1


def test_all_pairs_are_lazy_or_refused_with_their_size(monkeypatch):
    monkeypatch.setattr("psutil.virtual_memory", lambda: type("Memory", (), {"total": 16e9}))
    n = 129_000
    g = lh.Graph.from_edges(np.arange(n - 1), np.arange(1, n))
    assert len(next(nx.all_pairs_shortest_path_length(g))[1]) == n
    matrix = lh.distance_matrix(g, np.arange(n), solver="search")
    assert matrix[5, 7].compute() == 2
    for call in (matrix.compute, lambda: nx.floyd_warshall_numpy(g)):
        with pytest.raises(lh.InputError, match="133 GB"):
            call()
    for call in (lambda: nx.johnson(g), ig_lowhop.wrap(igraph.Graph(n)).distances):
        with pytest.raises(lh.InputError, match="129,000 by 129,000"):
            call()
