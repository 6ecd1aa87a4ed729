"""The NetworkX backend, beside NetworkX and the rustnx backend."""

import copy
from itertools import islice

import networkx as nx

from benchmarks.graphs import fresh, sample, truth
from benchmarks.harness import (
    Facts,
    Row,
    benchmark,
    peak_memory,
    peer,
    race,
    size,
    worst_stretch,
)

ROADS = "New York"
PEERS = {"networkx": "NetworkX", "rustnx": "rustnx"}


def roads(name=ROADS):
    return fresh(name).to_networkx("length")


def indexed(G):
    """Convert and index a graph that lowhop has not met, and return the seconds for both."""

    def route(graph):
        return nx.dijkstra_path(graph, 0, 1, "length", backend="lowhop", solver="shortcuts")

    graphs = [G, copy.copy(G)]  # the copy goes first, and loads the kernels
    return race(lambda: route(graphs.pop()), repeats=1)[0][0]


def against(backend, graph):
    peer(backend)
    G, name = roads(graph), PEERS[backend]
    pairs = [(s, t) for s, t in sample(graph, 60).reshape(-1, 2).tolist() if nx.has_path(G, s, t)]

    def routes(**keywords):
        return [nx.shortest_path(G, s, t, weight="length", **keywords) for s, t in pairs]

    def lengths(**keywords):
        return nx.single_source_dijkstra_path_length(G, pairs[0][0], weight="length", **keywords)

    built = indexed(G)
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
    yield Row(f"`nx.shortest_path`, {graph}", ours, name, theirs, stretch, built)

    (ours, found), (theirs, true) = race(
        lambda: lengths(backend="lowhop"), lambda: lengths(backend=backend)
    )
    stretch = worst_stretch([found[node] for node in true], list(true.values()), 0.01)
    work = f"`nx.single_source_dijkstra_path_length`, {graph}"
    yield Row(work, ours, name, theirs, stretch, built)


@benchmark
def networkx():
    yield from against("networkx", ROADS)
    yield from against("networkx", "New York one-way")


@benchmark
def rustnx():
    nx.config.warnings_to_ignore.add("cache")
    yield from against("rustnx", ROADS)
    yield from against("rustnx", "New York one-way")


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
    yield Row(
        f"the first `nx.single_source_dijkstra_path_length`, {ROADS}",
        ours,
        "NetworkX",
        theirs,
        stretch,
    )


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
    worst_stretch([found[1][v] for v in range(len(true))], true, 0.01)
    yield Facts(
        peak_memory_of="`nx.all_pairs_dijkstra_path_length`",
        after_60_rows=size(peaks[0]),
        after_300_rows=size(peaks[1]),
    )
