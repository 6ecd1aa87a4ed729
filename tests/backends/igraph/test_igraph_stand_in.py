"""The wrapper in the place of its graph: operators, assignment, and changes from other threads."""

import copy
import operator
import os
import subprocess
import sys

import igraph
import pytest

import ig_lowhop
import lowhop_dask as lh
from ig_lowhop import conversion, solvers

BINARY = ["add", "sub", "mul", "and", "or"]
OPERANDS = [
    *(0, 1, 2, "a", (0, 1), [(0, 1), (1, 2)], [], [1, 2], ["a"], 1.5, None),
    *(igraph.Graph.Star(4), [igraph.Graph.Star(3)] * 2),
]


def ring():
    return igraph.Graph.Ring(5)


def shape(g):
    return g.vcount(), g.get_edgelist(), g.distances()


def outcome(function, *operands):
    try:
        return shape(function(*operands))
    except (TypeError, ValueError, igraph.InternalError) as error:
        return type(error)


@pytest.mark.parametrize("name", [*BINARY, *(f"i{name}" for name in BINARY)])
def test_operators_are_igraph_s(name, side):
    function = getattr(operator, f"__{name}__")
    for operand in OPERANDS:
        g, fast = ring(), ig_lowhop.wrap(ring(), 0)
        fast.distances()
        assert outcome(function, fast, operand) == outcome(function, g, operand)
        assert shape(fast) == shape(g)
    star, wrap = igraph.Graph.Star(4), ig_lowhop.wrap
    for operands in [(ring(), wrap(star)), (wrap(ring()), wrap(star))]:
        assert outcome(function, *operands) == outcome(function, ring(), star)


def test_an_assigning_operator_leaves_a_wrapper():
    fast = first = ig_lowhop.wrap(ring(), 0.5)
    fast += [(0, 2)]
    fast -= fast.es[0]
    assert fast is first
    fast += [fast]
    assert (fast.epsilon, fast.graph.ecount(), first.ecount()) == (0.5, 10, 5)


def test_other_special_methods_are_igraph_s():
    g = ring()
    fast = ig_lowhop.wrap(g)
    assert (shape(~fast), str(fast)) == (shape(~g), str(g))
    assert (bool(fast), bool(ig_lowhop.wrap(igraph.Graph()))) == (True, False)
    for function in (iter, len, lambda graph: 0 in graph):
        with pytest.raises(TypeError):
            function(fast)
    for duplicate in (copy.copy, copy.deepcopy):
        duplicate(fast).add_vertex()
        assert g.vcount() == 5
    special = {name for name, value in vars(igraph.Graph).items() if callable(value)}
    assert {name for name in special - {*dir(fast)} if name.endswith("__")} <= {"__coerce__"}


def test_the_graph_and_epsilon_can_be_replaced(side):
    fast = ig_lowhop.wrap(ring())
    assert fast.diameter() == 2
    fast.graph = igraph.Graph.Ring(9)
    for name, value in [("graph", None), ("epsilon", -1)]:
        with pytest.raises(lh.InputError, match=name):
            setattr(fast, name, value)
    assert (fast.diameter(), fast.distances(0, 4), fast.epsilon) == (4, [[4]], 0.01)


@pytest.mark.parametrize("side", ["arrays"], indirect=True)
def test_a_change_that_is_undone_during_a_conversion_leaves_no_trace(side, monkeypatch):
    g, convert = ring(), conversion.Converted

    def interrupted(*args):
        g.add_edge(0, 2)
        converted = convert(*args)
        g.delete_edges(5)
        return converted

    monkeypatch.setattr(conversion, "Converted", interrupted)
    assert ig_lowhop.wrap(g).distances(0, 2) == [[2]]


@pytest.mark.parametrize("side", ["arrays"], indirect=True)
@pytest.mark.parametrize("name", ["closeness", "eccentricity", "betweenness", "get_shortest_paths"])
def test_a_vertex_that_is_deleted_during_a_call_reaches_no_kernel(name, side, monkeypatch):
    g, kept = igraph.Graph.Ring(9), solvers.Solvers._kept
    monkeypatch.setattr(solvers.Solvers, "_kept", lambda self: g.delete_vertices(0) or kept(self))
    with pytest.raises(lh.InputError, match="changed during the call"):
        getattr(ig_lowhop.wrap(g), name)(8)


@pytest.mark.slow
def test_another_thread_frees_the_edges_during_the_comparison():
    job = """
import contextlib, sys, threading, igraph
from ig_lowhop.freshness import Structure
g = igraph.Graph.Lattice([200, 200])
last, structure = g.get_edgelist()[-1], Structure(g)
def change():
    for _ in range(40):
        g.delete_edges(g.ecount() - 1)
        g.add_edges([last])
sys.setswitchinterval(1e-6)
thread = threading.Thread(target=change)
thread.start()
while thread.is_alive():
    with contextlib.suppress(ValueError):
        structure.matches(g)
assert structure.matches(g)
"""
    returning_memory = os.environ | {"MALLOC_TRIM_THRESHOLD_": "65536"}
    subprocess.run([sys.executable, "-c", job], check=True, env=returning_memory)
