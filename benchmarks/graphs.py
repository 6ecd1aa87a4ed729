"""The graphs that are measured: files from `LOWHOP_DATA`, or small stand-ins in quick mode."""

import os
from functools import cache
from pathlib import Path

import numpy as np
import scipy.sparse
from scipy.spatial import KDTree

import lowhop_dask as lh
from benchmarks.harness import Skip, peer, race, settings
from examples.roads import road_like


def data_file(name):
    path = Path(os.environ.get("LOWHOP_DATA", "")) / name
    if not path.exists():
        raise Skip(f"{name} is not in the folder that LOWHOP_DATA names")
    return path


def connected(u, v, w):
    """The largest component, renumbered."""
    n = max(u.max(), v.max()) + 1
    matrix = scipy.sparse.coo_array((np.ones(len(u)), (u, v)), shape=(n, n))
    component = scipy.sparse.csgraph.connected_components(matrix, directed=False)[1]
    inside = component == np.bincount(component).argmax()
    new_id = np.cumsum(inside) - 1
    return new_id[u[inside[u]]], new_id[v[inside[u]]], w[inside[u]]


def neighbours(n, dimensions):
    """Random points in a cube, each joined to its 8 nearest."""
    points = np.random.default_rng(0).random((n, dimensions))
    lengths, nearest = KDTree(points).query(points, 9)
    return connected(np.repeat(np.arange(n), 8), nearest[:, 1:].ravel(), lengths[:, 1:].ravel())


def grid(side, weighted=True, width=None):
    cell = np.arange(side * (width or side)).reshape(side, -1)
    u = np.concatenate([cell[:-1].ravel(), cell[:, :-1].ravel()])
    v = np.concatenate([cell[1:].ravel(), cell[:, 1:].ravel()])
    return u, v, np.random.default_rng(0).integers(1, 101 if weighted else 2, len(u))


def social(n):
    u, v = (n * np.random.default_rng(0).random((2, 5 * n)) ** 3).astype(int)
    return connected(u, v, np.ones(len(u)))


def from_file(name):
    return lh.read_graph(data_file(name)).edges()


def weighted(u, v, _):
    return u, v, np.random.default_rng(0).integers(1, 101, len(u))


def shuffled(u, v, w):
    new_id = np.random.default_rng(0).permutation(max(u.max(), v.max()) + 1)
    return new_id[u], new_id[v], w


def florida():
    u, v, _ = from_file("FLA.gr.xz")
    return u, v, np.ceil(np.random.default_rng(0).lognormal(6, 1, len(u)))


def one_way(u, v, w):
    """15% of the edges keep one direction only, and each arc's weight changes by up to a tenth."""
    rng = np.random.default_rng(0)
    u, v = np.where(rng.random(len(u)) < 0.5, [u, v], [v, u])
    is_two_way = rng.random(len(u)) >= 0.15
    u, v, w = (np.append(there, back[is_two_way]) for there, back in ((u, v), (v, u), (w, w)))
    return u, v, np.rint(w * rng.uniform(0.9, 1.1, len(w)))


def city(name):
    """A TNTP network by length."""
    return lh.read_graph(data_file(name), weight="length").edges()


def town():
    return one_way(*connected(*road_like(25)[:3]))


DIRECTED = {"New York one-way", "Birmingham", "Chicago"}

# name: (full, quick)
RECIPES = {
    "New York": (lambda: from_file("USA-road-d.NY.gr.gz"), lambda: connected(*road_like(60)[:3])),
    "New York one-way": (lambda: one_way(*edges("New York")),) * 2,
    "Birmingham": (lambda: city("Birmingham_Net.tntp.gz"), town),
    "Chicago": (lambda: city("ChicagoRegional_net.tntp.gz"), town),
    "Chicago undirected": (lambda: edges("Chicago"),) * 2,
    "CA-CondMat": (lambda: from_file("CA-CondMat.txt.gz"), lambda: social(500)),
    "FLA weighted": (florida, lambda: connected(*road_like(70, seed=1)[:3])),
    "gowalla": (lambda: from_file("gowalla.txt.gz"), lambda: social(3000)),
    "New York shuffled": (lambda: shuffled(*edges("New York")),) * 2,
    "gowalla weighted": (lambda: weighted(*edges("gowalla")), lambda: weighted(*social(3000))),
    "2-D neighbours": (lambda: neighbours(200_000, 2), lambda: neighbours(2500, 2)),
    "3-D neighbours": (lambda: neighbours(100_000, 3), lambda: neighbours(2500, 3)),
    "unit grid": (lambda: grid(400, weighted=False), lambda: grid(50, weighted=False)),
    "4elt": (lambda: from_file("4elt.graph.gz"), lambda: grid(30, weighted=False)),
    "strip": (lambda: grid(5000, width=10), lambda: grid(60, width=4)),
    "2,500 grid": (lambda: grid(50), lambda: grid(8)),
    "10,000 grid": (lambda: grid(100), lambda: grid(10)),
    "grid": (lambda: grid(316), lambda: grid(25)),
    "grid x10": (lambda: grid(1000), lambda: grid(79)),
}


@cache
def edges(name):
    """Distinct edges, or arcs."""
    return lh.Graph.from_edges(*RECIPES[name][settings.quick](), directed=name in DIRECTED).edges()


def fresh(name):
    """A graph that has no index and no history."""
    return lh.Graph.from_edges(*edges(name), directed=name in DIRECTED)


@cache
def matrix(name):
    """Both directions and 32-bit indices, which is SciPy's fastest input."""
    u, v, w = edges(name)
    if name not in DIRECTED:
        u, v, w = np.append(u, v), np.append(v, u), np.tile(w, 2)
    n = max(u.max(), v.max()) + 1
    return scipy.sparse.csr_array((w, (u.astype(np.int32), v.astype(np.int32))), (n, n))


def as_igraph(name):
    u, v, w = edges(name)
    ends = np.column_stack([u, v]).tolist()
    return peer("igraph").Graph(ends, directed=name in DIRECTED, edge_attrs={"w": w.tolist()})


def as_networkit(name, weighted=True):
    networkit, (u, v, w) = peer("networkit"), edges(name)
    networkit.setNumberOfThreads(settings.threads)
    graph, ends = (
        networkit.Graph(matrix(name).shape[0], weighted, name in DIRECTED),
        (u.astype(np.uint64), v.astype(np.uint64)),
    )
    graph.addEdges((w, ends) if weighted else ends)
    return graph


def truth(name, sources):
    return scipy.sparse.csgraph.dijkstra(matrix(name), indices=sources)


def sample(name, count, seed=0):
    return np.random.default_rng(seed).integers(0, matrix(name).shape[0], count)


@cache
def build_seconds(name):
    """For the index of a new graph, once the kernels are loaded."""
    lh.build_index(fresh("2,500 grid"))
    return race(lambda: lh.build_index(fresh(name)), repeats=3, warm=False)[0][0]
