"""The NetworkX backend, beside NetworkX and the rustnx backend."""

import copy
from functools import cache
from itertools import islice

import networkx as nx

from benchmarks.graphs import fresh, sample, truth
from benchmarks.harness import Row, benchmark, peak_memory, peer, race, size, speedup, worst_stretch

ROADS = "New York"
FLOORS = {"networkx": ("NetworkX", 300, 6), "rustnx": ("rustnx", 15, 1.5)}


@cache
def roads(name=ROADS):
    return fresh(name).to_networkx("length")


def against(backend, graph):
    peer(backend)
    G, (name, route_floor, source_floor) = roads(graph), FLOORS[backend]
    pairs = [(s, t) for s, t in sample(graph, 60).reshape(-1, 2).tolist() if nx.has_path(G, s, t)]

    def routes(**keywords):
        return [nx.shortest_path(G, s, t, weight="length", **keywords) for s, t in pairs]

    def lengths(**keywords):
        return nx.single_source_dijkstra_path_length(G, pairs[0][0], weight="length", **keywords)

    nx.shortest_path(G, *pairs[0], "length", backend="lowhop", solver="shortcuts")  # the index
    times, answers = zip(
        *race(
            lambda: routes(backend="lowhop"),
            lambda: routes(backend=backend),
            repeats=3,
        ),
        strict=True,
    )
    stretch = worst_stretch(*([nx.path_weight(G, p, "length") for p in a] for a in answers), 0.01)
    ours, theirs = (seconds / len(pairs) for seconds in times)
    yield speedup(f"`nx.shortest_path`, {graph}, indexed", ours, name, theirs, route_floor, stretch)

    (ours, found), (theirs, true) = race(
        lambda: lengths(backend="lowhop"), lambda: lengths(backend=backend)
    )
    stretch = worst_stretch([found[node] for node in true], list(true.values()), 0.01)
    yield speedup(
        f"`nx.single_source_dijkstra_path_length`, {graph}, indexed",
        ours,
        name,
        theirs,
        source_floor,
        stretch,
    )


@benchmark
def networkx():
    yield from against("networkx", ROADS)
    yield from against("networkx", "New York one-way")


@benchmark
def rustnx():
    yield from against("rustnx", ROADS)


@benchmark
def first_call():
    G = roads()

    def first():
        new = copy.copy(G)  # the same dicts, under a graph that lowhop has not met
        return nx.single_source_dijkstra_path_length(new, 0, weight="length", backend="lowhop")

    (ours, found), (theirs, true) = race(
        first, lambda: nx.single_source_dijkstra_path_length(G, 0, weight="length")
    )
    stretch = worst_stretch([found[node] for node in true], list(true.values()), 0.01)
    yield speedup("first such call, conversion included", ours, "NetworkX", theirs, 1, stretch)


@benchmark
def all_pairs():
    """Only the first rows: all would take hours to turn into dicts."""
    rows = nx.all_pairs_dijkstra_path_length(roads(), weight="length", backend="lowhop")
    peaks = []
    peak_memory(reset=True)
    for count in (60, 240):  # the first run includes the index
        for source, lengths in islice(rows, count):
            found = source, lengths
        peaks.append(peak_memory())
    true = truth(ROADS, found[0])
    stretch = worst_stretch([found[1][v] for v in range(len(true))], true, 0.01)
    yield Row(
        "`nx.all_pairs_dijkstra_path_length`: peak memory after 300 rows",
        size(peaks[1]),
        "after 60",
        size(peaks[0]),
        stretch=stretch,
    )
