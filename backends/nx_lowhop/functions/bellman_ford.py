"""The functions of `networkx.algorithms.shortest_paths.weighted` that allow negative weights.

`declining` declines a graph that has one. On any other they mean what Dijkstra's functions mean.
"""

from collections.abc import Iterator
from typing import Any, Unpack

from nx_lowhop.dispatch.query import Query
from nx_lowhop.functions import weighted
from nx_lowhop.functions.dense import check_all_pairs_fit
from nx_lowhop.types import AnyGraph, Lengths, Node, Options, Paths, Weight

bellman_ford_path = weighted.dijkstra_path
bellman_ford_path_length = weighted.dijkstra_path_length


def single_source_bellman_ford(
    G: AnyGraph,
    source: Node,
    target: Node = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> tuple[Any, Any]:
    return weighted.single_source_dijkstra(G, source, target, None, weight, **options)


def single_source_bellman_ford_path(
    G: AnyGraph, source: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> Paths:
    return weighted.single_source_dijkstra_path(G, source, None, weight, **options)


def single_source_bellman_ford_path_length(
    G: AnyGraph, source: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> Lengths:
    return weighted.single_source_dijkstra_path_length(G, source, None, weight, **options)


def all_pairs_bellman_ford_path(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> Iterator[tuple[Node, Paths]]:
    return weighted.all_pairs_dijkstra_path(G, None, weight, **options)


def all_pairs_bellman_ford_path_length(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> Iterator[tuple[Node, Lengths]]:
    return weighted.all_pairs_dijkstra_path_length(G, None, weight, **options)


def bellman_ford_predecessor_and_distance(
    G: AnyGraph,
    source: Node,
    target: Node = None,
    weight: Weight = "weight",
    heuristic: bool = False,
    **options: Unpack[Options],
) -> tuple[Paths, Lengths]:
    return weighted.dijkstra_predecessor_and_distance(G, source, None, weight, **options)


def johnson(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> dict[Node, Paths]:
    check_all_pairs_fit(G, "iterate over all_pairs_dijkstra_path")
    query = Query(G, weight, **options)
    return {node: paths for node, (_, paths) in query.every_source(query.paths)}
