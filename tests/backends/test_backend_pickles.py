"""`tests/pickles_v2` was written by the second release, each object after a conversion.

One is a wrapped `igraph.Graph.Ring(6)` with lengths 1 to 6, and the other `nx.path_graph(4)`.
"""

import pickle
from pathlib import Path

import networkx as nx


def released(name):
    return pickle.loads((Path(__file__).parents[1] / "pickles_v2" / f"{name}.pickle").read_bytes())


def test_a_wrapped_graph_of_the_second_release():
    wrapped = released("wrapped")
    assert wrapped.distances(0, weights="length") == [[0, 1, 3, 6, 10, 6]]
    assert round(wrapped.transship([-1, 0, 1, 0, 0, 0], "length").cost) == 3
    assert pickle.dumps(wrapped).count(b"lowhop") == 1


def test_a_networkx_graph_of_the_second_release():
    G = released("networkx")
    assert nx.dijkstra_path_length(G, 0, 3, backend="lowhop", solver="search") == 3
    G.add_edge(0, 3)
    assert nx.dijkstra_path_length(G, 0, 3, backend="lowhop", solver="search") == 1


def test_a_networkx_graph_of_the_first_release():
    """That release left None in the cache, where its conversion had been."""
    G = nx.path_graph(4)
    G.__networkx_cache__["backends"] = {"lowhop": {(True, True): None}}
    with nx.config(warnings_to_ignore={"cache"}):
        assert nx.dijkstra_path_length(G, 0, 3, backend="lowhop", solver="search") == 3
