"""Eccentricity from bounds and closeness from leaders, against SciPy's full matrix."""

import logging

import igraph
import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ig_lowhop
import lowhop_dask as lh
from graphs import MODERATE, assert_within, cases, make
from lowhop_dask.api import measure_solvers
from lowhop_dask.measures import extremes, leaders
from lowhop_dask.search.exact import Searcher

any_cases = st.booleans().flatmap(lambda directed: cases(400, directed, MODERATE))


def check(case, g, epsilon, vertices=None):
    true = case.truth(vertices)
    reached, finite = (true < np.inf).sum(axis=1), np.where(true < np.inf, true, 0)
    assert_within(lh.eccentricity(g, vertices, epsilon), finite.max(axis=1), 1 + epsilon)
    ids = np.arange(case.n) if vertices is None else vertices
    np.testing.assert_array_equal(
        measure_solvers.eccentricities(g._chunked, ids, epsilon).reached, reached
    )
    sums = measure_solvers.distance_sums(g._chunked, ids, epsilon)
    np.testing.assert_array_equal(sums.reached, reached)
    assert_within(sums.length, finite.sum(axis=1), 1 + epsilon)


@given(any_cases, st.sampled_from([0, 0.1, 1, 5]), st.sampled_from([None, 0, 0.02]), st.booleans())
def test_the_guarantee(case, epsilon, built_for, is_subset):
    g = case.graph(2)
    if built_for is not None:
        lh.build_index(g, built_for)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(measure_solvers, "_FEWEST_BOUNDED", 1)
        patch.setattr(extremes, "_SWEEPS_PER_SEARCH", 1)
        patch.setattr(leaders, "_PILOT", 4)
        patch.setattr(leaders, "_WORTHWHILE", 10)
        patch.setattr(leaders, "_MARGIN", 0.7)  # so that some are left unproven
        check(case, g, epsilon, np.arange(case.n).repeat(2)[::3] if is_subset else None)


@pytest.mark.parametrize("directed", [False, True])
def test_a_larger_epsilon_takes_fewer_searches(directed, caplog, monkeypatch):
    case, swept = make("grid", 2500, directed=directed), []
    original = leaders.weighted_sums_by
    monkeypatch.setattr(
        leaders, "weighted_sums_by", lambda *call: swept.append(len(call[1])) or original(*call)
    )
    with caplog.at_level(logging.DEBUG, "lowhop"):
        for epsilon in (0.15, 0.5):
            check(case, case.graph(), epsilon)
    assert {"totals by solver 'bounds'", "totals by solver 'leaders'"} <= set(caplog.messages)
    assert swept[3] < swept[1] / 3 < case.n / 6
    g = case.graph()
    lh.eccentricity(g, epsilon=0.5)
    assert Searcher.of(g._chunked).work.searches < 70


@pytest.mark.parametrize("directed", [False, True])
def test_networkx_and_igraph_get_it_too(directed, caplog):
    G = make("grid", 2500, directed=directed).graph().to_networkx()
    G = G.subgraph(max(nx.strongly_connected_components(G), key=len)).copy() if directed else G
    H, ours = igraph.Graph.from_networkx(G), {"backend": "lowhop", "epsilon": 0.3}
    fast, true = ig_lowhop.wrap(H, 0.3), np.array(H.distances(weights="weight"))
    with caplog.at_level(logging.DEBUG, "lowhop"):
        inward = [*nx.closeness_centrality(G, distance="weight", **ours).values()]
        outward = fast.closeness(mode="out", weights="weight")
        farthest = [*nx.eccentricity(G, weight="weight", **ours).values()]
        assert_within(fast.eccentricity(weights="weight"), true.max(axis=1), 1.3)
    assert_within((len(G) - 1) / true.sum(axis=0), inward, 1.3)
    assert_within((len(G) - 1) / true.sum(axis=1), outward, 1.3)
    assert_within(farthest, true.max(axis=1), 1.3)
    assert [caplog.text.count(name) for name in ("'leaders'", "'bounds'")] == [2, 2]


@given(st.booleans().flatmap(lambda directed: cases(60, directed, ("unit", "integers"))))
def test_the_conventions_are_igraph_s(case):
    g = case.graph()
    u, v, w = g.edges()
    G = igraph.Graph(case.n, np.column_stack([u, v]).tolist(), g.directed)
    for name in ("closeness", "harmonic_centrality", "eccentricity"):
        true = getattr(G, name)(mode="out", weights=w.tolist() or None)
        np.testing.assert_allclose(getattr(lh, name)(g, epsilon=0), true, rtol=1e-12)


def test_on_a_cluster(on_cluster):
    case = make("grid", 2500, directed=True)
    with on_cluster():
        check(case, case.graph(2), 0.3)
        check(case, case.graph_on_workers(2), 0.3)
