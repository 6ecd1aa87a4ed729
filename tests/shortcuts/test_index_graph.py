"""`index.graph`: the index's arcs as an emulator."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import Case, assert_within, cases, grid_edges, make
from lowhop_dask.emulator.rounds import shortest_forest
from lowhop_dask.graph.edges import even_bounds
from lowhop_dask.partition.arcs import to_arc_chunks


def distances_in(g):
    return Case(g.num_vertices, *g.edges(), g.directed).truth()


def rounds_in(g):
    arcs = to_arc_chunks(g._chunked.chunks, even_bounds(g.num_vertices, 1))
    return shortest_forest(arcs, np.where(np.arange(g.num_vertices), np.inf, 0))[2]


@given(cases() | cases(directed=True), st.integers(1, 3), st.sampled_from([0, 0.1]))
def test_its_stretch(case, npartitions, epsilon):
    index = lh.build_index(case.graph(npartitions), epsilon)
    assert_within(distances_in(index.graph), case.truth(), 1 + epsilon)


def test_few_hops_on_a_long_strip():
    g = lh.Graph.from_edges(*grid_edges(1000, 10))
    assert rounds_in(lh.build_index(g, 0).graph) < 50 < 1000 < rounds_in(g)


@pytest.mark.parametrize("directed", [False, True])
def test_it_stays_in_chunks_on_a_cluster(on_cluster, directed):
    case = make("torn", 900, directed=directed)
    with on_cluster():
        emulator = lh.build_index(case.graph_on_workers(3), 0.1).graph
        assert not emulator._chunked.is_local
        assert emulator.npartitions >= 3
        assert_within(distances_in(emulator), case.truth(), 1.1)
