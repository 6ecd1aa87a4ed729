"""Betweenness, closeness, eccentricity and the diameter, beside igraph, NetworKit and SciPy."""

import numpy as np

import lowhop_dask as lh
from benchmarks.graphs import (
    DIRECTED,
    as_igraph,
    as_networkit,
    build_seconds,
    edges,
    fresh,
    sample,
    truth,
)
from benchmarks.harness import (
    Row,
    benchmark,
    peer,
    race,
    worst_stretch,
)


@benchmark
def closeness():
    """From igraph's graph, so the conversion and any index are part of the time."""
    wrap = peer("ig_lowhop").wrap
    for name, weights in (("New York", "w"), ("gowalla", None)):
        graph, vertices = as_igraph(name), sample(name, 1024).tolist()
        [(ours, found)] = race(lambda: wrap(graph).closeness(vertices, weights=weights), repeats=3)
        [(theirs, true)] = race(
            lambda: graph.closeness(vertices, weights=weights), repeats=1, warm=False
        )
        work = f"{'weighted' if weights else 'hop'} closeness of 1,024 vertices, {name}"
        stretch = worst_stretch(true, found, 0.01)
        yield Row(work, ours, "igraph", theirs, stretch)

        wrapped = wrap(graph)
        [(again, found)] = race(lambda: wrapped.closeness(vertices, weights=weights), repeats=3)
        stretch = worst_stretch(true, found, 0.01)
        if weights:
            yield Row(work, again, "igraph", theirs, stretch, max(ours - again, 0))
        else:
            yield Row(f"{work}, converted", again, "igraph", theirs, stretch)


@benchmark
def igraph_route():
    graph, pairs = as_igraph("New York"), sample("New York", 100).reshape(-1, 2).tolist()
    wrapped = peer("ig_lowhop").wrap(graph)
    wrapped.closeness(range(64), weights="w")  # builds the index
    (ours, found), (theirs, true) = race(
        *(
            lambda g=g: [g.get_shortest_path(s, t, "w", output="epath") for s, t in pairs]
            for g in (wrapped, graph)
        ),
        repeats=3,
    )
    w = edges("New York")[2]
    stretch = worst_stretch(*([w[path].sum() for path in paths] for paths in (found, true)), 0.01)
    work, built = "`get_shortest_path`, New York", build_seconds("New York")
    yield Row(work, ours / len(pairs), "igraph", theirs / len(pairs), stretch, built)


@benchmark
def diameter():
    """NetworKit bounds hop diameters too. With weights it would search from every vertex."""
    networkit, wrap = peer("networkit"), peer("ig_lowhop").wrap
    for name in ("New York", "gowalla"):
        wrapped, theirs_graph = wrap(as_igraph(name)), as_networkit(name, weighted=False)
        exact = networkit.distance.DiameterAlgo.EXACT
        (ours, found), (theirs, true) = race(
            wrapped.diameter,
            lambda: networkit.distance.Diameter(theirs_graph, exact).run().getDiameter()[0],
            repeats=3,
        )
        stretch = worst_stretch([found], [true], 0)
        yield Row(f"exact hop diameter, {name}", ours, "NetworKit", theirs, stretch=stretch)

    graph = as_igraph("New York")
    [(ours, found)] = race(lambda: wrap(graph).diameter(weights="w"), repeats=3)
    yield Row(
        "exact weighted diameter, New York", ours, stretch=worst_stretch([found], [widest()], 0)
    )


def widest(name="New York"):
    """The diameter by SciPy: search outwards in from a centre, until no pair can be farther."""
    a = truth(name, truth(name, 0).argmax())
    b = truth(name, a.argmax())
    from_centre, best = truth(name, np.maximum(a, b).argmin()), b.max()
    for vertex in np.argsort(-from_centre):
        if 2 * from_centre[vertex] <= best:
            break
        best = max(best, truth(name, vertex).max())
    return best


def check_scores(found, true):
    np.testing.assert_allclose(found, true, rtol=1e-8, atol=1e-9)


@benchmark
def betweenness():
    """From igraph's graph, so the conversion and the hierarchy are part of the time."""
    networkit, wrap = peer("networkit"), peer("ig_lowhop").wrap
    for name, weights in (("Chicago", "w"), ("Chicago undirected", "w"), ("CA-CondMat", None)):
        graph, other = as_igraph(name), as_networkit(name, bool(weights))
        [(ours, found)] = race(lambda: wrap(graph).betweenness(weights=weights), repeats=3)
        (theirs, true), (others, scores) = race(
            lambda: graph.betweenness(weights=weights),
            lambda: networkit.centrality.Betweenness(other).run().scores(),
            repeats=1,
            warm=False,
        )
        check_scores(found, true)
        if not weights:  # NetworKit breaks the ties of decimal weights by their rounding
            check_scores(found, np.array(scores) / (2 - (name in DIRECTED)))
        work = f"{'weighted' if weights else 'hop'} betweenness, {name}"
        yield Row(work, ours, "igraph", theirs, stretch=1.0)
        yield Row(work, ours, "NetworKit", others, stretch=1.0)


@benchmark
def betweenness_of_new_york():
    """igraph would take half a day. Its time is that of 100 sources, scaled up."""
    name = "New York"
    g, graph, some = fresh(name), as_igraph(name), np.unique(sample(name, 100))
    [(ours, found)] = race(lambda: lh.edge_betweenness(g), repeats=1, warm=False)
    [(theirs, true)] = race(
        lambda: graph.edge_betweenness(weights="w", sources=some.tolist()), repeats=1, warm=False
    )
    check_scores(lh.edge_betweenness(g, some), true)
    # Loads times lengths add up to the sum of all distances, which closeness bounds.
    sums = (g.num_vertices - 1) / lh.closeness(g, epsilon=0.05)
    worst_stretch([sums.sum()], [2 * found @ edges(name)[2]], 0.05)
    yield Row(
        f"weighted betweenness, {name}", ours, "igraph, scaled", theirs * g.num_vertices / len(some)
    )


@benchmark
def every_vertex():
    """On a new graph each time. SciPy's time is that of the 100 vertices that are checked."""
    name, some = "New York", sample("New York", 100)
    [(theirs, true)] = race(lambda: truth(name, some), repeats=1, warm=False)
    n = true.shape[1]
    for measure in (lh.eccentricity, lh.closeness):
        measure(fresh("10,000 grid"), epsilon=0.3)  # loads the kernels
        for epsilon in (0, 0.01, 0.03, 0.1, 0.3):
            g = fresh(name)
            [(ours, found)] = race(lambda: measure(g, epsilon=epsilon), repeats=1, warm=False)
            if measure is lh.closeness:
                stretch = worst_stretch((n - 1) / found[some], true.sum(axis=1), epsilon)
            else:
                stretch = worst_stretch(found[some], true.max(axis=1), epsilon)
            work = f"every vertex's {measure.__name__}, {name}, ε = {epsilon}"
            yield Row(work, ours, "SciPy, scaled", theirs * n / len(some), stretch=stretch)
