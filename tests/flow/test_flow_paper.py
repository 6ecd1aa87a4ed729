"""The paper's compressed preconditioner, `MWU`'s certificate and `FindPath`."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import lowhop_dask as lh
from demands import least_cost, random_demand
from graphs import MODERATE, Case, cases, make
from lowhop_dask.flow.find_path import find_path
from lowhop_dask.flow.sherman import grids
from lowhop_dask.flow.sherman import solver as sherman


def explicit_matrix(points):
    """A row for each vertex, and the paper's rows with the shifts of each cell added up."""
    rows = dict(enumerate(points.shape[1] * np.eye(len(points))))
    for level in range(int(points.max()).bit_length() + 1):
        for shift in range(2**level):
            for vertex, point in enumerate(points):
                key = level, *(point + shift) // 2**level
                rows.setdefault(key, np.zeros(len(points)))[vertex] += points.shape[1]
    return np.array(list(rows.values()))


@given(
    arrays(np.int64, st.tuples(st.integers(2, 7), st.integers(1, 3)), elements=st.integers(0, 20))
)
def test_the_compressed_products_equal_the_explicit_ones(points):
    own_rows = np.ones(len(points), np.int64)
    P, compressed = explicit_matrix(points), grids.implicit_p(points, own_rows)
    vector = np.random.default_rng(0).integers(-9, 10, len(points)).astype(float)
    product = grids.matrix_vec(compressed, vector)
    assert grids.norm(compressed, vector) == np.abs(P @ vector).sum()
    np.testing.assert_array_equal(grids.vector_mat(product, compressed), np.sign(P @ vector) @ P)
    u, v = np.triu_indices(len(points), 1)
    np.testing.assert_array_equal(
        grids.pair_norms(compressed, u, v), np.abs(P[:, u] - P[:, v]).sum(axis=0)
    )
    assert np.diff(compressed.first).min(initial=2) >= 2  # all other cells are folded


@pytest.mark.parametrize("seed", range(3))
def test_sherman_converges_by_its_steps_and_its_preconditioner(seed, monkeypatch):
    """The certificate repairs flows and potentials, but that is not what closes the gap."""
    g = make("grid", 1600, seed=seed).graph()
    demand = random_demand(g, seed=seed)
    budget = lh.transship(g, demand, 0.1, "sherman").steps

    def without_grids(points, own_rows, original=grids.implicit_p):
        return original(0 * points, own_rows)

    for module, name, value in [(sherman, "_RATE", 0.0), (grids, "implicit_p", without_grids)]:
        with monkeypatch.context() as patch:
            patch.setattr(module, name, value)
            with pytest.raises(lh.NotConverged):
                lh.transship(g, demand, 0.1, "sherman", max_steps=budget)


def test_mwu_meets_a_budget_or_certifies_that_none_can():
    g = make("grid", 64).graph()
    (u, v, w), demand = g.edges(), random_demand(g)
    system, least = sherman.System(g._chunked.gather(), 64, 10**6), least_cost(g, demand)
    assert grids.norm(system.matrix, demand) / system.norm <= least

    flow, _, _ = system.mwu(demand, 1.2 * least, 1000)
    assert w @ np.abs(flow) <= 1.2 * least
    assert grids.norm(system.matrix, system.residual(demand, flow)) < 0.03 * grids.norm(
        system.matrix, demand
    )
    _, potential, _ = system.mwu(demand, 0.6 * least, 1000)
    assert (
        0.6 * least < demand @ potential / np.max(np.abs(potential[u] - potential[v]) / w) <= least
    )


@settings(max_examples=30)
@given(cases(weights=MODERATE), st.sampled_from([0.01, 0.2]), st.data())
def test_paths_by_flow(case, epsilon, data):
    s, t = (data.draw(st.integers(0, case.n - 1)) for _ in range(2))
    path = lh.shortest_path(case.graph(2), s, t, epsilon, "flow")
    assert path.solver == "flow"
    case.check_path(path, s, t, case.truth(s)[t], 1 + epsilon)


def test_a_path_by_flow_refuses_one_way_arcs():
    with pytest.raises(lh.InputError, match="undirected"):
        lh.shortest_path(lh.Graph.from_edges([0], [1], directed=True), 1, 0, solver="flow")


@pytest.mark.parametrize("seed", range(5))
def test_find_path_on_flows_with_cycles(seed):
    case, rng, sizes = make("grid", 400, seed=seed), np.random.default_rng(seed), []
    g = case.graph()

    def solve(graph, s, t):
        sizes.append(graph.num_vertices)
        ids = np.arange(graph.num_vertices)
        return lh.transship(lh.Graph(graph), (ids == t) * 1.0 - (ids == s), 0).values

    # A strong eddy round every other square traps the pointers.
    u, v, _ = g.edges()
    eddy = np.where(
        v - u == 1, (u % 2 == 0) * (1 - 2 * (u // 20 % 2)), (u // 20 % 2 == 0) * (2 * (u % 2) - 1)
    )
    assert not (np.bincount(v, eddy, 400) - np.bincount(u, eddy, 400)).any()
    vertices = find_path(g._chunked, 0, 399, solve(g._chunked, 0, 399) + 50 * eddy, solve, rng)
    assert 1 < sizes[1] <= sizes[0] / 2
    lengths = Case(case.n, *g.edges()).lightest()
    length = sum(lengths[pair] for pair in pairwise(vertices))
    case.check_path(lh.Path(vertices, length, "flow"), 0, 399, case.truth(0)[399], 2.5)
