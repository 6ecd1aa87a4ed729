"""`networkx.algorithms.shortest_paths.generic`."""

from functools import partial
from typing import Any, Unpack

import networkx as nx

from nx_lowhop.query import AnyGraph, Node, Options, Query


def has_path(G: AnyGraph, source: Node, target: Node, **options: Unpack[Options]) -> bool:
    try:
        Query(G, None, **options).route(source, target, "Target")
    except nx.NetworkXNoPath:
        return False
    return True


def shortest_path(
    G: AnyGraph,
    source: Node = None,
    target: Node = None,
    weight: Any = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Any:
    query = _query(G, source, target, weight, method, options)
    if source is None and target is None:
        return ((node, query.paths(query.vertices([node]))[1]) for node in query.nodes.tolist())
    if source is None:
        return query.paths(query.vertices([target]), backward=True)[1]
    if target is None:
        return query.paths(query.vertices([source]))[1]
    return query.route(
        source, target, "Target" if weight is None or method == "dijkstra" else None
    )[1]


def shortest_path_length(
    G: AnyGraph,
    source: Node = None,
    target: Node = None,
    weight: Any = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Any:
    query = _query(G, source, target, weight, method, options)
    if source is None and target is None:
        return ((node, query.lengths(query.vertices([node]))) for node in query.nodes.tolist())
    if source is None:
        return query.lengths(query.vertices([target]), backward=True)
    if target is None:
        return query.lengths(query.vertices([source]))
    return query.route(source, target, "Target" if weight is None else None)[0]


def _query(
    G: AnyGraph, source: Node, target: Node, weight: Any, method: str, options: Options
) -> Query:
    if method not in ("dijkstra", "bellman-ford"):
        raise ValueError(f"method not supported: {method}")
    if source is None and target is not None and callable(weight):
        weight = partial(_turned_round, weight)
    return Query(G, weight, source is None or target is None, **options)


def _turned_round(weight: Any, u: Node, v: Node, data: Any) -> Any:
    """Towards a target, NetworkX shows a callable the edges of the reversed graph."""
    return weight(v, u, data)
