"""Exact flows with capacities, beside the network simplex of LEMON and of NetworkX."""

import networkx as nx
import numpy as np

import lowhop_dask as lh
from benchmarks import graphs
from benchmarks.harness import Row, benchmark, peer, race, settings, worst_stretch


def feasible(u, v, cost, capacity, share, rng):
    """Arcs sorted as LEMON's binding needs them, with a demand that a random flow meets."""
    n, some = (
        max(u.max(), v.max()) + 1,
        rng.integers(0, capacity + 1) * (rng.random(len(u)) < share),
    )
    demand, order = (
        (np.bincount(v, some, n) - np.bincount(u, some, n)).astype(int),
        np.lexsort((v, u)),
    )
    return u[order], v[order], cost[order].astype(int), demand, capacity[order]


def roads(name, count, rng):
    """Demand at some vertices of the largest strong component, on streets that it can fill."""
    from scipy.sparse.csgraph import connected_components

    (u, v, w), component = (
        graphs.edges(name),
        connected_components(graphs.matrix(name), True, "strong")[1],
    )
    inside = np.flatnonzero(component == np.bincount(component).argmax())
    ends, demand = (
        rng.choice(inside, min(count, len(inside) // 20 * 2), False),
        np.zeros(len(component), int),
    )
    demand[ends] = np.resize([10, -10], len(ends))
    order = np.lexsort((v, u))
    return (
        u[order],
        v[order],
        np.rint(100 * w[order]).astype(int),
        demand,
        rng.integers(40, 120, len(u)),
    )


def assignment(n, rng):
    """Each of n workers may take one of 10 jobs."""
    jobs = np.column_stack([rng.permutation(n), rng.integers(0, n, (n, 9))])
    u, v = np.repeat(np.arange(n), 10), n + np.sort(jobs).ravel()
    return u, v, rng.integers(1, 10_000, len(u)), np.repeat([-1, 1], n), np.ones(len(u), int)


def random_network(n, m, rng):
    u, v = np.unique(rng.integers(0, n, (2, m)), axis=1)
    return feasible(u, v, rng.integers(1, 10_000, len(u)), rng.integers(1, 1000, len(u)), 0.1, rng)


def instances():
    rng, scale = np.random.default_rng(0), 100 if settings.quick else 1
    yield "Chicago, demand at 1,000 vertices", roads("Chicago", 1000, rng)
    yield "New York one-way, demand at 1,000 vertices", roads("New York one-way", 1000, rng)
    yield "assignment of 20,000 workers with 10 jobs each", assignment(20_000 // scale, rng)
    yield "random network of 400,000 arcs", random_network(50_000 // scale, 400_000 // scale, rng)


def lemon(u, v, cost, demand, capacity):
    return cost @ peer("pylmcf.pylmcf_cpp").lmcf(-demand, u, v, capacity, cost)


@benchmark
def exact_flow():
    lh.min_cost_flow(*assignment(10, np.random.default_rng(0)))  # loads the kernels
    for name, network in instances():
        (ours, flow), (theirs, least) = race(
            lambda: lh.min_cost_flow(*network), lambda: lemon(*network), repeats=3, warm=False
        )
        stretch = worst_stretch([flow.cost, flow.lower_bound], [least, least], 0)
        yield Row(f"exact flow, {name}", ours, "LEMON network simplex", theirs, stretch)

    rng, (u, v, w) = np.random.default_rng(0), graphs.grid(14 if settings.quick else 140)
    g, demand = lh.Graph.from_edges(u, v, w), rng.integers(-100, 101, v.max() + 1)
    demand[0] -= demand.sum()
    tails, heads, costs = np.array([np.r_[u, v], np.r_[v, u], np.r_[w, w]])[
        :, np.lexsort((np.r_[v, u], np.r_[u, v]))
    ].copy()
    (ours, flow), (theirs, least) = race(
        lambda: lh.transship(g, demand, 0),
        lambda: lemon(tails, heads, costs, demand, np.full(len(costs), np.abs(demand).sum())),
    )
    work = f"exact flow, undirected grid of {len(u):,} edges"
    yield Row(work, ours, "LEMON network simplex", theirs, worst_stretch([flow.cost], [least], 0))


@benchmark
def networkx_flow():
    size = 400 if settings.quick else 40_000
    *arcs, demand, capacity = (
        c.tolist() for c in random_network(size // 8, size, np.random.default_rng(0))
    )
    G = nx.DiGraph()
    G.add_nodes_from((node, {"demand": amount}) for node, amount in enumerate(demand))
    G.add_edges_from(
        (u, v, {"weight": w, "capacity": c}) for u, v, w, c in zip(*arcs, capacity, strict=True)
    )
    [(ours, found)] = race(lambda: nx.min_cost_flow(G, backend="lowhop"))
    [(theirs, true)] = race(lambda: nx.min_cost_flow(G), repeats=1, warm=False)
    stretch = worst_stretch([nx.cost_of_flow(G, found)], [nx.cost_of_flow(G, true)], 0)
    yield Row(f"`min_cost_flow`, {size:,} random arcs", ours, "NetworkX", theirs, stretch)
