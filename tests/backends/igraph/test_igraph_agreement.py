"""Every method gives the same answer, within its bound, whichever solver runs."""

import logging
import math
import warnings
from contextlib import contextmanager

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ig_lowhop
import lowhop_dask as lh
from ig_lowhop.work import Costs
from lowhop_dask.api import choice, measure_solvers
from lowhop_dask.measures.betweenness import solve
from lowhop_dask.search.exact import Searcher

ARRAYS, DEEP = (Costs, "saving", lambda *_: 1e12), (Searcher, "is_shallow", False)
# The thresholds that give a small graph to each solver.
SOLVERS = {
    "igraph": [(Costs, "saving", lambda *_: 0)],
    "search": [ARRAYS],
    "shortcuts": [
        *(ARRAYS, DEEP, (choice, "SMALL_GRAPH", 0)),
        *((choice, "_SEARCHES_PER_INDEX", 0), (choice, "_LARGEST_USEFUL_CORE", 1)),
    ],
    "bounds": [ARRAYS, DEEP, (measure_solvers, "_FEWEST_BOUNDED", 1)],
    "counting": [
        *(ARRAYS, (solve, "_BUILD_AT_LEAST", -1)),
        *((solve, "_SAMPLED_SOURCES", 1), (solve, "_BY_SWEEPS", 1e-15)),
    ],
}
PALETTES = [
    [1, 2, 3],
    [0, 1, 2],
    [1, 2, math.inf],
    [0.1, 0.2, 0.3],
    [1e-12, 2e-12, 3e-12],
    [1e-6, 2e-6, 1.00001e-6],
    [1e-13, 1, 100.0],
    [1, 2, 1 + 1e-13, 1 + 1e-7],
    [10**11, 10**11 + 1, 2 * 10**11],
    [1e-300, 1, 1e150],
]


@contextmanager
def answering(solver):
    with pytest.MonkeyPatch.context() as patch, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Couldn't reach")
        for setting in SOLVERS[solver]:
            patch.setattr(*setting)
        yield


@st.composite
def awkward_graphs(draw):
    n = draw(st.integers(1, 9))
    edges = draw(st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), min_size=1, max_size=20))
    g = igraph.Graph(n, edges + edges[::4], draw(st.booleans()))
    weight = st.sampled_from(draw(st.sampled_from(PALETTES)))
    g.es["w"] = [draw(weight) for _ in g.es]
    return g


def answer(solver, g, epsilon, name, options):
    """As an array, with paths as their lengths; None for a refusal."""
    try:
        with answering(solver):
            found = getattr(ig_lowhop.wrap(g, epsilon), name)(**options)
    except lh.InputError:
        return None
    if name.startswith("get_"):
        w = g.es["w"] if options["weights"] else [1] * g.ecount()
        paths = found if name.endswith("s") else [found]
        found = [sum(w[edge] for edge in path) if path else math.inf for path in paths]
    return np.array(found, float)


@given(awkward_graphs(), st.data(), st.sampled_from([0, 0.2]))
def test_every_method_by_every_solver(g, data, epsilon):
    draw, vertex = data.draw, st.integers(0, g.vcount() - 1)
    some = st.none() | st.lists(vertex, max_size=4).map(lambda ids: ids + ids[:2])
    mode = {"mode": draw(st.sampled_from(["out", "in", "all"]))}
    directed, unconn = {"directed": draw(st.booleans())}, {"unconn": draw(st.booleans())}
    cutoff = {"cutoff": draw(st.none() | st.sampled_from([*g.es["w"], 3 * g.es[0]["w"]]))}
    vertices, ends = {"vertices": draw(some)}, {"sources": draw(some), "targets": draw(some)}
    route = mode | {"v": draw(vertex), "output": "epath"}
    weights = {"weights": draw(st.sampled_from(["w", "w", "w", None]))}
    above, below, exact = (1, 1 + epsilon), (1 / (1 + epsilon), 1), (1, 1)
    for name, options, (least, most) in [
        ("distances", mode | {"source": draw(some)}, above),
        ("get_shortest_path", route | {"to": draw(vertex)}, above),
        ("get_shortest_paths", route | {"to": draw(some)}, above),
        ("eccentricity", mode | vertices, above),
        ("average_path_length", directed | unconn, above),
        ("closeness", mode | vertices | cutoff, below),
        ("harmonic_centrality", mode | vertices | cutoff, below),
        ("radius", mode, exact),
        ("diameter", directed | unconn, exact),
        ("betweenness", directed | vertices | ends, exact),
        ("betweenness", directed | cutoff, exact),
        ("edge_betweenness", directed | ends, exact),
        ("edge_betweenness", directed | cutoff, exact),
    ]:
        true, *others = (answer(s, g, epsilon, name, options | weights) for s in SOLVERS)
        for solver, found in zip([*SOLVERS][1:], others, strict=True):
            note = solver, name, options | weights, g.get_edgelist(), g.es["w"], found, true
            assert np.shape(found) == np.shape(true), note
            assert (found is None) == (true is None), note
            if true is not None:
                slack = 1e-9 * name.endswith("betweenness")
                low, high = true * least * (1 - 1e-11) - slack, true * most * (1 + 1e-11) + slack
                is_within = (low <= found) & (found <= high)
                assert (is_within | np.isnan(found) & np.isnan(true)).all(), note


@pytest.mark.parametrize("solver", SOLVERS)
def test_each_solver_is_reached(solver, caplog):
    fast = ig_lowhop.wrap(igraph.Graph.Lattice([3, 3], circular=False))
    with caplog.at_level(logging.DEBUG, "lowhop"), answering(solver):
        fast.eccentricity(), fast.betweenness()
    assert f"by solver '{solver}'" in caplog.text


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", ["betweenness", "edge_betweenness"])
def test_a_repeated_source_counts_each_time_and_a_target_once(name, solver):
    g = igraph.Graph.Lattice([6, 6], circular=False)
    ends = {"sources": [*range(36)] * 2 + [7] * 20, "targets": [3, 3, 30]}
    with answering(solver):
        assert getattr(ig_lowhop.wrap(g), name)(**ends) == pytest.approx(getattr(g, name)(**ends))


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("unit", "excess", "share"),
    [(1, 5e-10, 0.5), (1, 7e-10, 1), (1e-6, 1e-6, 0.5), (1e-6, 1e-3, 1), (1e-12, 1e-3, 1)],
)
def test_ties_are_igraph_s_unless_they_hold_a_whole_edge(unit, excess, share, solver):
    diamond = ig_lowhop.wrap(igraph.Graph([(0, 1), (0, 2), (1, 3), (2, 3)], directed=True))
    with answering(solver):
        assert diamond.betweenness(1, weights=[unit] * 3 + [unit * (1 + excess)]) == share


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_edge_that_is_lighter_than_a_tie(solver):
    path = ig_lowhop.wrap(igraph.Graph.Ring(5, circular=False))
    with answering(solver):
        assert path.betweenness(weights=[1, 1e-12, 1, 1]) == [0, 3, 4, 3, 0]


@pytest.mark.parametrize("solver", SOLVERS)
def test_a_parallel_edge_ties_with_a_whole_one(solver):
    pair = ig_lowhop.wrap(igraph.Graph([(0, 1), (0, 1)]))
    with answering(solver):
        assert pair.edge_betweenness(weights=[1, 1 + 1e-13]) == [0.5, 0.5]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("name", "units"),
    [("eccentricity", [3, 2, 3]), ("radius", 2), ("diameter", 3), ("average_path_length", 2)],
)
def test_tiny_weights_keep_their_digits(name, units, solver):
    path, unit = ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)]), 0), 2.0**-70
    with answering(solver):
        assert np.divide(getattr(path, name)(weights=[unit, 2 * unit]), unit).tolist() == units
