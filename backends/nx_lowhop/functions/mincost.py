"""`networkx.algorithms.flow.mincost`, for graphs without capacities or one-way costs."""

import math
from collections.abc import Hashable
from itertools import chain
from typing import Any, Unpack

import networkx as nx

from lowhop_dask import InputError
from lowhop_dask.pricing import Account
from nx_lowhop import private
from nx_lowhop.dicts.graph import PLAIN, checked
from nx_lowhop.dispatch.query import chosen_epsilon
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.functions.delegated import by_networkx
from nx_lowhop.types import AnyGraph, Node, Options

# Microseconds, from timings: NetworkX's simplex for each of arcs ** 1.25, and lowhop's least.
_SIMPLEX, _SET_UP = 8.0, 12_500.0


def min_cost_flow(
    G: AnyGraph,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> dict[Node, dict[Node, Any]]:
    if _is_for_networkx(G, demand, weight, options):
        return by_networkx("min_cost_flow", G, demand, capacity, weight)
    used = _solve(G, demand, weight, **options)
    flows: dict[Node, dict[Node, Any]] = {
        u: {v: dict.fromkeys(data, 0) if G.is_multigraph() else 0 for v, data in arcs.items()}
        for u, arcs in G.adjacency()
    }
    for u, v, amount in used:
        if G.is_multigraph():
            flows[u][v][_cheapest(G[u][v], weight)] = amount
        else:
            flows[u][v] = amount
    return flows


def min_cost_flow_cost(
    G: AnyGraph,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> float:
    if _is_for_networkx(G, demand, weight, options):
        return by_networkx("min_cost_flow_cost", G, demand, capacity, weight)
    cost: Any = 0
    for u, v, amount in _solve(G, demand, weight, **options):
        data = G[u][v]
        cost += amount * (data[_cheapest(data, weight)] if G.is_multigraph() else data).get(
            weight, 0
        )
    return cost.item() if hasattr(cost, "item") else cost


def check_network(G: AnyGraph, capacity: Hashable, weight: Hashable) -> None:
    """Raise `NotImplementedError` with the reason if a network is beyond lowhop."""
    if any(data.get(capacity, math.inf) != math.inf for *_, data in G.edges(data=True)):
        raise NotImplementedError(
            f"some edges have a finite {capacity!r}, and lowhop has no capacities"
        )
    rows, is_multi = private.successors(G), G.is_multigraph()

    def cost(u: Node, v: Node) -> float:
        if v not in rows[u]:
            return math.inf
        parallel = rows[u][v].values() if is_multi else [rows[u][v]]
        values = [data.get(weight, 0) for data in parallel]
        return min([w if type(w) in PLAIN and w >= 0 else checked(w, u, v) for w in values])

    if any(cost(u, v) != cost(v, u) for u, row in rows.items() for v in row):
        raise NotImplementedError("some arcs are one-way, or cost more one way than the other")


def _is_for_networkx(G: AnyGraph, demand: Hashable, weight: Hashable, options: Options) -> bool:
    """Whether NetworkX's simplex is done sooner. It needs arcs, and is exact only on integers."""
    if is_lowhop(G) or not G.is_directed() or options.get("solver") not in (None, "auto"):
        return False
    chosen_epsilon(options.get("epsilon"))
    if Account().pays(_SIMPLEX * G.number_of_edges() ** 1.25, _SET_UP):
        return False
    values = chain(G.nodes(demand, 0), G.edges(data=weight, default=0))
    return all(type(row[-1]) is int for row in values)


def _solve(
    G: AnyGraph,
    demand: Hashable,
    weight: Hashable,
    *,
    epsilon: float | None = None,
    solver: Any = None,
) -> list[tuple[Node, Node, float]]:
    """The arcs that carry flow, and how much."""
    if is_lowhop(G):
        raise InputError("a lowhop Graph has no demands; use lowhop_dask.transship")
    if not len(G):
        raise nx.NetworkXError("graph has no nodes")
    from nx_lowhop.arrays.transship import used_arcs

    return used_arcs(G, demand, weight, chosen_epsilon(epsilon), solver)


def _cheapest(parallel: dict[Any, dict[Any, Any]], weight: Hashable) -> Any:
    visible = {key: data.get(weight, 0) for key, data in parallel.items()}
    return min(visible, key=lambda key: math.inf if visible[key] is None else visible[key])
