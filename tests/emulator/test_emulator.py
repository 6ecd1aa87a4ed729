"""The oracle's and the emulator's theorems."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import MODERATE, Case, assert_within, cases, make

SMALL = {"ball_size": 6, "top_size": 4, "samples_per_ball": 1.5}  # several levels on small graphs
moderate = cases(weights=MODERATE)
DEEP = [
    make(shape, 900, weights)
    for shape in ("grid", "torn", "path", "random")
    for weights in ("unit", "zeros", "decades")
]


def check_oracle(case, npartitions, seed):
    oracle = lh.build_oracle(case.graph(npartitions), seed, **SMALL)
    t = len(oracle._tower.levels) - 1
    assert oracle.stretch_bound == 26**t
    us, vs = np.divmod(np.arange(case.n**2), case.n)
    assert_within(oracle.query(us, vs), case.truth().ravel(), 26**t)
    return t


def check_emulator(case, npartitions, seed, penalty):
    em = lh.build_emulator(case.graph(npartitions), penalty=penalty, seed=seed, **SMALL)
    t = len(em.levels) - 1
    assert (em.stretch_bound, em.hop_bound) == (27**t, 4 * t + 1 if penalty == 27 else None)
    sources = np.arange(0, case.n, 1 + case.n // 100)
    found = em.set_distances(sources)
    assert_within(found, case.truth(sources), 27**t)
    assert_within(found, Case(case.n, *em.graph.edges()).truth(sources))
    if penalty == 27:
        u, v, w = em.graph.edges()
        limited = np.where(np.arange(case.n)[:, None] == sources[:8], 0, np.inf)
        for _ in range(em.hop_bound):
            np.minimum.at(limited, np.r_[u, v], limited[np.r_[v, u]] + np.r_[w, w][:, None])
        assert_within(limited.T, found[:8])
        if (case.w % 1 == 0).all() and found.max(initial=0, where=found < np.inf) < 2**53:
            assert found.rounds <= em.hop_bound + 1
    return t


@given(moderate, st.integers(1, 3), st.integers(0, 9))
def test_the_oracle_lies_between_d_and_26_to_the_t_d(case, npartitions, seed):
    check_oracle(case, npartitions, seed)


@given(moderate, st.integers(1, 3), st.integers(0, 9), st.sampled_from([1, 3, 27, 27]))
def test_the_emulator_s_stretch_and_hop_diameter(case, npartitions, seed, penalty):
    check_emulator(case, npartitions, seed, penalty)


@pytest.mark.parametrize("case", DEEP)
def test_both_theorems_with_several_levels(case):
    assert check_oracle(case, 2, 0) >= 2
    assert check_emulator(case, 2, 0, 27) >= 2


@given(moderate, st.integers(1, 3), st.sampled_from([1, 2.5, 27]), st.data())
def test_the_solver_gives_real_walks_and_paths(case, npartitions, penalty, data):
    g, s = case.graph(npartitions), data.draw(st.integers(0, case.n - 1))
    em, true = lh.build_emulator(g, penalty=penalty, **SMALL), case.truth(s)
    walks = lh.distances(g, s, solver="emulator")
    assert walks.solver == "emulator"
    assert_within(walks, true, em.stretch_bound)
    assert (walks <= em.distances(s) * (1 + 1e-12)).all()
    for t in range(0, case.n, 1 + case.n // 3):
        path = lh.shortest_path(g, s, t, solver="emulator")
        case.check_path(path, s, t, true[t], em.stretch_bound)
        assert path.length <= walks[t] * (1 + 1e-12)


def test_the_defaults_need_few_rounds_and_are_never_chosen_automatically():
    case = make("grid", 10_000)
    g = case.graph(2)
    walks = lh.distances(g, [0, 5000], solver="emulator")
    assert walks.rounds <= 12
    assert np.mean(walks[1:5000] / case.truth([0, 5000]).min(axis=0)[1:5000]) < 1.7
    assert lh.distances(g, 0).solver == "search"
    rows = lh.distance_matrix(g, [7], [1, 2], solver="emulator").compute()
    np.testing.assert_array_equal(rows[0], lh.distances(g, 7, solver="emulator")[[1, 2]])


def test_the_paper_s_constants_make_a_small_graph_complete():
    case, log_n = make("grid", 400), math.log(400)
    papers = {"samples_per_ball": 50 * log_n, "top_size": 0}
    em = lh.build_emulator(case.graph(), math.ceil((75 * log_n) ** 2), 27, **papers)
    assert (em.hop_bound, em.graph.num_edges) == (1, 400 * 399 // 2)
    assert_within(em.distances(0), case.truth(0))


def test_many_small_components_never_reach_the_top():
    g = lh.Graph.from_edges(np.arange(0, 50_000, 2), np.arange(1, 50_000, 2), num_vertices=99_999)
    em = lh.build_emulator(g)
    assert (len(em.levels), em.graph.num_edges) == (1, 25_000)


@pytest.mark.parametrize("n", [0, 1, 3])
def test_graphs_without_edges(n):
    g = lh.Graph.from_edges([], [], num_vertices=n)
    assert lh.build_emulator(g).graph.num_edges == lh.subemulator(g, 4).graph.num_edges == 0
    assert lh.build_oracle(g).query(range(n), range(n)).tolist() == [0] * n
    assert lh.low_diameter_decomposition(g, 1).tolist() == list(range(n))
    assert lh.tree_embedding(g).parent.tolist() == [-1] * n
    assert not lh.l1_embedding(g).compute().any()


@pytest.mark.parametrize(
    "build",
    [
        lh.build_emulator,
        lh.build_oracle,
        lh.l1_embedding,
        lh.tree_embedding,
        lambda g: lh.subemulator(g, 2),
        lambda g: lh.low_diameter_decomposition(g, 1, exact=True),
    ],
)
def test_directed_graphs_are_refused(build):
    with pytest.raises(lh.InputError, match="needs an undirected graph"):
        build(lh.Graph.from_edges([0], [1], directed=True))


@pytest.mark.parametrize(
    "option", [{"ball_size": 1}, {"penalty": 0.5}, {"seed": -1}, {"top_size": 1.5}]
)
def test_bad_options(option):
    with pytest.raises(lh.InputError, match=next(iter(option))):
        lh.build_emulator(make("path", 4).graph(), **option)


def test_weights_that_would_overflow_are_refused():
    with pytest.raises(lh.InputError, match="too large"):
        lh.build_emulator(lh.Graph.from_edges([0], [1], [1e308]))


def test_threads_and_worker_processes_agree(on_cluster):
    case = make("torn", 900, "floats")

    def everything(g):
        sub, em = lh.subemulator(g, 8), lh.build_emulator(g, 8, top_size=30)
        return (
            sub.graph.edges(),
            sub.leader,
            em.graph.edges(),
            np.asarray(em.distances([0, 9])),
            lh.shortest_path(g, 31, 500, solver="emulator").vertices,
            np.asarray(lh.build_oracle(g).query([0] * 900, range(900))),
            lh.l1_embedding(em, repeats=2).compute(),
            lh.low_diameter_decomposition(em, 0.1),
            lh.tree_embedding(em).parent,
        )

    expected = everything(case.graph(2))
    with on_cluster():
        np.testing.assert_equal(everything(case.graph(2)), expected)
        np.testing.assert_equal(everything(case.graph_on_workers(2)), expected)
