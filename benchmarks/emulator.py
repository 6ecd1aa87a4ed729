"""The emulator, the oracle and the embeddings."""

import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import edges, fresh, sample, truth
from benchmarks.harness import (
    Facts,
    benchmark,
    duration,
    factor,
    figure,
    race,
    worst_stretch,
)
from lowhop_dask.adapters import chunked
from lowhop_dask.emulator.rounds import shortest_forest
from lowhop_dask.graph.edges import even_bounds
from lowhop_dask.partition.arcs import to_arc_chunks


def plain_rounds(g, source):
    """Bellman-Ford on the input itself: its distances and rounds."""
    arcs = to_arc_chunks(chunked(g).chunks, even_bounds(g.num_vertices, g.npartitions))
    start = np.where(np.arange(g.num_vertices) == source, 0, np.inf)
    distance, _, rounds = shortest_forest(arcs, start)
    return distance, rounds


def stretches(found, true, bound):
    worst = worst_stretch(found, true, bound - 1)
    mean = np.mean(np.asarray(found)[true > 0] / true[true > 0])
    return f"{figure(mean)} mean, {figure(worst)} worst"


@benchmark
def emulator():
    """The paper's own, from 10 sources."""
    for name in ("New York", "gowalla"):
        g, sources = fresh(name), sample(name, 10)
        [(seconds, em)] = race(lambda: lh.build_emulator(g), repeats=3)
        walks, true = [lh.distances(g, s, solver="emulator") for s in sources], truth(name, sources)
        distance, plain = plain_rounds(g, sources[0])
        worst_stretch(distance, true[0], 0)
        oracle, everyone = lh.build_oracle(g), np.arange(g.num_vertices)
        estimates = [oracle.query(np.full_like(everyone, s), everyone) for s in sources]
        yield Facts(
            graph=name,
            build=duration(seconds),
            edges_a_vertex=figure(em.graph.num_edges / g.num_vertices),
            most_rounds=max(walk.rounds for walk in walks),
            rounds_on_the_input=plain,
            stretch_of_its_walks=stretches(walks, true, em.stretch_bound),
            stretch_of_the_oracle=stretches(estimates, true, oracle.stretch_bound),
        )


@benchmark
def hops():
    """The rounds of Bellman-Ford from 3 sources, on the input and on both emulators."""
    for name in ("New York", "4elt", "strip"):
        g, sources = fresh(name), sample(name, 3)
        true, index, paper = truth(name, sources), lh.build_index(g), lh.build_emulator(g)
        for kind, graph, bound in (
            ("the input", g, 1),
            ("`index.graph`", index.graph, 1.01),
            ("the paper's emulator", paper.graph, paper.stretch_bound),
        ):
            found, rounds = zip(*(plain_rounds(graph, s) for s in sources), strict=True)
            yield Facts(
                graph=f"{name}, {kind}",
                edges_a_vertex=f"{graph.num_edges / g.num_vertices:.1f}",
                rounds=f"{min(rounds):,} to {max(rounds):,}",
                stretch=factor(worst_stretch(found, true, bound - 1)),
            )


@benchmark
def embeddings():
    """Measured on every edge, and on all pairs with one of 3 sources."""
    name = "grid"
    g, (u, v, w), sources = fresh(name), edges(name), sample(name, 3)
    true, everyone = truth(name, sources), np.arange(g.num_vertices)
    edge_length = lh.build_index(g, 0).pair_distances(u, v)
    us, vs = np.append(u, np.repeat(sources, len(everyone))), np.append(v, np.tile(everyone, 3))
    true = np.append(edge_length, true)
    us, vs, true = us[true > 0], vs[true > 0], true[true > 0]
    beta = 0.1 / w.mean()

    sources_of = {
        "default": lambda: fresh(name),
        "`exact=True`": lambda: fresh(name),
        "the paper's emulator": lambda: lh.build_emulator(fresh(name)),
    }
    for metric, source in sources_of.items():
        exact = "exact" in metric
        (l1_time, points), (tree_time, tree), (cut_time, centre) = race(
            lambda: lh.l1_embedding(source(), exact=exact).compute(),
            lambda: lh.tree_embedding(source(), exact=exact),
            lambda: lh.low_diameter_decomposition(source(), beta, exact=exact),
            repeats=1,
            warm=False,
        )
        stretch = sum(np.abs(column[us] - column[vs]) for column in points.T.copy()) / true
        worst_stretch(stretch, np.ones_like(stretch), np.inf)
        found = tree.distance(us, vs)
        worst_stretch(found, true, np.inf)
        yield Facts(
            metric=metric,
            l1=duration(l1_time),
            l1_distortion=figure(stretch.max() / stretch.min()),
            tree=duration(tree_time),
            mean_tree_stretch=figure(np.mean(found / true)),
            decomposition=duration(cut_time),
            edges_cut=f"{np.mean(centre[u] != centre[v]):.1%}",
        )
