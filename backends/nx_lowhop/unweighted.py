"""`networkx.algorithms.shortest_paths.unweighted`."""

import math
from typing import Unpack

from nx_lowhop.query import AnyGraph, Lengths, Node, Options, Paths, Query, check_cutoff


def bidirectional_shortest_path(
    G: AnyGraph, source: Node, target: Node, **options: Unpack[Options]
) -> list[Node]:
    return Query(G, None, **options).route(source, target, "Target")[1]


def single_source_shortest_path(
    G: AnyGraph, source: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Paths:
    query = Query(G, None, **options)
    return query.paths(query.vertices([source]), _whole_hops(cutoff))[1]


def single_source_shortest_path_length(
    G: AnyGraph, source: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Lengths:
    query = Query(G, None, **options)
    return query.lengths(query.vertices([source]), _whole_hops(cutoff))


def single_target_shortest_path(
    G: AnyGraph, target: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Paths:
    query = Query(G, None, **options)
    return query.paths(query.vertices([target]), _whole_hops(cutoff), backward=True)[1]


def single_target_shortest_path_length(
    G: AnyGraph, target: Node, cutoff: float | None = None, **options: Unpack[Options]
) -> Lengths:
    query = Query(G, None, **options)
    return query.lengths(query.vertices([target]), _whole_hops(cutoff), backward=True)


def _whole_hops(cutoff: float | None) -> float | None:
    """NetworkX's breadth-first search rounds a cutoff up."""
    return None if math.isinf(limit := max(check_cutoff(cutoff), 0)) else math.ceil(limit)
