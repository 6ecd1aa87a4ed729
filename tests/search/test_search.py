import inspect
from unittest.mock import Mock

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import Case, assert_within, cases
from lowhop_dask.search import buckets
from lowhop_dask.search.exact import Searcher

either_kind = st.booleans().flatmap(lambda directed: cases(directed=directed))


@given(either_kind, st.data())
def test_distances_from_several_sources(case, data):
    sources = data.draw(st.lists(st.integers(0, case.n - 1), min_size=1, max_size=4))
    found = lh.distances(case.graph(), sources, solver="search")
    np.testing.assert_array_equal(found, case.truth(sources).min(axis=0))
    assert found.solver == "search"


@given(either_kind, st.data())
def test_paths(case, data):
    g, s = case.graph(), data.draw(st.integers(0, case.n - 1))
    true = case.truth(s)
    for t in range(0, case.n, 1 + case.n // 10):
        case.check_path(lh.shortest_path(g, s, t, solver="search"), s, t, true[t])


@given(either_kind, st.floats(0, 1))
def test_a_cutoff_is_inclusive_and_leaves_the_scratch_clean(case, share):
    true, searcher = case.truth(0), Searcher.of(case.graph()._chunked)
    cutoff = np.quantile(true[np.isfinite(true)], share, method="lower")
    for _ in range(2):
        tree = searcher.tree(np.zeros(1, np.uint32), cutoff)
        assert sorted(tree.vertices) == np.flatnonzero(true <= cutoff).tolist()
        np.testing.assert_array_equal(tree.distance, np.sort(true[true <= cutoff]))


def test_a_hub_that_improves_at_every_step_of_a_long_path(monkeypatch):
    """The worst case of the bucket queue, which the heap must finish."""
    k = 1000
    path, hub, leaves = np.arange(k), np.full(k, k), np.arange(k + 1, 2 * k + 1)
    far = np.arange(2 * k + 1, 22 * k + 1)  # dead ends, which draw a bucket's edge past the hub
    u = np.concatenate([path[:-1], path, hub, np.repeat(path, 20)])
    v = np.concatenate([path[1:], hub, leaves, far])
    w = np.concatenate([np.ones(k - 1), 3 * k - 2 * path, np.ones(k), np.full(20 * k, 4 * k)])
    case = Case(22 * k + 1, u, v, w, directed=True)
    assert_within(lh.distances(case.graph(), 0), case.truth(0))

    distance = np.append(0, np.full(22 * k, np.inf))
    monkeypatch.setattr(buckets, "settle_by_heap", heap := Mock())
    for name in ("empty", "zeros"):  # as Python, so that the call of the heap can be seen
        monkeypatch.setattr(buckets, name, getattr(np, name))
    monkeypatch.setattr(buckets, "uint32", int)
    first_out, head, weight = case.graph()._chunked.forward()
    inspect.unwrap(buckets.settle)((first_out.tolist(), head, weight), distance, [0])
    heap.assert_called_once()


@pytest.mark.parametrize("solver", ["search", "shortcuts"])
def test_extreme_lengths_are_exact(solver):
    g = lh.Graph.from_edges([0, 2, 3], [1, 3, 4], [1e-9, 2**52, 2**52 - 1])
    assert lh.distances(g, [0, 2], 0, solver).tolist() == [0, 1e-9, 0, 2**52, 2**53 - 1]
