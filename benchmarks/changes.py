"""Routes on a graph that changes: closed roads, penalties, traffic."""

from itertools import islice, pairwise

import networkx as nx
import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import build_seconds, fresh, sample
from benchmarks.harness import (
    Row,
    benchmark,
    race,
    settings,
    worst_stretch,
)
from benchmarks.through_networkx import indexed

ROADS = "New York"


def pairs(count):
    return sample(ROADS, 2 * count).reshape(-1, 2).tolist()


def route(G, s, t, **backend):
    try:
        return nx.bidirectional_dijkstra(G, s, t, "length", **backend)
    except nx.NetworkXNoPath:
        return np.inf, []


def after_each(change, G, count):
    """Change a route and ask for it again. NetworkX meets every state that lowhop does."""
    built, times, lengths = indexed(G), [], []
    for s, t in pairs(count + 1):
        change(route(G, s, t, backend="lowhop")[1])
        runs = race(
            lambda: route(G, s, t, backend="lowhop"), lambda: route(G, s, t), repeats=1, warm=False
        )
        times.append([seconds for seconds, _ in runs])
        lengths.append([found[0] for _, found in runs])
    ours, theirs = np.mean(times[1:], axis=0)  # the first may compile
    return ours, "NetworkX", theirs, worst_stretch(*np.transpose(lengths), 0.01), built


@benchmark
def changes():
    G, count = fresh(ROADS).to_networkx("length"), 3 if settings.quick else 16

    def close(path):
        G.remove_edge(*path[len(path) // 2 - 1 :][:2])

    def penalise(path):
        for u, v in pairwise(path):
            G[u][v]["length"] = round(1.4 * G[u][v]["length"])

    yield Row("`remove_edge` on a route, then that route", *after_each(close, G, count))
    G = fresh(ROADS).to_networkx("length")
    yield Row("a route times 1.4 by assignment, then again", *after_each(penalise, G, count))

    G = fresh(ROADS).to_networkx("length")
    built = indexed(G)
    view = nx.restricted_view(G, [], list(G.edges)[::100])
    (ours, found), (theirs, true) = race(
        lambda: [route(view, *ends, backend="lowhop")[0] for ends in pairs(3)],
        lambda: [route(view, *ends)[0] for ends in pairs(3)],
        repeats=1,
        warm=False,
    )
    stretch = worst_stretch(found, true, 0.01)
    yield Row("a view without 1% of the edges", ours / 3, "NetworkX", theirs / 3, stretch, built)


@benchmark
def simple_paths():
    G = fresh("10,000 grid").to_networkx("length")

    def shortest(**backend):
        paths = nx.shortest_simple_paths(G, 0, len(G) // 2 + 7, "length", **backend)
        return [nx.path_weight(G, path, "length") for path in islice(paths, 10)]

    nx.dijkstra_path(G.copy(), 0, 1, "length", backend="lowhop", solver="search")
    (ours, found), (theirs, true) = race(
        lambda: shortest(backend="lowhop"), shortest, repeats=1, warm=False
    )
    stretch = worst_stretch(found, true, 0)
    yield Row("the 10 shortest simple paths, 10,000 grid", ours, "NetworkX", theirs, stretch)


@benchmark
def with_weights():
    g, rng, ends = fresh(ROADS), np.random.default_rng(0), pairs(30)
    lh.build_index(g)
    w = g.edges()[2]
    for work, weights in (
        ("1% of the edges closed", np.where(rng.random(len(w)) < 0.01, np.inf, w)),
        ("every weight times 1 to 1.2", w * rng.uniform(1, 1.2, len(w))),
    ):

        def routes(solver):
            changed = g.with_weights(weights)
            return [lh.shortest_path(changed, s, t, solver=solver).length for s, t in ends]

        (ours, found), (theirs, true) = race(
            lambda: routes("auto"), lambda: routes("search"), repeats=3
        )
        yield Row(
            f"`with_weights` and 30 routes, {work}",
            ours,
            "lowhop's search",
            theirs,
            worst_stretch(found, true, 0.01),
            build_seconds(ROADS),
        )
