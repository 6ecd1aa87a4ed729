"""The wrapper against igraph itself: values, types, warnings and exceptions."""

import inspect
import math
import warnings
from itertools import pairwise, product

import igraph
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ig_lowhop
import lowhop_dask as lh
from graphs import assert_within, cases, make
from ig_lowhop import private

pytestmark = pytest.mark.usefixtures("module_side")

modes = st.sampled_from(["out", "in", "all", "ALL", igraph.IN])
weights = st.sampled_from([None, "w"])
SHARED_METHODS = [
    name for name in vars(ig_lowhop.WrappedGraph) if name[0] != "_" and hasattr(igraph.Graph, name)
]


def as_igraph(case):
    g = igraph.Graph(case.n, np.column_stack([case.u, case.v]).tolist(), case.directed)
    g.es["w"], g.vs["name"] = case.w.tolist(), [f"v{i}" for i in range(case.n)]
    return g


@st.composite
def igraphs(draw):
    kinds = ("unit", "ties", "zeros", "integers", "floats")
    return as_igraph(draw(cases(40, draw(st.booleans()), kinds)))


def vertices_of(g):
    one = st.integers(0, g.vcount()) | st.sampled_from([*g.vs["name"], "absent"])
    return one, st.none() | one | st.lists(one, max_size=5)


def outcome(graph, name, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return getattr(graph, name)(*args, **options), [warning.category for warning in caught]
        except (igraph.InternalError, ValueError, TypeError) as error:
            return error, []


def both(g, name, *args, **options):
    """The two results, or None if both calls failed alike."""
    ours, our_warnings = outcome(ig_lowhop.wrap(g, epsilon=0), name, *args, **options)
    theirs, their_warnings = outcome(g, name, *args, **options)
    assert our_warnings == their_warnings
    assert isinstance(ours, Exception) == isinstance(theirs, Exception), (name, ours, theirs)
    assert isinstance(ours, type(theirs)), (name, ours, theirs)
    return None if isinstance(theirs, Exception) else (ours, theirs)


def assert_alike(ours, theirs):
    assert type(ours) is type(theirs)
    if isinstance(theirs, list):
        for pair in zip(ours, theirs, strict=True):
            assert_alike(*pair)
    else:
        assert ours == pytest.approx(theirs, rel=1e-12, nan_ok=True)


@given(igraphs(), st.data(), weights, modes, st.booleans(), st.booleans())
def test_distances_and_measures(g, data, weight, mode, flag, other_flag):
    _, some = vertices_of(g)
    cutoff = data.draw(st.sampled_from([None, None, -1, 0, 1.5, 2, 700]))
    for name, args in [
        ("distances", (data.draw(some), data.draw(some), weight, mode)),
        ("closeness", (data.draw(some), mode, cutoff, weight, flag)),
        ("harmonic_centrality", (data.draw(some), mode, cutoff, weight, flag)),
        ("eccentricity", (data.draw(some), mode, weight)),
        ("radius", (mode, weight)),
        ("diameter", (flag, other_flag, weight)),
        ("average_path_length", (flag, other_flag, weight)),
    ]:
        if results := both(g, name, *args):
            assert_alike(*results)


@given(igraphs(), st.data(), modes, st.sampled_from([None, 2, 700]))
def test_closed_edges_are_as_if_deleted(g, data, mode, cutoff):
    closed = [e for e in range(g.ecount()) if data.draw(st.booleans()) and e % 2 == 0]
    kept = [e for e in range(g.ecount()) if e not in closed]
    g.es["w"] = [w or 1.0 for w in g.es["w"]]
    rest, wrapped = g.copy(), ig_lowhop.wrap(g, 0)
    rest.delete_edges(closed)
    g.es[closed]["w"] = math.inf
    for name, args in [
        ("distances", (None, None, "w", mode)),
        ("closeness", (None, mode, cutoff, "w")),
        ("harmonic_centrality", (None, mode, cutoff, "w")),
        ("eccentricity", (None, mode, "w")),
        ("radius", (mode, "w")),
        ("diameter", (True, True, "w")),
        ("average_path_length", (True, True, "w")),
        ("betweenness", (None, True, cutoff, "w")),
    ]:
        expected = getattr(rest, name)(*args)
        assert np.allclose(getattr(wrapped, name)(*args), expected, 1e-9, equal_nan=True), name
    loads = np.zeros(g.ecount())
    loads[kept] = rest.edge_betweenness(weights="w")
    assert np.allclose(wrapped.edge_betweenness(weights="w"), loads)
    for to, output in product((None, [g.vcount() - 1] * 2), ("vpath", "epath")):
        args = "get_shortest_paths", 0, to, "w", mode, output
        (ours, said), (theirs, expected) = outcome(wrapped, *args), outcome(rest, *args)
        if g.vcount():
            assert ([*map(bool, ours)], said) == ([*map(bool, theirs)], expected)


@given(igraphs(), st.data(), weights, modes)
def test_paths(g, data, weight, mode):
    one, some = vertices_of(g)
    v, to = data.draw(one), data.draw(some)
    if single := both(g, "get_shortest_path", v, data.draw(one), weight, mode):
        assert (single[0][:1], single[0][-1:]) == (single[1][:1], single[1][-1:])
    if not (by_edge := both(g, "get_shortest_paths", v, to, weight, mode, "epath")):
        return
    by_vertex = both(g, "get_shortest_paths", v, to, weight, mode, "vpath")
    w = g.es[weight] if weight else [1] * g.ecount()
    for edges, expected, vertices, ends in zip(*by_edge, *by_vertex, strict=True):
        assert sum(w[e] for e in edges) == pytest.approx(sum(w[e] for e in expected))
        assert (vertices[:1], vertices[-1:]) == (ends[:1], ends[-1:])
        assert [{*g.es[e].tuple} for e in edges] == [{*step} for step in pairwise(vertices)]
        assert all(type(i) is int for i in edges + vertices)


@pytest.mark.parametrize(
    ("name", "args"),
    [
        ("distances", (9,)),
        ("distances", (-1,)),
        ("distances", ("absent",)),
        ("distances", (0, [1, 1])),
        ("distances", (0, None, "absent")),
        ("distances", (0, None, [1])),
        ("distances", (0, None, {0: 1, 1: 2})),
        ("distances", (0, None, None, "sideways")),
        ("closeness", (0, 0)),
        ("distances", (0, None, None, "out", "magic")),
        ("get_shortest_path", (0, 1, None, "out", "vpath", 3)),
        ("get_shortest_path", (0, 1, None, "out", "other")),
        ("closeness", (0, "all", None, [0, 1])),
        ("eccentricity", (0, "all", [1, math.nan])),
    ],
)
def test_igraph_s_handlers_catch_the_errors(name, args):
    g = igraph.Graph([(0, 1), (1, 2)])
    with pytest.raises(type(outcome(g, name, *args)[0])):
        getattr(ig_lowhop.wrap(g), name)(*args)


@pytest.mark.parametrize("name", SHARED_METHODS)
@given(igraphs(), st.data(), st.booleans())
def test_every_argument_at_its_default_and_as_none(name, g, data, is_weighted):
    parameters = inspect.signature(getattr(ig_lowhop.wrap(g), name)).parameters
    vertex = st.integers(0, max(g.vcount() - 1, 0))
    given = {key: data.draw(vertex) for key, p in parameters.items() if p.default is p.empty}
    g.es["weight"] = g.es["w"]  # igraph does not use it unasked
    if is_weighted:
        given["weights"] = "w"
    for options in [given, *(given | {key: None} for key in parameters)]:
        if results := both(g, name, **options):
            if name.startswith("get_shortest_path"):
                results = [outline(g, paths, options.get("weights")) for paths in results]
            assert_alike(*results)


def outline(g, path, weight):
    """The ends and the length, which equally short paths share. Steps must follow the arcs."""
    if path and isinstance(path[0], list):
        return [outline(g, one, weight) for one in path]
    w = g.es[weight] if weight else [1] * g.ecount()
    steps = ({*g.incident(u, "out")} & {*g.incident(v, "in")} for u, v in pairwise(path))
    return [*path[:1], *path[-1:], float(sum(min(w[e] for e in edges) for edges in steps))]


def test_eccentricity_follows_the_arcs_by_default():
    assert ig_lowhop.wrap(igraph.Graph([(0, 1), (1, 2)], directed=True)).eccentricity() == [2, 1, 0]


@pytest.mark.parametrize("algorithm", ["Dijkstra", 0, 1, 2, 3])
def test_an_algorithm_by_name_or_number(algorithm):
    assert_alike(*both(igraph.Graph.Ring(4), "distances", algorithm=algorithm))


def test_a_graph_without_vertices():
    for name in (
        "distances",
        "closeness",
        "eccentricity",
        "radius",
        "diameter",
        "average_path_length",
    ):
        assert_alike(*both(igraph.Graph(), name))


def test_an_infinite_weight_is_no_edge():
    assert ig_lowhop.wrap(igraph.Graph([(0, 1)])).distances(0, 1, [math.inf]) == [[math.inf]]


def test_the_bound_on_a_graph_large_enough_to_index(module_side):
    g = as_igraph(make("grid", 2500, "close"))
    wrapped, sources = ig_lowhop.wrap(g, epsilon=0.1), range(0, 2500, 50)
    found, true = wrapped.distances(sources, weights="w"), g.distances(sources, weights="w")
    assert (found != true) == (module_side == "arrays")
    assert_within(found, true, 1.1)
    assert_within(g.closeness(sources, weights="w"), wrapped.closeness(sources, weights="w"), 1.1)
    path = wrapped.get_shortest_path(0, 2499, "w", output="epath")
    assert_within(sum(g.es[path]["w"]), true[0][-1], 1.1)


def swap_two_edges(g):
    """Keeps every count, degree and weight."""
    g.delete_edges([(0, 1), (3, 4)])
    g.add_edges([(0, 3), (1, 4)], {"w": [1, 1]})


@pytest.mark.parametrize("in_place", [True, False])
@pytest.mark.parametrize(
    "change",
    [
        lambda g: g.es[2].update_attributes(w=0.25),
        lambda g: g.add_edge(0, 3, w=1),
        lambda g: g.add_vertex(),
        lambda g: g.delete_vertices(1),
        lambda g: g.to_directed("acyclic"),
        swap_two_edges,
    ],
)
def test_every_change_is_seen(change, in_place, monkeypatch):
    if not in_place:
        monkeypatch.setattr(private, "is_layout_confirmed", lambda: False)
    g = igraph.Graph.Ring(6)
    g.es["w"] = 1
    wrapped = ig_lowhop.wrap(g)
    before = wrapped.distances(weights="w")
    change(g)
    assert before != wrapped.distances(weights="w") == g.distances(weights="w")


@pytest.mark.parametrize("kind", [list, np.array])
def test_a_change_to_a_sequence_of_weights_is_seen(kind):
    wrapped, w = ig_lowhop.wrap(igraph.Graph([(0, 1)])), kind([1.0])
    assert wrapped.diameter(weights=w) == 1
    w[0] = 3
    assert wrapped.diameter(weights=w) == 3


@pytest.mark.parametrize("directed", [False, True])
def test_transshipment_by_edge_id(directed):
    case = make("random", 60)
    g = as_igraph(case).connected_components().giant()
    if directed:
        g.to_directed("mutual")
    g.vs["demand"] = np.arange(g.vcount()) - (g.vcount() - 1) / 2
    flow = ig_lowhop.wrap(g).transship("demand", "w")
    u, v = np.array(g.get_edgelist()).T
    net = np.bincount(v, flow.values, g.vcount()) - np.bincount(u, flow.values, g.vcount())
    assert net == pytest.approx(g.vs["demand"], abs=1e-9)
    assert flow.cost == pytest.approx(np.abs(flow.values) @ g.es["w"])
    assert flow.cost <= 1.01 * np.dot(g.vs["demand"], flow.potential)
    assert not directed or min(flow.values) == 0


def test_the_emulator_and_the_decomposition_in_igraph_s_types():
    case = make("grid", 625)
    g = as_igraph(case)
    wrapped = ig_lowhop.wrap(g)
    emulator = wrapped.emulator("w")
    assert emulator.vs["name"] == g.vs["name"]
    expected = lh.build_emulator(case.graph()).distances(0)
    assert emulator.distances(0, weights="weight")[0] == pytest.approx(expected)
    clustering = wrapped.low_diameter_decomposition(0.005, "w", exact=True)
    assert isinstance(clustering, igraph.VertexClustering)
    assert 1 < len(clustering) < 625
    assert all(cluster.is_connected() for cluster in clustering.subgraphs())


def test_a_flow_follows_one_way_edges():
    ring = igraph.Graph([(1, 0), (2, 1), (0, 2), (0, 2)], directed=True)
    flow = ig_lowhop.wrap(ring).transship([-1, 1, 0], weights=[1, 1, 5, 2])
    assert (flow.values, flow.cost, flow.solver) == ([0, 1, 0, 1], 3, "simplex")
