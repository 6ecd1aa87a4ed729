"""Accessibility, the k nearest and measures within a cutoff, against SciPy's distances."""

import logging

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import MODERATE, Case, cases, make

any_case = st.booleans().flatmap(lambda directed: cases(directed=directed, weights=MODERATE))


def some_distance(true, share):
    """One that occurs, so that pairs lie exactly at the cutoff."""
    return float(np.quantile(true[true < np.inf], share, method="lower"))


def decayed(true, amounts, cutoff, beta):
    is_within = (true <= cutoff) & (true < np.inf)
    return (is_within * np.exp(-beta * np.where(is_within, true, 0))) @ amounts


@given(
    any_case, st.floats(0, 1), st.sampled_from([0, 0.01]), st.booleans(), st.sampled_from([0.1, 1])
)
def test_accessibility(case, share, beta, reverse, density):
    rng, true = np.random.default_rng(0), (case.reversed() if reverse else case).truth()
    amounts, cutoff = (
        rng.random(case.n) * (rng.random(case.n) < density),
        some_distance(true, share),
    )
    found = lh.accessibility(case.graph(2), amounts, cutoff, beta=beta, reverse=reverse)
    np.testing.assert_allclose(found, decayed(true, amounts, cutoff, beta), 1e-9, 1e-300)


@pytest.mark.parametrize("density", [0.1, 1])
@pytest.mark.parametrize("cutoff", [0.6, 5.2, np.inf])
def test_no_solver_rounds_a_pair_across_the_cutoff(cutoff, density, caplog):
    case = make("grid", 2500, "ties", directed=True)
    case = Case(case.n, case.u, case.v, case.w / 10, True)
    amounts, true = np.random.default_rng(0).random(case.n) < density, case.truth()
    with caplog.at_level(logging.DEBUG, "lowhop"):
        found = lh.accessibility(case.graph(), amounts, cutoff)
    assert found.tolist() == decayed(true, amounts, cutoff, 0).tolist()
    assert caplog.records[0].solver == ("search" if cutoff < 1 else "shortcuts")


@pytest.mark.parametrize(
    ("amounts", "options", "message"),
    [
        ([1, -1], {}, "vertex 1 has amount -1"),
        ([np.nan, 1], {}, "vertex 0 has amount nan"),
        ({0: 1, 1: 1}, {}, "each of the 2 vertices"),
        ([1, 1], {"beta": -1}, "beta"),
    ],
)
def test_bad_input_is_named(amounts, options, message):
    with pytest.raises(lh.InputError, match=message):
        lh.accessibility(lh.Graph.from_edges([0], [1]), amounts, 1, **options)


@given(any_case, st.integers(1, 6), st.integers(1, 12), st.floats(0, 1), st.booleans())
def test_the_k_nearest(case, k, count, share, reverse):
    sources = np.random.default_rng(0).integers(0, case.n, count)
    true = (case.reversed() if reverse else case).truth()
    cutoff = some_distance(true, share)
    found = lh.nearest(case.graph(), sources, cutoff=cutoff, reverse=reverse, k=k)
    within = np.where(true <= cutoff, true, np.inf)[np.unique(sources)]
    expected = np.sort(np.vstack([within, np.full((k, case.n), np.inf)]), axis=0)[:k].T
    assert found.distance.tolist() == expected.tolist()
    for vertex, (own, distance) in enumerate(zip(found.source, found.distance, strict=True)):
        assert ((own < 0) == np.isinf(distance)).all()
        assert len({*own[own >= 0]} & {*sources}) == (own >= 0).sum()
        assert true[own[own >= 0], vertex].tolist() == distance[own >= 0].tolist()


def check_measures(case, cutoff):
    true, g = case.truth(), case.graph()
    within = np.where(true <= cutoff, true, 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        closeness = ((true <= cutoff).sum(axis=1) - 1) / within.sum(axis=1)
        harmonic = np.where(within > 0, 1 / within, 0).sum(axis=1) / max(case.n - 1, 1)
    np.testing.assert_allclose(lh.closeness(g, cutoff=cutoff), closeness, 1e-9)
    np.testing.assert_allclose(lh.harmonic_centrality(g, cutoff=cutoff), harmonic, 1e-9)


@given(any_case, st.floats(0, 1))
def test_measures_within_a_cutoff(case, share):
    check_measures(case, some_distance(case.truth(), share))


@pytest.mark.parametrize("weights", ["unit", "ties", "floats"])
@pytest.mark.parametrize("cutoff", [3, 60])
def test_measures_within_a_cutoff_on_a_graph_that_is_worth_an_index(weights, cutoff):
    check_measures(make("grid", 2500, weights, directed=True), cutoff)


@given(st.booleans().flatmap(lambda directed: cases(directed=directed)), st.sampled_from([0, 0.2]))
def test_many_paths_by_an_index(case, epsilon):
    g, true = case.graph(), case.truth()
    lh.build_index(g, epsilon)
    sources, targets = np.random.default_rng(0).integers(0, case.n, (2, 40)).tolist()
    for s, t, path in zip(
        sources, targets, lh.shortest_paths(g, sources, targets, epsilon), strict=True
    ):
        case.check_path(path, s, t, true[s, t], 1 + epsilon)
