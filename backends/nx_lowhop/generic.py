"""`networkx.algorithms.shortest_paths.generic`."""

import math
from collections.abc import Iterator
from typing import Any, Unpack

import networkx as nx

from nx_lowhop.conversion import Weight
from nx_lowhop.predecessors import Ties
from nx_lowhop.query import AnyGraph, Node, Options, Query, turned_round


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
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Any:
    query = _query(G, source, target, weight, method, options)
    if source is None and target is None:
        return ((node, paths) for node, (_, paths) in query.each_source(query.paths))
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
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Any:
    query = _query(G, source, target, weight, method, options)
    if source is None and target is None:
        return query.each_source(query.lengths)
    if source is None:
        return query.lengths(query.vertices([target]), backward=True)
    if target is None:
        return query.lengths(query.vertices([source]))
    return query.route(source, target, "Target" if weight is None else None)[0]


def average_shortest_path_length(
    G: AnyGraph, weight: Weight = None, method: str | None = None, **options: Unpack[Options]
) -> float:
    _check_method(method, None, "unweighted", "floyd-warshall", "floyd-warshall-numpy")
    query = Query(G, None if method == "unweighted" else weight, **options)
    n = len(query.nodes)
    if n == 0:
        raise nx.NetworkXPointlessConcept("the null graph has no paths to take the average of")
    if n == 1:
        return 0
    if not query.has_connected_structure():
        raise nx.NetworkXError(f"Graph is not {'strongly ' * query.is_directed}connected.")
    return math.fsum(query.totals().length) / (n * (n - 1))


def all_shortest_paths(
    G: AnyGraph,
    source: Node,
    target: Node,
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Iterator[list[Node]]:
    return Ties(_tie_query(G, weight, method, options), source).paths_to(target)


def single_source_all_shortest_paths(
    G: AnyGraph,
    source: Node,
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Iterator[tuple[Node, list[list[Node]]]]:
    return Ties(_tie_query(G, weight, method, options), source).all_paths()


def all_pairs_all_shortest_paths(
    G: AnyGraph, weight: Weight = None, method: str = "dijkstra", **options: Unpack[Options]
) -> Iterator[tuple[Node, dict[Node, list[list[Node]]]]]:
    query = _tie_query(G, weight, method, options)
    query.require_search("a result that depends on ties")
    return ((node, dict(Ties(query, node).all_paths())) for node in query.nodes.tolist())


def _query(
    G: AnyGraph, source: Node, target: Node, weight: Weight, method: str, options: Options
) -> Query:
    _check_method(method)
    if source is None and target is not None:
        weight = turned_round(weight)
    return Query(G, weight, source is None or target is None, **options)


def _tie_query(G: AnyGraph, weight: Weight, method: str, options: Options) -> Query:
    if weight is not None:
        _check_method(method, "unweighted")
    return Query(G, None if method == "unweighted" else weight, **options)


def _check_method(method: str | None, *others: str | None) -> None:
    if method not in ("dijkstra", "bellman-ford", *others):
        raise ValueError(f"method not supported: {method}")
