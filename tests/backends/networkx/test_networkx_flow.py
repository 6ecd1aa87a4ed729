from decimal import Decimal
from functools import reduce
from operator import getitem

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from demands import random_demand
from graphs import cases, make, networkx_graphs

pytestmark = pytest.mark.usefixtures("module_tier")


def with_demands(case, kind):
    G = kind()
    G.add_nodes_from(range(case.n))
    for u, v, w in zip(case.u.tolist(), case.v.tolist(), case.w.tolist(), strict=True):
        G.add_weighted_edges_from([(u, v, w), (v, u, w)] if G.is_directed() else [(u, v, w)])
    demand = random_demand(case.graph(), integers=True).astype(int).tolist()
    nx.set_node_attributes(G, dict(enumerate(demand)), "demand")
    return G


def flattened(G, flows):
    """(u, v, weight, flow) for each arc."""
    if G.is_multigraph():
        return [
            (u, v, G[u][v][k]["weight"], f)
            for u in flows
            for v in flows[u]
            for k, f in flows[u][v].items()
        ]
    return [(u, v, G[u][v]["weight"], f) for u in flows for v, f in flows[u].items()]


@given(
    cases(60, weights=("unit", "zeros", "integers")),
    st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]),
    st.sampled_from([0, 0.05]),
)
def test_integer_flows_in_networkx_s_format(case, kind, epsilon):
    G = with_demands(case, kind)
    least, expected = nx.network_simplex(G.to_directed())
    arcs = flattened(G, nx.min_cost_flow(G, backend="lowhop", epsilon=epsilon))
    assert sorted(arc[:3] for arc in arcs) == sorted(arc[:3] for arc in flattened(G, expected))
    net = np.zeros(case.n)
    for u, v, _, flow in arcs:
        assert type(flow) is int
        assert flow >= 0
        np.add.at(net, [u, v], [-flow, flow])
    assert net.tolist() == [demand for _, demand in G.nodes(data="demand")]
    cost = nx.min_cost_flow_cost(G, backend="lowhop", epsilon=epsilon)
    assert type(cost) is int
    assert least <= cost == sum(w * flow for *_, w, flow in arcs) <= (1 + epsilon) * least


def small(*edges, demands=(-1, 0, 1), kind=nx.Graph):
    G = kind(edges)
    nx.set_node_attributes(G, dict(enumerate(demands)), "demand")
    return G


def test_float_costs_and_demands():
    G = small((0, 1, {"weight": 0.9}), (1, 2, {"weight": 0.9}), demands=(1, 1, -2))
    assert nx.min_cost_flow_cost(G.to_directed(), backend="lowhop") == pytest.approx(2.7)
    G = small((0, 1, {"weight": 2}), (1, 2, {"weight": 3}), demands=(-0.3, 0.1, 0.2))
    assert nx.min_cost_flow_cost(G, backend="lowhop", solver="sherman") == pytest.approx(1.2)


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_a_directed_grid_that_is_too_large_for_the_simplex(kind):
    G = kind(make("grid", 2500).graph().to_networkx())
    nx.set_node_attributes(G, {0: -3, 2499: 3}, "demand")
    least = 3 * nx.dijkstra_path_length(G, 0, 2499)
    for shown in (G, G.subgraph(G).reverse(copy=False)):
        arcs = flattened(shown, nx.min_cost_flow(shown, backend="lowhop"))
        assert least <= sum(w * flow for *_, w, flow in arcs) <= 1.01 * least


def test_a_missing_weight_is_zero():
    assert nx.min_cost_flow_cost(small((0, 1), (1, 2, {"weight": 3})), backend="lowhop") == 3


def outcome(function, *args, **options):
    try:
        return function(*args, **options)
    except nx.NetworkXException as error:
        return type(error)


def checked_cost(G, flows, demands):
    """Of flows that list every edge, and keep to the capacities and the demands."""
    net, cost = dict.fromkeys(G, 0), 0
    for *edge, data in G.edges(data=True, **({"keys": True} if G.is_multigraph() else {})):
        amount = reduce(getitem, edge, flows)
        assert type(amount) is int
        assert 0 <= amount <= data.get("capacity", np.inf)
        net[edge[0]] -= amount
        net[edge[1]] += amount
        cost += amount * data.get("weight", 0)
    assert {u: set(row) for u, row in flows.items()} == {u: set(G[u]) for u in G}
    assert net == {node: demands.get(node, 0) for node in G}
    return cost


@settings(max_examples=250)
@given(networkx_graphs(), st.randoms(use_true_random=False), st.sampled_from([0, 3]))
def test_capacities_directions_and_negative_costs(G, random, rebate):
    for *_, data in G.edges(data=True):
        data["weight"] = random.randint(-rebate, 6)
        if random.random() < 0.8:
            data["capacity"] = random.choice([0, 1, 2, 5, 9, 9, 9, 9, 9, 9, np.inf, 2**80])
    s, t = random.choices(list(G), k=2)
    arcs = G.to_directed()
    if (expected := outcome(nx.max_flow_min_cost, arcs, s, t)) != nx.NetworkXUnbounded:
        found = outcome(nx.max_flow_min_cost, G, s, t, backend="lowhop")
        if isinstance(expected, dict):
            value = nx.maximum_flow_value(arcs, s, t)
            assert checked_cost(arcs, found, {s: -value, t: value}) == nx.cost_of_flow(
                arcs, expected
            )
        else:
            assert found == expected
    demands = {s: -3, t: 3 * (s != t)}
    for graph in G, arcs:
        nx.set_node_attributes(graph, demands, "demand")
    least = outcome(nx.min_cost_flow_cost, arcs)
    assert outcome(nx.min_cost_flow_cost, G, backend="lowhop", epsilon=0) == least
    if type(least) is int:
        cost, flows = nx.network_simplex(arcs, backend="lowhop")
        assert cost == least == checked_cost(arcs, flows, demands)


@pytest.mark.parametrize(
    ("edge", "error", "message"),
    [
        ({"capacity": -1}, nx.NetworkXUnfeasible, r"edge \(0, 1\) has negative capacity"),
        ({"capacity": 0.5}, nx.NetworkXUnfeasible, r"vertices \{1, 2\} need 1"),
        ({"weight": np.inf}, nx.NetworkXError, r"edge \(0, 1\) has infinite weight"),
        ({"weight": -0.5}, nx.NetworkXUnbounded, "the cycle . -> . -> . -> . has"),
    ],
)
def test_networkx_s_errors_name_the_cause(edge, error, message):
    with pytest.raises(error, match=message):
        nx.min_cost_flow(small((0, 1, edge), (1, 2), (2, 0), kind=nx.DiGraph), backend="lowhop")


def test_a_maximum_flow_without_a_limit():
    with pytest.raises(nx.NetworkXUnbounded, match="Infinite capacity path"):
        nx.max_flow_min_cost(nx.DiGraph([(0, 1, {"weight": 0.5})]), 0, 1, backend="lowhop")


@pytest.mark.parametrize("G", [small((0, 1), (1, 2), demands=(-1, 0, 2)), small((0, 1), (2, 2))])
def test_imbalance_or_no_route_is_unfeasible(G):
    with pytest.raises(nx.NetworkXUnfeasible):
        nx.min_cost_flow(G, backend="lowhop")


def test_a_route_by_flow():
    G = make("grid", 400).graph().to_networkx()
    length, path = nx.bidirectional_dijkstra(G, 0, 399, backend="lowhop", solver="flow")
    assert length == nx.path_weight(G, path, "weight") <= 1.01 * nx.dijkstra_path_length(G, 0, 399)


@pytest.mark.parametrize("kind", [float, np.float32])
def test_demands_that_were_float32_balance(kind):
    demands = map(kind, np.float32([-0.3, 0.1, 0.2]))
    G = small((0, 1, {"weight": 2}), (1, 2, {"weight": 3}), demands=demands)
    assert nx.min_cost_flow_cost(G, backend="lowhop") == pytest.approx(1.2)


@pytest.mark.parametrize("heavy", [10**11, 2**64])
@pytest.mark.parametrize("seed", range(5))
def test_the_exact_cost_is_right_to_the_last_digit(seed, heavy):
    G = with_demands(make("grid", 36, seed=seed), nx.Graph)
    for (*_, data), is_heavy in zip(
        G.edges(data=True), np.random.default_rng(seed).random(len(G.edges)) < 0.5, strict=True
    ):
        data["weight"] = heavy if is_heavy else 1
    least = nx.network_simplex(G.to_directed())[0]
    assert nx.min_cost_flow_cost(G, backend="lowhop", epsilon=0) == least


def test_huge_integer_demands_are_met_exactly_or_declined():
    edges = (0, 1, {"weight": 2}), (1, 2, {"weight": 3})
    G = small(*edges, demands=(-(2**70), 0, 2**70))
    assert nx.min_cost_flow_cost(G, backend="lowhop") == 5 * 2**70
    with pytest.raises(NotImplementedError) as declined:
        nx.min_cost_flow(small(*edges, demands=(-(2**70) - 1, 1, 2**70)), backend="lowhop")
    assert "rounded" in str(declined.value.__cause__)


@pytest.mark.parametrize(("weight", "amount"), [(np.uint8(3), 300), (Decimal(3), 0.5)])
def test_weights_of_other_types_do_not_spoil_the_cost(weight, amount):
    G = small((0, 1, {"weight": weight}), demands=(-amount, amount))
    assert nx.min_cost_flow_cost(G, backend="lowhop") == 3 * amount
