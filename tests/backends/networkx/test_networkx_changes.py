"""Every kind of change, mixed with every kind of query, against NetworkX on the graph as it is."""

import gc
import logging
import random
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import islice

import networkx as nx
import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    precondition,
    rule,
    run_state_machine_as_test,
)
from networkx_plugin import force
from test_networkx_paths import outcome, weigh

from graphs import make
from nx_lowhop.arrays import conversion
from nx_lowhop.dispatch import ledger
from nx_lowhop.dispatch.ledger import Ledger

EPSILON = 0.1
picks = st.integers(0, 10**6)
VIEWS = {
    "itself": lambda G: G,
    "subgraph": lambda G: G.subgraph(v for v in G if v % 7),
    "filter": lambda G: nx.subgraph_view(G, filter_edge=lambda u, v, *_: (u + v) % 5 > 0),
    "reverse": lambda G: G.reverse(copy=False) if G.is_directed() else G,
}
views = st.sampled_from(["itself", "itself", *VIEWS])


def visible(G):
    """What NetworkX can be asked: it fails on a hidden edge in a multigraph."""
    H = nx.MultiDiGraph() if G.is_directed() else nx.MultiGraph()
    H.add_nodes_from(G)
    H.add_edges_from(edge for edge in G.edges(data=True) if edge[2]["weight"] is not None)
    return H


class Changes(RuleBasedStateMachine):
    """Unless all weights are watched, an assignment may only raise one, or open a closed edge."""

    kind = nx.Graph

    @initialize(seed=picks)
    def build(self, seed):
        rng, self.G = random.Random(seed), self.kind()
        streets = nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed().edges
        for u, v in streets:
            if rng.random() < 0.8:
                self.G.add_edge(u, v, weight=rng.randint(1, 9))
        self.is_watched = nx.config.backends.lowhop.watch_weights

    def node(self, pick, G=None):
        nodes = list(self.G if G is None else G)
        return nodes[pick % len(nodes)]

    def edge(self, pick):
        edges = list(self.G.edges(data=True))
        return edges[pick % len(edges)]

    has_edges = precondition(lambda self: self.G.number_of_edges() > 1)

    @has_edges
    @rule(pick=picks)
    def remove_edge(self, pick):
        self.G.remove_edge(*self.edge(pick)[:2])

    @rule(u=picks, v=st.integers(0, 27), weight=st.integers(0, 20))
    def add_edge(self, u, v, weight):
        self.G.add_edge(self.node(u), v, weight=weight)

    @has_edges
    @rule(pick=picks)
    def replace_an_edge_by_its_equal(self, pick):
        u, v, data = self.edge(pick)
        self.G.remove_edge(u, v)
        self.G.add_edge(u, v, **data)

    @precondition(lambda self: len(self.G) > 15)
    @rule(pick=picks)
    def remove_node(self, pick):
        self.G.remove_node(self.node(pick))

    @rule(node=st.integers(0, 27))
    def add_node(self, node):
        self.G.add_node(node)

    @rule(factor=st.sampled_from([0.5, 0.875, 1.25]))
    def set_edge_attributes(self, factor):
        old = nx.get_edge_attributes(self.G, "weight")
        nx.set_edge_attributes(self.G, {e: w and w * factor for e, w in old.items()}, "weight")

    @has_edges
    @rule(pick=picks, factor=st.sampled_from([2, 10**6, None]))
    def raise_by_assignment(self, pick, factor):
        data = self.edge(pick)[2]
        data["weight"] = (
            factor and data["weight"] and data["weight"] * factor if data["weight"] != 0 else 3
        )

    @has_edges
    @rule(pick=picks, weight=st.integers(0, 9))
    def lower_by_assignment(self, pick, weight):
        if self.is_watched:
            self.edge(pick)[2]["weight"] = weight

    @has_edges
    @rule(pick=picks, closed=st.sampled_from([None, 10**9, 12]))
    def close_route_and_reopen(self, pick, closed):
        u, v, data = self.edge(pick)
        was = data["weight"]
        if was is not None and (closed is None or closed > was):
            for weight in (closed, was):
                data["weight"] = weight
                self.check_route(self.G, u, v)

    @rule()
    def build_an_index(self):
        s, t = list(self.G)[:2]
        outcome(
            "dijkstra_path", self.G, s, t, backend="lowhop", solver="shortcuts", epsilon=EPSILON
        )

    @rule(view=views, s=picks, t=picks, epsilon=st.sampled_from([0, EPSILON]))
    def route(self, view, s, t, epsilon):
        G = VIEWS[view](self.G)
        self.check_route(G, self.node(s, G), self.node(t, G), epsilon)
        ends = self.node(s, G), self.node(t, G)
        assert nx.has_path(G, *ends, backend="lowhop") == nx.has_path(G, *ends)

    def check_route(self, G, s, t, epsilon=EPSILON):
        true = outcome("dijkstra_path_length", visible(G), s, t)
        found = outcome("bidirectional_dijkstra", G, s, t, backend="lowhop", epsilon=epsilon)
        if true is nx.NetworkXNoPath:
            assert found is true
        else:
            assert (found[1][0], found[1][-1]) == (s, t)
            assert found[0] == pytest.approx(weigh(visible(G), found[1], "weight"))
            assert true * (1 - 1e-9) <= found[0] <= true * (1 + epsilon + 1e-9)

    @rule(view=views, s=picks, cutoff=st.sampled_from([None, 3, 12]))
    def distances(self, view, s, cutoff):
        G = VIEWS[view](self.G)
        for name, args in [
            ("single_source_dijkstra_path_length", (self.node(s, G), cutoff)),
            ("shortest_path_length", (None, self.node(s, G), "weight")),
            ("closeness_centrality", (self.node(s, G), "weight")),
        ]:
            ours = outcome(name, G, *args, backend="lowhop", epsilon=0)
            assert ours == pytest.approx(outcome(name, visible(G), *args))

    @precondition(lambda self: not self.G.is_multigraph())
    @rule(view=views, s=picks, t=picks)
    def simple_paths(self, view, s, t):
        G = VIEWS[view](self.G)
        H, ends = self.kind(visible(G)), (self.node(s, G), self.node(t, G))
        if nx.has_path(H, *ends):
            ours = nx.shortest_simple_paths(G, *ends, "weight", backend="lowhop")
            theirs = nx.shortest_simple_paths(H, *ends, "weight")
            lengths = [
                [nx.path_weight(H, p, "weight") for p in islice(ps, 6)] for ps in (ours, theirs)
            ]
            assert lengths[0] == pytest.approx(lengths[1])


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize("watch", [False, True])
@pytest.mark.parametrize("prices", ["none", "low"])
def test_any_sequence_of_changes_and_queries(kind, watch, prices, monkeypatch):
    monkeypatch.setattr(conversion, "_BATCH", 4)
    monkeypatch.setattr("lowhop_dask.shortcuts.changes.ancestors._NEAR", 0)
    if prices == "none":
        force("arrays", monkeypatch)
    else:  # so that calls change sides half way
        monkeypatch.setattr(ledger, "CALL", 5.0)
        monkeypatch.setattr(ledger, "_FIXED", 20.0)
    with nx.config.backends.lowhop(watch_weights=watch):
        run_state_machine_as_test(
            type("Machine", (Changes,), {"kind": kind}),
            settings=settings(max_examples=settings().max_examples // 6, stateful_step_count=40),
        )


@pytest.fixture
def city():
    """An indexed graph, and a far route in it."""
    G = make("grid", 10_000).graph().to_networkx()
    return G, nx.dijkstra_path(G, 0, 9999, backend="lowhop", solver="shortcuts")


def solver_of_route(G, caplog, s=0, t=9999):
    caplog.clear()
    with caplog.at_level(logging.DEBUG, "lowhop"):
        length = nx.bidirectional_dijkstra(G, s, t, backend="lowhop")[0]
    true = nx.dijkstra_path_length(G, s, t)
    assert true <= length <= 1.01 * true
    return caplog.messages[-1].split("'")[1]


def test_a_change_is_patched_and_the_old_index_guides(city, caplog):
    G, path = city
    before = Ledger.of(G, "weight").freshness.last_snapshot("weight").readings
    G.remove_edge(*path[50:52])
    assert solver_of_route(G, caplog) == "guided"
    after = Ledger.of(G, "weight").freshness.last_snapshot("weight").readings
    assert 1 <= sum(old is not new for old, new in zip(before, after, strict=True)) <= 2
    G.remove_node(path[70])
    assert solver_of_route(G, caplog) == "guided"
    G.add_edge(5000, 5099, weight=1)
    assert solver_of_route(G, caplog) == "search"


def test_a_filtered_view_is_guided_by_its_parent(city, caplog):
    G, path = city
    assert solver_of_route(nx.restricted_view(G, path[50:52], []), caplog) == "guided"


@pytest.mark.parametrize("closed", [None, 10**9, 5000])
def test_a_road_that_is_closed_and_opened_by_assignment(city, caplog, closed):
    G, path = city
    roads = [G[u][v] for u, v in nx.utils.pairwise(path[20:150])]
    for weights in ([closed] * len(roads), [data["weight"] for data in roads]):
        for data, weight in zip(roads, weights, strict=True):
            data["weight"] = weight
        for _ in range(3):
            solver_of_route(G, caplog)


def test_a_misleading_snapshot_causes_one_needless_patch_at_most(city, caplog):
    G, solvers = city[0], []
    for s in range(0, 50, 10):
        G.add_edge(s + 606, 9999 - s, weight=0)  # a far route that has become short
        solvers.append(solver_of_route(G, caplog, s, 9999 - s))
    assert solvers[1:] == ["dicts"] * 4


class Stop:
    def __init__(self, graph):
        self.graph = graph


def test_a_conversion_goes_with_its_graph_even_if_the_nodes_refer_to_it():
    G = nx.Graph()
    nx.add_path(G, [Stop(G) for _ in range(3)], weight=1, graph=G)
    assert nx.dijkstra_path(G, *list(G)[::2], backend="lowhop", solver="shortcuts") == list(G)
    assert nx.dijkstra_path(G, *list(G)[::2], backend="lowhop", solver="search") == list(G)
    assert nx.diameter(G, backend="lowhop", solver="search") == 2
    graph = weakref.ref(G)
    del G
    gc.collect()
    assert graph() is None


@pytest.mark.filterwarnings("ignore:Using cached graph")
def test_calls_are_right_after_threads_have_changed_and_queried_a_graph():
    G = nx.path_graph(1500)

    def length():
        return nx.dijkstra_path_length(G, 0, 1499, backend="lowhop", solver="search")

    def work(thread):
        for _ in range(40):
            if thread == 0:
                G.add_edge(0, 1499)
                length()
                G.remove_edge(0, 1499)
            with suppress(RuntimeError, KeyError, ValueError):  # the dicts change under the call
                length()

    with ThreadPoolExecutor(3) as threads:
        list(threads.map(work, range(3)))
    assert length() == 1499
