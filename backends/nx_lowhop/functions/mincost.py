"""`networkx.algorithms.flow.mincost` and `networksimplex`."""

import math
from collections.abc import Hashable
from contextlib import suppress
from itertools import chain
from typing import Any, TypeAlias, Unpack

import networkx as nx

from lowhop_dask import InputError
from lowhop_dask.arguments import AmountsTooLarge, check_choice
from lowhop_dask.pricing import Account
from nx_lowhop.dispatch.query import chosen_epsilon
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.functions.delegated import by_networkx
from nx_lowhop.types import AnyGraph, Node, Options

Flows: TypeAlias = dict[Node, dict[Node, Any]]

# Microseconds, from timings: NetworkX's simplex for each of arcs ** 1.25, and lowhop's least.
_SIMPLEX, _SET_UP = 8.0, 12_500.0
_SOLVERS = "auto", "multilevel", "sherman", "simplex"


def min_cost_flow(
    G: AnyGraph,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> Flows:
    return _solve(G, demand, capacity, weight, options, is_exact=False)[1]


def min_cost_flow_cost(
    G: AnyGraph,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> float:
    return _solve(G, demand, capacity, weight, options, is_exact=False)[0]


def network_simplex(
    G: AnyGraph,
    demand: Hashable = "demand",
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> tuple[float, Flows]:
    return _solve(G, demand, capacity, weight, options, is_exact=True)


def max_flow_min_cost(
    G: AnyGraph,
    s: Node,
    t: Node,
    capacity: Hashable = "capacity",
    weight: Hashable = "weight",
    **options: Unpack[Options],
) -> Flows:
    is_small = _is_for_networkx(G, "demand", capacity, weight, options)
    if not (is_small or G.is_multigraph() or s == t or s not in G or t not in G):
        from nx_lowhop.arrays.flows import FlowProblem

        with suppress(AmountsTooLarge):
            problem = FlowProblem(G, capacity, weight)
            value = problem.greatest_value(s, t)
            demands = dict(G.nodes("demand", 0)) | {s: -value, t: value}  # others count in NetworkX
            return _as_dicts(G, problem.cheapest([*demands.values()], None, _solver(options)))
    return by_networkx("max_flow_min_cost", G, s, t, capacity, weight)


def _solve(
    G: AnyGraph,
    demand: Hashable,
    capacity: Hashable,
    weight: Hashable,
    options: Options,
    is_exact: bool,
) -> tuple[float, Flows]:
    if not (_is_for_networkx(G, demand, capacity, weight, options) and G.is_directed()):
        if not len(G):
            raise nx.NetworkXError("graph has no nodes")
        from nx_lowhop.arrays.flows import FlowProblem

        problem, demands = FlowProblem(G, capacity, weight), [one for _, one in G.nodes(demand, 0)]
        epsilon = None if is_exact else chosen_epsilon(options.get("epsilon"))
        with suppress(AmountsTooLarge):
            values = problem.cheapest(demands, epsilon, _solver(options))
            return _cost(problem.weights, values), _as_dicts(G, values)
    return by_networkx(
        "network_simplex", G if G.is_directed() else G.to_directed(), demand, capacity, weight
    )


def _is_for_networkx(
    G: AnyGraph, demand: Hashable, capacity: Hashable, weight: Hashable, options: Options
) -> bool:
    """Whether NetworkX's simplex is done sooner. It is exact only on integers."""
    if unknown := options.keys() - Options.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    if is_lowhop(G):
        raise InputError("a lowhop Graph has no demands; use lowhop_dask.transship")
    chosen_epsilon(options.get("epsilon"))
    is_large = Account().pays(_SIMPLEX * G.number_of_edges() ** 1.25, _SET_UP)
    if is_large or options.get("solver") not in (None, "auto"):
        return False
    capacities = (row for row in G.edges(data=capacity, default=0) if row[-1] != math.inf)
    values = chain(G.nodes(demand, 0), G.edges(data=weight, default=0), capacities)
    return all(type(row[-1]) is int for row in values)


def _solver(options: Options) -> str:
    solver = check_choice(options.get("solver") or "auto", "solver", _SOLVERS)
    return "multilevel" if solver == "auto" else solver


def _cost(weights: list[Any], values: list[Any]) -> Any:
    """In Python's own numbers: NumPy's integers overflow, and a `Decimal` takes no float."""
    used = [(w, value) for w, value in zip(weights, values, strict=True) if value]
    return sum(
        value * (float(w) if type(value) is float else w.item() if hasattr(w, "item") else w)
        for w, value in used
    )


def _as_dicts(G: AnyGraph, values: list[Any]) -> Flows:
    """From a value for each edge, in the order of the adjacency."""
    rows, rest = dict(G.adjacency()), iter(values)
    if not G.is_multigraph():
        return {u: dict(zip(rows[u], rest, strict=False)) for u in G}
    return {u: {v: dict(zip(keys, rest, strict=False)) for v, keys in rows[u].items()} for u in G}
