"""`networkx.algorithms.distance_measures`, with the Wiener index and Voronoi cells."""

import math
from collections.abc import Collection, Hashable
from typing import Any, Unpack

import networkx as nx
import numpy as np

import lowhop_dask as lh
from lowhop_dask.adapters import Vertex, extreme, find_roots, is_connected
from nx_lowhop.conversion import Converted, Weight
from nx_lowhop.given import by_networkx, is_null
from nx_lowhop.query import AnyGraph, Lengths, Node, Options, Query

_TIES = "a result that depends on ties"
_NEAR_TIE = 1e-9


def eccentricity(
    G: AnyGraph,
    v: Any = None,
    sp: dict[Node, Lengths] | None = None,
    weight: Weight = None,
    **options: Unpack[Options],
) -> Any:
    if sp is not None or is_null(G):
        return by_networkx("eccentricity", G, v, sp, weight)
    query = Query(G, weight, **options)
    nodes = query.bunch(v)
    if len(nodes) == len(query.nodes) and not is_connected(query.graph):
        raise _not_connected(query)  # at once, rather than after all the work
    totals = query.totals(query.vertices(nodes))
    if (totals.reached < len(query.nodes)).any():
        raise _not_connected(query)
    values = [value or 0 for value in query.numbers(totals.farthest)]
    return dict(zip(nodes, values, strict=True)) if query.find(v) is None else values[0]


def diameter(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> float:
    return _extreme("diameter", G, e, weight, options)


def radius(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> float:
    return _extreme("radius", G, e, weight, options)


def periphery(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> list[Node]:
    return _extreme("periphery", G, e, weight, options)


def center(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> list[Node]:
    return _extreme("center", G, e, weight, options)


def barycenter(
    G: AnyGraph,
    weight: Weight = None,
    attr: Hashable = None,
    sp: dict[Node, Lengths] | None = None,
    **options: Unpack[Options],
) -> list[Node]:
    if attr is not None and not isinstance(G, Converted):
        raise lh.InputError("a lowhop Graph has no node attributes to hold `attr`")
    if sp is not None or is_null(G):
        return by_networkx("barycenter", G, weight, attr, sp)
    query = Query(G, weight, **options)
    query.require_search(_TIES)
    query.epsilon = 0
    if not is_connected(query.graph):
        raise nx.NetworkXNoPath("The graph is disconnected, so every barycentricity is infinite.")
    sums = query.totals().length
    if not query.graph.has_integer_weights:
        # Rounding decides among near ties, so add those up again in NetworkX's way.
        close = np.flatnonzero(sums <= sums.min() * (1 + _NEAR_TIE)).astype(Vertex)
        sums[close] = [sum(query.lengths(source).values()) for source in close[:, None]]
    if isinstance(G, Converted) and attr is not None:
        values = dict(zip(query.nodes.tolist(), query.numbers(sums), strict=True))
        nx.set_node_attributes(G.original, values, attr)
    return query.nodes[sums == sums.min()].tolist()


centroid = barycenter


def wiener_index(G: AnyGraph, weight: Weight = None, **options: Unpack[Options]) -> float:
    if is_null(G):
        return by_networkx("wiener_index", G, weight)
    query = Query(G, weight, **options)
    if not query.has_connected_structure():
        return math.inf
    total = sum(query.numbers(query.totals().length)) if len(query.nodes) > 1 else 0
    return total if query.is_directed else total / 2


def voronoi_cells(
    G: AnyGraph,
    center_nodes: Collection[Node],
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> dict[Node, set[Node]]:
    query = Query(G, weight, **options)
    query.require_search(_TIES)
    centres = query.sources(center_nodes)
    tree = query.tree(centres)
    parent = np.arange(len(query.nodes), dtype=Vertex)
    parent[tree.vertices] = tree.parent
    cells: dict[Node, set[Node]] = {node: set() for node in query.nodes[centres].tolist()}
    for node, root in zip(
        query.nodes.tolist(), query.nodes[find_roots(parent)].tolist(), strict=True
    ):
        (cells[root] if root in cells else cells.setdefault("unreachable", set())).add(node)
    return cells


def _extreme(name: str, G: AnyGraph, e: Lengths | None, weight: Weight, options: Options) -> Any:
    if e is not None or is_null(G):
        return by_networkx(name, G, e, weight=weight)
    query = Query(G, weight, **options)
    query.require_search("an exact extreme")
    if not is_connected(query.graph):
        raise _not_connected(query)
    wants_nodes = name in ("periphery", "center")
    found = extreme(query.graph, name in ("diameter", "periphery"), wants_nodes, query.solver)
    return query.nodes[found.vertices].tolist() if wants_nodes else query.number(found.value) or 0


def _not_connected(query: Query) -> Exception:
    kind = "digraph is not strongly" if query.is_directed else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {kind} connected")
