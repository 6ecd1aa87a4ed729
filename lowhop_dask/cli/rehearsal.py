"""Small jobs that together call every kernel, with every type of argument that large ones give."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import lowhop_dask as lh
from lowhop_dask.api.graph import chunked
from lowhop_dask.api.table_parts import Table

_SIDE = 24  # vertices along a grid; small, yet enough for the jobs to reach every kernel
_LAST = _SIDE**2 - 1


def _grids() -> Iterator[lh.Graph]:
    """With hops, whole weights and fractions, and with one-way arcs."""
    u, v, w = _edges()
    yield lh.Graph.from_edges(u, v, npartitions=2)
    yield lh.Graph.from_edges(u, v, w, npartitions=2)
    yield lh.Graph.from_edges(u, v, w / 3)
    yield lh.Graph.from_edges(np.r_[u, v[1:]], np.r_[v, u[1:]], np.r_[w, w[1:]], directed=True)


def _edges(side: int = _SIDE) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    ids = np.arange(side**2).reshape(side, side)
    u, v = np.append(ids[:-1], ids[:, :-1]), np.append(ids[1:], ids[:, 1:])
    return u, v, np.random.default_rng(0).integers(1, 100, len(u))


def _weighted() -> lh.Graph:
    return lh.Graph.from_edges(*_edges(), npartitions=2)


def _query(g: lh.Graph, solver: str) -> None:
    options: dict[str, Any] = {"solver": solver}
    lh.distances(g, 0, **options)
    lh.shortest_path(g, 0, _LAST, **options)
    for targets in (None, range(16)):
        lh.distance_matrix(g, range(32), targets, **options).compute()


def _searches() -> None:
    for g in _grids():
        _query(g, "search")
        Table(chunked(g), np.arange(4), None, 0, 50.0).columns(chunked(g).labels)
        lh.nearest(g, 0)
        lh.nearest(g, 0, k=2)
        lh.closeness(g, cutoff=2)
        lh.accessibility(g, np.ones(_LAST + 1), 2)


def _index() -> None:
    for g in _grids():
        lh.build_index(g).pair_distances(range(_LAST), range(1, _LAST + 1))
        _query(g, "shortcuts")
        lh.distance_matrix(g, [0], [_LAST]).compute()
        lh.shortest_paths(g, [0], [_LAST])
        lh.build_index(g, 0)
        lh.distance_matrix(g, [0], along=lh.edge_loads(g, [0], [_LAST], [1]).matrix).compute()
        lh.shortest_path(g.with_weights(2 * g.edges()[2]), 0, _LAST)
    tangle = lh.Graph.from_edges(*np.random.default_rng(0).integers(0, _LAST, (2, 20 * _LAST)))
    lh.build_index(tangle).path(0, 1)  # its core is too large for a table
    lh.build_index(lh.Graph.from_edges(*_edges(256)))  # large enough for its order to be bisected


def _measures() -> None:
    for g in _grids():
        lh.betweenness(g)
        lh.harmonic_centrality(g)
    roads = lh.Graph.from_edges(*_edges(4 * _SIDE))  # large enough for the faster solvers
    for g in (roads, roads.with_weights(roads.edges()[2] / 3)):
        lh.build_index(g, 0)
        lh.eccentricity(g, epsilon=0.5)
        lh.closeness(g, epsilon=0.5)
    lh.betweenness(roads)
    lh.accessibility(roads, np.arange(roads.num_vertices) < 2, None)


def _networkx() -> None:
    import networkx as nx

    options = {"backend": "lowhop", "solver": "search"}
    for g in _grids():
        G = g.to_networkx()
        weight = "weight" if g.edges()[2].max() > 1 else None
        nx.single_source_dijkstra(G, 0, cutoff=50, weight=weight, **options)
        nx.dijkstra_predecessor_and_distance(G, 0, weight=weight, **options)
        nx.diameter(G, weight=weight, **options)
        nx.harmonic_centrality(G, distance=weight, **options)
        nx.shortest_path(G, 0, _LAST, weight, **options)
        nx.harmonic_centrality(G, distance=weight, backend="lowhop", solver="shortcuts")
    G = _weighted().to_networkx()
    nx.set_node_attributes(G, {0: -2, 1: 1, _LAST - 1: -1, _LAST: 2}, "demand")
    nx.min_cost_flow(G, backend="lowhop")


def _flows() -> None:
    g, demand = _weighted(), np.random.default_rng(0).permutation(_LAST + 1) - _LAST / 2
    lh.transship(lh.Graph.from_edges(*_edges(4 * _SIDE)), np.tile(demand, 16))  # several levels
    lh.transship(g, demand)
    lh.transship(g, demand, max_steps=0, epsilon=1e6)
    lh.transship(g, np.pad([-1, 1], (0, _LAST - 1)))
    lh.transship(g, demand, 0)
    lh.min_cost_flow([0, 0], [1, 1], [0.1, 0.7], [-3, 3], [2, 9])
    lh.transship(g, demand, 0.5, "sherman")
    lh.shortest_path(g, 0, _LAST, solver="flow")
    lh.shortest_path(next(_grids()), 0, _LAST, solver="flow")


def _emulator() -> None:
    g = _weighted()
    _query(g, "emulator")
    lh.build_oracle(g).query([0], [_LAST])
    for source in (g, lh.build_emulator(g)):
        lh.l1_embedding(source)
        lh.low_diameter_decomposition(source, 0.01)
        lh.tree_embedding(source).distance([0], [_LAST])


def _cluster() -> None:
    import dask.array
    from distributed import Client

    with Client(processes=False, protocol="inproc://", dashboard_address=None):
        u, v, w = (dask.array.from_array(column, 400) for column in _edges())
        g = lh.Graph.from_edges(u, v, w, npartitions=3)
        _query(g, "search")
        _query(g, "shortcuts")
        lh.closeness(g, [0])


JOBS: dict[str, Callable[[], None]] = {
    "searches": _searches,
    "the index": _index,
    "measures": _measures,
    "flows": _flows,
    "the emulator and embeddings": _emulator,
    "NetworkX's functions": _networkx,
    "work on a cluster": _cluster,
}
