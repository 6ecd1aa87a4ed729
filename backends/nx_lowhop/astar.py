"""`networkx.algorithms.shortest_paths.astar`. A call into Python would cost more than a heuristic
saves, so it is not used."""

from collections.abc import Callable
from typing import Unpack

import networkx as nx

from nx_lowhop.conversion import Weight
from nx_lowhop.query import AnyGraph, Node, Options, Query, check_cutoff


def astar_path(
    G: AnyGraph,
    source: Node,
    target: Node,
    heuristic: Callable[[Node, Node], float] | None = None,
    weight: Weight = "weight",
    *,
    cutoff: float | None = None,
    **options: Unpack[Options],
) -> list[Node]:
    return _route(G, source, target, weight, cutoff, options)[1]


def astar_path_length(
    G: AnyGraph,
    source: Node,
    target: Node,
    heuristic: Callable[[Node, Node], float] | None = None,
    weight: Weight = "weight",
    *,
    cutoff: float | None = None,
    **options: Unpack[Options],
) -> float:
    return _route(G, source, target, weight, cutoff, options)[0]


def _route(
    G: AnyGraph, source: Node, target: Node, weight: Weight, cutoff: float | None, options: Options
) -> tuple[float, list[Node]]:
    query, limit = Query(G, weight, False, **options), check_cutoff(cutoff or None)
    if cutoff:
        query.require_search("a cutoff")
        query.solver = "search"
    length, path = query.route(source, target, "Target")
    if len(path) > 1 and length > limit:
        raise nx.NetworkXNoPath(f"Node {target} not reachable from {source}")
    return length, path
