import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

import lowhop_dask as lh
from graphs import MODERATE, ROUNDING, Case, assert_within, cases, make
from lowhop_dask.embeddings.least_elements import least_elements
from lowhop_dask.graph.edges import even_bounds
from lowhop_dask.partition.arcs import to_arc_chunks

moderate = cases(80, weights=MODERATE)


def source_and_metric(case, npartitions, exact):
    """What to embed, and its distances according to SciPy."""
    if exact:
        return case.graph(npartitions), case.truth()
    em = lh.build_emulator(case.graph(npartitions), 6, top_size=4)
    return em, Case(case.n, *em.graph.edges()).truth()


@settings(max_examples=25)
@given(moderate, st.integers(1, 2), st.booleans())
def test_l1_does_not_contract_and_no_coordinate_expands(case, npartitions, exact):
    source, metric = source_and_metric(case, npartitions, exact)
    points, together = lh.l1_embedding(source, exact=exact).compute(), np.isfinite(metric)
    rounding = ROUNDING * points.max()
    assert (cdist(points, points, "cityblock") + rounding >= case.truth())[together].all()
    assert (cdist(points, points, "chebyshev") <= metric + rounding).all()


def test_an_embedding_leaves_the_kept_emulator_alone():
    g = make("grid", 900).graph()
    lh.build_emulator(g, ball_size=8, penalty=27)
    before = lh.distances(g, 0, solver="emulator")
    lh.low_diameter_decomposition(g, 0.1, seed=5)
    np.testing.assert_array_equal(lh.distances(g, 0, solver="emulator"), before)


@given(cases(200, weights=("ties", "integers")), st.integers(1, 3))
@settings(max_examples=15)
def test_the_default_has_the_graph_s_own_metric(case, npartitions):
    check_against_exact(case, case.graph(npartitions))


def check_against_exact(case, g):
    pairs = np.divmod(np.arange(0, case.n**2, 7), case.n)
    for embed in (
        lambda g, **exact: lh.l1_embedding(g, repeats=2, **exact).compute(),
        lambda g, **exact: lh.low_diameter_decomposition(g, 0.01, **exact),
        lambda g, **exact: lh.tree_embedding(g, **exact).distance(*pairs),
    ):
        np.testing.assert_allclose(embed(g), embed(case.graph(), exact=True))


def test_the_default_on_a_cluster(on_cluster):
    case = make("torn", 400)
    with on_cluster():
        check_against_exact(case, case.graph_on_workers(2))


def test_l1_on_several_levels():
    case = make("grid", 900)
    emulator = lh.build_emulator(case.graph(2))
    assert len(emulator.levels) >= 2
    points = lh.l1_embedding(emulator).compute()
    assert points.shape == (900, 160)
    assert (cdist(points, points, "cityblock") >= case.truth()).all()


@given(cases(60, weights=("unit", "zeros", "integers")), st.integers(1, 3))
def test_least_element_lists(case, count):
    rank = np.random.default_rng(0).permutation(case.n).astype(np.uint32)
    lists = least_elements(
        to_arc_chunks(case.graph()._chunked.chunks, even_bounds(case.n, count)), rank
    )
    by_rank = case.truth()[:, np.argsort(rank)]
    record = np.minimum.accumulate(np.column_stack([np.full(case.n, np.inf), by_rank]), axis=1)
    is_least = by_rank < record[:, :-1]
    np.testing.assert_equal(
        tuple(lists), (is_least.sum(axis=1), is_least.nonzero()[1], by_rank[is_least])
    )


@given(moderate, st.integers(1, 3), st.booleans(), st.integers(0, 9))
def test_the_tree_dominates_every_distance(case, npartitions, exact, seed):
    source, metric = source_and_metric(case, npartitions, exact)
    tree = lh.tree_embedding(source, seed, exact=exact)
    found = tree.distance(*np.divmod(np.arange(case.n**2), case.n)).reshape(case.n, case.n)
    assert (found >= metric * (1 - ROUNDING)).all()
    np.testing.assert_array_equal(np.isinf(found), np.isinf(metric))
    np.testing.assert_array_equal(found == 0, metric == 0)
    child = np.flatnonzero(tree.parent >= 0)
    walked = Case(len(tree.parent), child, tree.parent[child], tree.weight[child]).truth()
    assert_within(found, walked[: case.n, : case.n])


def test_the_tree_s_expected_stretch_is_logarithmic():
    case = make("grid", 400, "unit")
    trees = [lh.tree_embedding(case.graph(), seed, exact=True) for seed in range(20)]
    stretch = np.mean([tree.distance(case.u, case.v) for tree in trees], axis=0)
    assert stretch.mean() < 2 * np.log2(case.n)


@given(moderate, st.integers(1, 3), st.booleans(), st.sampled_from([0.01, 1]))
def test_each_vertex_joins_the_centre_that_reaches_it_first(case, npartitions, exact, beta):
    source, metric = source_and_metric(case, npartitions, exact)
    centre = lh.low_diameter_decomposition(source, beta, seed=3, exact=exact)
    arrival = metric - np.random.default_rng(3).exponential(1 / beta, case.n)
    np.testing.assert_allclose(arrival[np.arange(case.n), centre], arrival.min(axis=1), atol=1e-6)
    np.testing.assert_array_equal(centre[centre], centre)


@pytest.mark.parametrize("exact", [False, True])
def test_radii_and_the_cut_fraction_follow_beta(exact):
    case = make("grid", 1600, "unit")
    source, metric = source_and_metric(case, 2, exact)
    true, edge_length = case.truth(), metric[case.u, case.v].mean()
    cuts, radii = [], []
    for beta in np.array([0.1, 0.3, 0.9]) / edge_length:
        centres = [lh.low_diameter_decomposition(source, beta, s, exact=exact) for s in range(5)]
        radii.append(true[np.arange(case.n), centres])
        cuts.append(np.mean([centre[case.u] != centre[case.v] for centre in centres]))
        assert radii[-1].max() <= 2 * np.log(case.n) / beta
        assert cuts[-1] <= beta * edge_length
    assert cuts[0] < cuts[1] < cuts[2]
    assert radii[0].mean() > radii[1].mean() > radii[2].mean()


def test_bad_options():
    g = make("path", 4).graph()
    with pytest.raises(lh.InputError, match="beta"):
        lh.low_diameter_decomposition(g, 0)
    with pytest.raises(lh.InputError, match="the graph itself"):
        lh.tree_embedding(lh.build_emulator(g), exact=True)
