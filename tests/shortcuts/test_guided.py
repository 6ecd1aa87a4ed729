"""`with_weights`, and the routes that an older index guides."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import MODERATE, Case, assert_within, cases, make
from lowhop_dask.shortcuts.changes import ancestors

CHANGES = {
    "closures": lambda rng, w: np.where(rng.random(len(w)) < 0.1, np.inf, w),
    "traffic": lambda rng, w: w * rng.uniform(1, 1.5, len(w)),
    "both ways": lambda rng, w: w * rng.uniform(0.85, 1.2, len(w)),
    "all slower": lambda rng, w: w * 3,
    "anything": lambda rng, w: rng.permutation(w),
}


def changed(g, change, seed=0):
    u, v, w = g.edges()
    w = CHANGES[change](np.random.default_rng(seed), w)
    case = Case(g.num_vertices, u[w < np.inf], v[w < np.inf], w[w < np.inf], g.directed)
    return g.with_weights(w), case


@pytest.mark.parametrize(("built_for", "epsilon"), [(0, 0), (0.1, 0), (0.1, 0.1), (0.01, 1)])
@given(
    st.booleans().flatmap(lambda directed: cases(400, directed, MODERATE)),
    st.lists(st.sampled_from([*CHANGES]), min_size=1, max_size=3),
)
def test_the_guarantee(built_for, epsilon, case, changes):
    g = case.graph(2)
    lh.build_index(g, built_for)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(ancestors, "_NEAR", 0)
        for seed, change in enumerate(changes):
            g, now = changed(g, change, seed)
            for s, t in np.random.default_rng(seed).integers(0, case.n, (4, 2)).tolist():
                path = lh.shortest_path(g, s, t, epsilon)
                now.check_path(path, s, t, now.truth(s)[t], 1 + epsilon)


@pytest.mark.parametrize("change", CHANGES)
def test_the_index_guides_while_no_weight_has_fallen_far(change):
    g = make("grid", 10_000).graph()
    lh.build_index(g)
    new, case = changed(g, change)
    path = lh.shortest_path(new, 3030, 6060)
    case.check_path(path, 3030, 6060, case.truth(3030)[6060], 1.01)
    assert path.solver == ("search" if change == "anything" else "guided")
    assert lh.shortest_path(new, 3030, 6060, solver="search").solver == "search"
    assert lh.shortest_path(g, 3030, 6060).solver == "shortcuts"


def test_work_on_earlier_states_counts_towards_an_index():
    g = make("grid", 2500).graph()
    for seed in range(45):
        g, _ = changed(g, "anything", seed)
        if lh.distances(g, 0).solver == "shortcuts":
            break
    assert seed == 39


@pytest.mark.parametrize("directed", [False, True])
def test_on_a_cluster(on_cluster, directed):
    with on_cluster():
        g, case = changed(make("random", 300, directed=directed).graph_on_workers(3), "closures")
        assert not g._chunked.is_local
        assert_within(lh.distances(g, 0), case.truth(0))


@pytest.mark.parametrize(
    ("w", "message"),
    [
        ([1], "each of the 2 edges"),
        (3, "each of the 2 edges"),
        ([1, -1], r"edge \(1, 2\) has weight -1"),
    ],
)
def test_bad_weights(w, message):
    with pytest.raises(lh.InputError, match=message):
        lh.Graph.from_edges([0, 1], [1, 2]).with_weights(w)


def test_the_weights_are_copied():
    w = np.array([2.0, 3.0])
    g = lh.Graph.from_edges([0, 1], [1, 2]).with_weights(w)
    w[:] = 0
    assert lh.distances(g, 0).tolist() == [0, 2, 5]
