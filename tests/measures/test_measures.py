"""Totals and extremes against SciPy's full matrix."""

import _thread
import signal

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import MODERATE, Case, assert_within, cases, data_file, make
from lowhop_dask.api.measure_solvers import extreme, inverse_sums, totals
from lowhop_dask.measures import totals as totals_module
from lowhop_dask.search.exact import Searcher

any_cases = st.booleans().flatmap(lambda directed: cases(directed=directed, weights=MODERATE))


def inverses(true):
    return np.divide(1, true, np.zeros_like(true), where=true > 0)


def check_totals(found, true, stretch=1.0):
    finite = np.where(true < np.inf, true, 0)
    np.testing.assert_array_equal(found.reached, (true < np.inf).sum(axis=1))
    assert_within(found.length, finite.sum(axis=1), stretch)
    assert_within(found.farthest, finite.max(axis=1), stretch)
    assert_within(inverses(true).sum(axis=1), found.inverse, stretch)


@given(any_cases, st.sampled_from([np.inf, np.inf, 0, 2, 500.5]))
def test_exact_totals(case, cutoff):
    true = case.truth()
    true[true > cutoff] = np.inf
    check_totals(
        totals(case.graph()._chunked, np.arange(case.n), 0, cutoff=cutoff, with_inverse=True), true
    )


@given(cases(weights=MODERATE), st.sampled_from([0, 0.01, 1]), st.sampled_from([1, 3]))
def test_totals_by_the_index(case, epsilon, chunks):
    found = totals(
        case.graph(chunks)._chunked, np.arange(case.n), epsilon, "shortcuts", with_inverse=True
    )
    check_totals(found, case.truth(), 1 + epsilon)


@given(st.booleans().flatmap(lambda directed: cases(600, directed, ("unit",))), st.data())
def test_hops_from_any_sources(case, data):
    sources = np.array(data.draw(st.lists(st.integers(0, case.n - 1), min_size=1, max_size=140)))
    g, true = case.graph(), case.truth(sources)
    check_totals(totals(g._chunked, sources, 0, with_inverse=True), true)
    np.testing.assert_array_equal(lh.distance_matrix(g, sources).compute(), true)
    np.testing.assert_array_equal(lh.distance_matrix(g, sources, [0]).compute(), true[:, :1])


@given(any_cases, st.data())
def test_inverse_sums_from_either_side(case, data):
    vertices = st.lists(st.integers(0, case.n - 1), max_size=40).map(lambda v: np.array(v, int))
    sources, targets = data.draw(vertices), data.draw(vertices)
    expected = inverses(case.truth())[sources][:, targets].sum(axis=0)
    assert inverse_sums(case.graph()._chunked, sources, targets, 0, "auto") == pytest.approx(
        expected
    )


@given(st.booleans().flatmap(lambda directed: cases(directed=directed)), st.booleans())
def test_extremes(case, greatest):
    true = case.truth()
    eccentricity = true.max(axis=1, where=true < np.inf, initial=0)
    expected = eccentricity.max() if greatest else eccentricity.min()
    assert extreme(case.graph()._chunked, greatest, with_ties=False).value == expected
    found = extreme(case.graph()._chunked, greatest, with_ties=True)
    assert found.value == expected
    np.testing.assert_array_equal(found.vertices, np.flatnonzero(eccentricity == expected))


def test_a_cycle_where_bounds_decide_nothing():
    ring = Case(3000, np.arange(3000), np.roll(np.arange(3000), 1), np.full(3000, 2))
    g = ring.graph()
    found = extreme(g._chunked, greatest=True, with_ties=True)
    assert (found.value, len(found.vertices)) == (3000, 3000)
    assert Searcher.of(g._chunked).work.searches < 200


@pytest.mark.slow
def test_the_diameter_of_new_york_takes_few_searches():
    g = lh.read_graph(data_file("USA-road-d.NY.gr.gz"))
    found = extreme(g._chunked, greatest=True, with_ties=True)
    assert Searcher.of(g._chunked).work.searches < 100
    ends = Case(g.num_vertices, *g.edges()).truth(found.vertices)
    assert (ends.max(axis=1) == found.value).all()


def test_totals_on_a_cluster(on_cluster):
    case = make("torn", 400)
    expected = totals(case.graph(2)._chunked, np.arange(400), 0.1, "shortcuts", with_inverse=True)
    with on_cluster():
        found = totals(case.graph(2)._chunked, np.arange(400), 0.1, "shortcuts", with_inverse=True)
        sums = inverse_sums(case.graph()._chunked, np.arange(40), np.arange(400), 0, "search")
    np.testing.assert_array_equal(found, expected)
    assert sums == pytest.approx(inverses(case.truth(np.arange(40))).sum(axis=0))


def test_progress_shows_when_asked_and_never_in_a_pipe(capsys):
    g = make("grid", 400).graph()
    totals(g._chunked, np.arange(400), 0)
    assert capsys.readouterr() == ("", "")
    with dask.config.set({"lowhop.progress": True}):
        totals(g._chunked, np.arange(400), 0)
    assert "lowhop distances: 1 of" in capsys.readouterr().err


def test_an_interrupt_starts_no_further_batches(monkeypatch):
    started, once = [], iter([True])
    original = totals_module._batch_totals

    def batch_totals(sources, *rest):
        started.append(sources)
        if next(once, False):
            _thread.interrupt_main()
        return original(sources, *rest)

    monkeypatch.setattr(totals_module, "_batch_totals", batch_totals)
    g = make("grid", 10_000).graph()
    before = signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job has none
    try:
        with pytest.raises(KeyboardInterrupt):
            totals(g._chunked, np.zeros(10_000, int), 0, "search")
    finally:
        signal.signal(signal.SIGINT, before)
    assert len(started) < 100
