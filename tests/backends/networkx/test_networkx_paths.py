"""The backend against NetworkX itself: values, types, order and exceptions."""

from collections.abc import Iterator
from itertools import islice, pairwise

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import make, networkx_graphs

pytestmark = pytest.mark.usefixtures("module_tier")


def uphill(u, v, data):
    """Asymmetric, and hides some edges."""
    return None if len(str(u)) == len(str(v)) == 6 else len(str(u)) + len(data)


def outcome(name, *args, **kwargs):
    try:
        result = getattr(nx, name)(*args, **kwargs)
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, ValueError, KeyError) as error:
        return type(error)


def both(name, *args, **kwargs):
    return outcome(name, *args, **kwargs, backend="lowhop", epsilon=0), outcome(
        name, *args, **kwargs
    )


def weigh(G, path, weight):
    if weight is None:
        return sum(G.has_edge(u, v) or None for u, v in pairwise(path))
    function = nx.algorithms.shortest_paths.weighted._weight_function(G, weight)
    return sum(function(u, v, G[u][v]) for u, v in pairwise(path))


def nodes_of(G):
    return st.sampled_from([*G, *G, "absent"])


weights = st.sampled_from(["weight", None, uphill])
cutoffs = st.sampled_from([None, None, 0, 1, 2.5, -1])


@given(networkx_graphs(), st.data(), weights, cutoffs)
def test_single_and_multi_source_results_are_identical(G, data, weight, cutoff):
    source, target = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    sources = data.draw(st.lists(nodes_of(G), max_size=3))
    for name, args in [
        ("single_source_dijkstra", (source, None, cutoff, weight)),
        ("single_source_dijkstra_path", (source, cutoff, weight)),
        ("single_source_dijkstra_path_length", (source, cutoff, weight)),
        ("single_source_shortest_path", (source, cutoff)),
        ("single_source_shortest_path_length", (source, cutoff)),
        ("multi_source_dijkstra", (sources, None, cutoff, weight)),
        ("multi_source_dijkstra", (sources, target, 3 if cutoff is None else cutoff, weight)),
        ("multi_source_dijkstra_path", (sources, cutoff, weight)),
        ("multi_source_dijkstra_path_length", (sources, cutoff, weight)),
        ("shortest_path", (source, None, weight)),
        ("shortest_path_length", (source, None, weight)),
        ("shortest_path", (None, None, weight)),
        ("shortest_path_length", (None, None, weight)),
    ]:
        ours, theirs = both(name, G, *args)
        assert repr(ours) == repr(theirs), name


@given(networkx_graphs(), st.data(), weights)
def test_routes(G, data, weight):
    s, t = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    for name, args in [
        ("has_path", ()),
        ("shortest_path_length", (weight,)),
        ("shortest_path_length", ("weight", "bellman-ford")),
        ("dijkstra_path_length", (weight,)),
    ]:
        ours, theirs = both(name, G, s, t, *args)
        assert repr(ours) == repr(theirs), name
    for name, args, counted in [
        ("shortest_path", (weight,), weight),
        ("dijkstra_path", (weight,), weight),
        ("bidirectional_dijkstra", (weight,), weight),
        ("single_source_dijkstra", (None, weight), weight),
        ("bidirectional_shortest_path", (), None),
    ]:
        ours, theirs = both(name, G, s, t, *args)
        assert type(ours) is type(theirs), name
        if isinstance(ours, tuple):
            assert repr(ours[0]) == repr(theirs[0])
            ours, theirs = ours[1], theirs[1]
        if isinstance(ours, list):
            assert (ours[0], ours[-1], weigh(G, ours, counted)) == (s, t, weigh(G, theirs, counted))
        else:
            assert ours is theirs, name


@given(networkx_graphs(), st.data(), weights, cutoffs)
def test_single_target(G, data, weight, cutoff):
    t = data.draw(st.sampled_from(list(G)))
    for name, args, counted in [
        ("single_target_shortest_path{}", (t, cutoff), None),
        ("shortest_path{}", (None, t, weight), weight),
    ]:
        lengths, expected = both(name.format("_length"), G, *args)
        assert lengths == expected
        assert list(lengths.values()) == list(expected.values())
        paths, expected = both(name.format(""), G, *args)
        assert {s: (p[0], p[-1]) for s, p in paths.items()} == {s: (s, t) for s in expected}
        if not callable(counted):
            assert {s: weigh(G, path, counted) for s, path in paths.items()} == lengths


@pytest.mark.parametrize("solver", ["auto", "shortcuts"])
def test_the_bound_on_a_graph_large_enough_to_index(solver):
    G = make("torn", 2500, "integers").graph().to_networkx()
    s = max(nx.connected_components(G), key=len).pop()
    exact = nx.single_source_dijkstra_path_length(G, s)
    options = {"backend": "lowhop", "epsilon": 0.2, "solver": solver}
    for t in list(exact)[::10]:
        length, path = nx.bidirectional_dijkstra(G, s, t, **options)
        assert exact[t] <= length == nx.path_weight(G, path, "weight") <= 1.2 * exact[t]
    lengths = nx.single_source_dijkstra_path_length(G, s, **options)
    assert lengths.keys() == exact.keys()
    assert lengths != exact
    assert list(lengths.values()) == sorted(lengths.values())
    assert all(exact[t] <= d <= 1.2 * exact[t] and type(d) is int for t, d in lengths.items())
    with nx.config.backends.lowhop(epsilon=0):
        assert nx.single_source_dijkstra_path_length(G, s, backend="lowhop") == exact


def test_the_emulator_gives_real_paths():
    G = make("grid", 625).graph().to_networkx()
    exact = nx.single_source_dijkstra_path_length(G, 0)
    options = {"backend": "lowhop", "solver": "emulator"}
    estimates = nx.single_source_dijkstra_path_length(G, 0, **options)
    assert estimates != exact
    for t in range(0, 625, 25):
        length, path = nx.bidirectional_dijkstra(G, 0, t, **options)
        assert exact[t] <= length == nx.path_weight(G, path, "weight") <= estimates[t]


@pytest.mark.parametrize("solver", ["shortcuts", "emulator"])
def test_all_paths_from_one_source_by_a_named_solver(solver):
    G = nx.path_graph("abc")
    G.add_node("z")
    options = {"backend": "lowhop", "solver": solver}
    assert nx.single_source_dijkstra(G, "a", **options) == nx.single_source_dijkstra(G, "a")
    assert nx.shortest_path(G, target="a", **options) == nx.shortest_path(G, target="a")


def test_a_lowhop_graph_can_be_passed_directly():
    g = lh.Graph.from_networkx(
        nx.Graph([("a", "b", {"weight": 2}), ("b", "c"), ("a", "c", {"weight": 5})])
    )
    assert nx.shortest_path(g, "a", "c", weight="weight") == ["a", "b", "c"]
    assert nx.shortest_path(g, source="a", target="c") == ["a", "c"]
    assert nx.single_source_dijkstra_path_length(g, "a", epsilon=0) == {"a": 0, "b": 2, "c": 3}
    with pytest.raises(nx.NodeNotFound):
        nx.dijkstra_path(g, "z", "a")


def test_indexed_lengths_run_from_the_sources_to_the_farthest_node():
    G = nx.grid_2d_graph(70, 70)
    G.add_edge((0, 0), (0, 1), weight=0)
    G.add_node("unreached")
    sources = [(50, 3), (0, 1)]
    found = nx.multi_source_dijkstra_path_length(
        G, sources, backend="lowhop", epsilon=0, solver="shortcuts"
    )
    assert found == nx.multi_source_dijkstra_path_length(G, sources)
    assert list(found)[:3] == [*sources, (0, 0)]
    assert list(found.values()) == sorted(found.values())


@given(networkx_graphs(kinds=(nx.Graph, nx.DiGraph)), st.data(), weights)
def test_simple_paths_are_all_there_once_and_in_order(G, data, weight):
    s, t = data.draw(nodes_of(G)), data.draw(nodes_of(G))
    ours, theirs = both("shortest_simple_paths", G, s, t, weight)
    if isinstance(theirs, list):
        assert sorted(map(repr, ours)) == sorted(map(repr, theirs))
        ours, theirs = ([weigh(G, path, weight) for path in paths] for paths in (ours, theirs))
    assert ours == theirs


@pytest.mark.parametrize("directed", [False, True])
def test_simple_paths_of_a_larger_graph(directed):
    G = make("grid", 144, "ties", directed=directed).graph().to_networkx()
    lengths = [
        [
            weigh(G, path, "weight")
            for path in islice(nx.shortest_simple_paths(graph, 0, 143, "weight"), 30)
        ]
        for graph in (G, lh.Graph.from_networkx(G))
    ]
    assert lengths[0] == lengths[1]


def test_a_misspelt_weight_is_reported_at_the_user_s_line():
    with pytest.warns(UserWarning, match="lenght") as caught:
        nx.shortest_path(nx.path_graph(3), 0, 2, weight="lenght", backend="lowhop")
    assert caught[0].filename == __file__
