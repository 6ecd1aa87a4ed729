"""Dispatch, errors and NetworkX's cache."""

import copy
import logging
import pickle
import subprocess
import sys

import networkx as nx
import pytest

import lowhop_dask as lh


@pytest.fixture(params=[nx.Graph, nx.DiGraph, nx.MultiGraph])
def square(request, tier):
    """Two routes from 0 to 2, of which one has been asked for."""
    G = request.param()
    G.add_weighted_edges_from([(0, 1, 1), (1, 2, 1), (0, 3, 2), (3, 2, 2)])
    assert route(G) == [0, 1, 2]
    return G


def route(G, **options):
    return nx.shortest_path(
        G, 0, 2, weight=options.pop("weight", "weight"), backend="lowhop", **options
    )


def data(G, u, v):
    return G[u][v][0] if G.is_multigraph() else G[u][v]


def test_penalise_and_reroute(square):
    data(square, 0, 1)["weight"] = 10
    assert route(square) == [0, 3, 2]


def test_whole_graph_calls_see_a_weight_lowered_anywhere(square):
    data(square, 0, 3)["weight"] = data(square, 3, 2)["weight"] = 0.25
    assert nx.single_source_dijkstra_path_length(square, 0, backend="lowhop")[2] == 0.5
    assert route(square) == [0, 3, 2]


def test_clearing_the_cache_cures_a_weight_lowered_off_the_path(square):
    data(square, 0, 3)["weight"] = data(square, 3, 2)["weight"] = 0
    square.__networkx_cache__.clear()
    assert route(square) == [0, 3, 2]


@pytest.mark.parametrize("solver", ["auto", "search"])
def test_a_hidden_edge_that_comes_back(solver, caplog):
    G = nx.Graph([(0, 2, {"weight": None})])
    with pytest.raises(nx.NetworkXNoPath):
        route(G, solver=solver)
    G[0][2]["weight"] = 1
    with caplog.at_level(logging.DEBUG, "lowhop"):
        assert route(G, solver=solver) == [0, 2]
    assert caplog.messages[-1] == f"path by solver {solver.replace('auto', 'dicts')!r}"


def test_a_view_follows_its_parent(square):
    view = square.subgraph([0, 1, 2])
    assert route(view) == [0, 1, 2]
    square.add_edge(0, 2, weight=1)
    assert route(view) == [0, 2]


def test_a_cached_conversion_does_not_decide_the_weights(square):
    toll = {1: 50}
    assert route(square, weight=lambda u, v, _: toll.get(v, 1)) == [0, 3, 2]
    toll = {3: 50}
    assert route(square, weight=lambda u, v, _: toll.get(v, 1)) == [0, 1, 2]
    assert nx.shortest_path_length(square, 0, 3, backend="lowhop") == 1
    assert nx.shortest_path_length(square, 0, 3, "weight", backend="lowhop") == 2


@pytest.mark.parametrize("clone", [copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))])
def test_copies_carry_the_cache_and_are_independent(square, clone):
    other = clone(square)
    data(other, 0, 1)["weight"] = 10
    assert (route(other), route(square)) == ([0, 3, 2], [0, 1, 2])


@pytest.mark.parametrize(("weight", "shown"), [(-1, "-1"), (float("nan"), "nan"), ("2", "'2'")])
def test_a_bad_weight_is_named_every_time(square, weight, shown):
    square.add_edge(0, "y", weight=1)
    square.add_edge(0, "y", weight=weight)
    for _ in range(2):
        with pytest.raises(lh.InputError, match=rf"edge \(0, 'y'\) has weight {shown}"):
            route(square)


def test_bad_options(square):
    with pytest.raises(lh.InputError, match="epsilon"):
        route(square, epsilon=-1)
    with pytest.raises(TypeError, match="epsilom"):
        route(square, epsilom=1)
    with pytest.raises(lh.InputError, match="a cutoff needs solver"):
        nx.single_source_dijkstra_path_length(square, 0, 1, backend="lowhop", solver="shortcuts")


def test_negative_weights_are_declined_with_the_reason_or_fall_back():
    G = nx.path_graph(1500, nx.DiGraph)
    G.add_edge(0, 2, weight=-1)
    with pytest.raises(NotImplementedError, match=r"edge \(0, 2\) has weight -1"):
        route(G, method="bellman-ford")
    with nx.config.backend_priority(algos=["lowhop"]):
        assert nx.shortest_path_length(G, 0, 2, "weight", "bellman-ford") == -1


def solvers(caplog, calls):
    caplog.clear()
    with nx.config.backend_priority(algos=["lowhop"]), caplog.at_level(logging.DEBUG, "lowhop"):
        calls()
    return [message.split("'")[1] for message in caplog.messages]


def test_a_graph_is_converted_once_far_routes_have_paid_for_it(caplog):
    G = nx.path_graph(1500)
    near = solvers(caplog, lambda: [nx.dijkstra_path(G, 0, 5) for _ in range(500)])
    far = solvers(caplog, lambda: [nx.dijkstra_path(G, 0, 600) for _ in range(20)])
    assert set(near) == {"dicts"}
    assert (far[0], far[-1], far) == ("dicts", "search", sorted(far))
    near = solvers(caplog, lambda: [nx.dijkstra_path(G, 0, 5) for _ in range(3)])
    assert near == ["dicts"] * 3


def test_a_large_call_converts_and_one_that_reaches_little_does_not(caplog):
    G = nx.path_graph(5000)
    nx.add_path(G, range(-300, 0))
    assert solvers(caplog, lambda: nx.single_source_dijkstra_path_length(G, -1)) == ["dicts"]
    assert solvers(caplog, lambda: nx.single_source_dijkstra_path_length(G, 0)) == ["search"]


def test_a_change_before_every_near_call_converts_nothing(caplog):
    G = nx.path_graph(2000)
    nx.dijkstra_path(G, 0, 1999, backend="lowhop", solver="search")

    def calls():
        for node in range(1000, 1200):
            G.add_edge(node, -node)
            assert nx.dijkstra_path_length(G, 0, 100) == 100

    assert set(solvers(caplog, calls)) == {"dicts"}


def test_a_bad_weight_that_no_search_meets_never_stops_one():
    G = nx.path_graph(1500)
    G.add_edge("x", "y", weight=-1)
    assert {nx.dijkstra_path_length(G, 0, 1400, backend="lowhop") for _ in range(20)} == {1400}
    with pytest.raises(lh.InputError, match=r"edge \('x', 'y'\) has weight -1"):
        nx.dijkstra_path_length(G, 0, 1400, backend="lowhop", solver="search")


def test_backend_priority_leaves_a_heuristic_to_networkx(caplog):
    G = nx.path_graph(5)
    assert solvers(caplog, lambda: nx.astar_path(G, 0, 4, lambda u, v: v - u)) == []
    assert solvers(caplog, lambda: nx.astar_path(G, 0, 4)) == ["dicts"]


def test_a_small_job_imports_no_numerical_library():
    program = """
import sys, networkx as nx
G = nx.grid_2d_graph(100, 100)
nx.set_edge_attributes(G, 2.5, "length")
nx.config.backend_priority = ["lowhop"]
assert len(nx.shortest_path(G, (0, 0), (99, 99), weight="length", backend="lowhop")) == 199
assert len(nx.ego_graph(G, (5, 5), 5, distance="length")) == 13
assert nx.closeness_centrality(nx.karate_club_graph())[0] > 0.5
assert not {"numba", "numpy", "dask"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-Werror", "-c", program], check=True)


def test_falling_back_from_a_lowhop_graph_keeps_the_weight_s_name():
    G = nx.Graph([(0, 1, {"km": 5}), (1, 2, {"km": 5}), (0, 2, {"km": 20})])
    with nx.config(fallback_to_nx=True):
        assert nx.load_centrality(lh.Graph.from_networkx(G, "km"), weight="km")[1] == 1


def test_a_pickle_of_the_graph_opens_without_lowhop(square):
    assert b"nx_lowhop" not in pickle.dumps(square)


@pytest.mark.skipif(sys.platform != "linux", reason="forks")
def test_a_forked_process_can_go_on():
    program = """
import multiprocessing, networkx as nx
def far(n): return nx.diameter(nx.path_graph(n), backend="lowhop", solver="search")
far(5)
assert multiprocessing.get_context("fork").Pool(1).apply_async(far, [9]).get(200) == 8
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_importing_networkx_stays_light():
    program = (
        "import sys, networkx; assert networkx.config.backends.lowhop.epsilon == 0.01; "
        "assert not {'numba', 'numpy', 'dask', 'lowhop_dask'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)
