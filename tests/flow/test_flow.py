"""Feasibility, cost and the certificate are recomputed here, and compared with a linear program."""

import dask
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse.csgraph import connected_components

import lowhop_dask as lh
from demands import incidence, least_cost, random_demand
from graphs import MODERATE, SHAPES, Case, cases, make
from lowhop_dask.flow import default_solver
from lowhop_dask.flow.cycles import on_a_forest
from lowhop_dask.flow.multilevel import multigrid, solver
from lowhop_dask.flow.presolve import Presolve, Problem
from lowhop_dask.graph.chunked import ChunkedGraph


def check(g, demand, flow, epsilon, compare=True):
    u, v, w = g.edges()
    np.testing.assert_allclose(incidence(g) @ flow.values, demand, atol=1e-9 * np.abs(demand).max())
    assert flow.cost == pytest.approx(w @ np.abs(flow.values), rel=1e-9, abs=0)
    assert (np.abs(flow.potential[u] - flow.potential[v]) <= w).all()
    assert flow.lower_bound == pytest.approx(demand @ flow.potential, rel=1e-9, abs=0)
    assert flow.cost <= (1 + (epsilon or 1e-9)) * flow.lower_bound
    if compare:
        least = least_cost(g, demand)
        assert flow.lower_bound * (1 - 1e-5) <= least <= flow.cost * (1 + 1e-5)


@given(
    cases(600, weights=MODERATE),
    st.integers(1, 3),
    st.sampled_from([1, 0.05]),
    st.sampled_from([0.001, 0.1]),
)
def test_multilevel(case, npartitions, share, epsilon):
    g = case.graph(npartitions)
    demand = random_demand(g, share)
    flow = lh.transship(g, demand, epsilon)
    assert flow.solver in ("multilevel", "search")
    check(g, demand, flow, epsilon)


@settings(max_examples=30)
@given(cases(50, weights=MODERATE), st.integers(1, 2), st.sampled_from([1, 0.2]))
def test_sherman(case, npartitions, share):
    g = case.graph(npartitions)
    demand = random_demand(g, share)
    flow = lh.transship(g, demand, 0.1, "sherman")
    assert flow.solver == "sherman"
    check(g, demand, flow, 0.1)


@pytest.mark.parametrize("weights", ["unit", "zeros", "decades"])
@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(
    ("solver", "n", "epsilon"), [("multilevel", 2000, 0.01), ("sherman", 64, 0.2)]
)
def test_every_shape(shape, weights, solver, n, epsilon):
    g = make(shape, n, weights).graph(2)
    demand = random_demand(g)
    check(g, demand, lh.transship(g, demand, epsilon, solver), epsilon)


@given(cases(weights=("unit", "zeros", "integers", "floats")), st.booleans())
def test_epsilon_zero_is_exact_and_says_who_solved_it(case, integers):
    g = case.graph()
    demand = random_demand(g, integers=integers)
    flow = lh.transship(g, demand, 0)
    assert flow.solver in ("simplex", "search")
    check(g, demand, flow, 0)


@given(cases(600, weights=MODERATE), st.integers(1, 3), st.sampled_from([0, 0.01]), st.booleans())
def test_one_source_or_sink_in_each_component_takes_one_search(case, chunks, epsilon, integers):
    g = case.graph(chunks)
    component = connected_components(incidence(g) @ incidence(g).T)[1]
    demand, first = np.abs(random_demand(g, 0.3, integers)), np.unique(component, True)[1]
    demand[first] = 0
    demand[first] = -np.bincount(component, demand)
    demand *= np.where(component % 2, 1, -1)
    flow = lh.transship(g, demand, epsilon)
    check(g, demand, flow, epsilon)
    if demand.any() and g.edges()[2].any() and g._chunked.has_integer_weights:
        assert (flow.solver, flow.steps) == ("search", 0)


def test_solvers_are_named():
    g = make("grid", 400, "floats").graph()
    pair, many = np.eye(400)[7] - np.eye(400)[300], random_demand(g)
    calls = [(pair, 0.01), (pair, 0.1, "sherman"), (many, 0.01), (many, 0)]
    names = [lh.transship(g, *call).solver for call in calls]
    assert names == ["search", "sherman", "multilevel", "simplex"]


@given(cases(300, weights=("ties", "floats")), st.sampled_from([1, 0.1]))
def test_presolving_keeps_the_optimum(case, share):
    g = case.graph()
    demand, (u, v, w) = random_demand(g, share, integers=True), g.edges()
    presolve = Presolve(Problem(g._chunked.gather(), demand, 0 * demand))
    edges, left, _ = presolve.smaller
    inner = lh.transship(lh.Graph.from_edges(*edges, len(left)), left, 0)
    values, potential = presolve.expand(inner.values, inner.potential)
    np.testing.assert_allclose(incidence(g) @ values, demand, atol=1e-9)
    assert (np.abs(potential[u] - potential[v]) <= w + 1e-9).all()
    least = pytest.approx(least_cost(g, demand), rel=1e-6)
    assert (w @ np.abs(values), demand @ potential) == (least, least)


def test_leaves_and_chains_go():
    g = lh.Graph.from_edges([0, 1, 2, 3, 4, 0, 5, 6], [1, 2, 3, 4, 0, 5, 6, 7], range(1, 9))
    demand = np.array([0, 0, -3, 0, 0, 1, 0, 2.0])
    edges, left, _ = Presolve(Problem(g._chunked.gather(), demand, 0 * demand)).smaller
    assert (edges.w.tolist(), left.tolist()) == ([3], [3, -3])


@pytest.mark.parametrize("chunks", [1, 3])
def test_a_graph_that_fits_no_worker_stays_in_chunks(on_cluster, monkeypatch, chunks):
    monkeypatch.setattr(default_solver, "fits_a_worker", lambda _: False)
    monkeypatch.setattr(ChunkedGraph, "forward", None)
    case = make("mesh", 900)
    g, pair = case.graph(), np.eye(900)[7] - np.eye(900)[800]
    many = random_demand(g)
    with on_cluster(), monkeypatch.context() as patch:
        remote = case.graph_on_workers(chunks)
        patch.setattr(ChunkedGraph, "gather", None)
        flows = [lh.transship(remote, demand, 0.05) for demand in (many, pair)]
    assert [flow.solver for flow in flows] == ["multilevel", "search"]
    check(g, many, flows[0], 0.05)
    check(g, pair, flows[1], 0)


def test_a_worker_s_errors_reach_the_caller(on_cluster):
    case = make("grid", 400)
    with on_cluster():
        g = case.graph_on_workers(2)
        with pytest.raises(lh.InputError, match="demand exceeds supply by 400"):
            lh.transship(g, np.ones(400))
        with pytest.raises(lh.NotConverged) as caught:
            lh.transship(g, random_demand(case.graph()), 1e-6, max_steps=5)
    assert caught.value.best.steps == 5


def test_epsilon_zero_on_a_large_graph():
    g = make("grid", 40_000).graph()
    demand = random_demand(g)
    check(g, demand, lh.transship(g, demand, 0), 0, compare=False)


@pytest.mark.parametrize("huge", [1e15, 1e300])
def test_an_unused_huge_edge_spoils_nothing(huge):
    case = make("grid", 2500)
    g = case.graph()
    demand = np.append(random_demand(g), 0)
    spoilt = lh.Graph.from_edges([*case.u, 0, 7], [*case.v, 2499, 2500], [*case.w, huge, huge])
    flow = lh.transship(spoilt, demand)
    check(spoilt, demand, flow, 0.01, compare=False)
    assert flow.steps <= 2 * lh.transship(g, demand[:-1]).steps


@pytest.mark.parametrize("scale", [1e-60, 1e60])
def test_the_units_do_not_matter(scale):
    case = make("grid", 900)
    g = lh.Graph.from_edges(case.u, case.v, case.w * scale)
    demand = random_demand(g) / scale
    check(g, demand, lh.transship(g, demand, max_steps=600), 0.01, compare=False)


def test_coarse_levels_that_stay_in_regions(monkeypatch):
    monkeypatch.setattr(multigrid, "_GATHERED_EDGES", 100)
    monkeypatch.setattr(default_solver, "_EDGES_PER_REGION", 100)
    g = make("torn", 10_000).graph(3)
    demand = random_demand(g)
    check(g, demand, lh.transship(g, demand, max_steps=600), 0.01, compare=False)


def test_every_scheduler_gives_the_same_flow(on_cluster):
    case = make("torn", 600, "zeros")
    g = case.graph(2)
    demand = random_demand(g)
    expected = lh.transship(g, demand, 0.05)
    assert expected.steps > 0
    with dask.config.set(scheduler="sync"):
        np.testing.assert_equal(vars(lh.transship(g, demand, 0.05)), vars(expected))
    with on_cluster():
        np.testing.assert_equal(
            vars(lh.transship(case.graph_on_workers(2), demand, 0.05)), vars(expected)
        )


@pytest.mark.parametrize("solver", ["multilevel", "sherman"])
def test_running_out_of_steps_keeps_the_best_result(solver):
    g = make("grid", 400).graph()
    demand = random_demand(g)
    with pytest.raises(lh.NotConverged, match="after 40 steps") as caught:
        lh.transship(g, demand, 1e-6, solver, max_steps=40)
    check(g, demand, caught.value.best, 1000)


def test_progress_shows_the_gap_and_is_silent_in_pipes(capsys):
    g = make("grid", 400).graph()
    lh.transship(g, random_demand(g))
    assert capsys.readouterr().err == ""
    with dask.config.set({"lowhop.progress": True}):
        lh.transship(g, random_demand(g))
    assert "gap" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("w", "demand", "cost"),
    [([0.9, 0.9], [1, 1, -2], 2.7), ([2, 3], [-0.3, 0.1, 0.2], 1.2), ([2, 3], [0, 0, 0], 0)],
)
def test_small_inputs_that_broke_other_solvers(w, demand, cost):
    g = lh.Graph.from_edges([0, 1], [1, 2], w)
    flow = lh.transship(g, demand)
    assert flow.cost == pytest.approx(cost)
    check(g, np.array(demand), flow, 0.01, compare=False)


def test_graphs_without_edges():
    for n in (0, 1, 3):
        flow = lh.transship(lh.Graph.from_edges([], [], num_vertices=n), np.zeros(n))
        assert (flow.cost, len(flow.values), len(flow.potential)) == (0, 0, n)


@pytest.mark.parametrize(
    ("demand", "message"),
    [
        ([1, -1], "each of the 4 vertices"),
        ([1, -1, np.nan, 0], "vertex 2 has demand nan"),
        ([1, -1, "0", 0], "vertex 2 has demand '0'"),
        ([np.inf, -1, 0, 0], "infinite"),
        ([-1, 1, 3, -1], r"component of vertex 2 \(2 of 4 vertices\), demand exceeds supply by 2"),
        ([-(10**12) - 1, 10**12, 0, 0], "supply exceeds demand by 1"),
    ],
)
def test_bad_demands(demand, message):
    with pytest.raises(lh.InputError, match=message):
        lh.transship(lh.Graph.from_edges([0, 2], [1, 3]), demand)


def test_earth_movers_distance():
    g, rng = make("path", 200, "unit").graph(), np.random.default_rng(0)
    p, q = rng.dirichlet(np.ones(200), 2)
    true = np.abs(np.cumsum(p - q)).sum()
    assert true * (1 - 1e-9) <= lh.earth_movers_distance(g, p, q) <= 1.01 * true
    assert lh.earth_movers_distance(g, p.astype(np.float32), q) == pytest.approx(true, rel=0.01)
    assert lh.earth_movers_distance(g, p, p) == 0
    with pytest.raises(lh.InputError, match="negative"):
        lh.earth_movers_distance(g, -p, -q)
    with pytest.raises(lh.InputError, match="exceeds"):
        lh.earth_movers_distance(g, p, 2 * q)


@given(cases(weights=MODERATE))
def test_cancelling_cycles_gives_an_integer_flow_that_costs_no_more(case):
    g = case.graph()
    demand, A, w = random_demand(g, integers=True), incidence(g).toarray(), g.edges()[2]
    swirl = np.random.default_rng(0).normal(0, 50, len(w))
    flow = swirl + np.linalg.lstsq(A, demand - A @ swirl)[0] if len(w) else swirl
    result = on_a_forest(g._chunked.gather(), flow, demand)
    np.testing.assert_array_equal(A @ result, demand)
    assert (result % 1 == 0).all()
    assert w @ np.abs(result) <= w @ np.abs(flow) * (1 + 1e-9)
    used = Case(case.n, *(column[result != 0] for column in g.edges())).graph()
    assert used.num_edges == case.n - connected_components(incidence(used) @ incidence(used).T)[0]


def test_steps_that_are_too_long_are_taken_back(monkeypatch):
    monkeypatch.setattr(solver, "_LANCZOS_STEPS", 1)
    g = make("grid", 2500).graph(1)
    demand = random_demand(g, 1)
    check(g, demand, lh.transship(g, demand, max_steps=1000), 0.01, compare=False)
    monkeypatch.setattr(solver, "_DIVERGED", np.inf)
    with pytest.raises(lh.NotConverged), np.errstate(all="ignore"):
        lh.transship(g, demand, max_steps=100)
