"""`networkx.algorithms.shortest_paths.unweighted`."""

import math
from collections.abc import Iterator
from typing import Any, Unpack

from nx_lowhop.dispatch.query import Query, check_cutoff
from nx_lowhop.types import AnyGraph, Lengths, Node, Options, Paths


def bidirectional_shortest_path(
    G: AnyGraph, source: Node, target: Node, **options: Unpack[Options]
) -> list[Node]:
    return Query(G, None, **options).route(source, target, "Target")[1]


def single_source_shortest_path(
    G: AnyGraph, source: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Paths:
    query = Query(G, None, **options)
    return query.paths(query.present([source]), _whole_hops(cutoff))[1]


def single_source_shortest_path_length(
    G: AnyGraph, source: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Lengths:
    query = Query(G, None, **options)
    return query.lengths(query.present([source]), _whole_hops(cutoff))


def single_target_shortest_path(
    G: AnyGraph, target: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Paths:
    query = Query(G, None, **options)
    return query.paths(query.present([target], "Target {} not in G"), _whole_hops(cutoff), True)[1]


def single_target_shortest_path_length(
    G: AnyGraph, target: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Lengths:
    query = Query(G, None, **options)
    return query.lengths(
        query.present([target], "Target {} is not in G"), _whole_hops(cutoff), True
    )


def all_pairs_shortest_path(
    G: AnyGraph, cutoff: float | None = None, **options: Unpack[Options]
) -> Iterator[tuple[Node, Paths]]:
    query = Query(G, None, **options)
    return ((node, found[1]) for node, found in query.each_source(query.paths, _whole_hops(cutoff)))


def all_pairs_shortest_path_length(
    G: AnyGraph, cutoff: float | None = None, **options: Unpack[Options]
) -> Iterator[tuple[Node, Lengths]]:
    query = Query(G, None, **options)
    return query.each_source(query.lengths, _whole_hops(cutoff))


def predecessor(
    G: AnyGraph,
    source: Node,
    target: Node = None,
    cutoff: float | None = None,
    return_seen: bool | None = None,
    **options: Unpack[Options],
) -> Any:
    # Here NetworkX takes a cutoff of 0 for none, and always searches one level.
    levels = _whole_hops(max(cutoff, 1) if cutoff else None)
    before, seen = Query(G, None, **options).predecessors(source, levels)
    if target is None:
        return (before, seen) if return_seen else before
    return (before.get(target, []), seen.get(target, -1)) if return_seen else before.get(target, [])


def _whole_hops(cutoff: float | None) -> float | None:
    """NetworkX's breadth-first search rounds a cutoff up."""
    if cutoff is None or (type(cutoff) is int and cutoff >= 0):
        return cutoff
    return None if math.isinf(limit := max(check_cutoff(cutoff), 0)) else math.ceil(limit)
