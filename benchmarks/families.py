"""What the kind of graph, ε and the number of threads change."""

import dask

import lowhop_dask as lh
from benchmarks.flows import demand_on, proven_gap
from benchmarks.graphs import as_igraph, as_networkit, fresh, sample, truth
from benchmarks.harness import (
    Facts,
    Row,
    Skip,
    benchmark,
    peer,
    race,
    settings,
    worst_stretch,
)
from lowhop_dask.adapters import chunked

FAMILIES = ("New York", "4elt", "2-D neighbours", "3-D neighbours", "gowalla weighted")


def by_igraph(name):
    graph = as_igraph(name)
    weights = None if chunked(fresh(name)).has_unit_weights else "w"
    return lambda sources: graph.distances(sources, weights=weights)


def by_networkit(name):
    graph = as_networkit(name, weighted=not chunked(fresh(name)).has_unit_weights)
    return lambda sources: (
        peer("networkit").distance.SPSP(graph, sources).run().getDistances(asarray=True)
    )


PEERS = {
    "SciPy": lambda name: lambda sources: truth(name, sources),
    "igraph": by_igraph,
    "NetworKit": by_networkit,
}


@benchmark
def families():
    """Each peer gets all the sources in one call, which lets NetworKit use its threads."""
    for name in FAMILIES:
        g, sources, peers = fresh(name), sample(name, 32).tolist(), {}
        for label, prepare in PEERS.items():
            try:
                peers[label] = prepare(name)
            except Skip as reason:
                yield Facts(graph=name, peer=f"skipped: {reason}")

        def ours(solver, epsilon):
            return lh.distance_matrix(g, sources, None, epsilon, solver).compute()

        (searching, found), *others = race(
            lambda: ours("search", 0),
            *(lambda run=run: run(sources) for run in peers.values()),
            repeats=3,
            warm=False,
        )
        true = others[0][1]
        for _, answer in others:
            worst_stretch(answer, true, 0)
        theirs, label = min(zip((seconds for seconds, _ in others), peers, strict=True))
        yield Row(
            f"32 rows, {name}",
            searching,
            label,
            theirs,
            stretch=worst_stretch(found, true, 0),
        )
        for epsilon in (0, 0.01, 0.1):
            [(building, _)] = race(lambda: lh.build_index(g, epsilon), repeats=1, warm=False)
            [(sweeping, found)] = race(lambda: ours("shortcuts", epsilon))
            work, stretch = f"32 rows, {name}, ε = {epsilon}", worst_stretch(found, true, epsilon)
            yield Row(work, sweeping, label, theirs, stretch, building)


@benchmark
def threads():
    name = "New York"
    g, sources, demand = fresh(name), sample(name, 256), demand_on(name, "every vertex")
    true = truth(name, sources[0])
    jobs = {
        "index build": (
            lambda: lh.build_index(g),
            lambda index: worst_stretch(index.distances(sources[0]), true, 0.01),
        ),
        "256 full rows from that index": (
            lambda: lh.distance_matrix(g, sources).compute(),
            lambda rows: worst_stretch(rows[0], true, 0.01),
        ),
        "flow": (
            lambda: lh.transship(g, demand),
            lambda flow: proven_gap(name, demand, flow, 0.01),
        ),
    }

    def on_one_thread(job):
        with dask.config.set(scheduler="sync"):
            return job()

    for work, (job, check) in jobs.items():
        (several, answer), (one, alone) = race(job, lambda: on_one_thread(job), repeats=3)
        stretch = max(check(answer), check(alone))
        yield Row(
            f"{work}, {settings.threads} threads", several, "one thread", one, stretch=stretch
        )
