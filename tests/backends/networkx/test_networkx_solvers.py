"""Every function gives the same answer, within its documented bound, whichever solver runs."""

import inspect
from collections.abc import Iterator
from itertools import pairwise

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from networkx_plugin import force

from lowhop_dask import InputError
from nx_lowhop import info

ROUNDING = 1e-12
FLOWS = [name for name, (module, _) in info.functions().items() if module == "mincost"]
SETS = {"center", "periphery", "barycenter", "centroid"}
PALETTES = [
    [0, 1, 2],
    [0.0, 0.1, 0.2, 0.3],
    [1e-20, 1e-9, 100.0],
    [1.0, 1 + 1e-11, 1 + 2e-16, 2.0],
    [100, 101, 102, 201],
]
# These arguments keep their defaults. A function with one that is unknown here fails the test.
DEFAULTS = """backend backend_kwargs heuristic e sp attr usebounds method return_seen nodelist
demand capacity""".split()  # noqa: SIM905


@st.composite
def graphs(draw, kinds):
    n = draw(st.integers(1, 6))
    G = nx.empty_graph(draw(st.permutations(range(n))), draw(st.sampled_from(kinds)))
    if draw(st.integers(0, 3)):
        nx.add_cycle(G, range(n))
    G.add_edges_from(draw(st.lists(st.tuples(*[st.integers(0, n - 1)] * 2), max_size=10)))
    weights = st.sampled_from(draw(st.sampled_from(PALETTES)))
    for *_, data in G.edges(data=True):
        data["weight"] = draw(weights)
    return G


def draw_call(name, draw):
    """A graph, and a value for each of the function's parameters."""
    kinds = [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph]
    if name in FLOWS:
        kinds = [nx.Graph]
    elif "floyd" in name or "simple" in name:
        kinds = kinds[:2]
    G = draw(graphs(kinds))
    node = st.sampled_from(list(G))
    repeated = st.lists(node, min_size=1, max_size=3).map(lambda nodes: nodes + nodes[:1])
    if name in FLOWS:
        G = G.to_directed()
        if name == "max_flow_min_cost":
            nx.set_edge_attributes(G, 2, "capacity")
        for sign in () if name == "max_flow_min_cost" else (1, -1):
            data = G.nodes[draw(node)]
            data["demand"] = data.get("demand", 0) + 3 * sign
    values = {
        **dict.fromkeys(["source", "target", "s", "t"], node),
        **dict.fromkeys(["sources", "targets", "center_nodes", "nbunch"], repeated),
        **dict.fromkeys(["weight", "distance"], st.just("weight")),
        **dict.fromkeys(["normalized", "endpoints", "wf_improved"], st.booleans()),
        "u": st.none() | node,
        "v": st.none() | repeated,
        "k": st.none() | st.integers(1, len(G)),
        "seed": st.just(1),
        "cutoff": st.sampled_from([None, None, 0.3, 2, 100]),
    }
    arguments = {}
    for key, parameter in list(inspect.signature(getattr(nx, name)).parameters.items())[1:]:
        is_optional = key in ("source", "target") and parameter.default is None
        if key not in DEFAULTS and not (is_optional and draw(st.booleans())):
            arguments[key] = draw(values[key])
    return G, arguments


def outcome(name, G, **arguments):
    try:
        result = getattr(nx, name)(G.copy(), **arguments, backend="lowhop")
        return list(result) if isinstance(result, Iterator) else result
    except (nx.NetworkXException, InputError) as error:
        return error


def weigh(G, path, weight):
    function = nx.algorithms.shortest_paths.weighted._weight_function(G, weight)
    return sum(function(u, v, G[u][v]) for u, v in pairwise(path))


def entries(result, G, weight, where=()):
    """The numbers in a result by their place. Paths may tie, so one is its ends and its length."""
    if isinstance(result, list) and result and isinstance(result[0], tuple):
        result = dict(result)
    if isinstance(result, list) and result and isinstance(result[0], int):
        return {(*where, result[-1]): weigh(G, result, weight)}
    if isinstance(result, np.ndarray | tuple | list):
        result = dict(enumerate(result))
    if not isinstance(result, dict):
        return {where: result}
    parts = (entries(value, G, weight, (*where, key)) for key, value in result.items())
    return {place: number for part in parts for place, number in part.items()}


def comparable(name, result, G, weight):
    """Numbers by place, or where ties define the result, the result itself."""
    if name == "max_flow_min_cost":
        return {(): nx.cost_of_flow(G, result)}
    if name == "network_simplex":
        return {"cost": result[0], **comparable("min_cost_flow", result[1], G, weight)}
    if name == "min_cost_flow":
        for v, demand in G.nodes("demand", 0):
            inflow = sum(result[u][v] for u in G.pred[v]) - sum(result[v].values())
            assert inflow == pytest.approx(demand)
        return {(): nx.cost_of_flow(G, result)}
    if name in ("floyd_warshall_predecessor_and_distance", "floyd_warshall_tree"):
        before, lengths = result
        routes = {(s, t): nx.reconstruct_path(s, t, before) for s in before for t in before[s]}
        result = routes, lengths
    if name == "shortest_simple_paths":
        result = [weigh(G, path, weight) * 1.0 for path in result]
    elif any(word in name for word in ("predecessor", "all_shortest")) and "floyd" not in name:
        return None
    return None if isinstance(result, list) and name in SETS else entries(result, G, weight)


@pytest.mark.parametrize("name", info.functions())
@settings(max_examples=max(settings().max_examples // 3, 1))
@given(data=st.data(), epsilon=st.sampled_from([0, 0.1]))
def test_every_solver_agrees_with_the_dicts(name, data, epsilon):
    G, arguments = draw_call(name, data.draw)
    weight = arguments.get("weight", "no attribute, so hops")
    true = outcome(name, G, **arguments, epsilon=0)
    with pytest.MonkeyPatch.context() as patch:
        force("arrays", patch)
        found = {"auto": outcome(name, G, **arguments, epsilon=epsilon)}
    for solver in ["multilevel", "simplex"] if name in FLOWS else ["search", "shortcuts"]:
        found[solver] = outcome(name, G, **arguments, epsilon=epsilon, solver=solver)

    effect = info.functions()[name][1]
    low = 1 / (1 + epsilon) if effect == info._BELOW else 1
    high = 1 if effect in (info._BELOW, info._EXACT, info._TIES) else 1 + epsilon
    if effect == info._FLOW:
        high += 1e-9  # its tolerance at an epsilon of 0
    for solver, result in found.items():
        if solver == "shortcuts" and isinstance(result, InputError) and "solver" in str(result):
            continue  # refused by name
        if solver == "shortcuts" and effect == info._TIES and not has_whole_weights(G):
            continue  # it asks for other ties
        if isinstance(true, Exception) or isinstance(result, Exception):
            assert type(result) is type(true), solver
            continue
        ours, theirs = (comparable(name, each, G, weight) for each in (result, true))
        if theirs is None or name == "voronoi_cells":
            assert result == true, solver
            continue
        assert ours.keys() == theirs.keys(), solver
        for place, value in theirs.items():
            bounds = low * value * (1 - ROUNDING), high * value * (1 + ROUNDING)
            is_nan = np.isnan(value) and np.isnan(ours[place])
            assert is_nan or bounds[0] <= ours[place] <= bounds[1], (solver, place)


def has_whole_weights(G):
    return all(weight % 1 == 0 for *_, weight in G.edges(data="weight"))
