"""Distances, the index and "auto", through the core API."""

import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import edges, fresh, sample, truth
from benchmarks.harness import (
    benchmark,
    cost,
    peer,
    race,
    settings,
    silenced,
    speedup,
    worst_stretch,
)

ROADS = "New York"


@benchmark
def one_source():
    g, sources = fresh(ROADS), sample(ROADS, 10)
    index = lh.build_index(g)
    (theirs, true), (exact, searched), (indexed, swept) = race(
        lambda: [truth(ROADS, s) for s in sources],
        lambda: [lh.distances(g, s, solver="search") for s in sources],
        lambda: [index.distances(s) for s in sources],
    )
    theirs, exact, indexed = (seconds / len(sources) for seconds in (theirs, exact, indexed))
    yield speedup(
        "exact distances from one source",
        exact,
        "SciPy",
        theirs,
        2,
        worst_stretch(searched, true, 0),
    )
    yield speedup(
        "the same, indexed", indexed, "SciPy", theirs, 10, worst_stretch(swept, true, 0.01)
    )


@benchmark
def full_rows():
    g, sources = fresh(ROADS), sample(ROADS, 256)
    [(ours, found)] = race(lambda: lh.distance_matrix(g, sources).compute())
    [(theirs, true)] = race(lambda: truth(ROADS, sources), repeats=1, warm=False)
    stretch = worst_stretch(found, true, 0.01)
    yield speedup("distance matrix, 256 full rows", ours, "SciPy", theirs, 35, stretch)


@benchmark
def index_build():
    g = fresh(ROADS)
    (ours, index), (theirs, true) = race(lambda: lh.build_index(g), lambda: truth(ROADS, 0))
    yield cost(
        "index build",
        ours,
        "one SciPy run",
        theirs,
        50,
        worst_stretch(index.distances(0), true, 0.01),
    )


@benchmark
def pairs():
    pandana, pandas = peer("pandana"), peer("pandas")
    g, (u, v, w) = fresh(ROADS), edges(ROADS)
    us, vs = sample(ROADS, 20_000), sample(ROADS, 20_000, seed=1)
    origin = pandas.Series(np.zeros(g.num_vertices))
    columns = pandas.Series(u), pandas.Series(v), pandas.DataFrame({"w": w})
    with silenced():
        (built, index), (prepared, network) = race(
            lambda: lh.build_index(g),
            lambda: pandana.Network(origin, origin, *columns),
            repeats=1,
            warm=False,
        )
    # The index labels more of its ranks as pairs are asked, and all of them by the second race.
    for work, repeats, floor in (
        ("20,000 pair distances", 2, 2),
        ("the same, after 80,000 pairs", 5, None),
    ):
        (ours, found), (theirs, true) = race(
            lambda: index.pair_distances(us, vs),
            lambda: network.shortest_path_lengths(us, vs),
            repeats=repeats,
        )
        yield speedup(work, ours, "pandana", theirs, floor, worst_stretch(found, true, 0.01))
    yield speedup("the index for them", built, "pandana", prepared)


@benchmark
def auto():
    for name in ("gowalla", "gowalla weighted", "3-D neighbours"):
        sources = sample(name, 50 if settings.quick else 200)

        def one_by_one(solver):
            g = fresh(name)
            return [lh.distances(g, s, solver=solver)[::50].copy() for s in sources]

        def at_once(solver):
            return lh.distance_matrix(fresh(name), sources, solver=solver)[:, ::50].compute()

        for how, run in (("one by one", one_by_one), ("in one call", at_once)):
            (ours, found), (theirs, true) = race(
                lambda: run("auto"), lambda: run("search"), repeats=3, warm=False
            )
            work = f'{len(sources)} sources {how} with "auto", {name}'
            yield cost(work, ours, '"search"', theirs, 1.5, worst_stretch(found, true, 0.01))
