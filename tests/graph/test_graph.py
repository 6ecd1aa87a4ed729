import pickle

import dask.array as da
import igraph
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import cases, make
from lowhop_dask.graph.arrays import stable_order
from lowhop_dask.partition.order import compact_positions


def listed(g):
    return list(zip(*(column.tolist() for column in g.edges()), strict=True))


@given(cases(), st.integers(1, 5))
def test_edges_are_distinct_sorted_and_lightest_in_any_number_of_chunks(case, npartitions):
    g = case.graph(npartitions)
    assert listed(g) == sorted((u, v, w) for (u, v), w in case.lightest().items() if u < v)
    assert (g.num_vertices, g.num_edges, g.npartitions) == (case.n, len(listed(g)), npartitions)


@given(cases(directed=True), st.integers(1, 3))
def test_a_graph_is_directed_unless_its_arcs_pair_up(case, npartitions):
    arcs = {(u, v, w) for (u, v), w in case.lightest().items() if u != v}
    g = case.graph(npartitions)
    assert g.directed == (arcs != {(v, u, w) for u, v, w in arcs})
    assert set(listed(g)) == {(u, v, w) for u, v, w in arcs if g.directed or u < v}


def test_arcs_in_equal_pairs_are_edges():
    g = lh.Graph.from_edges([0, 1, 1, 2], [1, 0, 2, 1], [3, 3, 4, 4], directed=True, npartitions=2)
    assert not g.directed
    assert listed(g) == [(0, 1, 3), (1, 2, 4)]


@pytest.mark.parametrize(
    ("weight", "shown"), [(-1, "-1"), (np.nan, "nan"), ("2", "'2'"), (None, "None"), (1j, "1j")]
)
def test_a_bad_weight_is_named_with_its_edge(weight, shown):
    with pytest.raises(lh.InputError, match=rf"edge \(1, 2\) has weight {shown}"):
        lh.Graph.from_edges([0, 1], [1, 2], [1, weight])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], [1]), "equally long"),
        (([0], [1], [1, 2]), "equally long"),
        (([0], [1], 5), "one weight for each edge"),
        (([0.5], [1]), "integer vertex ids"),
        (([-1], [1]), "-1 is not a vertex"),
        (([0], [3], None, 3), "3 is not a vertex"),
        (([[0]], [[1]]), "flat"),
        (([0], [10**15]), "not a vertex"),
        (([0], [10**9]), "too many"),
        (([0], [1], None, 10**12), "num_vertices"),
        (([0], [1], None, None, False, 0), "npartitions"),
    ],
)
def test_bad_edge_lists(arguments, message):
    with pytest.raises(lh.InputError, match=message):
        lh.Graph.from_edges(*arguments)


def test_the_graph_shares_no_memory_with_its_input_or_output():
    u, v, w = np.array([0], np.uint32), np.array([1], np.uint32), np.array([2.0])
    g = lh.Graph.from_edges(u, v, w)
    w[0] = g.edges()[2][0] = 9
    assert listed(g) == [(0, 1, 2)]


def test_an_infinite_weight_is_no_edge():
    assert listed(lh.Graph.from_edges([0, 1], [1, 2], [np.inf, 1])) == [(1, 2, 1)]


def test_dask_arrays(on_cluster):
    case = make("random", 500)
    columns = da.from_array(case.u, 400), da.from_array(case.v, 170), da.from_array(case.w, 999)
    assert listed(lh.Graph.from_edges(*columns, npartitions=3)) == listed(case.graph())
    with on_cluster():
        assert listed(lh.Graph.from_edges(*columns, npartitions=3)) == listed(case.graph())


@pytest.mark.parametrize("index_type", [np.int32, np.int64])
def test_sparse_matrices_keep_stored_zeros(index_type):
    indices, pointers = np.array([1, 0], index_type), np.array([0, 1, 2], index_type)
    g = lh.Graph.from_scipy(scipy.sparse.csr_array(([0.0, 0.0], indices, pointers)))
    assert lh.distances(g, 0).tolist() == [0, 0]


def test_duplicate_coo_entries_are_not_added():
    matrix = scipy.sparse.coo_array(([5, 2], ([0, 0], [1, 1])), shape=(2, 2))
    assert lh.distances(lh.Graph.from_scipy(matrix), 0).tolist() == [0, 2]
    assert matrix.data.tolist() == [5, 2]


def test_networkx_round_trip_keeps_labels_and_integer_weights():
    G = nx.Graph([((0, 1), "b", {"km": 2}), ("b", 7, {"km": 3})])
    G.add_node("alone")
    g = lh.Graph.from_networkx(G, weight="km")
    assert g.labels.tolist() == list(G)
    assert g.ids([7, (0, 1)]).tolist() == [2, 0]
    assert nx.utils.graphs_equal(g.to_networkx("km"), G)
    assert type(g.to_networkx()["b"][7]["weight"]) is int
    with pytest.raises(lh.InputError, match="no vertex is labelled 'c'"):
        g.ids(["c"])


def test_igraph_names_become_labels():
    source = igraph.Graph.TupleList([("a", "b", 5), ("b", "a", 2)], weights=True)
    g = lh.Graph.from_igraph(source, "weight")
    assert (g.labels.tolist(), listed(g)) == (["a", "b"], [(0, 1, 2)])


def test_a_graph_that_has_been_queried_pickles():
    g = make("grid", 100).graph(2)
    expected = lh.distances(g, 0, 0, "shortcuts")
    np.testing.assert_array_equal(lh.distances(pickle.loads(pickle.dumps(g)), 0), expected)


def test_leader_order_makes_ranges_compact_whatever_the_ids():
    case = make("grid", 90_000)
    shuffled = np.random.default_rng(0).permutation(case.n)
    g = lh.Graph.from_edges(shuffled[case.u], shuffled[case.v], npartitions=3)
    position = compact_positions(g._chunked.chunks, case.n, seed=0).gather().astype(int)
    assert sorted(position) == list(range(case.n))
    u, v, _ = g.edges()
    assert np.mean(position[u] * 8 // case.n != position[v] * 8 // case.n) < 0.03


@given(st.lists(st.sampled_from([0.0, 1.0, 5e-324]) | st.floats(0, allow_infinity=False)))
def test_stable_order_is_a_stable_argsort(lengths):
    lengths = np.array(lengths)
    np.testing.assert_array_equal(stable_order(lengths), np.argsort(lengths, kind="stable"))
