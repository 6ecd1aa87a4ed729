"""If one of these fails, a release of NetworkX has moved a name that `nx_lowhop.private` uses."""

import networkx as nx

from nx_lowhop import private


def test_views_are_known_by_their_parent():
    D = nx.path_graph(3, nx.DiGraph)
    views = D.subgraph([0]), D.reverse(copy=False), D.to_undirected(as_view=True)
    assert all(map(private.is_view, views))
    assert not private.is_view(nx.freeze(D))


def test_the_dicts_behind_a_graph():
    D = nx.DiGraph([(0, 1, {"w": 2})])
    assert private.successors(D) == {0: {1: {"w": 2}}, 1: {}}
    assert private.predecessors(D) == {0: {}, 1: {0: {"w": 2}}}


def test_filters_are_told_from_other_views():
    D = nx.path_graph(3, nx.DiGraph)
    twice = nx.restricted_view(D.subgraph([0, 1]), [0], [])
    assert private.is_filter(twice)
    assert private.root_of(twice) is D
    assert not private.is_filter(D.reverse(copy=False).subgraph([0]))
    assert not private.is_filter(D.subgraph([0]).reverse(copy=False))
    assert not private.is_filter(nx.path_graph(3).subgraph([0]).to_directed(as_view=True))


def test_the_layout_of_the_cache():
    G = nx.path_graph(3)
    nx.has_path(G, 0, 2, backend="lowhop")
    assert private.cache_of(G) == {"backends": {"lowhop": {}}}
    G.add_node(3)
    assert private.cache_of(G) == {}


def test_the_undispatched_function():
    assert private.undispatched("has_path").__code__.co_varnames[:3] == ("G", "source", "target")
