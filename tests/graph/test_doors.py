"""Values that NumPy would quietly turn into others, and messages that name the cure."""

from decimal import Decimal
from fractions import Fraction

import dask.array
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import lowhop_dask as lh


@pytest.mark.parametrize("kind", [list, dask.array.from_array])
def test_the_ends_of_an_infinite_edge_are_vertices(kind):
    g = lh.Graph.from_edges(*(kind(np.array(c)) for c in ([0, 1], [1, 2], [1, np.inf])))
    assert lh.distances(g, 0).tolist() == [0, 1, np.inf]


@pytest.mark.parametrize("kind", [np.ma.array, dask.array.ma.masked_array])
def test_a_mask_is_never_ignored(kind):
    masked = kind(np.array([1, 2]), mask=[False, True])
    with pytest.raises(lh.InputError, match=r"edge \(1, 2\) has a masked weight"):
        lh.Graph.from_edges([0, 1], [1, 2], masked)
    with pytest.raises(lh.InputError, match="masked vertex id at position 1"):
        lh.Graph.from_edges([0, 1], masked)
    assert lh.Graph.from_edges([0, 1], [1, 2], kind(np.array([1, 2]))).num_edges == 2


@pytest.mark.parametrize(
    "weight",
    [
        Decimal("1e400"),
        Decimal("1e-400"),
        10**400,
        -(10**5000),
        Fraction(10**400, 3),
        Decimal("sNaN"),
    ],
    ids=lambda weight: type(weight).__name__,
)
def test_a_weight_that_no_float_holds(weight):
    G = nx.Graph([(0, 1, {"weight": 1}), (1, 2, {"weight": weight})])
    for call in (
        lambda: lh.Graph.from_edges([0, 1], [1, 2], [1, weight]),
        lambda: lh.Graph.from_networkx(G),
    ):
        with pytest.raises(lh.InputError, match=r"edge \(1, 2\) has"):
            call()


def test_wide_types_that_a_float_does_hold():
    g = lh.Graph.from_edges([0, 1, 2], [1, 2, 3], [Decimal(0), 2**70, Decimal("inf")])
    assert lh.distances(g, 0).tolist() == [0, 0, 2**70, np.inf]
    with pytest.raises(lh.InputError, match="epsilon must be finite"):
        lh.distances(g, 0, 10**400)


def test_messages_name_the_cure():
    frame = pd.DataFrame({"source": ["ATL"], "target": ["SFO"]})
    with pytest.raises(lh.InputError, match="from_dataframe"):
        lh.distances(frame, [0])
    g = lh.Graph.from_dataframe(frame)
    for call in (lambda: lh.shortest_path(g, "ATL", "SFO"), lambda: lh.distances(g, ["ATL"])):
        with pytest.raises(lh.InputError, match=r"g\.ids"):
            call()
    assert lh.shortest_path(g, *g.ids(["ATL", "SFO"])).length == 1


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_an_undirected_view_of_unequal_opposite_arcs(kind):
    D = kind()
    D.add_weighted_edges_from([(0, 1, 9), (1, 0, 1), (1, 2, 1), (2, 1, 7), (3, 2, 2)])
    view = D.to_undirected(as_view=True)
    g, options = lh.Graph.from_networkx(view), {"backend": "lowhop", "solver": "search"}
    for s in view:
        true = nx.single_source_dijkstra_path_length(view, s)
        assert nx.single_source_dijkstra_path_length(view, s, **options) == true
        assert {t: nx.dijkstra_path_length(view, s, t, **options) for t in view} == true
        assert {t: lh.shortest_path(g, *g.ids([s, t])).length for t in view} == true
