from concurrent.futures import ThreadPoolExecutor

import dask
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import lowhop_dask as lh
from graphs import Case, assert_within, cases, data_file, make
from lowhop_dask.graph.edges import take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.partition.placed import PlacedEdges
from lowhop_dask.shortcuts.cluster.partitioned import PartitionedIndex
from lowhop_dask.shortcuts.cluster.pieces import make_piece
from lowhop_dask.shortcuts.construct.build import contract_tree, stretch_of
from lowhop_dask.shortcuts.construct.contract import Goal, Survivors, contract_chunk

EPSILONS = [0, 0.01, 0.1, 1]


either = cases(400) | cases(400, directed=True)
both_kinds = pytest.mark.parametrize("directed", [False, True])


def rows(index, sources, targets=None, reverse=False):
    out = np.empty((len(sources), index.num_vertices if targets is None else len(targets)))
    engine = index._engine.reversed() if reverse else index._engine
    engine.rows(np.array(sources, np.uint32), targets, out)
    return out


def check_every_query(case, index, epsilon, num_sources=20):
    sources = np.unique(np.linspace(0, case.n - 1, num_sources).astype(np.uint32))
    true = case.truth(sources)
    assert_within([index.distances(s) for s in sources], true, 1 + epsilon)
    assert_within(index.distances(sources[:3]), true[:3].min(axis=0), 1 + epsilon)
    assert_within(rows(index, sources), true, 1 + epsilon)
    few = np.random.default_rng(0).integers(0, case.n, case.n // 40).astype(np.uint32)
    assert_within(rows(index, sources, few), true[:, few], 1 + epsilon)
    back = case.reversed().truth(sources)
    assert_within(index.distances(sources[-1], reverse=True), back[-1], 1 + epsilon)
    assert_within(rows(index, sources, few, reverse=True), back[:, few], 1 + epsilon)
    us, vs = np.repeat(sources, case.n), np.tile(np.arange(case.n), len(sources))
    assert_within(index.pair_distances(us, vs), true.ravel(), 1 + epsilon)
    for row, t in enumerate(np.random.default_rng(0).integers(0, case.n, len(sources)).tolist()):
        s = int(sources[row])
        case.check_path(index.path(s, t), s, t, true[row, t], 1 + epsilon)


@pytest.mark.parametrize("epsilon", EPSILONS)
@given(case=either, npartitions=st.sampled_from([1, 2, 5]), seed=st.integers(0, 9))
def test_the_guarantee(case, npartitions, seed, epsilon):
    check_every_query(case, lh.build_index(case.graph(npartitions), epsilon, seed), epsilon)


@pytest.mark.slow
@pytest.mark.parametrize("epsilon", EPSILONS)
@given(case=either, num_chunks=st.integers(2, 6), noise=st.sampled_from([0.01, 0.1, 1]))
def test_any_split_of_the_edges_is_correct(case, num_chunks, noise, epsilon):
    graph, rng = case.graph()._chunked, np.random.default_rng(0)
    edges = graph.gather()
    owner = np.arange(len(edges.u)) * num_chunks // max(len(edges.u), 1)
    owner = np.where(rng.random(len(owner)) < noise, rng.integers(0, num_chunks, len(owner)), owner)
    position = rng.permutation(case.n).astype(np.uint32)
    placed = PlacedEdges(position[edges.u], position[edges.v], edges.w, edges.u, edges.v)
    chunks = [take(placed, owner == number) for number in range(num_chunks)]
    tree = contract_tree(chunks, case.n, stretch_of(epsilon), make_piece, graph.directed)
    in_pieces = PartitionedIndex(tree, case.n)
    whole, labels = in_pieces.portable(), Labels(range(case.n))
    check_every_query(case, lh.ShortcutIndex(whole, epsilon, labels), epsilon)
    check_every_query(case, lh.ShortcutIndex(in_pieces, epsilon, labels), epsilon, num_sources=2)
    source = np.array([case.n // 2], np.uint32)
    np.testing.assert_array_equal(in_pieces.distances(source), whole.distances(source))


@pytest.mark.parametrize("epsilon", EPSILONS)
@pytest.mark.parametrize("weights", ["close", "zeros", "floats"])
@both_kinds
def test_graphs_deep_enough_for_transit_labels(weights, epsilon, directed):
    case = make("torn" if weights == "zeros" else "mesh", 6400, weights, directed=directed)
    index = lh.build_index(case.graph(3), epsilon)
    check_every_query(case, index, epsilon, num_sources=5)
    if (weights, epsilon, directed) == ("close", 0, True):
        return  # too few links can go, so this top is searched and has no labels
    assert len(index._engine._access_nodes()[0].summits) == case.n
    index = lh.build_index(case.graph(3), epsilon)
    targets = np.arange(0, case.n, 7)
    assert_within(index.pair_distances(0 * targets, targets), case.truth(0)[targets], 1 + epsilon)
    assert index._engine.hierarchy.top_size < len(index._engine._access_nodes()[0].summits) < case.n


@pytest.mark.parametrize("npartitions", [1, 3])
@both_kinds
def test_a_graph_that_fills_in_keeps_a_large_core(npartitions, directed):
    case = make("random", 12_000, directed=directed)
    index = lh.build_index(case.graph(npartitions), 0.1)
    assert index._engine.hierarchy.core_size > case.n // 4
    assert_within(rows(index, [0, 1, 2]), case.truth([0, 1, 2]), 1.1)
    true = case.truth(7)
    assert_within(index.distances(7), true, 1.1)
    assert_within(index.pair_distances([7] * 300, range(300)), true[:300], 1.1)
    case.check_path(index.path(7, 8), 7, 8, true[8], 1.1)


@pytest.mark.parametrize("weights", ["close", "floats", "ties"])
@pytest.mark.parametrize("stretch", [1.01, 1.1, 2])
@both_kinds
def test_the_error_account_balances(weights, stretch, directed):
    """Far sharper than the guarantee itself, which real errors seldom come near."""
    case = make("mesh", 2500, weights, directed=directed)
    ids, spans = np.arange(case.n, dtype=np.uint32), np.zeros((2, case.n), np.uint16)
    vertices = Survivors(ids, np.zeros(case.n, np.int32), *spans)
    _, left = contract_chunk(
        case.graph()._chunked.gather(), vertices, 0, Goal(stretch, 300, np.inf, directed)
    )
    u, v, w, floor, _ = left.links
    if directed:
        u, v, w, floor = np.append(u, v), np.append(v, u), w.T.ravel(), floor.T.ravel()
    assert (w <= stretch * floor * (1 + 1e-12)).all()
    true = case.truth(left.vertices.id)[:, left.vertices.id]
    assert (Case(len(true), u, v, floor, directed).truth() <= true * (1 + 1e-12)).all()
    assert (Case(len(true), u, v, w, directed).truth() >= true * (1 - 1e-12)).all()


def test_epsilon_drops_edges():
    case = make("mesh", 2500, "floats")
    exact, loose = (lh.build_index(case.graph(), epsilon) for epsilon in (0, 0.1))
    assert len(loose._engine.hierarchy.head) < 0.9 * len(exact._engine.hierarchy.head)
    assert (loose.distances(0) > 1.001 * exact.distances(0)).any()


@both_kinds
def test_routes_across_a_core_of_zero_weights(directed):
    """Every step in it is as good as any other, so some circle and some end blind."""
    rng = np.random.default_rng(0)
    u, v = rng.integers(0, 150, (2, 900))
    case = Case(150, u, v, rng.choice([0.0, 0.0, 1.0], 900), directed)
    check_every_query(case, lh.build_index(case.graph(), 0), 0, num_sources=150)


def test_a_route_of_more_steps_than_unpacking_first_has_room_for():
    g = lh.Graph.from_edges(np.arange(30_000), np.arange(1, 30_001))
    path = lh.build_index(g).path(30_000, 0)
    assert path.length == 30_000
    assert (path.vertices == np.arange(30_001)[::-1]).all()


def test_hubs():
    leaves = np.arange(2, 30_000)
    u, v = np.repeat([0, 1], len(leaves)), np.tile(leaves, 2)
    case = Case(30_000, u, v, np.random.default_rng(0).integers(1, 10**6, len(u)))
    assert_within(lh.build_index(case.graph(2), 0).distances(5), case.truth(5))


def test_lanes_are_narrow_only_where_every_route_fits():
    for weight, dtype in [(1000, np.int32), (2**22, np.float64), (0.5, np.float64)]:
        g = lh.Graph.from_edges(np.arange(999), np.arange(1, 1000), np.full(999, weight))
        index = lh.build_index(g)
        assert index._engine._whole_sweep.weight.dtype == dtype
        assert rows(index, [0])[0, -1] == 999 * weight


@pytest.mark.parametrize("epsilon", EPSILONS)
@both_kinds
def test_every_scheduler_builds_the_same_index(on_cluster, epsilon, directed):
    case = make("torn", 3000, "floats", directed=directed)
    threaded = lh.build_index(case.graph(3), epsilon)
    with dask.config.set(scheduler="sync"):
        serial = lh.build_index(case.graph(3), epsilon)
    with on_cluster():
        distributed = lh.build_index(case.graph(3), epsilon)
    for other in (serial, distributed):
        np.testing.assert_equal(other._engine.sides, threaded._engine.sides)
    check_every_query(case, distributed, epsilon, num_sources=4)


def test_queries_from_several_threads():
    case = make("grid", 10_000)
    index = lh.build_index(case.graph())

    def ask(s):
        return index.distances(s), index.path(s, 77).vertices, index.pair_distances([s], [9000])

    with ThreadPoolExecutor(4) as pool:
        np.testing.assert_equal(list(pool.map(ask, range(200))), list(map(ask, range(200))))


@pytest.mark.slow
def test_new_york():
    g = lh.read_graph(data_file("USA-road-d.NY.gr.gz"))
    case = Case(g.num_vertices, *g.edges())
    check_every_query(case, lh.build_index(g), 0.01, num_sources=2)
