"""Which solver answers, and that the answer does not depend on it."""

import logging
import math
import pickle
import subprocess
import sys
from fractions import Fraction

import igraph
import numpy as np
import pytest

import ig_lowhop
import lowhop_dask as lh
from graphs import assert_within, make

SIDE = 150
LAST = SIDE * SIDE - 1


@pytest.fixture
def grid():
    g = igraph.Graph.Lattice([SIDE, SIDE], circular=False)
    g.es["w"] = np.random.default_rng(0).integers(1, 100, g.ecount()).tolist()
    return g


@pytest.fixture
def solvers(caplog):
    """Those since it was last asked, in a process that has imported its kernels."""
    lh.Graph.from_edges([0], [1])
    caplog.set_level(logging.DEBUG, "lowhop")

    def since():
        names = [line.split("'")[1] for line in caplog.messages if " by solver " in line]
        caplog.clear()
        return names

    return since


@pytest.mark.parametrize("weights", [None, "w"])
@pytest.mark.parametrize(
    "call",
    [
        lambda g, w: g.get_shortest_path(0, 2, w),
        lambda g, w: g.get_shortest_path(5, 5, w, output="epath"),
        lambda g, w: g.distances(0, 2, w),
        lambda g, w: g.distances(range(8), [1, 2], w),
        lambda g, w: g.closeness(range(50), cutoff=3, weights=w),
        lambda g, w: g.harmonic_centrality(7, cutoff=3, weights=w),
    ],
)
def test_small_calls_stay_in_igraph(call, weights, grid, solvers):
    wrapped = ig_lowhop.wrap(grid)
    for _ in range(30):
        call(wrapped, weights)
    assert solvers() == ["igraph"] * 30


@pytest.mark.parametrize(
    "call",
    [
        lambda g: g.closeness(range(30), weights="w"),
        lambda g: g.closeness(range(30), cutoff=4000, weights="w"),
        lambda g: g.distances(range(30), [LAST], "w"),
        lambda g: g.diameter(),
    ],
)
def test_big_calls_convert_at_once(call, grid, solvers):
    call(ig_lowhop.wrap(grid))
    assert solvers() in (["bounds"], ["search"], ["shortcuts"])


@pytest.mark.parametrize("mode", ["out", "in", "all"])
def test_each_mode_of_a_directed_graph_is_indexed(mode, solvers):
    case = make("mesh", 2500, directed=True)
    g = igraph.Graph(case.n, np.column_stack([case.u, case.v]).tolist(), directed=True)
    g.es["w"] = case.w.tolist()
    wrapped, many = ig_lowhop.wrap(g, 0), range(0, 2500, 9)
    for ends in ((many, None), (many, [7, 1200])):
        assert_within(wrapped.distances(*ends, "w", mode), g.distances(*ends, "w", mode))
    assert wrapped.closeness(many, mode, weights="w") == pytest.approx(
        g.closeness(many, mode, weights="w"), nan_ok=True
    )
    edges = wrapped.get_shortest_path(60, 2400, "w", mode, "epath")
    assert [[case.w[edges].sum()]] == g.distances(60, 2400, "w", mode)
    assert solvers()[:3] == ["shortcuts"] * 3


def test_small_components_stay_in_igraph(solvers):
    ig_lowhop.wrap(igraph.Graph(20_000, [(0, 1)])).eccentricity()
    assert solvers() == ["igraph"]


def test_far_routes_earn_a_conversion_and_near_ones_set_it_aside(grid, solvers):
    wrapped = ig_lowhop.wrap(grid)

    def routes(target, count):
        for _ in range(count):
            wrapped.get_shortest_path(0, target, "w")
        return solvers()

    far = routes(LAST, 20)
    assert (far[0], far[-1]) == ("igraph", "search")
    for _ in range(150):
        wrapped.get_shortest_path(0, LAST)
    assert solvers()[-1] != "igraph"
    for _ in range(1000):  # until they have used up what the far ones saved
        wrapped.get_shortest_path(0, 1)
    assert solvers()[-6:] == ["igraph"] * 6
    for _ in range(2):
        wrapped.get_shortest_path(0, LAST)
    assert solvers()[1] != "igraph"


def test_a_change_before_every_call_rarely_converts(grid, solvers):
    wrapped = ig_lowhop.wrap(grid)
    for edge in range(60):
        grid.es[edge]["w"] += 1
        assert wrapped.distances(0, LAST, "w") == grid.distances(0, LAST, "w")
    assert 45 <= solvers().count("igraph") < 60


@pytest.mark.parametrize("closed", [math.inf, sys.float_info.max, 0.1])
def test_small_calls_stay_in_igraph_while_roads_close(grid, solvers, closed):
    grid.es["w"] = [w / 8 for w in grid.es["w"]]
    wrapped = ig_lowhop.wrap(grid)
    for vertex in range(1, 20_000, 2000):
        grid.es[grid.get_eid(vertex, vertex + 1)]["w"] = closed
        assert wrapped.get_shortest_path(vertex, vertex + 1, "w") == grid.get_shortest_path(
            vertex, vertex + 1, "w"
        )
        assert wrapped.closeness(vertex, cutoff=20.01, weights="w") == pytest.approx(
            grid.closeness(vertex, cutoff=20.01, weights="w")
        )
    assert solvers() == ["igraph"] * 20
    grid.es[30_000]["w"] = -1
    with pytest.raises(lh.InputError, match="edge 30000"):
        wrapped.closeness(0, cutoff=20, weights="w")


def test_a_small_job_imports_no_kernels():
    job = """
import sys, igraph, ig_lowhop
g = igraph.Graph.Lattice([40, 40])
g.es["w"] = 2.5
fast = ig_lowhop.wrap(g)
fast.get_shortest_path(0, 820, "w"), fast.distances(0), fast.closeness(cutoff=5, weights="w")
assert fast.diameter() == 40
assert not {"numba", "dask"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", job], check=True)


@pytest.mark.parametrize("kind", [list, np.array])
def test_either_side_reads_weights_alike(kind, side):
    path = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)], directed=True))
    assert path.closeness(0, cutoff=0.1, weights=kind([0.1, 0.2])) == 10
    assert path.closeness(0, cutoff=0.3, weights=kind([0.1, 0.2])) == 10
    assert path.harmonic_centrality(0, weights=kind([1e-20, 1e-20])) == pytest.approx(7.5e19)
    with pytest.warns(RuntimeWarning, match="reach"):
        assert path.get_shortest_path(0, 2, kind([1, math.inf])) == []
    for bad, cause in [(-1, "negative"), (None, "not a number"), (Fraction(1, 10**400), "range")]:
        with pytest.raises(lh.InputError, match=cause):
            path.distances(0, weights=kind([1, bad]))
    with pytest.raises(lh.InputError, match="edge 1 has weight 0"):
        path.closeness(weights=kind([1, 0]))
    assert pickle.loads(pickle.dumps(path)).distances(0, 2, kind([1, 2])) == [[3]]
