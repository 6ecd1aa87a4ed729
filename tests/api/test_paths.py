import pickle

import dask.array
import networkx as nx
import numpy as np
import pytest

import lowhop_dask as lh
from graphs import assert_within, make


def test_auto_searches_until_an_index_would_have_paid():
    g = make("grid", 2500).graph()
    solvers = [lh.distances(g, s).solver for s in range(60)]
    assert solvers == sorted(solvers)
    assert (solvers[10], solvers[-1]) == ("search", "shortcuts")
    assert lh.shortest_path(g, 0, 99, epsilon=0.1).solver == "shortcuts"
    assert lh.shortest_path(g, 0, 99, solver="search").solver == "search"


def test_auto_never_uses_an_index_that_is_too_loose():
    case = make("grid", 400)
    g = case.graph()
    lh.build_index(g, 1)
    assert lh.distances(g, 0, 1).solver == "shortcuts"
    assert_within(lh.distances(g, 0, 0.01), case.truth(0), 1.01)


def test_auto_indexes_a_directed_graph():
    case = make("grid", 2500, directed=True)
    g = case.graph()
    solvers = [lh.distances(g, s, reverse=s % 2 == 1).solver for s in range(60)]
    assert (solvers[10], solvers[-1]) == ("search", "shortcuts")
    assert_within(lh.distances(g, 77), case.truth(77), 1.01)
    assert_within(lh.distances(g, 77, reverse=True), case.reversed().truth(77), 1.01)
    with pytest.raises(lh.InputError, match="undirected"):
        lh.distances(g, 0, solver="emulator")


@pytest.mark.parametrize("solver", ["auto", "search", "shortcuts"])
@pytest.mark.parametrize("targets", [None, [5, 5, 0], []])
def test_distance_matrix(solver, targets):
    case, sources = make("torn", 2500), np.arange(0, 2500, 17)
    matrix = lh.distance_matrix(case.graph(2), sources, targets, solver=solver)
    assert isinstance(matrix, dask.array.Array)
    assert targets or matrix.numblocks[0] > 1
    assert matrix.solver == (
        "search" if solver == "search" or (solver == "auto" and targets) else "shortcuts"
    )
    true = case.truth(sources)
    assert_within(matrix.compute(), true if targets is None else true[:, targets], 1.01)
    np.testing.assert_array_equal(matrix[::-1].compute(), matrix.compute()[::-1])


@pytest.mark.parametrize("solver", ["search", "shortcuts"])
def test_distance_matrix_on_a_cluster(on_cluster, solver):
    case = make("grid", 2500)
    with on_cluster():
        matrix = lh.distance_matrix(case.graph(2), range(100), epsilon=0, solver=solver).compute()
    assert_within(matrix, case.truth(range(100)))


@pytest.mark.slow
def test_all_pairs_of_a_large_graph_are_lazy():
    g = make("path", 1_290_000, "ties").graph()
    matrix = lh.distance_matrix(g, np.arange(1_290_000), epsilon=0)
    with pytest.raises(lh.InputError, match="13,313 GB"):
        matrix.compute()
    assert matrix[1_289_999, 0].compute() == g.edges()[2].sum()


@pytest.mark.parametrize("solver", ["auto", "search", "shortcuts"])
def test_graphs_without_edges_or_vertices(solver):
    edgeless, empty = lh.Graph.from_edges([], [], num_vertices=3), lh.Graph.from_edges([], [])
    assert lh.distances(edgeless, 1, solver=solver).tolist() == [np.inf, 0, np.inf]
    assert lh.distances(edgeless, [], solver=solver).tolist() == [np.inf] * 3
    assert lh.shortest_path(edgeless, 1, 1, solver=solver).vertices.tolist() == [1]
    assert lh.shortest_path(edgeless, 0, 1, solver=solver).length == np.inf
    assert lh.distances(empty, [], solver=solver).shape == (0,)
    assert lh.distance_matrix(empty, [], solver=solver).compute().shape == (0, 0)


@pytest.mark.parametrize("vertex", [56, 44, -1, 1.0, "a", None, True, 2**70])
def test_unknown_vertices(vertex):
    g = make("path", 44).graph()
    index = lh.build_index(g)
    for call in (
        lambda: lh.distances(g, vertex),
        lambda: lh.shortest_path(g, 0, vertex),
        lambda: lh.distance_matrix(g, [0], [vertex]),
        lambda: index.distances([vertex]),
        lambda: index.path(vertex, 0),
        lambda: index.pair_distances([0], [vertex]),
    ):
        with pytest.raises(lh.InputError, match="vertex"):
            call()


@pytest.mark.parametrize("epsilon", [-0.1, np.nan, np.inf, "0.1", None, True])
def test_bad_epsilon(epsilon):
    g = make("path", 4).graph()
    for call in (lambda: lh.distances(g, 0, epsilon), lambda: lh.build_index(g, epsilon)):
        with pytest.raises(lh.InputError, match="epsilon"):
            call()


def test_bad_solver_and_bad_graph():
    with pytest.raises(lh.InputError, match="solver must be one of"):
        lh.distances(make("path", 4).graph(), 0, solver="fast")
    with pytest.raises(lh.InputError, match="from_networkx"):
        lh.distances(nx.path_graph(3), 0)


def test_distances_behave_as_a_plain_array():
    found = lh.distances(make("path", 4, "unit").graph(), 0)
    assert (type(found.max()), type(found + 1)) == (np.float64, np.ndarray)
    assert pickle.loads(pickle.dumps(found)).solver == "search"
