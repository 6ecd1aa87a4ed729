"""A NetworkX flow problem as a call of `lowhop_dask.transship`."""

from collections.abc import Hashable
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

import lowhop_dask as lh
from lowhop_dask.adapters import (
    ChunkedGraph,
    NetworkXArcs,
    Unbalanced,
    check_reals,
    on_a_forest,
    without_hidden,
)
from lowhop_dask.arguments import absent_attribute
from lowhop_dask.errors import warn
from nx_lowhop.types import AnyGraph, Node


def used_arcs(
    G: AnyGraph, demand: Hashable, weight: Hashable, epsilon: float, solver: Any
) -> list[tuple[Node, Node, float]]:
    """The arcs that carry flow, and how much, in a network that `check_network` has passed."""
    arcs = NetworkXArcs.of(G)
    costs = without_hidden(arcs.adjacency(weight, default=0))
    graph = ChunkedGraph.from_adjacency(costs, arcs.labels, is_symmetric=True)
    if typo := absent_attribute(weight, arcs.attributes):
        warn(typo)
    nodes, given = zip(*G.nodes(data=demand, default=0), strict=True)
    demands = check_reals(given, "demand", lambda i: f"node {nodes[i]!r}")
    if np.isinf(demands).any():
        raise nx.NetworkXError(
            f"node {nodes[int(np.isinf(demands).argmax())]!r} has infinite demand"
        )
    try:
        solver = "multilevel" if solver in (None, "auto") else solver
        flow = lh.transship(lh.Graph(graph), given, epsilon, solver).values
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
    labels = (graph.labels.array[ends].tolist() for ends in (tails, heads))
    carrying = list(zip(*labels, map(int, amounts) if is_integral else amounts, strict=True))
    if is_integral and np.abs(demands).sum() >= 2**53:
        _check_met(carrying, dict(zip(nodes, map(int, given), strict=True)))
    return carrying


def _check_met(arcs: list[tuple[Node, Node, Any]], unmet: dict[Node, int]) -> None:
    """Floats round integers this large, and an integer flow must meet its demands exactly."""
    for tail, head, amount in arcs:
        unmet[tail] += amount
        unmet[head] -= amount
    if any(unmet.values()):
        raise NotImplementedError(
            "integer demands whose sizes add up to 2**53 or more are rounded in 64-bit floats"
        )
