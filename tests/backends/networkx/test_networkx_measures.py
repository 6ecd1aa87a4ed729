"""The many-source functions against NetworkX itself: values, types, order and exceptions."""

import tracemalloc
from itertools import islice

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_networkx_paths import both, cutoffs, nodes_of, outcome, weigh, weights

import lowhop_dask as lh
from graphs import make, networkx_graphs

pytestmark = pytest.mark.usefixtures("module_tier")

named_weights = st.sampled_from(["weight", None])


def assert_alike(ours, theirs):
    """The same structure, types and order. Floats may differ by rounding."""
    assert type(ours) is type(theirs)
    if isinstance(theirs, dict):
        assert_alike(list(ours.items()), list(theirs.items()))
    elif isinstance(theirs, list | tuple):
        assert len(ours) == len(theirs)
        for pair in zip(ours, theirs, strict=True):
            assert_alike(*pair)
    else:
        assert ours == (pytest.approx(theirs, rel=1e-12) if isinstance(theirs, float) else theirs)


@given(networkx_graphs(), weights, cutoffs)
def test_all_pairs(G, weight, cutoff):
    for name, args in [
        ("all_pairs_shortest_path", (cutoff,)),
        ("all_pairs_shortest_path_length", (cutoff,)),
        ("all_pairs_dijkstra", (cutoff, weight)),
        ("all_pairs_dijkstra_path", (cutoff, weight)),
        ("all_pairs_dijkstra_path_length", (cutoff, weight)),
        ("johnson", ("weight",)),
    ]:
        assert_alike(*both(name, G, *args))


@given(networkx_graphs(), st.data(), weights, cutoffs)
def test_ties(G, data, weight, cutoff):
    s, t = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    for name, args in [
        ("dijkstra_predecessor_and_distance", (s, cutoff, weight)),
        ("predecessor", (s, None, cutoff)),
        ("predecessor", (s, t, cutoff, True)),
        ("predecessor", (s, t)),
        ("voronoi_cells", ([s, t], weight)),
        ("voronoi_cells", ([], weight)),
    ]:
        assert_alike(*both(name, G, *args))


def once_each(found):
    """NetworkX repeats a path if an edge of weight zero leads back to the source."""
    if isinstance(found, dict):
        return {node: once_each(paths) for node, paths in found.items()}
    if isinstance(found, list) and found and isinstance(found[0], tuple):
        return [(node, once_each(paths)) for node, paths in found]
    return [*map(list, dict.fromkeys(map(tuple, found)))] if isinstance(found, list) else found


@given(networkx_graphs(), st.data(), weights)
def test_all_shortest_paths(G, data, weight):
    s, t = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    for name, args in [
        ("all_shortest_paths", (s, t, weight)),
        ("all_shortest_paths", (s, t, weight, "unknown")),
        ("single_source_all_shortest_paths", (s, weight)),
        ("all_pairs_all_shortest_paths", (weight,)),
    ]:
        ours, theirs = both(name, G, *args)
        assert_alike(ours, once_each(theirs))


@given(networkx_graphs(), st.data(), named_weights, cutoffs)
def test_bellman_ford_and_astar(G, data, weight, cutoff):
    s, t = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    assert_alike(*both("bellman_ford_path_length", G, s, t, weight))
    assert_alike(*both("astar_path_length", G, s, t, None, weight, cutoff=cutoff))
    for name, args in [("bellman_ford_path", (weight,)), ("astar_path", (None, weight))]:
        ours, theirs = both(name, G, s, t, *args)
        if isinstance(theirs, list):
            assert (ours[0], ours[-1], weigh(G, ours, weight)) == (s, t, weigh(G, theirs, weight))
        else:
            assert ours is theirs
    # NetworkX lists these in the order of its own relaxations, and lowhop from near to far.
    for name, args in [
        ("single_source_bellman_ford_path_length", (s, weight)),
        ("all_pairs_bellman_ford_path_length", (weight,)),
    ]:
        ours, theirs = both(name, G, *args)
        assert ours == theirs
    if s in G and len(G) > 1:
        (ours, _), (theirs, _) = both("bellman_ford_predecessor_and_distance", G, s, None, weight)
        assert {v: set(p) for v, p in ours.items()} == {v: set(p) for v, p in theirs.items()}


@given(networkx_graphs(kinds=(nx.Graph, nx.DiGraph)), st.data(), named_weights)
def test_floyd_warshall(G, data, weight):
    ours, theirs = both("floyd_warshall", G, weight)
    assert ours == theirs
    if weight is None or all("weight" in d for *_, d in G.edges(data=True)):
        assert_alike(
            *([[rows[u][v] for v in G if v != u] for u in rows] for rows in (ours, theirs))
        )
    before, lengths = both("floyd_warshall_predecessor_and_distance", G, weight)[0]
    assert lengths == theirs
    for u, v in [(s, t) for s in G for t in nx.descendants(G, s)]:
        assert weigh(G, nx.reconstruct_path(u, v, before), weight) == theirs[u][v]
    order = data.draw(st.none() | st.permutations(list(G)) | st.just([*G, *G]))
    np.testing.assert_array_equal(*both("floyd_warshall_numpy", G, order, weight))


@given(networkx_graphs(), st.data(), weights, st.booleans())
def test_centralities(G, data, weight, flag):
    some = st.none() | nodes_of(G) | st.lists(nodes_of(G), max_size=4)
    for name, args in [
        ("closeness_centrality", (data.draw(st.none() | nodes_of(G)), weight, flag)),
        ("harmonic_centrality", (data.draw(some), weight, data.draw(some))),
        ("eccentricity", (data.draw(some), None, weight)),
        ("global_efficiency", ()),
    ]:
        assert_alike(*both(name, G, *args))


@given(networkx_graphs() | st.just(nx.Graph()), weights)
def test_distance_measures(G, weight):
    for name in ("diameter", "radius", "center", "periphery", "wiener_index"):
        assert_alike(*both(name, G, weight=weight))
        if name != "wiener_index" and len(G):
            # NetworkX's own bounds may never meet on floats.
            by_bounds = outcome(name, G, weight=weight, usebounds=True, backend="lowhop")
            assert_alike(by_bounds, both(name, G, weight=weight)[1])
    for method in (None, "unweighted", "dijkstra", "unknown"):
        assert_alike(*both("average_shortest_path_length", G, weight, method))
    ours, theirs = both("barycenter", G, weight)
    assert ours is theirs or set(ours) == set(theirs)  # NetworkX has another order for a tree


def test_barycenter_breaks_float_ties_as_networkx_does_and_sets_the_attribute():
    G = nx.grid_2d_graph(6, 6)
    nx.set_edge_attributes(G, 0.1, "weight")
    H = G.copy()
    assert nx.barycenter(G, "weight", "sum", backend="lowhop") == nx.barycenter(H, "weight", "sum")
    assert_alike(dict(G.nodes("sum")), dict(H.nodes("sum")))


def test_given_distances_are_used_as_they_are():
    G = nx.path_graph(3)
    assert nx.center(G, e={0: 1, 1: 5, 2: 5}, backend="lowhop") == [0]
    sp = {0: {0: 0, 1: 7, 2: 9}}
    assert nx.eccentricity(lh.Graph.from_networkx(G), 0, sp) == 9


def test_what_epsilon_does():
    G = make("grid", 400, "close").graph().to_networkx()
    loose = {"backend": "lowhop", "epsilon": 0.2, "solver": "shortcuts"}
    for name, options, low, high in [
        ("closeness_centrality", {"distance": "weight"}, 1 / 1.2, 1),
        ("harmonic_centrality", {"distance": "weight"}, 1 / 1.2, 1),
        ("eccentricity", {"weight": "weight"}, 1, 1.2),
        ("wiener_index", {"weight": "weight"}, 1, 1.2),
        ("average_shortest_path_length", {"weight": "weight"}, 1, 1.2),
    ]:
        ours, theirs = getattr(nx, name)(G, **options, **loose), getattr(nx, name)(G, **options)
        ratios = [ours[v] / theirs[v] for v in G] if isinstance(ours, dict) else [ours / theirs]
        assert low <= min(ratios) <= max(ratios) <= high * (1 + 1e-12)
        assert ratios != pytest.approx([1] * len(ratios), rel=1e-9)
    for name in ("diameter", "radius", "center", "periphery", "barycenter"):  # with that index kept
        function = getattr(nx, name)
        assert function(G, weight="weight", backend="lowhop", epsilon=0.2) == function(
            G, weight="weight"
        )


@pytest.mark.parametrize("name", ["johnson", "floyd_warshall", "all_pairs_bellman_ford_path"])
def test_negative_weights_are_declined_before_a_generator_is_returned(name):
    with pytest.raises(NotImplementedError, match=r"edge \(0, 1\) has weight -1"):
        getattr(nx, name)(nx.DiGraph([(0, 1, {"weight": -1})]), backend="lowhop")


def test_all_pairs_iteration_holds_one_row_at_a_time():
    rows = nx.all_pairs_dijkstra_path_length(make("grid", 2500).graph())
    assert all(len(row) == 2500 for _, row in islice(rows, 60))  # past the index build
    tracemalloc.start()
    try:
        assert sum(1 for _ in islice(rows, 200)) == 200
        assert tracemalloc.get_traced_memory()[1] < 2500 * 1000
    finally:
        tracemalloc.stop()


def test_a_lowhop_graph_can_be_passed_directly():
    G = nx.karate_club_graph()
    g = lh.Graph.from_networkx(G)
    assert nx.global_efficiency(g) == pytest.approx(nx.global_efficiency(G))
    assert nx.closeness_centrality(g) == pytest.approx(nx.closeness_centrality(G))
    assert nx.periphery(g, weight="weight") == nx.periphery(G, weight="weight")
