"""igraph's internals are where the backend expects them, and it does without them if they move."""

import ctypes
import logging

import igraph
import numpy as np
import pytest

import ig_lowhop
from graphs import make
from ig_lowhop import private


@pytest.fixture(autouse=True)
def probe_again():
    private.is_layout_confirmed.cache_clear()
    yield
    private.is_layout_confirmed.cache_clear()


@pytest.mark.parametrize("directed", [False, True])
def test_this_release_keeps_its_edges_where_they_are_read(directed):
    assert private.is_layout_confirmed(), (
        f"igraph {igraph.__version__} has moved `_raw_pointer` or the fields of `igraph_t`; "
        "update ig_lowhop/private.py"
    )
    case = make("random", 50, directed=directed)
    g = igraph.Graph(case.n, np.column_stack([case.u, case.v]).tolist(), directed)
    u, v = (np.frombuffer(column, np.int64) for column in private.copy_ends(g))
    assert list(zip(u.tolist(), v.tolist(), strict=True)) == g.get_edgelist()
    sources, _ = private._columns(g)
    g.delete_edges(range(1, g.ecount()))  # which moves them
    assert private._MEMORY[sources] == u[:1].tobytes()


def with_pointer(function):
    return igraph, "GraphBase", type("GraphBase", (), {"_raw_pointer": function})


def with_fields(*fields):
    return private, "_Head", type("Head", (ctypes.Structure,), {"_fields_": fields})


def unmapped_columns(graph):
    return [slice(8, 8 + 8 * graph.ecount())] * 2


N, DIRECTED, U, V = private._Head._fields_
MOVES = {
    "no pointer": (igraph, "GraphBase", object),
    "not a number": with_pointer(lambda graph: object()),
    "a pointer elsewhere": with_pointer(lambda graph: 8),
    "a new field": with_fields(N, DIRECTED, ("new", ctypes.c_int64), U, V),
    "swapped ends": with_fields(N, DIRECTED, V, U),
    "unmapped vectors": (private, "_columns", unmapped_columns),
}


@pytest.mark.parametrize("side", ["arrays"], indirect=True)
@pytest.mark.parametrize("move", MOVES)
def test_another_layout_gets_the_public_edge_list(move, side, monkeypatch, caplog):
    g = igraph.Graph([(0, 1), (1, 2)], directed=True)
    monkeypatch.setattr(*MOVES[move])
    with caplog.at_level(logging.INFO, "lowhop"):
        wrapped = ig_lowhop.wrap(g)
        assert wrapped.distances(0) == [[0, 1, 2]]
    assert "unknown layout" in caplog.text
    g.add_edge(0, 2)
    assert wrapped.distances(0) == [[0, 1, 1]]
