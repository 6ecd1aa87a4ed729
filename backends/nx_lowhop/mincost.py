"""`networkx.algorithms.flow.mincost`, for graphs without capacities or one-way costs."""

import warnings
from collections.abc import Hashable
from numbers import Integral
from typing import Any, Unpack

import networkx as nx
import numpy as np

import lowhop_dask as lh
from lowhop_dask.adapters import ChunkedGraph, Unbalanced, check_reals, on_a_forest
from nx_lowhop.conversion import Converted
from nx_lowhop.query import Node, Options, chosen_epsilon


def min_cost_flow(
    G: Converted,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> dict[Node, dict[Node, Any]]:
    used, original = _solve(G, demand, capacity, weight, **options), G.original
    flows: dict[Node, dict[Node, Any]] = {
        u: {
            v: dict.fromkeys(data, 0) if original.is_multigraph() else 0 for v, data in arcs.items()
        }
        for u, arcs in original.adjacency()
    }
    for u, v, amount in used:
        if original.is_multigraph():
            flows[u][v][_cheapest(original[u][v], weight)] = amount
        else:
            flows[u][v] = amount
    return flows


def min_cost_flow_cost(
    G: Converted,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> float:
    cost = 0
    for u, v, amount in _solve(G, demand, capacity, weight, **options):
        data = G.original[u][v]
        cost += amount * (
            data[_cheapest(data, weight)] if G.original.is_multigraph() else data
        ).get(weight, 0)
    return cost.item() if isinstance(cost, np.generic) else cost


def read_network(G: Converted, capacity: Hashable, weight: Hashable) -> ChunkedGraph:
    """The graph of costs. Raises `NotImplementedError` with the reason if it is beyond lowhop."""
    arcs = G.current().arcs
    if any(data.get(capacity, np.inf) != np.inf for data in arcs.attributes):
        raise NotImplementedError(
            f"some edges have a finite {capacity!r}, and lowhop has no capacities"
        )
    costs = arcs.weights(arcs.read(weight, default=0))
    graph = ChunkedGraph.from_arcs(arcs.visible(costs), arcs.labels, G.original.is_directed())
    if graph.directed:
        raise NotImplementedError("some arcs are one-way, or cost more one way than the other")
    return graph


def _solve(
    G: Converted,
    demand: Hashable,
    capacity: Hashable,
    weight: Hashable,
    *,
    epsilon: float | None = None,
    solver: Any = None,
) -> list[tuple[Node, Node, float]]:
    """The arcs that carry flow, and how much."""
    if isinstance(G, lh.Graph):
        raise lh.InputError("a lowhop Graph has no demands; use lowhop_dask.transship")
    if not len(G.original):
        raise nx.NetworkXError("graph has no nodes")
    G = G.current()
    graph = read_network(G, capacity, weight)
    if typo := G.arcs.absent_attribute(weight):
        warnings.warn(typo, stacklevel=2)
    nodes, given = zip(*G.original.nodes(data=demand, default=0), strict=True)
    demands = check_reals(given, "demand", lambda i: f"node {nodes[i]!r}")
    if np.isinf(demands).any():
        raise nx.NetworkXError(
            f"node {nodes[int(np.isinf(demands).argmax())]!r} has infinite demand"
        )
    try:
        solver = "multilevel" if solver in (None, "auto") else solver
        flow = lh.transship(lh.Graph(graph), given, chosen_epsilon(epsilon), solver).values
    except Unbalanced as error:
        raise nx.NetworkXUnfeasible(f"no flow satisfies all node demands: {error}") from None

    edges = graph.gather()
    if (demands == np.rint(demands)).all():
        flow = on_a_forest(edges, flow, demands)
    used = np.flatnonzero(flow)
    tails, heads = np.where(
        flow[used] > 0, [edges.u[used], edges.v[used]], [edges.v[used], edges.u[used]]
    )
    amounts = np.abs(flow[used]).tolist()
    is_integral = all(issubclass(kind, Integral) for kind in set(map(type, given)))
    arcs = list(
        zip(
            graph.labels.array[tails].tolist(),
            graph.labels.array[heads].tolist(),
            map(int, amounts) if is_integral else amounts,
            strict=True,
        )
    )
    if is_integral and np.abs(demands).sum() >= 2**53:
        _check_met(arcs, dict(zip(nodes, map(int, given), strict=True)))
    return arcs


def _check_met(arcs: list[tuple[Node, Node, Any]], unmet: dict[Node, int]) -> None:
    """Floats round integers this large, and an integer flow must meet its demands exactly."""
    for tail, head, amount in arcs:
        unmet[tail] += amount
        unmet[head] -= amount
    if any(unmet.values()):
        raise NotImplementedError(
            "integer demands whose sizes add up to 2**53 or more are rounded in 64-bit floats"
        )


def _cheapest(parallel: dict[Any, dict[Any, Any]], weight: Hashable) -> Any:
    visible = {key: data.get(weight, 0) for key, data in parallel.items()}
    return min(visible, key=lambda key: np.inf if visible[key] is None else visible[key])
