"""Every kind of change, mixed with every kind of query, against NetworkX on the graph as it is."""

import copy
import gc
import logging
import pickle
import random
import sys
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from itertools import islice, product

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
KINDS = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
VIEWS = {
    "subgraph": lambda G: G.subgraph(v for v in G if v % 7),
    "filter": lambda G: nx.subgraph_view(G, filter_edge=lambda u, v, *_: (u + v) % 5 > 0),
    "edges": lambda G: G.edge_subgraph(sorted(G.edges)[1:]) if len(G.edges) > 1 else G,
    "restricted": lambda G: nx.restricted_view(G, [12], sorted(G.edges)[::9]),
    "reverse": lambda G: G.reverse(copy=False) if G.is_directed() else G,
    "directed": lambda G: G.to_directed(as_view=True),
    "undirected": lambda G: G.to_undirected(as_view=True),
    "shallow": copy.copy,
}
views = st.just([]) | st.lists(st.sampled_from(list(VIEWS)), max_size=3)
COPIES = [copy.copy, copy.deepcopy, lambda G: pickle.loads(pickle.dumps(G))]
ROWS = {  # the lazy functions, and how the length to a node is read off their rows
    "all_pairs_dijkstra_path_length": lambda H, length: length,
    "all_pairs_bellman_ford_path_length": lambda H, length: length,
    "shortest_path_length": lambda H, length: length,
    "all_pairs_dijkstra_path": lambda H, path: weigh(H, path, "weight"),
    "shortest_path": lambda H, path: weigh(H, path, "weight"),
    "all_pairs_all_shortest_paths": lambda H, paths: weigh(H, paths[-1], "weight"),
}


def seen_through(names, G):
    for name in names:
        G = VIEWS[name](G)
    return G


def visible(G):
    """The arcs as each tail sees them. NetworkX fails on a hidden edge in a multigraph."""
    H = nx.DiGraph()
    H.add_nodes_from(G)
    for u, row in G.adjacency():
        for v, data in row.items():
            edges = data.values() if G.is_multigraph() else [data]
            if weights := [edge["weight"] for edge in edges if edge["weight"] is not None]:
                H.add_edge(u, v, weight=min(weights))
    return H


def town(kind, seed=0):
    rng, G = random.Random(seed), kind()
    for u, v in nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)).to_directed().edges:
        if rng.random() < 0.8:
            G.add_edge(u, v, weight=rng.randint(1, 9))
    return G


def check_route(G, s, t, epsilon=EPSILON, **options):
    H = visible(G)
    true = outcome("dijkstra_path_length", H, s, t)
    found = outcome("bidirectional_dijkstra", G, s, t, backend="lowhop", epsilon=epsilon, **options)
    if true is nx.NetworkXNoPath:
        assert found is true
    else:
        assert (found[1][0], found[1][-1]) == (s, t)
        assert found[0] == pytest.approx(weigh(H, found[1], "weight"))
        assert true * (1 - 1e-9) <= found[0] <= true * (1 + epsilon + 1e-9)


@contextmanager
def hasty_threads():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-6)
    try:
        with ThreadPoolExecutor(3) as threads:
            yield threads
    finally:
        sys.setswitchinterval(interval)


class Changes(RuleBasedStateMachine):
    """Unless all weights are watched, an assignment may only raise one, or open a closed edge."""

    kind = nx.Graph

    @initialize(seed=picks)
    def build(self, seed):
        self.G = self.shown = town(self.kind, seed)
        self.rows = None
        self.is_watched = nx.config.backends.lowhop.watch_weights

    def view(self, names):
        """`shown` shares the edges of `G`, and may be frozen. A view of nothing is of no use."""
        return seen_through(names, self.shown) or self.shown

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
        self.rows = None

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
            for weight in (was, closed, was):  # a closing is noticed only on a converted graph
                data["weight"] = weight
                check_route(self.shown, u, v)

    @rule(clone=st.sampled_from(COPIES))
    def go_on_with_a_copy(self, clone):
        self.G = self.shown = clone(self.G)

    @rule()
    def freeze(self):
        """The graph keeps its conversion, and a shallow copy can still change it."""
        self.G, self.shown = copy.copy(self.G), nx.freeze(self.G)

    @has_edges
    @rule(pick=picks, s=picks)
    def change_and_query_in_threads(self, pick, s):
        (u, v, data), s = self.edge(pick), self.node(s)

        def change():
            for _ in range(20):
                self.G.remove_edge(u, v)
                self.G.add_edge(u, v, **data)

        def query():
            with suppress(RuntimeError, KeyError):
                nx.single_source_dijkstra(self.shown, s, backend="lowhop", solver="search")

        with hasty_threads() as threads:
            list(threads.map(lambda work: work(), [query, change, query]))

    @rule(view=views, name=st.sampled_from(list(ROWS)))
    def start_rows(self, view, name):
        G = self.view(view)
        self.rows = (
            G,
            ROWS[name],
            getattr(nx, name)(G, weight="weight", backend="lowhop", epsilon=0),
        )
        self.nodes_at_start = list(self.G)
        self.next_row()

    @precondition(lambda self: self.rows and self.nodes_at_start == list(self.G))
    @rule()
    def next_row(self):
        G, length_of, rows = self.rows
        for source, row in islice(rows, 1):
            H = visible(G)
            lengths = {node: length_of(H, found) for node, found in row.items()}
            assert lengths == pytest.approx(nx.single_source_dijkstra_path_length(H, source))

    @rule()
    def build_an_index(self):
        s, t = list(self.G)[:2]
        outcome(
            "dijkstra_path", self.shown, s, t, backend="lowhop", solver="shortcuts", epsilon=EPSILON
        )

    @rule(view=views, s=picks, t=picks, epsilon=st.sampled_from([0, EPSILON]))
    def route(self, view, s, t, epsilon):
        G = self.view(view)
        check_route(G, self.node(s, G), self.node(t, G), epsilon)
        ends = self.node(s, G), self.node(t, G)
        assert nx.has_path(G, *ends, backend="lowhop") == nx.has_path(G, *ends)

    @rule(view=views, s=picks, cutoff=st.sampled_from([None, 3, 12]))
    def distances(self, view, s, cutoff):
        G = self.view(view)
        for name, args in [
            ("single_source_dijkstra_path_length", (self.node(s, G), cutoff)),
            ("shortest_path_length", (None, self.node(s, G), "weight")),
            ("closeness_centrality", (self.node(s, G), "weight")),
        ]:
            ours = outcome(name, G, *args, backend="lowhop", epsilon=0)
            H = visible(G)
            if not G.is_directed() and name != "single_source_dijkstra_path_length":
                H = H.reverse()  # NetworkX searches an undirected graph from the target
            assert ours == pytest.approx(outcome(name, H, *args))

    @precondition(lambda self: not self.G.is_multigraph())
    @rule(view=views, s=picks, t=picks)
    def simple_paths(self, view, s, t):
        G = self.view(view)
        H, ends = visible(G), (self.node(s, G), self.node(t, G))
        if nx.has_path(H, *ends):
            ours = nx.shortest_simple_paths(G, *ends, "weight", backend="lowhop")
            theirs = nx.shortest_simple_paths(H, *ends, "weight")
            lengths = [
                [nx.path_weight(H, p, "weight") for p in islice(ps, 6)] for ps in (ours, theirs)
            ]
            assert lengths[0] == pytest.approx(lengths[1])


@pytest.mark.parametrize("kind", KINDS)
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


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("depth", [2, pytest.param(3, marks=pytest.mark.slow)])
def test_every_composition_of_views(kind, depth, tier):
    G = town(kind)
    for names in product(VIEWS, repeat=depth):
        view = seen_through(names, G)
        s, *_, t = sorted(view)
        check_route(view, s, t, 0)
        check_route(view, t, s, 0)
        assert nx.has_path(view, s, t, backend="lowhop") == nx.has_path(view, s, t)


@pytest.mark.parametrize("kind", KINDS)
def test_a_weight_that_is_raised_after_freezing(kind, monkeypatch):
    monkeypatch.setattr(conversion, "_BATCH", 4)
    G = town(kind)
    check_route(G, 0, 24, solver="search")
    nx.freeze(G)
    for u, v, data in list(G.edges(data=True))[::5]:
        data["weight"] += 50
        check_route(G, u, v, solver="search")
        check_route(G, v, u, solver="search")


@pytest.mark.parametrize("name", ROWS)
@pytest.mark.parametrize("view", [[], ["subgraph", "directed"]])
def test_rows_follow_the_changes_between_them(name, view, tier):
    G = town(nx.Graph)
    shown = seen_through(view, G)
    for source, row in getattr(nx, name)(shown, weight="weight", backend="lowhop", epsilon=0):
        H = visible(shown)
        lengths = {node: ROWS[name](H, found) for node, found in row.items()}
        assert lengths == nx.single_source_dijkstra_path_length(H, source)
        if source % 2:
            G.add_edge(source, 24 - source, weight=3)
        else:
            next(iter(G[source].values()))["weight"] = 1


def test_a_lazy_result_starts_on_first_use_and_fails_if_the_nodes_change(tier):
    G = nx.path_graph(3)
    rows = nx.all_pairs_shortest_path_length(G, backend="lowhop")
    paths = nx.single_source_all_shortest_paths(G, 0, backend="lowhop")
    G.add_edge(0, 3)
    assert (next(rows)[1][3], dict(paths)[3]) == (1, [[0, 3]])
    G.remove_node(1)
    with pytest.raises(RuntimeError, match="changed size"):
        next(rows)


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
@pytest.mark.parametrize("view", [[], ["filter"], ["filter", "reverse"]])
def test_simple_paths_go_on_with_the_shortest_that_are_left(kind, view, tier):
    G, given, rng = town(kind), [], random.Random(1)
    G.add_weighted_edges_from((u, v, 30) for u, v in nx.complete_graph([0, 6, 18, 24], kind).edges)
    shown = seen_through(view, G)
    for path in islice(nx.shortest_simple_paths(shown, 0, 24, "weight", backend="lowhop"), 20):
        best = next(p for p in nx.shortest_simple_paths(shown, 0, 24, "weight") if p not in given)
        assert path not in given
        assert nx.path_weight(shown, path, "weight") == nx.path_weight(shown, best, "weight")
        given.append(path)
        u, v, data = rng.choice(list(G.edges(data=True)))
        if len(given) % 4 == 0:
            G.remove_edge(u, v)
        elif len(given) % 4 == 1:
            nx.add_path(G, [u, 100 + len(given), rng.choice(path)], weight=1)
        else:
            data["weight"] += 5
    assert len(given) == 20 or all(p in given for p in nx.all_simple_paths(shown, 0, 24))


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


@pytest.mark.parametrize("kind", KINDS)
def test_a_conversion_goes_with_its_graph_even_if_the_nodes_refer_to_it(kind, monkeypatch):
    force("arrays", monkeypatch)
    G = kind()
    s, _, t = stops = [Stop(G) for _ in range(3)]
    nx.add_path(G, stops + stops[1::-1], weight=1, graph=G)
    for solver in ("shortcuts", "search", "auto"):
        assert nx.dijkstra_path(G, s, t, backend="lowhop", solver=solver) == stops
        assert (
            nx.shortest_path_length(G, s, None, "weight", backend="lowhop", solver=solver)[t] == 2
        )
    assert nx.dijkstra_path(G.subgraph(G), s, t, backend="lowhop") == stops
    for name in ("diameter", "center", "betweenness_centrality", "floyd_warshall_numpy", "johnson"):
        getattr(nx, name)(G, weight="weight", backend="lowhop")
    for name in ("closeness_centrality", "harmonic_centrality", "eccentricity"):
        getattr(nx, name)(G, backend="lowhop")
    graph = weakref.ref(G)
    del G, s, _, t, stops
    gc.collect()
    assert graph() is None


@pytest.mark.parametrize("kind", KINDS)
def test_calls_are_right_after_threads_have_changed_and_queried_a_graph(kind, monkeypatch):
    monkeypatch.setattr(conversion, "_BATCH", 8)
    G = nx.path_graph(40, kind)

    def lengths(source):
        return nx.single_source_dijkstra_path_length(G, source, backend="lowhop", solver="search")

    def change():
        G.add_edge(0, 39)
        G.remove_edge(0, 39)
        G.add_edge(20, "new")
        G.remove_node("new")

    def query():
        for _ in range(3):
            with suppress(RuntimeError, KeyError):  # the dicts change under the call
                lengths(0)

    with hasty_threads() as threads:
        for _ in range(40):
            queries = [threads.submit(query) for _ in range(2)]
            while not all(one.done() for one in queries):
                change()
            for one in queries:
                one.result()
            for source in (0, 39):
                assert lengths(source) == nx.single_source_dijkstra_path_length(G, source)


def test_a_weight_that_changes_between_the_readings_of_its_two_arcs(monkeypatch):
    monkeypatch.setattr(conversion, "_BATCH", 1)
    G, read = nx.Graph([(0, 1, {"weight": 5})]), conversion.Reading

    def interrupted(*args):
        reading = read(*args)
        G[0][1]["weight"] = 12 - G[0][1]["weight"]  # 7, and then 5 again
        return reading

    monkeypatch.setattr(conversion, "Reading", interrupted)
    with pytest.raises(RuntimeError, match="graph changed"):
        check_route(G, 1, 0, solver="search")
    monkeypatch.setattr(conversion, "Reading", read)
    check_route(G, 1, 0, solver="search")


def test_threads_that_share_a_graph_get_no_warning_about_the_cache():
    G = nx.path_graph(3)
    with warnings.catch_warnings(action="error"), hasty_threads() as threads:
        assert all(threads.map(lambda _: nx.has_path(G, 0, 2, backend="lowhop"), range(2000)))
