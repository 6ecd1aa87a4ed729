"""Demands, and the exact cost of meeting them."""

import numpy as np
import scipy.optimize
import scipy.sparse
from scipy.sparse.csgraph import connected_components


def incidence(g):
    u, v, _ = g.edges()
    entries = np.repeat([-1.0, 1.0], len(u)), (np.r_[u, v], np.tile(np.arange(len(u)), 2))
    return scipy.sparse.csr_array(entries, shape=(g.num_vertices, len(u)))


def random_demand(g, share=1.0, integers=False, seed=0):
    rng = np.random.default_rng(seed)
    demand = rng.uniform(-100, 100, g.num_vertices) * (rng.random(g.num_vertices) < share)
    demand = np.rint(demand) if integers else demand
    _, component = connected_components(incidence(g) @ incidence(g).T)
    first = np.unique(component, return_index=True)[1]
    demand[first] = 0
    demand[first] = -np.bincount(component, demand)
    return demand


def least_cost(g, demand):
    A, w = incidence(g), g.edges()[2]
    if not w.any():
        return 0.0
    unit = np.median(w[w > 0])
    program = scipy.optimize.linprog(
        np.tile(w / unit, 2), A_eq=scipy.sparse.hstack([A, -A]), b_eq=demand
    )
    return program.fun * unit
