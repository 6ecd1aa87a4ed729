"""Awkward graphs, and independent answers about them."""

import os
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import dask.array
import networkx as nx
import numpy as np
import pytest
import scipy.sparse
from hypothesis import strategies as st
from scipy.sparse.csgraph import dijkstra

import lowhop_dask as lh

ROUNDING = 1e-12


@dataclass(repr=False)
class Case:
    """An edge list as a user might give it: loops, parallel edges and all."""

    n: int
    u: np.ndarray
    v: np.ndarray
    w: np.ndarray
    directed: bool = False

    def __repr__(self):
        edges = np.column_stack([self.u, self.v, self.w])[:30].tolist()
        return f"Case({self.n} vertices, {len(self.u)} edges, starting {edges})"

    def graph(self, npartitions=1):
        return lh.Graph.from_edges(self.u, self.v, self.w, self.n, self.directed, npartitions)

    def graph_on_workers(self, npartitions):
        columns = (dask.array.from_array(c, len(c) // 2 + 1) for c in (self.u, self.v, self.w))
        return lh.Graph.from_edges(*columns, self.n, self.directed, npartitions)

    def reversed(self):
        return Case(self.n, self.v, self.u, self.w, self.directed)

    def lightest(self):
        weights = {}
        for u, v, w in zip(self.u.tolist(), self.v.tolist(), self.w.tolist(), strict=True):
            for arc in [(u, v)] if self.directed else [(u, v), (v, u)]:
                weights[arc] = min(w, weights.get(arc, np.inf))
        return weights

    def truth(self, sources=None):
        """SciPy's distances."""
        weights = self.lightest()
        ends = np.array(list(weights), np.int32).reshape(-1, 2).T
        data = np.array(list(weights.values()), float)
        matrix = scipy.sparse.csr_array((data, tuple(ends)), shape=(self.n, self.n))
        return dijkstra(matrix, indices=sources)

    def check_path(self, path, s, t, true, stretch=1.0):
        """A simple path of the input, as long as it says, and short enough."""
        vertices = path.vertices.tolist()
        if true == np.inf:
            assert (vertices, path.length) == ([], np.inf)
            return
        weights = self.lightest()
        assert (vertices[0], vertices[-1]) == (s, t)
        assert len(set(vertices)) == len(vertices)
        added = sum(weights[arc] for arc in pairwise(vertices))
        assert path.length == pytest.approx(added, rel=ROUNDING, abs=0)
        assert_within(path.length, true, stretch)


def assert_within(found, true, stretch=1.0):
    found, true = np.asarray(found, float), np.asarray(true, float)
    assert found.shape == true.shape
    reachable = np.isfinite(true)
    np.testing.assert_array_equal(np.isfinite(found), reachable)
    found, true = found[reachable], true[reachable]
    slack = (
        0 if (true % 1 == 0).all() and (true < 2**53).all() and (found % 1 == 0).all() else ROUNDING
    )
    assert (found >= true * (1 - slack)).all()
    assert (found <= true * stretch * (1 + slack)).all()


WEIGHTS = {
    "unit": lambda rng, m: np.ones(m, int),
    "ties": lambda rng, m: rng.integers(1, 4, m),
    "zeros": lambda rng, m: rng.integers(0, 3, m),
    "integers": lambda rng, m: rng.integers(1, 1000, m),
    "close": lambda rng, m: rng.integers(1000, 1030, m),
    "large": lambda rng, m: rng.integers(1, 2**40, m),
    "floats": lambda rng, m: rng.random(m),
    "decades": lambda rng, m: 10 ** rng.uniform(-6, 6, m),
    "extremes": lambda rng, m: rng.choice([0, 1e-300, 1e-9, 1, 1e9, 1e300], m),
}


MODERATE = tuple(kind for kind in WEIGHTS if kind != "extremes")


def grid_edges(rows, columns):
    cell = np.arange(rows * columns).reshape(rows, columns)
    return (
        np.concatenate([cell[:-1].ravel(), cell[:, :-1].ravel()]),
        np.concatenate([cell[1:].ravel(), cell[:, 1:].ravel()]),
    )


def make(shape, n, weights="integers", seed=0, directed=False):
    """A graph of about n vertices."""
    rng = np.random.default_rng(seed)
    if shape in ("grid", "mesh", "torn"):
        side = int(np.sqrt(n))
        n, (u, v) = side * side, grid_edges(side, side)
        if shape == "mesh":
            corner = np.arange(n).reshape(side, side)[:-1, :-1].ravel()
            u, v = np.append(u, corner), np.append(v, corner + side + 1)
        if shape == "torn":
            u, v = np.array([u, v])[:, rng.random(len(u)) < 0.62]
    elif shape == "path":
        u, v = np.arange(n - 1), np.arange(1, n)
    elif shape == "star":
        u, v = np.zeros(n - 1, int), np.arange(1, n)
    else:
        u, v = rng.integers(0, n, (2, {"sparse": n * 3 // 4, "random": 3 * n}[shape]))
    w = WEIGHTS[weights](rng, len(u))
    if directed:  # as on streets: most ways are two-way, and some of those are slower one way
        u, v = np.where(rng.random(len(u)) < 0.5, [u, v], [v, u])
        is_two_way, back = rng.random(len(u)) < 0.7, WEIGHTS[weights](rng, len(u))
        back = np.where(rng.random(len(u)) < 0.5, w, back)
        u, v, w = (np.append(a, b[is_two_way]) for a, b in ((u, v), (v, u), (w, back)))
    return Case(n, u, v, w, directed)


SHAPES = ["grid", "mesh", "torn", "path", "star", "sparse", "random"]


@st.composite
def cases(draw, max_vertices=150, directed=False, weights=tuple(WEIGHTS)):
    """Small graphs that Hypothesis can shrink edge by edge, and larger seeded ones."""
    kind, seed = draw(st.sampled_from(weights)), draw(st.integers(0, 2**16))
    if draw(st.booleans()):
        n = draw(st.integers(max_vertices // 4, max_vertices))
        return make(draw(st.sampled_from(SHAPES)), n, kind, seed, directed)
    n = draw(st.integers(1, 12))
    vertex = st.integers(0, n - 1)
    u, v = np.array(draw(st.lists(st.tuples(vertex, vertex), max_size=30)), int).reshape(-1, 2).T
    return Case(n, u, v, WEIGHTS[kind](np.random.default_rng(seed), len(u)), directed)


@st.composite
def networkx_graphs(draw, kinds=(nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph)):
    """Mixed node types in no order, and weights that add up exactly. Some edges have none."""
    labels = draw(st.permutations([0, 1, 2, "a", "b", (0, 1), (1, 0), 2.5, frozenset([1])]))
    nodes = labels[: draw(st.integers(1, len(labels)))]
    G = draw(st.sampled_from(kinds))()
    G.add_nodes_from(nodes)
    if draw(st.booleans()):
        nx.add_cycle(G, nodes)
    G.add_edges_from(draw(st.lists(st.tuples(*[st.sampled_from(nodes)] * 2), max_size=16)))
    has_floats = draw(st.booleans())
    for *_, data in G.edges(data=True):
        weight = draw(st.integers(0, 5))
        if has_floats or weight < 5 or not any("weight" in d for *_, d in G.edges(data=True)):
            data["weight"] = weight / 4 if has_floats else weight
    return G


def data_file(name):
    path = Path(os.environ.get("LOWHOP_DATA", "")) / name
    if "LOWHOP_DATA" not in os.environ or not path.exists():
        pytest.skip(f"{name} is not in the folder that LOWHOP_DATA names")
    return path


def edges_of(g):
    u, v, w = g.edges()
    return dict(
        zip(zip(g.labels[u].tolist(), g.labels[v].tolist(), strict=True), w.tolist(), strict=True)
    )
