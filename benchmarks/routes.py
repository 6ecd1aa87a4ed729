"""What routes carry, beside AequilibraE and pandana."""

import logging
import os
import warnings
from itertools import pairwise

import numpy as np
import scipy.sparse

import lowhop_dask as lh
from benchmarks.graphs import build_seconds, data_file, edges, fresh, matrix, sample, town, truth
from benchmarks.harness import Row, benchmark, peer, race, settings, silenced, worst_stretch
from benchmarks.paths import ROADS, as_pandana

CHICAGO_ZONES = 1790


def city():
    """Arcs with their minutes and lengths, and the zones. As in the file, some take no time."""
    if settings.quick:
        u, v, w = lh.Graph.from_edges(*town(), directed=True).edges()
        return u, v, w * np.random.default_rng(0).uniform(0.5, 1, len(w)), w, np.arange(30)
    file = data_file("ChicagoRegional_net.tntp.gz")
    g = lh.read_graph(file, "free_flow_time")
    u, v, minutes = g.edges()
    return u, v, minutes, g.edge_values(file, "length")[u, v], np.arange(CHICAGO_ZONES)


def as_aequilibrae(u, v, zones, **columns):
    """The first column is the cost. As in lowhop, a route may pass through a zone."""
    os.environ["AEQ_SHOW_PROGRESS"] = "FALSE"
    graph, links = peer("aequilibrae.paths").Graph(), np.arange(1, len(u) + 1)
    logging.getLogger("aequilibrae").setLevel(logging.ERROR)
    ends = {"link_id": links, "a_node": u + 1, "b_node": v + 1, "direction": np.int8(1)}
    graph.network = peer("pandas").DataFrame(ends | columns)
    with warnings.catch_warnings(action="ignore"):
        graph.prepare_graph(zones + 1)
    graph.set_graph(next(iter(columns)))
    graph.set_blocked_centroid_flows(False)
    return graph


def skims(graph, *names):
    graph.set_skimming(list(names))
    return graph.compute_skims(settings.threads).results.skims.matrix_view


def assignment(graph, zones, trips):
    """A function for the loads in the links' order, without the time to set it up."""
    paths, table = peer("aequilibrae.paths"), peer("aequilibrae.matrix").AequilibraeMatrix()
    table.create_empty(zones=len(zones), matrix_names=["trips"], memory_only=True)
    table.index[:], table.matrices[:, :, 0] = zones + 1, trips
    table.computational_view(["trips"])
    results = paths.AssignmentResults()
    results.set_cores(settings.threads)
    results.prepare(graph, table)

    def assign():
        paths.allOrNothing("car", table, graph, results).execute()
        loads = results.get_load_results()["trips_tot"]
        return loads.reindex(graph.network.link_id, fill_value=0).to_numpy()

    return assign


@benchmark
def traffic():
    """lowhop's time includes making the graph and its index. AequilibraE's graph is ready."""
    u, v, minutes, length, zones = city()
    n, trips = max(u.max(), v.max()) + 1, np.random.default_rng(0).random((len(zones),) * 2)
    lengths = scipy.sparse.csr_array((length, (u, v)), (n, n))
    graph, name = (
        as_aequilibrae(u, v, zones, minutes=minutes, length=length),
        f"{len(zones):,} zones, Chicago",
    )

    def new():
        return lh.Graph.from_edges(u, v, minutes, directed=True)

    (ours, found), (theirs, true) = race(
        lambda: lh.edge_loads(new(), zones, zones, trips), assignment(graph, zones, trips)
    )
    stretch = worst_stretch([found.matrix[u, v] @ minutes], [true @ minutes], 0)
    yield Row(f"loads of the trips among {name}", ours, "AequilibraE", theirs, stretch)

    (ours, found), (theirs, true) = race(
        lambda: lh.distance_table(new(), zones, zones, along={"length": lengths}),
        lambda: skims(graph, "minutes", "length"),
    )
    true = true[found["origin"], found["destination"]]
    if np.isclose(found["length"], true[:, 1]).mean() < 0.8:  # the others are ties
        raise AssertionError("the routes differ in their lengths")
    stretch = worst_stretch(found["distance"], true[:, 0], 0)
    yield Row(f"times with lengths among {name}", ours, "AequilibraE", theirs, stretch)

    (ours, found), (theirs, true) = race(
        lambda: lh.distance_matrix(new(), zones, zones).compute(), lambda: skims(graph, "minutes")
    )
    stretch = worst_stretch(found, true[:, :, 0], 0.01)
    yield Row(f"table of {name}", ours, "AequilibraE", theirs, stretch)


@benchmark
def many_to_many():
    (u, v, w), zones = edges(ROADS), np.unique(sample(ROADS, 1000))
    graph = as_aequilibrae(np.append(u, v), np.append(v, u), zones, length=np.tile(w, 2))
    [(theirs, true)] = race(lambda: skims(graph, "length"), repeats=1, warm=False)
    [(ours, found)] = race(
        lambda: lh.distance_matrix(fresh(ROADS), zones, zones).compute(), repeats=3
    )
    work, stretch = (
        f"table of {len(zones):,} zones, {ROADS}",
        worst_stretch(found, true[:, :, 0], 0.01),
    )
    yield Row(work, ours, "AequilibraE", theirs, stretch)


@benchmark
def within_reach():
    g, network, n = fresh(ROADS), as_pandana(ROADS), matrix(ROADS).shape[0]
    series = peer("pandas").Series
    lh.build_index(g)
    us, vs = sample(ROADS, 10_000), sample(ROADS, 10_000, seed=1)
    (ours, found), (theirs, true) = race(
        lambda: lh.shortest_paths(g, us, vs), lambda: network.shortest_paths(us, vs), repeats=3
    )
    lengths = [
        [sum(map(matrix(ROADS).__getitem__, pairwise(path))) for path in paths]
        for paths in ([path.vertices for path in found[:20]], true[:20])
    ]
    work, stretch = f"10,000 routes with their vertices, {ROADS}", worst_stretch(*lengths, 0.01)
    yield Row(work, ours, "pandana", theirs, stretch, build_seconds(ROADS))

    cutoff, jobs = (
        10 * np.median(edges(ROADS)[2]) + 0.5,
        np.random.default_rng(0).integers(1, 99, n),
    )
    with silenced():
        [(prepared, _)] = race(lambda: network.precompute(cutoff), repeats=1, warm=False)
    network.set(series(np.arange(n)), series(jobs), "jobs")
    for decay, beta in ("flat", 0), ("exp", 1 / cutoff):
        (ours, found), (theirs, true) = race(
            lambda: lh.accessibility(g, jobs, cutoff, beta=beta),
            lambda: network.aggregate(cutoff, "sum", decay, name="jobs"),
        )
        np.testing.assert_allclose(found, true, 1e-5)  # pandana's distances have 32 bits
        work = f"accessibility of every vertex{', with decay' * bool(beta)}, {ROADS}"
        yield Row(work, ours, "pandana", theirs + prepared)
        yield Row(work, ours, "pandana, ranges stored", theirs)

    shops = np.unique(sample(ROADS, 2000))
    cutoff = 4 * np.median(np.sort(truth(ROADS, sample(ROADS, 9, seed=2))[:, shops])[:, 2])
    network.poi_category_names.append("shops")  # `set_pois` would look for them by coordinates
    network.max_pois, network.poi_category_indexes["shops"] = 3, shops
    network.net.initialize_category(cutoff, 3, b"shops", shops)
    (ours, found), (theirs, true) = race(
        lambda: lh.nearest(g, shops, cutoff=cutoff, k=3),
        lambda: network.nearest_pois(cutoff, "shops", 3),
    )
    stretch = worst_stretch(np.minimum(found.distance, cutoff), true, 0)
    yield Row(f"the 3 nearest of {len(shops):,}, {ROADS}", ours, "pandana", theirs, stretch)


@benchmark
def label_look_ups():
    pandas, rng = peer("pandas"), np.random.default_rng(0)
    numbers = rng.choice(10**10, 2000 if settings.quick else 250_000, replace=False)
    for kind, labels in ("integer", numbers), ("text", numbers.astype(str).astype(object)):
        g = lh.Graph.from_dataframe(pandas.DataFrame({"u": labels[1:], "v": labels[:-1]}))
        index, wanted = pandas.Index(g.labels), rng.choice(labels, 8 * len(labels))
        (ours, found), (theirs, true) = race(
            lambda: g.ids(wanted), lambda: index.get_indexer(wanted)
        )
        work = f"ids of {len(wanted):,} {kind} labels"
        yield Row(work, ours, "pandas", theirs, worst_stretch(found, true, 0))
