"""`networkx.algorithms.shortest_paths.generic`."""

import math
from collections.abc import Iterator
from typing import Any, Unpack

import networkx as nx

from nx_lowhop.dispatch.query import Query, turned_round
from nx_lowhop.functions.predecessors import all_paths, paths_to
from nx_lowhop.types import AnyGraph, Node, Options, Weight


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
        return query.paths(query.present([target]), backward=True)[1]
    if target is None:
        return query.paths(query.present([source]))[1]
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
        return query.lengths(query.present([target]), backward=True)
    if target is None:
        return query.lengths(query.present([source]))
    return query.route(source, target, "Target" if weight is None else None)[0]


def average_shortest_path_length(
    G: AnyGraph, weight: Weight = None, method: str | None = None, **options: Unpack[Options]
) -> float:
    _check_method(method, None, "unweighted", "floyd-warshall", "floyd-warshall-numpy")
    query = Query(G, None if method == "unweighted" else weight, **options)
    n = query.num_nodes()
    if n == 0:
        raise nx.NetworkXPointlessConcept("the null graph has no paths to take the average of")
    if n == 1:
        return 0
    if not query.has_connected_structure():
        raise nx.NetworkXError(f"Graph is not {'strongly ' * G.is_directed()}connected.")
    return math.fsum(query.totals(query.nodes(), "length").length) / (n * (n - 1))


def all_shortest_paths(
    G: AnyGraph,
    source: Node,
    target: Node,
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Iterator[list[Node]]:
    return paths_to(_tie_query(G, weight, method, options).predecessors(source)[0], source, target)


def single_source_all_shortest_paths(
    G: AnyGraph,
    source: Node,
    weight: Weight = None,
    method: str = "dijkstra",
    **options: Unpack[Options],
) -> Iterator[tuple[Node, list[list[Node]]]]:
    yield from all_paths(_tie_query(G, weight, method, options).predecessors(source)[0], source)


def all_pairs_all_shortest_paths(
    G: AnyGraph, weight: Weight = None, method: str = "dijkstra", **options: Unpack[Options]
) -> Iterator[tuple[Node, dict[Node, list[list[Node]]]]]:
    query = _tie_query(G, weight, method, options)
    query.require_search("a result that depends on ties")
    query.check_every_weight()
    return ((v, dict(all_paths(query.predecessors(v)[0], v))) for v in query.nodes_in_turn())


def _query(
    G: AnyGraph, source: Node, target: Node, weight: Weight, method: str, options: Options
) -> Query:
    _check_method(method)
    if source is None and target is not None and G.is_directed():
        weight = turned_round(weight)
    return Query(G, weight, **options)


def _tie_query(G: AnyGraph, weight: Weight, method: str, options: Options) -> Query:
    if weight is not None:
        _check_method(method, "unweighted")
    return Query(G, None if method == "unweighted" else weight, **options)


def _check_method(method: str | None, *others: str | None) -> None:
    if method not in ("dijkstra", "bellman-ford", *others):
        raise ValueError(f"method not supported: {method}")
