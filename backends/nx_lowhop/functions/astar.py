"""`networkx.algorithms.shortest_paths.astar`.

The heuristic is never called: nothing shows whether it is admissible, and the bound must hold.
"""

from collections.abc import Callable
from typing import Unpack

from nx_lowhop.dispatch.query import Query, check_cutoff
from nx_lowhop.types import AnyGraph, Node, Options, Weight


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
    query, limit = Query(G, weight, **options), check_cutoff(cutoff or None)
    if cutoff:
        query.exactly("a cutoff")
        query.present([source], "Source {} is not in G")
        query.present([target], "Target {} is not in G")
        return query.route_within([source], target, limit)
    return query.route(source, target, "Target")
