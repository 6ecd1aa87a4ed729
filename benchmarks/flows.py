"""Transshipment, beside the exact solvers of LEMON and OR-Tools."""

import numpy as np

import lowhop_dask as lh
from benchmarks import graphs
from benchmarks.graphs import edges, fresh, matrix, sample, truth
from benchmarks.harness import (
    Facts,
    Proven,
    Row,
    Skip,
    benchmark,
    duration,
    peer,
    race,
    settings,
    within_limit,
)

KINDS = ("every vertex", "1,000 vertices", "six blobs", "one pair")


def demand_on(name, kind, seed=0):
    """Integers, as the peers need, except for the blobs."""
    n, rng = matrix(name).shape[0], np.random.default_rng(seed)
    if kind == "six blobs":
        distance = truth(name, sample(name, 6))
        blobs = np.exp(
            -((distance / np.maximum(np.quantile(distance, 0.02, axis=1), 1)[:, None]) ** 2)
        )
        return np.resize([1, -1], 6) @ (blobs / blobs.sum(axis=1)[:, None])
    count = {"every vertex": n, "1,000 vertices": min(n, 1000), "one pair": 2}[kind]
    chosen, demand = rng.choice(n, count, replace=False), np.zeros(n, np.int64)
    demand[chosen] = [1, -1] if count == 2 else rng.integers(-100, 101, count)
    np.subtract.at(demand, rng.choice(chosen, abs(demand.sum())), np.sign(demand.sum()))
    return demand


def proven_gap(name, demand, flow, epsilon):
    """Check a flow and its certificate from scratch."""
    u, v, w = edges(name)
    net = np.bincount(v, flow.values, len(demand)) - np.bincount(u, flow.values, len(demand))
    np.testing.assert_allclose(net, demand, atol=1e-7 * np.abs(demand).max())
    ratio = w @ np.abs(flow.values) / (demand @ flow.potential)
    if (np.abs(flow.potential[u] - flow.potential[v]) > w).any() or ratio > 1 + epsilon:
        raise AssertionError("the certificate does not hold")
    return Proven(ratio)


def arcs_of(name, demand):
    u, v, w = edges(name)
    tails, heads, costs = np.r_[u, v], np.r_[v, u], np.r_[w, w].astype(np.int64)
    order = np.lexsort((heads, tails))
    return tails[order], heads[order], costs[order], np.full(len(order), demand[demand > 0].sum())


def lemon(name, demand, method):
    tails, heads, costs, capacities = arcs_of(name, demand)
    solve = getattr(peer("pylmcf.pylmcf_cpp"), method)
    return costs @ solve(-demand, tails, heads, capacities, costs)


def or_tools(name, demand, _):
    tails, heads, costs, capacities = arcs_of(name, demand)
    solver = peer("ortools.graph.python.min_cost_flow").SimpleMinCostFlow()
    solver.add_arcs_with_capacity_and_unit_cost(tails, heads, capacities, costs)
    solver.set_nodes_supplies(np.arange(len(demand)), -demand)
    solver.solve()
    return solver.optimal_cost()


PEERS = {
    "LEMON network simplex": (lemon, "lmcf"),
    "LEMON cost scaling": (lemon, "lmcf_cost_scaling"),
    "OR-Tools": (or_tools, None),
}


def fastest_peer(name, demand, likely):
    """`(label, seconds, cost)`. The likely winner runs first, and the rest get no longer."""
    best, missing = None, []
    for label in sorted(PEERS, key=lambda label: label != likely):
        solve, method = PEERS[label]
        try:
            result = within_limit(best and best[1], solve, name, demand, method)
        except Skip as reason:
            missing.append(str(reason))
            continue
        best = (label, *result) if result else best
    if best is None:
        raise Skip("; ".join(sorted(set(missing))))
    return best[0] + "".join(f" ({reason})" for reason in sorted(set(missing))), *best[1:]


@benchmark
def flow():
    for name, kind, likely in [
        ("New York", "every vertex", "LEMON network simplex"),
        ("New York", "1,000 vertices", "LEMON network simplex"),
        ("gowalla", "every vertex", "LEMON cost scaling"),
    ]:
        g, demand = fresh(name), demand_on(name, kind)
        label, theirs, least = fastest_peer(name, demand, likely)
        [(ours, result)] = race(lambda: lh.transship(g, demand), repeats=3)
        proven_gap(name, demand, result, 0.01)
        if not result.lower_bound <= least * (1 + 1e-9) <= result.cost * (1 + 2e-9):
            raise AssertionError("the exact cost lies outside the certificate")
        yield Row(f"flow, demand at {kind}, {name}", ours, label, theirs, result.cost / least)


@benchmark
def flow_convergence():
    def solved(name, kind, epsilon):
        g, demand = fresh(name), demand_on(name, kind)
        [(seconds, result)] = race(lambda: lh.transship(g, demand, epsilon), repeats=1, warm=False)
        proven_gap(name, demand, result, epsilon)
        effort = f"{result.steps} steps" if result.solver == "multilevel" else result.solver
        return f"{duration(seconds)}, {effort}"

    for kind in KINDS:
        solved("10,000 grid", kind, 0.01)  # loads the kernels
    names = ("New York", "FLA weighted", "gowalla", "4elt", "unit grid")
    for name, epsilon in [*((name, 0.01) for name in names), ("New York", 0.001)]:
        yield Facts(graph=name, ε=epsilon, **{kind: solved(name, kind, epsilon) for kind in KINDS})


@benchmark
def one_pair():
    name = "New York"
    demand = demand_on(name, "one pair")
    unused = [fresh(name) for _ in range(6)]
    (ours, flow), (theirs, true) = race(
        lambda: lh.transship(unused.pop(), demand), lambda: truth(name, demand.argmin())
    )
    proven_gap(name, demand, flow, 0.01)
    stretch = flow.cost / true[demand.argmax()]
    yield Row(f"flow between one pair, {name}", ours, "one SciPy run", theirs, stretch=stretch)


@benchmark
def sherman():
    lh.transship(lh.Graph.from_edges(*graphs.grid(4)), np.arange(16) - 7.5, 0.1, "sherman")
    name = "10,000 grid"
    for seed in range(1 if settings.quick else 3):
        g, demand = fresh(name), demand_on(name, "every vertex", seed)
        [(theirs, _)] = race(lambda: lh.transship(g, demand, 0.1))
        [(ours, result)] = race(
            lambda: lh.transship(g, demand, 0.1, "sherman"), repeats=1, warm=False
        )
        work = f'"sherman" to ε = 0.1, {name}, seed {seed}, {result.steps:,} steps'
        yield Row(work, ours, '"multilevel"', theirs, stretch=proven_gap(name, demand, result, 0.1))
