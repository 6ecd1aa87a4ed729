"""Balls, `Samples` and `Connects`, against the paper's definitions."""

from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import ROUNDING, Case, cases, make
from lowhop_dask.emulator.balls import find_balls
from lowhop_dask.emulator.connects import bridges
from lowhop_dask.emulator.levels import build_level
from lowhop_dask.graph.edges import even_bounds
from lowhop_dask.partition.arcs import to_arc_chunks


def blocks_of(case, count):
    """Split by id, without the compact order that would keep most balls inside one block."""
    return to_arc_chunks(case.graph()._chunked.chunks, even_bounds(case.n, count))


def radii(true, b):
    return np.sort(true, axis=1)[:, b - 1] if b <= len(true) else np.full(len(true), np.inf)


@given(cases(weights=("unit", "ties", "zeros", "integers")), st.integers(1, 20), st.integers(1, 4))
def test_open_and_closed_balls(case, b, count):
    sampled = np.random.default_rng(0).random(case.n) < 0.1
    true, (parts, _) = case.truth(), find_balls(blocks_of(case, count), sampled, b)
    radius = radii(true, b)
    for balls in parts:
        for own, (size, open_size) in enumerate(zip(balls.size, balls.open_size, strict=True)):
            v, members = balls.start + own, balls.member[own, :size]
            assert size == min(b, np.isfinite(true[v]).sum())
            np.testing.assert_array_equal(balls.distance[own, :size], true[v, members])
            assert set(members[:open_size]) == set(np.flatnonzero(true[v] < radius[v]))
            if case.w.all() and size == b > 1:
                assert sampled[members].any() == sampled[true[v] <= radius[v]].any()


@pytest.mark.parametrize("n", [500, 5000])
def test_exchanges_grow_with_the_log_of_the_ball_and_not_with_the_diameter(n):
    shuffled = np.random.default_rng(0).permutation(n)
    one_way = 1.001 ** np.arange(n - 1)
    case = Case(n, shuffled[:-1], shuffled[1:], one_way)
    assert 1 <= find_balls(blocks_of(case, 4), np.zeros(n, bool), 128)[1] <= 8


@pytest.mark.parametrize("weights", ["unit", "integers"])
def test_a_hub_of_degree_100_000(weights):
    case = make("star", 100_001, weights)
    em = lh.build_emulator(case.graph(2))
    assert em.graph.num_edges < 60 * case.n
    assert (em.distances(5) >= case.truth(5)).all()


@given(cases(), st.integers(1, 16), st.integers(1, 3), st.integers(0, 9))
def test_the_subemulator_is_a_strong_8_b_22_one(case, b, npartitions, seed):
    g, true = case.graph(npartitions), case.truth()
    sub = lh.subemulator(g, b, seed)
    low, high = 1 - ROUNDING, 1 + ROUNDING
    assert sub.graph.num_edges <= g.num_edges + case.n * b
    assert sub.graph.labels.tolist() == sub.vertices.tolist()

    to_leader = true[np.arange(case.n), sub.leader]
    np.testing.assert_allclose(sub.leader_distance, to_leader, rtol=ROUNDING)
    np.testing.assert_allclose(to_leader, true[:, sub.vertices].min(axis=1), rtol=ROUNDING)
    assert (to_leader <= radii(true, b) * high).all()

    inside = Case(len(sub.vertices), *sub.graph.edges()).truth()
    among = true[np.ix_(sub.vertices, sub.vertices)]
    assert ((among * low <= inside) & (inside <= 8 * among * high)).all()
    leader = np.searchsorted(sub.vertices, sub.leader)
    assert (
        inside[np.ix_(leader, leader)] <= (to_leader[:, None] + to_leader + 22 * true) * high
    ).all()


def test_samples_keep_few_vertices():
    g = make("grid", 10_000).graph()
    assert len(lh.subemulator(g, 32).vertices) < 0.16 * 10_000
    papers = lh.subemulator(g, 32, samples_per_ball=50 * np.log(10_000))
    assert 0.45 * 10_000 < len(papers.vertices) <= 0.75 * 10_000


def stretch_of_connects(case, sample, b, input_edges=True, ball_edges=True):
    draws = np.ones(case.n)
    draws[sample] = 0
    rng = SimpleNamespace(random=lambda _: draws)
    level = build_level(blocks_of(case, 1), np.arange(case.n), b, 1, rng, keep_finished=True)
    assert level.promoted.tolist() == sample
    [block], [balls] = level.graph.chunks, level.balls
    if not input_edges:
        block = block._replace(first_out=np.zeros_like(block.first_out))
    if not ball_edges:
        balls = balls._replace(open_size=np.zeros_like(balls.open_size))
    found = bridges(block, balls, level.leaders, np.arange(len(sample), dtype=np.uint32))
    return Case(len(sample), *found[:3]).truth(0)[-1] / case.truth(sample[0])[sample[-1]]


def test_a_comb_of_stars_needs_the_ball_edges():
    teeth, stalk, leaves = 20, 20, 500
    size = 1 + stalk + leaves
    parent = np.minimum(np.arange(size - 1), stalk)
    roots = np.arange(teeth) * size
    u = np.append(roots[:-1], roots[:, None] + parent)
    v = np.append(roots[1:], roots[:, None] + np.arange(1, size))
    case, sample = Case(teeth * size, u, v, np.ones(len(u))), (roots + size - 1).tolist()
    assert stretch_of_connects(case, sample, leaves) <= 8
    assert stretch_of_connects(case, sample, leaves, ball_edges=False) > 8


def test_two_stars_need_the_input_edges():
    u, v = [0] * 19 + [20] * 19 + [0], [*range(1, 20), *range(21, 40), 20]
    case = Case(40, np.array(u), np.array(v), np.array([1] * 38 + [2]))
    assert stretch_of_connects(case, [1, 21], 10) == 1
    assert stretch_of_connects(case, [1, 21], 10, input_edges=False) == np.inf
