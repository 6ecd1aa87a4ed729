"""The task graphs of a cluster's queries, run in this process on awkward graphs."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from graphs import assert_within, cases, make
from lowhop_dask.graph.edges import take
from lowhop_dask.partition.placed import PlacedEdges
from lowhop_dask.runtime.tasks import fetch
from lowhop_dask.search.engine import SearchCount
from lowhop_dask.search.regional import RegionSearcher
from lowhop_dask.shortcuts.cluster import partitioned
from lowhop_dask.shortcuts.cluster.pieces import make_piece
from lowhop_dask.shortcuts.construct.build import MergeTree, contract_tree
from tables import within

pytestmark = pytest.mark.slow


def in_regions(case, count):
    graph = case.graph(count)._chunked
    return RegionSearcher(graph.chunks, case.n, graph.num_edges, graph.directed, SearchCount())


def in_pieces(case, count, has_top=True):
    graph = case.graph()._chunked
    u, v, w = graph.gather()
    owner = np.arange(len(u)) * count // max(len(u), 1)
    chunks = [take(PlacedEdges(u, v, w, u, v), owner == number) for number in range(count)]
    levels, roots, table_size = contract_tree(chunks, case.n, 1.0, tuple, graph.directed)
    if count > 3:  # as if the leaves were too large to merge
        levels, roots, table_size = levels[:1], [left for _, left in levels[0]], -1
    tree = MergeTree([[*map(make_piece, level)] for level in levels], roots, table_size)
    index = partitioned.PartitionedIndex(tree, case.n)
    index._tree.has_top, index._tree.fits = has_top, lambda: False
    return index


ENGINES = {
    "regions": in_regions,
    "pieces": in_pieces,
    "core in rounds": lambda case, count: in_pieces(case, count, has_top=False),
}


def check_engine(case, engine, true, cutoff):
    rng = np.random.default_rng(0)
    sources, targets = rng.integers(0, case.n, (2, 9 if engine.num_lanes > 1 else 2), np.uint32)
    nearest = within(true[sources].min(axis=0), cutoff)
    assert_within(engine.distances_within(sources, cutoff), nearest)
    assert_within(engine.vector(sources, cutoff).gather(), nearest)
    assert_within(engine.matrix(sources, None), true[sources])
    assert_within(engine.matrix(sources, targets), true[np.ix_(sources, targets)])
    rows, totals = within(true[sources], cutoff), engine.totals(sources, cutoff, False)
    assert totals.reached.tolist() == np.isfinite(rows).sum(axis=1).tolist()
    assert_within(totals.length, rows.sum(axis=1, where=rows < np.inf))
    assert_within(totals.farthest, rows.max(axis=1, initial=0, where=rows < np.inf))
    return sources, targets


@pytest.mark.parametrize("kind", ENGINES)
@settings(max_examples=25)
@given(case=cases(60) | cases(60, directed=True), count=st.integers(1, 5), is_cut=st.booleans())
def test_every_query(kind, case, count, is_cut):
    engine, true = ENGINES[kind](case, count), case.truth()
    cutoff = 1.0001 * np.median(true[true < np.inf]) if is_cut else np.inf
    check_engine(case, engine.reversed(), true.T, cutoff)
    sources, targets = check_engine(case, engine, true, cutoff)
    for s, t, path in zip(sources, targets, engine.paths(sources, targets), strict=True):
        case.check_path(path, s, t, true[s, t])
    if kind != "regions":
        assert_within(engine.pair_distances(sources, targets), true[sources, targets])


@pytest.mark.parametrize("directed", [False, True])
def test_many_excerpts_give_the_bits_of_the_whole_index(monkeypatch, directed):
    for name, value in (("_ENDS", 16), ("_ROWS", 8), ("_PATHS", 16)):
        monkeypatch.setattr(partitioned, name, value)
    case = make("torn", 2500, "floats", directed=directed)
    index, (sources, targets) = (
        in_pieces(case, 3),
        np.arange(2500, dtype="u4").reshape(2, -1)[:, ::31],
    )
    blocks = index.blocks(sources, targets, np.inf)
    assert (len(blocks.heights), len(blocks.widths)) == (6, 3)
    found, true = np.block([fetch(row) for row in blocks.grid]), case.truth(sources)[:, targets]
    np.testing.assert_array_equal(found, index._tree.whole.matrix(sources, targets))
    assert_within(found, true)
    assert_within(index.pair_distances(sources, targets), true.diagonal())
    for i, path in enumerate(index.paths(sources, targets)):
        case.check_path(path, sources[i], targets[i], true[i, i])
