"""Everyday NetworkX workloads, with lowhop and without. Conversions are part of the time."""

import random
from contextlib import suppress
from functools import cache
from itertools import islice

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree

from benchmarks.graphs import connected, edges, grid, social
from benchmarks.harness import (
    Facts,
    Row,
    benchmark,
    duration,
    figure,
    race,
    settings,
    worst_stretch,
)
from examples.roads import road_like

WORKLOADS = []


def workload(title, graph, calls=1, has_keyword=True):
    """Register `function(G, rng, **backend)`. It makes one call, and returns numbers to compare."""
    return lambda function: WORKLOADS.append((title, graph, calls, has_keyword, function))


def as_networkx(u, v, w, kind=nx.Graph):
    G = kind()
    G.add_nodes_from(range(max(u.max(), v.max()) + 1))
    rows = list(zip(u.tolist(), v.tolist(), w.astype(int).tolist(), strict=True))
    G.add_weighted_edges_from(rows, "length")
    if G.is_directed():
        G.add_weighted_edges_from(((v, u, w) for u, v, w in rows[len(rows) // 10 :]), "length")
    return G


def roads(side, kind=nx.Graph):
    return as_networkx(*connected(*road_like(min(side, 16) if settings.quick else side)[:3]), kind)


def islands():
    """Many small components."""
    u, v, w = grid(30 if settings.quick else 300)
    return as_networkx(*np.array([u, v, w])[:, np.random.default_rng(0).random(len(u)) < 0.42])


GRAPHS = {
    "New York": lambda: as_networkx(*edges("New York")),
    "city": lambda: roads(100),
    "one-way city": lambda: roads(100, nx.MultiDiGraph),
    "village": lambda: roads(20),
    "islands": islands,
    "social": lambda: as_networkx(*social(300 if settings.quick else 20_000)),
    "small world": lambda: nx.connected_watts_strogatz_graph(300, 8, 0.1, seed=0),
    "karate club": nx.karate_club_graph,
    "tree": lambda: nx.random_labeled_tree(100 if settings.quick else 20_000, seed=0),
}


def anywhere(G, rng):
    return rng.randrange(len(G))


def near(G, rng, steps=4):
    source = target = anywhere(G, rng)
    for _ in range(steps):
        target = rng.choice([*G[target]] or [target])
    return source, target


def far(G, rng):
    return anywhere(G, rng), anywhere(G, rng)


def total(lengths):
    return [sum(lengths.values()), len(lengths)]


def length_of(G, ends, weight="length", **backend):
    with suppress(nx.NetworkXNoPath):
        return [nx.shortest_path_length(G, *ends, weight=weight, **backend)]
    return [np.inf]


def bidirectional(G, ends, weight="length", **backend):
    with suppress(nx.NetworkXNoPath):
        return [nx.bidirectional_dijkstra(G, *ends, weight=weight, **backend)[0]]
    return [np.inf]


def tolled(u, v, data):
    return data["length"] + 10 * (v % 3)


def without_a_tenth(G):
    return nx.subgraph_view(G, filter_node=lambda node: node % 10 != 3)


def rewire(G, rng):
    u, v = near(G, rng, steps=2)
    G.add_edge(u, v, length=5000)


for _title, _cutoff, _calls in (("small", 2000, 2000), ("large", 100_000, 30)):

    @workload(f"{_title} isochrones", "New York", _calls)
    def _(G, rng, cutoff=_cutoff, **backend):
        source = anywhere(G, rng)
        return total(nx.single_source_dijkstra_path_length(G, source, cutoff, "length", **backend))


@workload("neighbours within 3 hops", "New York", 2000)
def _(G, rng, **backend):
    return total(nx.single_source_shortest_path_length(G, anywhere(G, rng), 3, **backend))


@workload("near routes", "New York", 2000)
def _(G, rng, **backend):
    path = nx.shortest_path(G, *near(G, rng), weight="length", **backend)
    return [nx.path_weight(G, path, "length")]


@workload("`has_path`, near", "New York", 2000)
def _(G, rng, **backend):
    return [nx.has_path(G, *near(G, rng), **backend)]


@workload("one far route", "New York")
def _(G, rng, **backend):
    return bidirectional(G, far(G, rng), **backend)


@workload("a new edge before each near route", "New York", 1000)
def _(G, rng, **backend):
    rewire(G, rng)
    return bidirectional(G, near(G, rng), **backend)


@workload("far routes", "city", 100)
def _(G, rng, **backend):
    return bidirectional(G, far(G, rng), **backend)


@workload("far routes", "one-way city", 40)
def _(G, rng, **backend):
    return length_of(G, far(G, rng), **backend)


@workload("isochrones with paths", "one-way city", 300)
def _(G, rng, **backend):
    return total(nx.single_source_dijkstra(G, anywhere(G, rng), None, 1000, "length", **backend)[0])


@workload("a new edge before each far route", "city", 50)
def _(G, rng, **backend):
    rewire(G, rng)
    return bidirectional(G, far(G, rng), **backend)


@workload("an assignment before each isochrone", "city", 300)
def _(G, rng, **backend):
    u, v = near(G, rng, steps=1)
    G[u][v]["length"] += 7
    return total(nx.single_source_dijkstra_path_length(G, u, 2000, "length", **backend))


@workload("far routes, callable weight", "city", 30)
def _(G, rng, **backend):
    return bidirectional(G, far(G, rng), tolled, **backend)


@workload("far routes on a filtered view", "city", 20)
def _(G, rng, **backend):
    return bidirectional(without_a_tenth(G), [v - (v % 10 == 3) for v in far(G, rng)], **backend)


@workload("distances on a reversed view", "one-way city", 5)
def _(G, rng, **backend):
    view = G.reverse(copy=False)
    return total(
        nx.single_source_dijkstra_path_length(view, anywhere(G, rng), None, "length", **backend)
    )


@workload("A* with a zero heuristic, near", "city", 1000)
def _(G, rng, **backend):
    return [nx.astar_path_length(G, *near(G, rng), lambda *_: 0, "length", **backend)]


@workload("the 5 shortest simple paths", "village", 10)
def _(G, rng, **backend):
    paths = islice(nx.shortest_simple_paths(G, *far(G, rng), "length", **backend), 5)
    return [nx.path_weight(G, path, "length") for path in paths]


@workload("searches that reach little", "islands", 1000)
def _(G, rng, **backend):
    source = anywhere(G, rng)
    return total(nx.single_source_dijkstra_path_length(G, source, None, "length", **backend))


@workload("`has_path`, mostly without one", "islands", 2000)
def _(G, rng, **backend):
    return [nx.has_path(G, *far(G, rng), **backend)]


@workload("degrees of separation", "social", 1000)
def _(G, rng, **backend):
    return length_of(G, far(G, rng), None, **backend)


@workload("friends of friends", "social", 300)
def _(G, rng, **backend):
    return total(nx.single_source_shortest_path_length(G, anywhere(G, rng), 2, **backend))


@workload("routes", "karate club", 2000)
def _(G, rng, **backend):
    return length_of(G, far(G, rng), None, **backend)


@workload("closeness", "karate club", 50)
def _(G, rng, **backend):
    return [1 / value for value in nx.closeness_centrality(G, **backend).values()]


@workload("diameter", "karate club", 50)
def _(G, rng, **backend):
    return [nx.diameter(G, weight="weight", **backend)]


@workload("`floyd_warshall_numpy`", "karate club", 50)
def _(G, rng, **backend):
    return [nx.floyd_warshall_numpy(G, **backend).sum()]


@workload("all pairs within a cutoff", "city")
def _(G, rng, **backend):
    return [len(row) for _, row in nx.all_pairs_dijkstra_path_length(G, 300, "length", **backend)]


@workload("`barycenter`", "tree")
def _(G, rng, **backend):
    return sorted(nx.barycenter(G, **backend))


@workload("closeness in each node's surroundings", "city", 100)
def _(G, rng, **backend):
    centre = anywhere(G, rng)
    around = G.subgraph(nx.single_source_dijkstra_path_length(G, centre, 800, "length", **backend))
    return [1 / (nx.closeness_centrality(around, centre, "length", **backend) or 1)]


@workload("`ego_graph`", "New York", 500, has_keyword=False)
def _(G, rng):
    return [len(nx.ego_graph(G, anywhere(G, rng), 3000, distance="length"))]


@workload("`local_efficiency`", "small world", has_keyword=False)
def _(G, rng):
    return [1 / nx.local_efficiency(G)]


@workload("`load_centrality`", "village", has_keyword=False)
def _(G, rng):
    return list(nx.load_centrality(G, weight="length").values())


@workload("`steiner_tree`", "city", 3, has_keyword=False)
def _(G, rng):
    tree = steiner_tree(G, rng.sample(range(len(G)), 10), "length", method="mehlhorn")
    return [nx.is_tree(tree)]  # another choice among near ties changes its length


def runs(name, calls, function, how):
    """Runs that each meet a graph which lowhop has never seen."""
    repeats = 1 if settings.quick or name == "New York" else 3
    graphs = [
        made(name).copy() if name != "New York" else unseen(made(name)) for _ in range(repeats)
    ]

    def run():
        G, rng = graphs.pop(), random.Random(0)
        backend = {"backend": "lowhop"} if how == "keyword" else {}
        with nx.config.backend_priority(algos=["lowhop"] * (how == "priority")):
            return [x for _ in range(calls) for x in function(G, rng, **backend)]

    return run, repeats


def unseen(G):
    """A new graph object over the same edges' data. A copy of a large one takes seconds."""
    H = type(G)()
    H._node, H._adj = G._node, {node: row.copy() for node, row in G._adj.items()}
    return H


@cache
def made(name):
    return GRAPHS[name]()


def warm_up():
    G = made("village").copy()
    for options in ({"solver": "search"}, {"solver": "shortcuts"}, {}):
        bidirectional(G, (0, len(G) - 1), backend="lowhop", **options)
        nx.closeness_centrality(G, distance="length", backend="lowhop", **options)
        G.remove_edge(*next(iter(G.edges)))


@benchmark
def everyday():
    warm_up()
    rows = []
    for title, name, calls, has_keyword, function in WORKLOADS:
        calls = min(calls, 3) if settings.quick else calls
        ways = ["plain", "priority", "keyword"][: 2 + has_keyword]
        contestants, repeats = zip(*(runs(name, calls, function, how) for how in ways), strict=True)
        (theirs, true), *ours = race(*contestants, repeats=repeats[0], warm=False)
        for _, found in ours:
            worst_stretch([1, *found], [1, *true], 0.01)
        slower = max(seconds for seconds, _ in ours)
        rows.append(Row(f"{title}, {name}", slower / calls, "NetworkX", theirs / calls))
    yield from rows
    worst = min(rows, key=lambda row: row.theirs / row.ours)
    yield Facts(
        worst_workload=worst.work,
        times_as_long=figure(worst.ours / worst.theirs),
        longer_by=duration(max(worst.ours - worst.theirs, 0)),
    )
