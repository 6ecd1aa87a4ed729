"""The Dijkstra functions of `networkx.algorithms.shortest_paths.weighted`."""

from collections.abc import Collection, Iterator
from typing import Any, Unpack

import networkx as nx
import numpy as np

from nx_lowhop.conversion import Weight
from nx_lowhop.predecessors import Ties
from nx_lowhop.query import AnyGraph, Lengths, Node, Options, Paths, Query


def bidirectional_dijkstra(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> tuple[float, list[Node]]:
    return Query(G, weight, False, **options).route(source, target, "Target")


def dijkstra_path(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> list[Node]:
    return single_source_dijkstra(G, source, target, None, weight, **options)[1]


def dijkstra_path_length(
    G: AnyGraph, source: Node, target: Node, weight: Weight = "weight", **options: Unpack[Options]
) -> float:
    return Query(G, weight, False, **options).route(source, target)[0]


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
    is_pair = target is not None and cutoff is None and len(sources) == 1
    query = Query(G, weight, not is_pair, **options)
    starts = query.sources(sources)
    if is_pair:
        return query.route(next(iter(sources)), target)
    if target is None:
        return query.paths(starts, cutoff)
    end = query.find(target)
    if end is not None and end in starts:
        return 0, [target]
    path = None if end is None else next(query.tree(starts, cutoff).paths_to(np.array([end])))
    if path is None or not len(path.vertices):
        raise nx.NetworkXNoPath(f"No path to {target}.")
    return query.number(path.length), query.nodes[path.vertices].tolist()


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
    return query.lengths(query.sources(sources), cutoff)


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
    ties = Ties(Query(G, weight, **options), source, cutoff)
    return ties.predecessors(), ties.lengths()
