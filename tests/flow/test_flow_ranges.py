"""Extreme weights, demands and epsilons, against NetworkX's network simplex on Python integers."""

import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from multiprocessing import get_context

import dask
import networkx as nx
import numpy as np
import pytest

import lowhop_dask as lh
from demands import incidence

WEIGHTS = {
    "1 and 1e11": lambda rng, m: rng.choice([1, 1e11], m),
    "1 and 2^64": lambda rng, m: rng.choice([1, 2.0**64], m),
    "20 decades": lambda rng, m: 10 ** rng.uniform(0, 20, m),
    "500 decades": lambda rng, m: 10 ** rng.uniform(-250, 250, m),
    "both ends": lambda rng, m: rng.choice([0, 1e-295, 1, 1e295], m),
}
SOLVERS = [("multilevel", 0), ("multilevel", 0.01), ("sherman", 0.1)]
PATH = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])


def grid(weights, seed, side=4):
    rng = np.random.default_rng(seed)
    u, v = np.array(nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).edges).T
    demand = rng.integers(-5, 6, side**2) * (rng.random(side**2) < rng.choice([0.3, 1]))
    demand[0] -= demand.sum()
    return lh.Graph.from_edges(
        u, v, WEIGHTS[weights](rng, len(u)), npartitions=1 + seed % 2
    ), demand


def optimum(g, demand):
    unit, G = max(Fraction(w).denominator for w in g.edges()[2]), nx.DiGraph()
    G.add_nodes_from((vertex, {"demand": int(amount)}) for vertex, amount in enumerate(demand))
    for u, v, w in zip(*g.edges(), strict=True):
        G.add_edges_from([(u, v), (v, u)], weight=int(Fraction(w) * unit), capacity=10**9)
    return Fraction(nx.network_simplex(G)[0], unit)


def cost_of(w, values):
    return sum(Fraction(a) * abs(Fraction(b)) for a, b in zip(w, values, strict=True))


def check(g, demand, flow, epsilon, least):
    u, v, w = g.edges()
    np.testing.assert_allclose(incidence(g) @ flow.values, demand, atol=1e-12 * max(abs(demand)))
    assert (np.abs(flow.potential[u] - flow.potential[v]) <= w).all()
    cost = cost_of(w, flow.values)
    assert cost <= (1 + Fraction(epsilon or 1e-90)) * least
    assert flow.cost == pytest.approx(float(cost), rel=1e-12, abs=0)
    assert flow.cost / (1 + (epsilon or 1e-10)) <= flow.lower_bound <= least * (1 + 1e-14)


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize(("solver", "epsilon"), SOLVERS)
def test_wide_ranges_of_weights(weights, solver, epsilon):
    for seed in range(2 if epsilon else 20):
        g, demand = grid(weights, seed)
        check(g, demand, lh.transship(g, demand, epsilon, solver), epsilon, optimum(g, demand))


@pytest.mark.parametrize("weights", WEIGHTS)
@pytest.mark.parametrize("epsilon", [0, 0.01])
def test_paths_over_wide_ranges_of_weights(weights, epsilon):
    g, _ = grid(weights, 0)
    length = lh.shortest_path(g, 0, 15, epsilon, "flow").length
    assert 1 - 1e-12 <= length / optimum(g, [-1, *[0] * 14, 1]) <= 1 + (epsilon or 1e-9)


@pytest.mark.parametrize(
    ("weight", "mass"), [(1e-295, 1), (1e295, 1), (1, 1e-295), (1, 1e295), (1e295, 1e-295)]
)
@pytest.mark.parametrize(("solver", "epsilon"), SOLVERS)
def test_one_edge_in_any_units(weight, mass, solver, epsilon):
    g, demand = lh.Graph.from_edges([0], [1], [weight]), np.array([-mass, mass])
    flow = lh.transship(g, demand, epsilon, solver)
    check(g, demand, flow, epsilon, Fraction(weight) * Fraction(mass))
    assert lh.shortest_path(g, 0, 1, epsilon, "flow").length == weight


def test_the_lower_bound_survives_cancellation():
    g = lh.Graph.from_edges([0, 1, 2], [1, 2, 3], [0.1, 1e9 / 7, 0.1])
    demand = np.array([-3e9 - 1, 3e9, -(3**19), 3**19 + 1])
    check(g, demand, lh.transship(g, demand), 0.01, cost_of(g.edges()[2], np.cumsum(demand)[:3]))


@pytest.mark.parametrize(
    ("w", "demand", "epsilon", "message"),
    [
        ([1, 1, 1], [-1, 0, 0, 1], 1e-12, "least epsilon for a flow is 1e-11"),
        ([1e308, 1, 1], [-1, 0, 0, 1], 0.1, r"heaviest weight .* 1e\+308"),
        ([5e-324, 1, 1], [-1, 1, 0, 0], 0, "heaviest weight .* 1e-323"),
        ([1, 1, 1], [-1e308, -1e308, 1e308, 1e308], 0.1, "largest entry of demand"),
        ([1e200, 1, 1], [-1e200, 0, 0, 1e200], 0.1, r"cost is about 1e\+400"),
        ([1e-200, 1, 1], [-1e-200, 1e-200, 0, 0], 0, "cost is about 1e-400"),
        ([1, 1e12, 1], [-1e12 - 1, 1e12, 0, 1], 1e-6, "no epsilon below 0.00098"),
        ([1, 1, 1e30], [-1, 1, -1e-20, 1e-20], 0.1, "small demands separately"),
        ([1, 1e15, 1], [-1, 1, 1e-15, 0], 0.1, "small demands separately|no epsilon below"),
    ],
)
@pytest.mark.parametrize("solver", ["multilevel", "sherman"])
def test_refusals_state_the_limit(w, demand, epsilon, message, solver):
    g = lh.Graph.from_edges([0, 1, 2], [1, 2, 3], w)
    if solver == "multilevel" and ("1e-323" in message or "0.00098" in message):
        flow = lh.transship(g, demand, epsilon)  # one search has neither limit
        assert (flow.solver, flow.cost) == ("search", cost_of(w, np.cumsum(demand)[:3].tolist()))
        return
    with pytest.raises(lh.InputError, match=message):
        lh.transship(g, demand, epsilon, solver)


def test_the_least_epsilon():
    assert lh.earth_movers_distance(PATH, [1, 0, 0], [0, 0, 1], 1e-11) == 5
    assert lh.shortest_path(PATH, 0, 2, 1e-11, "flow").length == 5
    with pytest.raises(lh.InputError, match="least epsilon"):
        lh.earth_movers_distance(PATH, [1, 0, 0], [0, 0, 1], 1e-12)
    with pytest.raises(lh.InputError, match="least epsilon"):
        lh.shortest_path(PATH, 0, 2, 1e-12, "flow")


@pytest.mark.parametrize("epsilon", [0, 0.01])
def test_the_tails_of_a_distribution_are_no_obstacle(epsilon):
    x = np.arange(60)
    p, q = (mass / mass.sum() for mass in np.exp(-((x - [[20], [27]]) ** 2) / 4))
    distance = lh.earth_movers_distance(lh.Graph.from_edges(x[:-1], x[1:]), p, q, epsilon)
    assert distance == pytest.approx(7, rel=epsilon or 1e-9)


@pytest.mark.parametrize("total", [1e-20, 1, 1e5, 1e12])
@pytest.mark.parametrize("form", [np.ndarray.tolist, list, np.float64, np.asarray])
def test_masses_that_were_float32_balance(form, total):
    g = lh.Graph.from_edges(range(29), range(1, 30))
    p, q = np.float32(total * np.random.default_rng(0).dirichlet(np.ones(30), 2))
    true = pytest.approx(np.abs(np.cumsum(np.float64(p) - q)).sum(), rel=1e-4, abs=0)
    assert lh.earth_movers_distance(g, form(p), form(q)) == true
    assert lh.transship(g, form(q - p)).cost == true
    if total <= 1:
        assert lh.transship(g, form(np.float64(q) - p)).cost == true
    with pytest.raises(lh.InputError, match="exceeds"):
        lh.earth_movers_distance(g, form(p), form(q * np.float32(1.0001)))


@pytest.mark.parametrize(
    "demand", [[-0.3, 0.1, 0.20000001], [-(2**24) - 2, 0, 2**24], [-1e9 - 0.5, 0, 1e9]]
)
def test_other_masses_get_no_such_allowance(demand):
    with pytest.raises(lh.InputError, match="exceeds"):
        lh.transship(PATH, demand)


@pytest.mark.slow
def test_a_pool_of_processes_changes_nothing():
    g, demand = grid("1 and 1e11", 1)
    expected = [vars(lh.transship(g, demand, epsilon, solver)) for solver, epsilon in SOLVERS]
    with ProcessPoolExecutor(1, get_context("spawn")) as pool, dask.config.set(pool=pool):
        found = [vars(lh.transship(g, demand, epsilon, solver)) for solver, epsilon in SOLVERS]
    np.testing.assert_equal(found, expected)


INTERRUPTED = """
import logging, signal
import numpy as np
import lowhop_dask as lh

class Interrupt(logging.Handler):
    def emit(self, record):
        print(record.args[-1])
        signal.raise_signal(signal.SIGINT)

ids, rng = np.arange(100**2).reshape(100, 100), np.random.default_rng(0)
u, v = np.append(ids[:-1], ids[:, :-1]), np.append(ids[1:], ids[:, 1:])
g, demand = lh.Graph.from_edges(u, v, 1 + rng.random(len(u))), rng.normal(size=ids.size)
print(lh.transship(g, demand - demand.mean(), 0).steps)
signal.signal(signal.SIGINT, signal.default_int_handler)
logging.basicConfig(level="INFO", handlers=[Interrupt()])
try:
    lh.transship(g, demand - demand.mean(), 0)
except KeyboardInterrupt:
    print("interrupted")
"""


@pytest.mark.slow
def test_an_interrupt_stops_the_pivots_early():
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, text=True)
    all_pivots, before, word = done.stdout.split()
    assert (int(before) < int(all_pivots), word, done.stderr) == (True, "interrupted", "")
