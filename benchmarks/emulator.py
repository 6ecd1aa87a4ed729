"""The emulator, the oracle and the embeddings."""

import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import edges, fresh, sample, truth
from benchmarks.harness import Row, benchmark, cost, duration, figure, race, worst_stretch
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


def mean_stretch(work, found, true, bound, ceiling):
    worst = worst_stretch(found, true, bound - 1)
    mean = np.mean(np.asarray(found)[true > 0] / true[true > 0])
    return Row(f"mean stretch of {work}", figure(mean), ratio=mean, ceiling=ceiling, stretch=worst)


def emulator_rows(name, has_targets):
    def target(value):
        return value if has_targets else None

    g, sources = fresh(name), sample(name, 10)
    (ours, em), (theirs, _) = race(lambda: lh.build_emulator(g), lambda: truth(name, 0), repeats=3)
    yield cost(f"emulator build, {name}", ours, "one SciPy run", theirs, target(60))
    density = em.graph.num_edges / g.num_vertices
    yield Row("its edges a vertex", figure(density), ratio=density, ceiling=target(30))

    walks, true = [lh.distances(g, s, solver="emulator") for s in sources], truth(name, sources)
    most = max(walk.rounds for walk in walks)
    distance, plain = plain_rounds(g, sources[0])
    worst_stretch(distance, true[0], 0)
    yield Row("most rounds for one of 10 sources", str(most), ratio=most, ceiling=target(14))
    ours = walks[0].rounds
    yield Row(
        "rounds for the first", str(ours), "Bellman-Ford", str(plain), plain / ours, target(60)
    )
    yield mean_stretch('`solver="emulator"`', walks, true, em.stretch_bound, target(1.5))
    oracle, everyone = lh.build_oracle(g), np.arange(g.num_vertices)
    estimates = [oracle.query(np.full_like(everyone, s), everyone) for s in sources]
    yield mean_stretch("the oracle", estimates, true, oracle.stretch_bound, target(1.7))


@benchmark
def emulator():
    yield from emulator_rows("New York", has_targets=True)
    yield from emulator_rows("gowalla", has_targets=False)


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

    for metric, source, exact in (("emulator", lh.build_emulator(g), False), ("exact", g, True)):
        (l1_time, points), (tree_time, tree), (cut_time, centre) = race(
            lambda: lh.l1_embedding(source, exact=exact).compute(),
            lambda: lh.tree_embedding(source, exact=exact),
            lambda: lh.low_diameter_decomposition(source, beta, exact=exact),
            repeats=1,
            warm=False,
        )
        stretch = sum(np.abs(column[us] - column[vs]) for column in points.T.copy()) / true
        worst_stretch(stretch, np.ones_like(stretch), np.inf)
        spread = f"stretch {figure(stretch.min())} to {figure(stretch.max())}"
        yield Row(f"l1 embedding, {metric} metric", f"{duration(l1_time)}; {spread}")
        found = tree.distance(us, vs)
        mean = f"mean stretch {figure(np.mean(found / true))}"
        worst = worst_stretch(found, true, np.inf)
        yield Row(
            f"tree embedding, {metric} metric", f"{duration(tree_time)}; {mean}", stretch=worst
        )
        cut = (
            f"{len(np.unique(centre))} clusters, {np.mean(centre[u] != centre[v]):.1%} of edges cut"
        )
        yield Row(f"decomposition, {metric} metric", f"{duration(cut_time)}; {cut}")
