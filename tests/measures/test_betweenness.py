"""Both solvers of betweenness, against igraph and NetworkX."""

import logging
from fractions import Fraction
from itertools import pairwise, permutations

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ig_lowhop
import lowhop_dask as lh
from graphs import Case, cases, data_file, grid_edges, make, networkx_graphs
from ig_lowhop.work import Costs
from lowhop_dask.measures.betweenness import solve

POSITIVE = ("unit", "ties", "integers", "close", "floats")
any_cases = st.booleans().flatmap(lambda directed: cases(300, directed, POSITIVE))


def force(solver, patch):
    """Small tasks too, so that there are several."""
    patch.setattr(solve, "_SAMPLED_SOURCES", 1)
    patch.setattr(solve, "_TASK", 1e-5)
    patch.setattr(solve, "_BUILD_AT_LEAST", -1 if solver == "counting" else np.inf)
    patch.setattr(solve, "_BY_SWEEPS", 1e-12 if solver == "counting" else 1)
    patch.setattr(Costs, "saving", lambda *_: 1e12)


@pytest.fixture(params=["brandes", "counting"], scope="module")
def solver(request):
    return request.param


@pytest.fixture(autouse=True)
def _forced(request, monkeypatch):
    if "solver" in request.fixturenames:
        force(request.getfixturevalue("solver"), monkeypatch)


def as_igraph(n, u, v, w, directed):
    return igraph.Graph(n, np.column_stack([u, v]).tolist(), directed, edge_attrs={"w": [*w]})


def assert_close(found, true):
    np.testing.assert_allclose(found, true, rtol=1e-9, atol=1e-12)


def check(g, sources=None, cutoff=None):
    G = as_igraph(g.num_vertices, *g.edges(), g.directed)
    options = {"weights": "w" if g.num_edges else None, "sources": sources, "cutoff": cutoff}
    assert_close(lh.betweenness(g, sources, cutoff=cutoff), G.betweenness(**options))
    assert_close(lh.edge_betweenness(g, sources, cutoff=cutoff), G.edge_betweenness(**options))


def solver_of(caplog, call):
    caplog.clear()
    with caplog.at_level(logging.DEBUG, "lowhop"):
        call()
    return caplog.messages[-1].split("'")[1]


@given(any_cases, st.sampled_from([1, 3]), st.sampled_from([None, None, 2.5, 1500.5]))
def test_against_igraph(solver, case, chunks, cutoff):
    check(case.graph(chunks), cutoff=cutoff)


@given(any_cases, st.data())
def test_through_igraph_parallel_edges_are_paths_of_their_own(solver, case, data):
    u, v, w = (np.append(column, column[::3]) for column in (case.u, case.v, case.w))
    G = as_igraph(case.n, u, v, w.tolist(), case.directed)
    some = st.none() | st.lists(st.integers(0, case.n - 1), min_size=1, max_size=40, unique=True)
    options = {
        "weights": data.draw(st.sampled_from([None, "w"])) if len(u) else None,
        "directed": data.draw(st.booleans()),
        **data.draw(
            st.fixed_dictionaries({"sources": some, "targets": some}) | st.just({"cutoff": 3})
        ),
    }
    fast, vertices = ig_lowhop.wrap(G), data.draw(some | st.just(0))
    assert_close(fast.betweenness(vertices, **options), G.betweenness(vertices, **options))
    assert_close(fast.edge_betweenness(**options), G.edge_betweenness(**options))


@given(networkx_graphs(), st.data(), st.sampled_from(["weight", None]), st.booleans())
def test_through_networkx_zero_weights_too(solver, G, data, weight, normalized):
    G = nx.relabel_nodes(G, repr)  # NetworkX takes the node (0, 1) for an edge
    G, heavy_loops = G.copy(), G.copy()  # a copy may list neighbours in another order
    for *_, loop in nx.selfloop_edges(heavy_loops, data=True):
        loop["weight"] = 1
    k = data.draw(st.none() | st.integers(1, len(G)))
    subsets = [data.draw(st.lists(st.sampled_from([*G]))) for _ in range(2)]
    for name, args, options in [
        ("betweenness_centrality", [k], {"seed": 1}),
        ("betweenness_centrality", [k], {"seed": 2, "endpoints": True}),
        ("edge_betweenness_centrality", [k], {"seed": 3}),
        ("betweenness_centrality_subset", subsets, {}),
        ("edge_betweenness_centrality_subset", subsets, {}),
    ]:
        options |= {"weight": weight, "normalized": normalized}
        true = getattr(nx, name)(heavy_loops, *args, **options)
        for ours in ({"solver": "search"}, {}):
            found = getattr(nx, name)(G, *args, **options, backend="lowhop", **ours)
            assert list(found) == list(true)
            assert_close(list(found.values()), list(true.values()))


def test_decimal_ties_are_ties_only_if_shortcuts_are_asked_for(solver):
    G = nx.convert_node_labels_to_integers(nx.grid_2d_graph(9, 9))
    for tenths, (*_, data) in zip(np.arange(10**4) * 7 % 3 + 1, G.edges(data=True), strict=False):
        data.update(whole=int(tenths), decimal=tenths / 10)
    whole, rounded = (nx.betweenness_centrality(G, weight=w) for w in ("whole", "decimal"))
    assert whole != pytest.approx(rounded)
    ours = {"weight": "decimal", "backend": "lowhop"}
    assert nx.betweenness_centrality(G, **ours, solver="shortcuts") == pytest.approx(whole)
    assert nx.betweenness_centrality(G, **ours, solver="search") == pytest.approx(rounded)


def by_enumeration(g, cutoff):
    """In exact decimals, over the shortest paths with the fewest edges of weight zero."""
    G = nx.empty_graph(g.num_vertices, nx.DiGraph if g.directed else nx.Graph)
    for number, (u, v, w) in enumerate(zip(*(a.tolist() for a in g.edges()), strict=True)):
        G.add_edge(u, v, number=number, w=Fraction(str(w)))
    through, over = np.zeros(len(G)), np.zeros(g.num_edges)
    for s, t in permutations(G, 2):
        paths = list(nx.all_simple_paths(G, s, t))
        weights = [[G[u][v]["w"] for u, v in pairwise(path)] for path in paths]
        keys = [(sum(each), each.count(0)) for each in weights]
        least = min(keys, default=None)
        for path, key in zip(paths, keys, strict=True):
            if key == least and (cutoff is None or key[0] <= Fraction(str(cutoff))):
                through[path[1:-1]] += 1 / keys.count(key)
                over[[G[u][v]["number"] for u, v in pairwise(path)]] += 1 / keys.count(key)
    return through / (2 - g.directed), over / (2 - g.directed)


@given(st.data(), st.booleans(), st.sampled_from([[0, 1, 2], [0, 0.1, 0.2, 0.3], [0, 1e-11, 1, 2]]))
def test_zero_and_tiny_weights_against_enumeration(solver, data, directed, palette):
    arc = st.tuples(st.integers(0, 5), st.integers(0, 5), st.sampled_from(palette))
    u, v, w = zip(*data.draw(st.lists(arc, min_size=5, max_size=14)), strict=True)
    g = lh.Graph.from_edges(u, v, w, directed=directed)
    cutoff = data.draw(st.sampled_from([None, 0.3, 2.5]))
    through, over = by_enumeration(g, cutoff)
    assert_close(lh.betweenness(g, cutoff=cutoff), through)
    assert_close(lh.edge_betweenness(g, cutoff=cutoff), over)


@pytest.mark.parametrize(("a", "b"), [(1, 2), (2, 1)])
def test_a_zero_weight_is_slightly_more_than_nothing(a, b):
    g = lh.Graph.from_edges([0, 0, b], [a, b, a], [1, 1, 0], directed=True)
    assert lh.betweenness(g).tolist() == [0, 0, 0]


@pytest.mark.parametrize("n", [6, 1000])
@pytest.mark.parametrize("tiny", [1e-6, 1e-9])
def test_a_tiny_weight_among_large_ones(n, tiny):
    G, v = nx.path_graph(n), np.arange(n)
    w = np.where(v[1:] == n // 2, tiny, 100.0)
    nx.set_edge_attributes(G, dict(zip(G.edges, w.tolist(), strict=True)), "w")
    true = v * v[::-1]
    for named in ("auto", "search", "shortcuts"):
        found = nx.betweenness_centrality(G, None, False, "w", backend="lowhop", solver=named)
        assert_close(list(found.values()), true)
    assert_close(lh.betweenness(lh.Graph.from_edges(v[:-1], v[1:], w)), true)
    fast = ig_lowhop.wrap(as_igraph(n, v[:-1], v[1:], w, False))
    assert_close(fast.betweenness(weights="w"), true)


@pytest.mark.parametrize("weights", [(0, 1, 1), (1e-20, 1, 1), (1, 1, np.inf), (1, 1, None)])
def test_no_path_takes_a_loop_or_a_hidden_edge(weights):
    G = nx.Graph()
    G.add_weighted_edges_from(zip([1, 0, 2], [1, 1, 3], weights, strict=True))
    G.add_edge(1, 2)
    true = {0: 0, 1: 2, 2: 2, 3: 0} if weights[2] == 1 else {0: 0, 1: 1, 2: 0, 3: 0}
    for named in ("auto", "search"):
        options = {"backend": "lowhop", "solver": named}
        assert nx.betweenness_centrality(G, None, False, "weight", **options) == true


@pytest.mark.parametrize("number", [lambda i: Fraction(i, 10), lambda i: 2**60 + i])
def test_weights_that_floats_cannot_hold_keep_their_ties(number, monkeypatch):
    monkeypatch.setattr("nx_lowhop.dispatch.race.Race._is_time", lambda *_: True)
    G = nx.grid_2d_graph(5, 5)
    nx.set_edge_attributes(G, {e: number(i * 7 % 3 + 1) for i, e in enumerate(G.edges)}, "w")
    true = nx.betweenness_centrality(G, weight="w")
    assert nx.betweenness_centrality(G, weight="w", backend="lowhop") == pytest.approx(true)


@pytest.mark.parametrize("seed", range(12))
def test_near_ties_are_decided_alike_by_both_solvers(seed, monkeypatch):
    rng, (u, v) = np.random.default_rng(seed), grid_edges(12, 12)
    w = rng.integers(1, 6, len(u)) / 10
    w[rng.integers(0, len(u), 3)] += 1.37e-10
    G, found = as_igraph(144, u, v, w, False), []
    for solver in ("brandes", "counting"):
        force(solver, monkeypatch)
        found.append(lh.edge_betweenness(lh.Graph.from_edges(u, v, w)))
        for cutoff in (None, 0.6):
            options = {"weights": "w", "cutoff": cutoff}
            assert_close(ig_lowhop.wrap(G).betweenness(**options), G.betweenness(**options))
    assert_close(*found)


def test_the_forced_solver_runs(solver, caplog):
    g = make("mesh", 900, "ties", directed=True).graph(2)
    assert solver_of(caplog, lambda: check(g)) == solver


def test_counted_work_chooses_the_solver(caplog):
    roads, unit = make("torn", 10_000).graph(), make("random", 3000, "unit").graph()
    assert solver_of(caplog, lambda: lh.betweenness(roads)) == "counting"
    assert solver_of(caplog, lambda: lh.betweenness(roads, range(100))) == "brandes"
    assert solver_of(caplog, lambda: lh.betweenness(roads, cutoff=2000)) == "brandes"
    assert solver_of(caplog, lambda: lh.betweenness(unit)) == "brandes"


def test_a_core_that_is_left_becomes_a_clique(monkeypatch, caplog):
    force("counting", monkeypatch)
    u, v = np.triu_indices(60, 1)
    g = Case(60, u, v, np.random.default_rng(0).integers(2, 6, len(u))).graph()
    assert solver_of(caplog, lambda: check(g)) == "counting"


@pytest.mark.parametrize("weight", [1, 2])
def test_path_counts_do_not_overflow_on_a_large_grid(weight):
    u, v = grid_edges(600, 600)
    found = lh.betweenness(lh.Graph.from_edges(u, v, np.full(len(u), weight)), [0]).reshape(600, -1)
    depth = np.add.outer(range(600), range(600))
    beyond = depth.size - np.cumsum(np.bincount(depth.ravel()))
    assert_close(np.bincount(depth.ravel(), found.ravel())[1:], beyond[1:] / 2)
    assert_close(found, found.T)


def test_nor_on_a_chain_of_diamonds(solver):
    joints = 3 * np.arange(1100)
    u, v = np.concatenate(
        [[joints + a, joints + b] for a, b in ((0, 1), (0, 2), (1, 3), (2, 3))], 1
    )
    found = lh.betweenness(lh.Graph.from_edges(u, v))
    assert_close(found[joints[1:]], joints[1:] * (3300 - joints[1:]) + 1)


def test_a_pendant_edge_of_weight_zero():
    g = lh.Graph.from_edges([0, 1, 2], [1, 2, 3], [0, 1, 0])
    assert lh.edge_betweenness(g).tolist() == [3, 4, 3]


@pytest.mark.parametrize("n", [0, 1])
def test_graphs_without_edges(n):
    g = lh.Graph.from_edges([], [], num_vertices=n)
    assert (lh.betweenness(g).tolist(), lh.edge_betweenness(g).tolist()) == ([0] * n, [])


def test_on_a_cluster(solver, on_cluster):
    case = make("torn", 400, "ties", directed=True)
    expected = lh.edge_betweenness(case.graph(3))
    with on_cluster():
        np.testing.assert_array_equal(lh.edge_betweenness(case.graph(3)), expected)
        check(case.graph_on_workers(3))


@pytest.mark.slow
def test_chicago(caplog):
    g = lh.read_graph(data_file("ChicagoRegional_net.tntp.gz"), weight="length")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solve, "_BUILD_AT_LEAST", -1)
        assert solver_of(caplog, lambda: check(g, range(0, g.num_vertices, 40))) == "counting"


def test_the_wrapper_stands_in_for_the_graph():
    G = igraph.Graph.Ring(4)
    fast = ig_lowhop.wrap(G)
    fast.es["w"], fast["name"] = [1, 2, 3, 4], "ring"
    fast.add_vertex()
    assert (fast.vcount(), G.es["w"], G["name"], len(fast.vs)) == (5, [1, 2, 3, 4], "ring", 5)
    assert fast.distances(0, 4) == [[np.inf]]
    assert "pagerank" in dir(fast)
    with pytest.raises(AttributeError, match="no_such_method"):
        fast.no_such_method()
