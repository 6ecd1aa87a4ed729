"""The Dijkstra functions of `networkx.algorithms.shortest_paths.weighted`."""

from collections.abc import Collection, Iterator
from typing import Any, Unpack

from nx_lowhop.dispatch.query import Query
from nx_lowhop.types import AnyGraph, Lengths, Node, Options, Paths, Weight


def bidirectional_dijkstra(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> tuple[float, list[Node]]:
    return Query(G, weight, **options).route(source, target, "Target")


def dijkstra_path(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> list[Node]:
    return single_source_dijkstra(G, source, target, None, weight, **options)[1]


def dijkstra_path_length(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> float:
    return Query(G, weight, **options).route(source, target)[0]


def single_source_dijkstra(
    G: AnyGraph,
    source: Node,
    target: Node = None,
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> tuple[Any, Any]:
    return multi_source_dijkstra(G, [source], target, cutoff, weight, **options)


def single_source_dijkstra_path(
    G: AnyGraph,
    source: Node,
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> Paths:
    return multi_source_dijkstra_path(G, [source], cutoff, weight, **options)


def single_source_dijkstra_path_length(
    G: AnyGraph,
    source: Node,
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> Lengths:
    return multi_source_dijkstra_path_length(G, [source], cutoff, weight, **options)


def multi_source_dijkstra(
    G: AnyGraph,
    sources: Collection[Node],
    target: Node = None,
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> tuple[Any, Any]:
    query = Query(G, weight, **options)
    query.present(sources)
    if target is None:
        return query.paths(sources, cutoff)
    if cutoff is None and len(sources) == 1:
        return query.route(next(iter(sources)), target)
    return query.route_within(list(sources), target, cutoff)


def multi_source_dijkstra_path(
    G: AnyGraph,
    sources: Collection[Node],
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> Paths:
    return multi_source_dijkstra(G, sources, None, cutoff, weight, **options)[1]


def multi_source_dijkstra_path_length(
    G: AnyGraph,
    sources: Collection[Node],
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> Lengths:
    query = Query(G, weight, **options)
    return query.lengths(query.present(sources), cutoff)


def all_pairs_dijkstra(
    G: AnyGraph, cutoff: float | None = None, weight: Weight = "weight", **options: Unpack[Options]
) -> Iterator[tuple[Node, tuple[Lengths, Paths]]]:
    query = Query(G, weight, **options)
    return query.each_source(query.paths, cutoff)


def all_pairs_dijkstra_path(
    G: AnyGraph, cutoff: float | None = None, weight: Weight = "weight", **options: Unpack[Options]
) -> Iterator[tuple[Node, Paths]]:
    return ((node, paths) for node, (_, paths) in all_pairs_dijkstra(G, cutoff, weight, **options))


def all_pairs_dijkstra_path_length(
    G: AnyGraph, cutoff: float | None = None, weight: Weight = "weight", **options: Unpack[Options]
) -> Iterator[tuple[Node, Lengths]]:
    query = Query(G, weight, **options)
    return query.each_source(query.lengths, cutoff)


def dijkstra_predecessor_and_distance(
    G: AnyGraph,
    source: Node,
    cutoff: float | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> tuple[Paths, Lengths]:
    return Query(G, weight, **options).predecessors(source, cutoff)
