"""A NetworkX flow problem as a call of `lowhop_dask.min_cost_flow` or `transship`."""

import math
from collections.abc import Hashable, Iterator
from contextlib import contextmanager
from numbers import Integral
from typing import Any

import networkx as nx
import numpy as np

import lowhop_dask as lh
from lowhop_dask.adapters import (
    ChunkedGraph,
    Edges,
    Infeasible,
    NetworkXArcs,
    Unbounded,
    arc_numbers,
    check_reals,
    finite,
    labelled_flow,
    lightest_rows,
    log_solver,
    on_a_forest,
)
from lowhop_dask.arguments import absent_attribute
from lowhop_dask.errors import warn
from nx_lowhop.types import AnyGraph, Node


class FlowProblem:
    """A graph's edges in the order of its adjacency, an undirected one twice."""

    def __init__(self, G: AnyGraph, capacity: Hashable, weight: Hashable) -> None:
        arcs = NetworkXArcs.of(G)
        if typo := absent_attribute(weight, (data.keys() - {capacity} for data in arcs.attributes)):
            warn(typo)
        arc_of = arcs.arc_of()
        self.labels, self._u, self._v = arcs.labels, arcs.tail[arc_of], arcs.head[arc_of]
        self.weights, self._capacities = arcs.read(weight, 0), arcs.read(capacity, math.inf)
        self._room = check_reals(self._capacities, "capacity", self._name)
        visible = [math.inf if one is None else one for one in self.weights]
        self._cost = check_reals(visible, "weight", self._name)
        for edge in np.flatnonzero(np.isinf(self._cost)).tolist():
            is_hidden = self.weights[edge] is None or (visible[edge] > 0 and not G.is_directed())
            if self._room[edge] and not is_hidden:
                raise nx.NetworkXError(f"{self._name(edge)} has infinite weight")
            self.weights[edge] = self._capacities[edge] = 0
        if self._room.min(initial=0) < 0:
            raise nx.NetworkXUnfeasible(f"{self._name(self._room.argmin())} has negative capacity")

    def cheapest(self, demands: list[Any], epsilon: float | None, solver: Any) -> list[Any]:
        """The flow on each edge. Without an `epsilon`, always by the simplex method."""
        nodes = self.labels.values
        reals = check_reals(demands, "demand", lambda i: f"node {nodes[i]!r}")
        if np.isinf(reals).any():
            raise nx.NetworkXError(
                f"node {nodes[int(np.isinf(reals).argmax())]!r} has infinite demand"
            )
        with _errors_of_networkx(len(nodes)):
            if epsilon is not None and (graph := self._undirected()):
                return self._transshipped(graph, demands, reals, epsilon, solver)
            if solver not in ("multilevel", "simplex"):
                raise lh.InputError(f"solver {solver!r} cannot run on capacities or one-way costs")
            flow = labelled_flow(
                self._u, self._v, self.weights, demands, self._capacities, self.labels
            )
        log_solver("flow", flow.solver)
        return flow.values.tolist()

    def greatest_value(self, s: Node, t: Node) -> Any:
        """Of a flow between two nodes: the most that an arc back from `t` to `s` can carry."""
        u, v = np.append(self._u, self.labels.id_of[t]), np.append(self._v, self.labels.id_of[s])
        cost, demand = np.append(np.zeros(len(self._u), int), -1), np.zeros(len(self.labels), int)
        try:
            flow = labelled_flow(u, v, cost, demand, [*self._capacities, math.inf], self.labels)
        except Unbounded:
            raise nx.NetworkXUnbounded("Infinite capacity path, flow unbounded above.") from None
        return flow.values[-1].item()

    def _undirected(self) -> ChunkedGraph | None:
        """The graph, if it has no capacities and no negative or one-way costs."""
        if self._room.min(initial=np.inf) < np.inf or self._cost.min(initial=0) < 0:
            return None
        graph = ChunkedGraph.assemble([finite(self._arcs())], self.labels, True, None)
        return None if graph.directed else graph

    def _transshipped(
        self, graph: ChunkedGraph, demands: list[Any], reals: Any, epsilon: float, solver: Any
    ) -> list[Any]:
        is_exact = solver == "simplex"
        found = lh.transship(
            lh.Graph(graph),
            demands,
            0 if is_exact else epsilon,
            "multilevel" if is_exact else solver,
        )
        log_solver("flow", found.solver)
        flow, edges = found.values, graph.gather()
        u, v, _ = edges
        if (reals == np.rint(reals)).all():
            flow = on_a_forest(edges, flow, reals)
        used = np.flatnonzero(flow)
        tails, heads = np.where(flow[used] > 0, [u[used], v[used]], [v[used], u[used]])
        lightest = lightest_rows(self._arcs())
        lightest = lightest[self._cost[lightest] < np.inf]  # they are now the graph's sorted arcs
        is_integral = all(issubclass(kind, Integral) for kind in set(map(type, demands)))
        amounts = [*map(int if is_integral else float, np.abs(flow[used]).tolist())]
        values = np.zeros(len(self._u), object)
        values[lightest[arc_numbers(graph, tails, heads)]] = amounts
        if is_integral and np.abs(reals).sum() >= 2**53:
            _check_met([*map(int, demands)], tails.tolist(), heads.tolist(), amounts)
        return values.tolist()

    def _arcs(self) -> Edges:
        return Edges(self._u, self._v, self._cost + 0.0)

    def _name(self, edge: Any) -> str:
        return f"edge {tuple(self.labels.at([self._u[edge], self._v[edge]]))!r}"


@contextmanager
def _errors_of_networkx(num_nodes: int) -> Iterator[None]:
    try:
        yield
    except Infeasible as error:
        if len(error.vertices) == num_nodes:
            raise nx.NetworkXUnfeasible(f"total node demand is not zero: {error}") from None
        raise nx.NetworkXUnfeasible(f"no flow satisfies all node demands: {error}") from None
    except Unbounded as error:
        raise nx.NetworkXUnbounded(
            f"negative cycle with infinite capacity found: {error}"
        ) from None


def _check_met(unmet: list[int], tails: list[int], heads: list[int], amounts: list[Any]) -> None:
    """Floats round integers this large, and an integer flow must meet its demands exactly."""
    for tail, head, amount in zip(tails, heads, amounts, strict=True):
        unmet[tail] += amount
        unmet[head] -= amount
    if any(unmet):
        raise NotImplementedError(
            "integer demands whose sizes add up to 2**53 or more are rounded in 64-bit floats"
        )
