"""The network simplex method, against an LP and NetworkX. Every proof is checked from scratch."""

import pickle
from fractions import Fraction

import dask
import networkx as nx
import numpy as np
import pytest
import scipy.optimize
import scipy.sparse
from hypothesis import given, settings
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import MODERATE, cases, make


@st.composite
def networks(draw, max_vertices=40):
    """Whole numbers from small ranges, so that most pivots are degenerate."""
    rng, n = np.random.default_rng(draw(st.integers(0, 2**16))), draw(st.integers(1, max_vertices))
    u, v = rng.integers(0, n, (2, draw(st.integers(0, 5 * n))))
    cost = rng.integers(
        *draw(st.sampled_from([(0, 1), (0, 2), (-1, 4), (-9, 99), (1, 1000)])), len(u)
    )
    capacity = rng.integers(0, draw(st.sampled_from([2, 4, 50])), len(u))
    some = rng.integers(0, capacity + 1) * (rng.random(len(u)) < draw(st.sampled_from([0, 0.2, 1])))
    demand = (np.bincount(v, some, n) - np.bincount(u, some, n)).astype(int)
    if draw(st.integers(0, 3)) == 0:  # it may now be infeasible
        demand = rng.permutation(demand)
    is_unlimited = rng.random(len(u)) < draw(st.sampled_from([0, 0.3, 1]))
    return u, v, cost, demand, np.where(is_unlimited, np.inf, capacity)


def by_lp(u, v, cost, demand, capacity):
    if not len(u):
        return 2 * bool(demand.any()), 0
    entries = np.repeat([-1.0, 1.0], len(u)), (np.r_[u, v], np.tile(np.arange(len(u)), 2))
    problem = {"A_eq": scipy.sparse.csr_array(entries, (len(demand), len(u))), "b_eq": demand}
    problem["bounds"] = np.column_stack([0 * u, capacity])
    if scipy.optimize.linprog(0 * cost, **problem).status == 2:
        return 2, None
    found = scipy.optimize.linprog(cost, **problem)
    return 3 * (not found.success), found.fun


def check_proof(u, v, cost, demand, capacity, flow, tolerance=0.0):
    net = np.bincount(v, flow.values, len(demand)) - np.bincount(u, flow.values, len(demand))
    np.testing.assert_allclose(net, demand, rtol=0, atol=tolerance * (1 + np.abs(demand).sum()))
    assert ((flow.values >= 0) & (flow.values <= capacity)).all()
    gain, slack = (
        flow.potential[v] - flow.potential[u] - cost,
        tolerance * np.abs(flow.potential).max(),
    )
    assert (gain[flow.values < capacity * (1 - tolerance)] <= slack).all()
    assert (gain[flow.values > 0] >= -slack).all()
    close = pytest.approx(
        cost @ flow.values, rel=0, abs=100.0 * tolerance * (np.abs(cost) @ flow.values)
    )
    assert (flow.cost, flow.lower_bound, flow.solver) == (close, close, "simplex")


@settings(max_examples=400)
@given(networks(), st.sampled_from([1, 0.1]), st.sampled_from([1, 1 / 3]))
def test_the_answer_or_its_refutation(network, mass, length):
    (u, v, cost, demand, capacity), (status, least) = network, by_lp(*network)
    if length != 1 and status == 0:  # rounding must not make a cycle negative
        cost = np.where(capacity < np.inf, cost, abs(cost))
        least = by_lp(u, v, cost, demand, capacity)[1]
    scaled = u, v, cost * length, demand * mass, capacity * mass
    if status == 0:
        flow = lh.min_cost_flow(*scaled)
        check_proof(*scaled, flow, 0 if mass == length == 1 else 1e-12)
        assert flow.cost == pytest.approx(least * mass * length, abs=1e-9)
        assert flow.values.dtype == (np.int64 if mass == 1 else float)
        return
    with pytest.raises(lh.InputError, match=["no flow meets", "the cycle"][status - 2]) as caught:
        lh.min_cost_flow(*scaled)
    named = pickle.loads(pickle.dumps(caught.value)).vertices
    if status == 2:
        assert demand[named].sum() > capacity[np.isin(v, named) & ~np.isin(u, named)].sum()
    else:
        steps = zip(named, np.roll(named, -1), strict=True)
        assert (
            sum(scaled[2][(u == a) & (v == b) & (capacity == np.inf)].min() for a, b in steps)
            < 1e-9
        )


def exact_optimum(u, v, cost, demand, capacity):
    unit, G = max(Fraction(one).denominator for one in cost), nx.MultiDiGraph()
    G.add_nodes_from((vertex, {"demand": amount}) for vertex, amount in enumerate(demand))
    for a, b, one, room in zip(u, v, cost, capacity, strict=True):
        G.add_edge(a, b, weight=int(Fraction(one) * unit), capacity=room)
    return Fraction(nx.network_simplex(G)[0], unit)


COSTS = {
    "floats": lambda rng, m: rng.normal(size=m),
    "1 and 2^64": lambda rng, m: rng.choice([1, 2, 2.0**64], m),
    "near ties": lambda rng, m: 1 + rng.integers(0, 4, m) * 2.0**-52,
    "500 decades": lambda rng, m: rng.choice([-1, 1, 1], m) * 10 ** rng.uniform(-250, 250, m),
    "words": lambda rng, m: 2**61 * rng.integers(-1, 2, m) + rng.integers(0, 9, m),
    "long integers": lambda rng, m: np.array(
        [10**40 * int(a) + int(b) for a, b in rng.integers(0, 3, (m, 2))]
    ),
}


@pytest.mark.parametrize("kind", COSTS)
@pytest.mark.parametrize("seed", range(8))
def test_the_last_bit_of_a_cost_counts(kind, seed):
    rng = np.random.default_rng(seed)
    (u, v), capacity = rng.integers(0, 30, (2, 150)), rng.integers(1, 9, 150)
    some, cost = rng.integers(0, 2, 150), COSTS[kind](rng, 150)
    demand = (np.bincount(v, some, 30) - np.bincount(u, some, 30)).astype(int)
    flow = lh.min_cost_flow(u, v, cost, demand, capacity)
    least = exact_optimum(*(column.tolist() for column in (u, v, cost, demand, capacity)))
    assert (
        sum(Fraction(a) * b for a, b in zip(cost.tolist(), flow.values.tolist(), strict=True))
        == least
    )
    if cost.dtype == float:
        check_proof(u, v, cost, demand, capacity, flow, 1e-12)
    else:
        assert flow.cost == flow.lower_bound == least


def test_large_integer_amounts_stay_exact_or_are_refused():
    flow = lh.min_cost_flow([0, 0], [1, 1], [3, 7], [-(2**59) - 2, 2**59 + 2], [2**59 + 1, np.inf])
    assert (flow.values.tolist(), flow.cost) == ([2**59 + 1, 1], 3 * 2**59 + 10)
    with pytest.raises(lh.InputError, match="demand exceeds supply by 1"):
        lh.min_cost_flow([0], [1], [1], [-(2**59), 2**59 + 1])
    with pytest.raises(lh.InputError, match=r"below 2\*\*60"):
        lh.min_cost_flow([0], [1], [1], [-(2**70), 2**70])


@pytest.mark.parametrize("huge", [2**63 - 1, 1e30])
def test_a_capacity_that_stands_for_none_costs_no_precision(huge):
    flow = lh.min_cost_flow([0, 0], [1, 1], [-1, -0.5], [-0.3, 0.3], [0.1, huge])
    assert flow.values == pytest.approx([0.1, 0.2], rel=1e-14)
    assert flow.lower_bound == pytest.approx(flow.cost, rel=1e-14)


def test_a_cycle_may_carry_far_more_than_the_supply():
    flow = lh.min_cost_flow([0, 1], [1, 0], [1, -2], [-0.5, 0.5], [np.inf, 1e9])
    assert flow.values.tolist() == [1e9 + 0.5, 1e9]


def test_fractions_that_add_up_only_nearly_are_enough():
    assert lh.min_cost_flow([0, 0], [1, 1], [1, 1], [-0.8, 0.8], [0.1, 0.7]).cost == pytest.approx(
        0.8
    )
    assert lh.min_cost_flow(
        [0] * 10, [1] * 10, [1] * 10, [-1, 1], [0.1] * 10
    ).cost == pytest.approx(1)


@pytest.mark.parametrize(
    ("changed", "message"),
    [
        ({"v": [1, 3]}, "v: 3 is not a vertex"),
        ({"cost": [1]}, "cost must be an array with a number for each of the 2 arcs"),
        ({"capacity": 5}, "capacity must be an array"),
        ({"cost": [1, np.nan]}, r"arc 1, \(1, 2\), has cost nan"),
        ({"cost": [np.inf, 1]}, r"arc 0, \(0, 1\), has an infinite cost"),
        ({"capacity": [2, -1]}, "arc 1, .* negative capacity -1"),
        ({"demand": [-2, 0, 3]}, "demand exceeds supply by 1"),
        ({"demand": {0: -2, 1: 0, 2: 2}}, "demand must be an array"),
        (
            {"capacity": [9, 1]},
            r"vertices \{2\} need 2 in all, and the arcs into them carry at most 1",
        ),
        (
            {"u": [0, 1], "v": [1, 0], "cost": [1, -2], "demand": [0, 0]},
            "cycle (0 -> 1 -> 0|1 -> 0 -> 1)",
        ),
        ({"cost": [1e300, 1e300], "demand": [-1e99, 0, 1e99]}, "beyond the range"),
        ({"cost": [1, 1e30], "demand": [-1, 1, 1e-20]}, "small demands separately"),
    ],
)
def test_errors_name_the_cause(changed, message):
    with pytest.raises(lh.InputError, match=message):
        lh.min_cost_flow(
            **{"u": [0, 1], "v": [1, 2], "cost": [1, 1], "demand": [-2, 0, 2]} | changed
        )


def test_no_vertices():
    assert lh.min_cost_flow([], [], [], []).cost == 0


@given(cases(directed=True, weights=MODERATE), st.integers(1, 3))
def test_transship_follows_one_way_arcs(case, npartitions):
    g = case.graph(npartitions)
    (u, v, w), some = g.edges(), np.random.default_rng(0).random(g.num_edges)
    p, q = np.bincount(u, some, case.n), np.bincount(v, some, case.n)
    if g.directed:
        flow = lh.transship(g, q - p)
        check_proof(u, v, w, q - p, np.full(len(u), np.inf), flow, 1e-12)
        assert (flow.potential[v] - flow.potential[u] <= w).all()
        assert lh.earth_movers_distance(g, p, q) == flow.cost


def test_a_one_way_street_is_named_by_its_labels():
    g = lh.Graph.from_networkx(nx.DiGraph(["ab", "bc"]), None)
    with pytest.raises(lh.InputError, match=r"vertices \{'a'\} need 1"):
        lh.transship(g, [1, 0, -1])
    with pytest.raises(lh.InputError, match="'sherman' needs an undirected graph"):
        lh.transship(g, [-1, 0, 1], solver="sherman")


def test_a_directed_graph_on_a_cluster_with_progress(on_cluster, capsys):
    case = make("grid", 900, directed=True)
    u, v, _ = case.graph().edges()
    demand = np.bincount(v) - np.bincount(u)
    with on_cluster(), dask.config.set({"lowhop.progress": True}):
        found = lh.transship(case.graph_on_workers(3), demand)
    assert "pivots" in capsys.readouterr().err
    assert found.cost == lh.transship(case.graph(), demand).cost


@pytest.mark.parametrize("cost", [[0.3, 0.3, -0.6], [2**60 + 1, 2**60 + 1, -(2**61) - 2]])
def test_a_cycle_that_costs_exactly_nothing_stays_empty(cost):
    assert lh.min_cost_flow([0, 1, 2], [1, 2, 0], cost, [-1, 1, 0]).values.tolist() == [1, 0, 0]


@pytest.mark.parametrize(("amount", "room"), [(2e7, 19_999_999), (1_000_000.5, 1e6)])
def test_digits_that_look_like_float32_excuse_no_full_arc(amount, room):
    with pytest.raises(lh.InputError, match="no flow meets"):
        lh.min_cost_flow([0], [1], [1], [-amount, amount], [room])


def test_a_small_whole_demand_beside_a_large_one():
    flow = lh.min_cost_flow([0, 2], [1, 3], [0, 1], [-1e16, 1e16, -1.0, 1.0])
    assert (flow.values.tolist(), flow.cost) == ([1e16, 1], 1)


def test_what_rounding_leaves_over_crosses_no_heavy_edge():
    g = lh.Graph.from_edges([0, 0, 3, 3, 0], [1, 2, 4, 5, 3], [1, 1, 1, 1, 400])
    assert lh.transship(g, [-1.2, 0.6, 0.6, 1.2, -0.6, -0.6], 0).cost == pytest.approx(2.4)
