"""`networkx.algorithms.distance_measures`, with the Wiener index and Voronoi cells."""

import math
from collections.abc import Collection, Hashable
from typing import Any, Unpack

import networkx as nx

import lowhop_dask as lh
from nx_lowhop.dicts.measures import ROUNDING
from nx_lowhop.dispatch.query import Query
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.functions.delegated import by_networkx, is_null, is_plain_tree
from nx_lowhop.types import AnyGraph, Lengths, Node, Options, Weight

_TIES = "a result that depends on ties"


def eccentricity(
    G: AnyGraph,
    v: Any = None,
    sp: dict[Node, Lengths] | None = None,
    weight: Weight = None,
    **options: Unpack[Options],
) -> Any:
    if sp is not None or is_null(G):
        return by_networkx("eccentricity", G, v, sp, weight)
    query = Query(G, weight, **options)
    nodes = query.bunch(v)
    n = query.num_nodes()
    if len(nodes) == n and not query.is_connected():
        raise _not_connected(G)  # at once, rather than after all the work
    totals = query.totals(nodes, "farthest")
    if min(totals.reached, default=n) < n:
        raise _not_connected(G)
    values = [value or 0 for value in totals.farthest]
    return values[0] if query.has(v) else dict(zip(nodes, values, strict=True))


def diameter(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> float:
    return _extreme("diameter", G, e, usebounds, weight, options)


def radius(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> float:
    return _extreme("radius", G, e, usebounds, weight, options)


def periphery(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> list[Node]:
    return _extreme("periphery", G, e, usebounds, weight, options)


def center(
    G: AnyGraph,
    e: Lengths | None = None,
    usebounds: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> list[Node]:
    return _extreme("center", G, e, usebounds, weight, options)


def barycenter(
    G: AnyGraph,
    weight: Weight = None,
    attr: Hashable = None,
    sp: dict[Node, Lengths] | None = None,
    **options: Unpack[Options],
) -> list[Node]:
    if attr is not None and is_lowhop(G):
        raise lh.InputError("a lowhop Graph has no node attributes to hold `attr`")
    if sp is not None or is_null(G) or (attr is None and is_plain_tree(G, weight, options)):
        return by_networkx("barycenter", G, weight, attr, sp)
    query = Query(G, weight, **options).exactly(_TIES)
    if not query.is_connected():
        raise nx.NetworkXNoPath("The graph is disconnected, so every barycentricity is infinite.")
    nodes = query.nodes()
    sums = dict(zip(nodes, query.totals(nodes, "length").length, strict=True))
    least = min(sums.values())
    close = [node for node in nodes if sums[node] <= least * (1 + ROUNDING)]
    if len(close) > 1 and any(isinstance(sums[node], float) for node in close):
        # Rounding decides among near ties, so add those up again in NetworkX's way.
        sums.update((node, sum(query.lengths([node]).values())) for node in close)
        least = min(map(sums.__getitem__, close))
    if attr is not None:
        nx.set_node_attributes(G, sums, attr)
    return [node for node in close if sums[node] == least]


centroid = barycenter


def wiener_index(G: AnyGraph, weight: Weight = None, **options: Unpack[Options]) -> float:
    if is_null(G):
        return by_networkx("wiener_index", G, weight)
    query = Query(G, weight, **options)
    if not query.has_connected_structure():
        return math.inf
    total = sum(query.totals(query.nodes(), "length").length) if query.num_nodes() > 1 else 0
    return total if G.is_directed() else total / 2


def voronoi_cells(
    G: AnyGraph,
    center_nodes: Collection[Node],
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> dict[Node, set[Node]]:
    query = Query(G, weight, **options)
    query.require_search(_TIES)
    lengths, parents = query.tree(query.present(center_nodes))
    cells: dict[Node, set[Node]] = {}
    cell_of: dict[Node, set[Node]] = {}
    for node, parent in zip(lengths, parents, strict=True):
        cell = cell_of[node] = cells.setdefault(node, set()) if node == parent else cell_of[parent]
        cell.add(node)
    if len(lengths) < query.num_nodes():
        cells["unreachable"] = {node for node in query.nodes() if node not in lengths}
    return cells


def _extreme(
    name: str, G: AnyGraph, e: Any, usebounds: bool, weight: Weight, options: Options
) -> Any:
    if e is not None or is_null(G) or (name == "center" and is_plain_tree(G, weight, options)):
        return by_networkx(name, G, e, weight=weight)
    query = Query(G, weight, **options).exactly("an exact extreme")
    if not query.is_connected():
        raise _not_connected(G)
    wants_nodes = name in ("periphery", "center")
    value, nodes = query.extreme(name in ("diameter", "periphery"), wants_nodes, usebounds)
    return nodes if wants_nodes else value or 0


def _not_connected(G: AnyGraph) -> Exception:
    kind = "digraph is not strongly" if G.is_directed() else "graph is not"
    return nx.NetworkXError(f"Found infinite path length because the {kind} connected")
