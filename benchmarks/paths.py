"""Distances, the index and "auto", through the core API."""

import warnings

import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import DIRECTED, build_seconds, edges, fresh, sample, truth
from benchmarks.harness import (
    Row,
    benchmark,
    peer,
    race,
    settings,
    silenced,
    worst_stretch,
)

ROADS = "New York"
BOTH = ROADS, "New York one-way"


@benchmark
def one_source():
    for name in BOTH:
        g, sources = fresh(name), sample(name, 10)
        index = lh.build_index(g)
        (theirs, true), (searching, exact), (sweeping, found) = race(
            lambda: [truth(name, s) for s in sources],
            lambda: [lh.distances(g, s, solver="search") for s in sources],
            lambda: [index.distances(s) for s in sources],
        )
        work, stretch = f"one source, {name}", worst_stretch(found, true, 0.01)
        yield Row(work, searching / 10, "SciPy", theirs / 10, worst_stretch(exact, true, 0))
        for against, seconds in (("SciPy", theirs), ("lowhop's search", searching)):
            yield Row(work, sweeping / 10, against, seconds / 10, stretch, build_seconds(name))


@benchmark
def full_rows():
    g, sources = fresh(ROADS), sample(ROADS, 256)
    [(theirs, true)] = race(lambda: truth(ROADS, sources), repeats=1, warm=False)
    lh.build_index(g)
    for graph, built in ((lambda: fresh(ROADS), None), (lambda: g, build_seconds(ROADS))):
        [(ours, found)] = race(lambda: lh.distance_matrix(graph(), sources).compute(), repeats=3)
        stretch = worst_stretch(found, true, 0.01)
        yield Row(f"256 full rows, {ROADS}", ours, "SciPy", theirs, stretch, built)


@benchmark
def index_build():
    for name in (*BOTH, "Birmingham"):
        g = fresh(name)
        (ours, index), (theirs, true) = race(lambda: lh.build_index(g), lambda: truth(name, 0))
        stretch = worst_stretch(index.distances(0), true, 0.01)
        yield Row(f"index build, {name}", ours, "one SciPy run", theirs, stretch=stretch)
    g = fresh(ROADS)
    (exact, index), (usual, _) = race(lambda: lh.build_index(g, 0), lambda: lh.build_index(g))
    stretch = worst_stretch(index.distances(0), truth(ROADS, 0), 0)
    yield Row(f"index build, {ROADS}, ε = 0", exact, "ε = 0.01", usual, stretch=stretch)


@benchmark
def tables():
    """SciPy's time is that of the first 100 rows, which are also the ones checked."""
    for name in BOTH:
        g = fresh(name)
        lh.build_index(g)
        [(rows, true)] = race(lambda: truth(name, sample(name, 100)), repeats=1, warm=False)
        for count in (100, 1000):
            origins, seeds = sample(name, count), iter(range(1, 100))

            def matrix():
                destinations = sample(name, count, next(seeds))  # new ones, so nothing is reused
                return destinations, lh.distance_matrix(g, origins, destinations).compute()

            [(ours, (destinations, found))] = race(matrix, repeats=9)
            stretch = worst_stretch(found[:100], true[:, destinations], 0.01)
            work = f"table of {count:,} by {count:,}, {name}"
            yield Row(
                work,
                ours,
                "SciPy, scaled" if count > 100 else "SciPy",
                rows * count / 100,
                stretch,
                build_seconds(name),
            )


def as_pandana(name):
    pandana, pandas, (u, v, w) = peer("pandana"), peer("pandas"), edges(name)
    origin = pandas.Series(np.zeros(max(u.max(), v.max()) + 1))
    columns = pandas.Series(u), pandas.Series(v), pandas.DataFrame({"w": w})
    with silenced(), warnings.catch_warnings(action="ignore"):
        return pandana.Network(origin, origin, *columns, twoway=name not in DIRECTED)


def pandana_lengths(network, us, vs):
    with warnings.catch_warnings(action="ignore"):  # of pairs without a route
        lengths = np.array(network.shortest_path_lengths(us, vs))
    return np.where(lengths < 4_294_967, lengths, np.inf)


@benchmark
def pairs():
    for name in BOTH:
        g, us, vs = fresh(name), sample(name, 20_000), sample(name, 20_000, seed=1)
        lh.build_index(fresh(name)).pair_distances(us[:2000], vs[:2000])  # loads the kernels
        (built, index), (prepared, network) = race(
            lambda: lh.build_index(g), lambda: as_pandana(name), repeats=1, warm=False
        )
        yield Row(f"index build, {name}", built, "pandana", prepared)
        # The index labels its vertices as pairs are asked, and that is part of the time.
        for work, repeats in (("the first 20,000 pairs", 1), ("the same pairs again", 7)):
            (ours, found), (theirs, true) = race(
                lambda: index.pair_distances(us, vs),
                lambda: pandana_lengths(network, us, vs),
                repeats=repeats,
                warm=False,
            )
            stretch = worst_stretch(found, true, 0.01)
            yield Row(f"{work}, {name}", ours, "pandana", theirs, stretch, built)

        us, vs = us[:1000], vs[:1000]
        [(ours, found)] = race(lambda: lh.distance_matrix(g, us, vs).compute())
        every = np.repeat(us, len(vs)), np.tile(vs, len(us))
        if settings.quick:
            every, found = [ends[: 10 * len(vs)] for ends in every], found[:10]
        [(theirs, true)] = race(lambda: pandana_lengths(network, *every), repeats=1, warm=False)
        stretch = worst_stretch(found.ravel(), true, 0.01)
        yield Row(f"table of 1,000 by 1,000, {name}", ours, "pandana", theirs, stretch, built)

        origins, cutoff = np.unique(sample(name, 2000)), 20 * np.median(edges(name)[2])
        (ours, found), (theirs, true) = race(
            lambda: lh.distance_table(g, origins, cutoff=cutoff),
            lambda: network.nodes_in_range(origins, cutoff),
            repeats=3,
        )
        true = true[true["w"] <= cutoff].sort_values(["source", "destination"])
        work = f"{len(found):,} pairs within a cutoff of {len(origins):,} origins, {name}"
        stretch = worst_stretch(found["distance"], true["w"], 0)
        yield Row(work, ours, "pandana", theirs, stretch)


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
            yield Row(work, ours, "lowhop's search", theirs, worst_stretch(found, true, 0.01))
