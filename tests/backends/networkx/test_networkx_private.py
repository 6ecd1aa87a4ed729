"""If one of these fails, a release of NetworkX has moved a name that `nx_lowhop.private` uses."""

import networkx as nx

from nx_lowhop import private


def test_views_are_known_by_their_parent():
    D = nx.path_graph(3, nx.DiGraph)
    views = D.subgraph([0]), D.reverse(copy=False), D.to_undirected(as_view=True)
    assert all(map(private.is_view, views))
    assert not private.is_view(nx.freeze(D))


def test_the_layout_of_the_cache():
    G = nx.path_graph(3)
    nx.has_path(G, 0, 2, backend="lowhop")
    assert len(private.cached_conversions(G)) == 1
    G.add_node(3)
    assert private.cache_of(G) == {}


def test_the_undispatched_function():
    assert private.undispatched("has_path").__code__.co_varnames[:3] == ("G", "source", "target")
