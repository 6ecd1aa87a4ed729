"""Closeness and the diameter through the adapters, beside igraph and NetworKit."""

from benchmarks.graphs import as_igraph, as_networkit, edges, sample, truth
from benchmarks.harness import (
    benchmark,
    peer,
    race,
    speedup,
    timed,
    worst_stretch,
)


@benchmark
def closeness():
    for work, name, weights, floor in [
        ("weighted closeness of 1,024 vertices, indexed", "New York", "w", 150),
        ("hop closeness of 1,024 vertices, gowalla", "gowalla", None, 25),
    ]:
        graph, vertices = as_igraph(name), sample(name, 1024).tolist()
        wrapped = peer("ig_lowhop").wrap(graph)
        [(ours, found)] = race(lambda: wrapped.closeness(vertices, weights=weights))
        [(theirs, true)] = race(
            lambda: graph.closeness(vertices, weights=weights), repeats=1, warm=False
        )
        yield speedup(work, ours, "igraph", theirs, floor, worst_stretch(true, found, 0.01))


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
    work = "`get_shortest_path`, indexed, with the check for changes"
    yield speedup(work, ours / len(pairs), "igraph", theirs / len(pairs), stretch=stretch)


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
        yield speedup(f"exact hop diameter, {name}", ours, "NetworKit", theirs, stretch=stretch)

    graph = as_igraph("New York")
    [(ours, found)] = race(lambda: wrap(graph).diameter(weights="w"), repeats=3)
    away = truth("New York", truth("New York", 0).argmax())
    if not away.max() <= found <= 2 * away.max():
        raise AssertionError("the diameter lies outside the bounds of a double sweep")
    yield timed("exact weighted diameter, conversion included", ours)
