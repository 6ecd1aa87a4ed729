"""igraph workloads, small and large, each on a new wrapper. Conversions are part of the time."""

import math
import random
from functools import partial

import numpy as np

from benchmarks.graphs import as_igraph
from benchmarks.harness import (
    Row,
    benchmark,
    peer,
    race,
    settings,
    worst_stretch,
)

WORKLOADS = []


def workload(title, calls, graph="New York"):
    """Register `function(solver, g, rng)`. It makes one call, and returns lengths to compare."""
    return lambda function: WORKLOADS.append((title, graph, calls, function))


def near(g, rng):
    source = rng.randrange(g.vcount())
    return source, rng.choice(g.neighbors(rng.choice(g.neighbors(source))))


def far(g, rng):
    return rng.randrange(g.vcount()), rng.randrange(g.vcount())


def route(solver, g, ends):
    return [sum(g.es[e]["w"] for e in solver.get_shortest_path(*ends, "w", output="epath"))]


@workload("weighted routes", 2000, "karate club")
def _(solver, g, rng):
    return [len(solver.get_shortest_path(*far(g, rng), "w"))]


@workload("near routes by hops", 1000)
def _(solver, g, rng):
    return [len(solver.get_shortest_path(*near(g, rng)))]


@workload("`distances` to a near target", 30)
def _(solver, g, rng):
    return solver.distances(*near(g, rng), "w")[0]


@workload("closeness and harmonic centrality with a cutoff", 15)
def _(solver, g, rng):
    methods = solver.closeness, solver.harmonic_centrality
    return [1 / method(near(g, rng), "all", 20_000, "w")[0] for method in methods]


@workload("a new weight before each near route", 30)
def _(solver, g, rng):
    g.es[rng.randrange(g.ecount())]["w"] = float(rng.randrange(100, 5000))
    return route(solver, g, near(g, rng))


@workload("a road closed by an infinite weight before each near route", 30)
def _(solver, g, rng):
    g.es[rng.randrange(g.ecount())]["w"] = math.inf
    return route(solver, g, near(g, rng))


@workload("a new fractional weight before each closeness with a cutoff", 30)
def _(solver, g, rng):
    g.es[rng.randrange(g.ecount())]["w"] = rng.uniform(100, 5000)
    return [1 / solver.closeness(rng.randrange(g.vcount()), "all", 20_000.5, "w")]


@workload("all weights new before each closeness with a cutoff", 30)
def _(solver, g, rng):
    g.es["w"] = np.random.default_rng(rng.randrange(2**32)).uniform(100, 5000, g.ecount()).tolist()
    return [1 / solver.closeness(rng.randrange(g.vcount()), "all", 20_000.5, "w")]


@workload("one far route", 1)
def _(solver, g, rng):
    return route(solver, g, far(g, rng))


@workload("far routes", 40)
def _(solver, g, rng):
    return route(solver, g, far(g, rng))


@workload("`distances`, 30 by 1,000", 1)
def _(solver, g, rng):
    sources, targets = (rng.sample(range(g.vcount()), count) for count in (30, 1000))
    return np.ravel(solver.distances(sources, targets, "w"))


@workload("closeness of 30 vertices", 1)
def _(solver, g, rng):
    return 1 / np.array(solver.closeness(rng.sample(range(g.vcount()), 30), weights="w"))


def run(function, calls, g, wrap):
    solver, rng = wrap(g), random.Random(0)
    return [length for _ in range(calls) for length in function(solver, g, rng)]


@benchmark
def through_igraph():
    wrap = peer("ig_lowhop").wrap
    graphs = {
        "New York": as_igraph("New York"),
        "karate club": peer("igraph").Graph.Famous("Zachary"),
    }
    graphs["karate club"].es["w"] = 2.5
    wrap(graphs["New York"]).diameter(weights="w")  # loads the kernels
    for title, name, calls, function in WORKLOADS:
        calls = min(calls, 3) if settings.quick else calls
        (ours, found), (theirs, true) = race(
            *(
                partial(run, function, calls, graphs[name].copy(), how)
                for how in (wrap, lambda g: g)
            ),
            repeats=1,
            warm=False,
        )
        stretch = worst_stretch([1, *found], [1, *true], 0.01)
        yield Row(f"{title}, {name}", ours / calls, "igraph", theirs / calls, stretch)
