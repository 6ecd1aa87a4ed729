"""OSMnx's routing under `backend_priority`, against the same calls in plain NetworkX. Offline."""

import logging
import random
import runpy
from contextlib import contextmanager
from pathlib import Path

import networkx as nx
import pytest

from graphs import data_file

ox = pytest.importorskip("osmnx")

EXAMPLES = Path(__file__).parents[3] / "examples"
EPSILON, ROUNDING = 0.01, 1e-9


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    """The example's 3,600 junctions, as a file that OSMnx has saved."""
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(EXAMPLES)
        G = runpy.run_path(str(EXAMPLES / "streets.py"))["generate"](60)
    nx.set_edge_attributes(G, "residential", "highway")
    path = tmp_path_factory.mktemp("osmnx") / "town.graphml"
    ox.save_graphml(G, path)
    return path


def load(path):
    G = ox.load_graphml(path)
    G.graph["crs"] = "EPSG:4326"  # the real files have none that OSMnx 2 reads; routes ignore it
    for data in G.nodes.values():
        data.update({"x": 0.0, "y": 0.0} | data)  # one file places only its streets
    return ox.routing.add_edge_travel_times(ox.routing.add_edge_speeds(G, fallback=30))


@pytest.fixture(params=["town", "lowermanhattan", "piedmont"])
def G(request):
    if request.param == "town":
        return load(request.getfixturevalue("town"))
    return load(data_file(f"{request.param}.graphml.gz"))


@pytest.fixture
def through_lowhop(caplog):
    """A block under the priority. It fails unless lowhop answers, and lists the solvers."""

    @contextmanager
    def block():
        caplog.clear()
        solvers = []
        with (
            nx.config.backend_priority(algos=["lowhop"]),
            nx.config.backends.lowhop(epsilon=EPSILON),
            caplog.at_level(logging.DEBUG, "lowhop"),
        ):
            yield solvers
        said = [record.getMessage() for record in caplog.records if record.name == "lowhop"]
        solvers += [line.split("'")[-2] for line in said if "by solver '" in line]
        assert solvers
        assert "networkx" not in solvers

    return block


def trips(G, count):
    """From the lowest quarter of the ids to the highest, which in the town is south to north."""
    nodes = sorted(max(nx.strongly_connected_components(G), key=len))
    rng, quarter = random.Random(0), len(nodes) // 4
    return rng.choices(nodes[:quarter], k=count), rng.choices(nodes[-quarter:], k=count)


def assert_close(G, routes, exact_routes, weight, epsilon=EPSILON):
    for route, exact in zip(routes, exact_routes, strict=True):
        assert (route[0], route[-1]) == (exact[0], exact[-1])
        least = nx.path_weight(G, exact, weight)
        cost = nx.path_weight(G, route, weight)  # which refuses a wrong way down a one-way street
        assert least - ROUNDING <= cost <= (1 + epsilon) * least + ROUNDING


@pytest.mark.parametrize("weight", ["length", "travel_time"])
def test_one_route_and_a_list_of_them(G, weight, through_lowhop):
    origins, destinations = trips(G, 20)
    exact = ox.routing.shortest_path(G, origins, destinations, weight=weight, cpus=1)
    with through_lowhop():
        route = ox.routing.shortest_path(G, origins[0], destinations[0], weight=weight)
    with through_lowhop():
        routes = ox.routing.shortest_path(G, origins, destinations, weight=weight, cpus=1)
    assert_close(G, [route, *routes], [exact[0], *exact], weight)


def test_no_route_into_a_street_that_only_leads_out(G, through_lowhop):
    (origin,), (destination,) = trips(G, 1)
    G.remove_edges_from(list(G.in_edges(destination, keys=True)))
    assert ox.routing.shortest_path(G, origin, destination) is None
    with through_lowhop():
        there, back = ox.routing.shortest_path(
            G, [origin, destination], [destination, origin], cpus=1
        )
    assert there is None
    assert_close(G, [back], [ox.routing.shortest_path(G, destination, origin)], "length")


def test_k_shortest_paths_are_exact(G, through_lowhop):
    (origin,), (destination,) = trips(G, 1)
    exact = list(ox.routing.k_shortest_paths(G, origin, destination, 4, weight="travel_time"))
    with through_lowhop():
        routes = list(ox.routing.k_shortest_paths(G, origin, destination, 4, weight="travel_time"))
    assert len(set(map(tuple, routes))) == 4
    assert_close(G, routes, exact, "travel_time", epsilon=0)


def test_truncation_differs_only_at_the_rim(G, through_lowhop):
    (origin,), _ = trips(G, 1)
    inner, outer = (
        set(ox.truncate.truncate_graph_dist(G, origin, metres))
        for metres in (1500 / (1 + EPSILON), 1500)
    )
    with through_lowhop():
        kept = set(ox.truncate.truncate_graph_dist(G, origin, 1500))
    assert {origin} < inner <= kept <= outer < set(G)


@pytest.mark.slow
def test_enough_far_routes_are_answered_from_the_index(town, through_lowhop):
    G = load(town)
    origins, destinations = trips(G, 200)
    for _ in range(200):  # an index that is yet to be compiled takes many more routes to pay
        with through_lowhop() as solvers:
            routes = ox.routing.shortest_path(
                G, origins, destinations, weight="travel_time", cpus=1
            )
        if set(solvers) == {"shortcuts"}:
            break
    assert set(solvers) == {"shortcuts"}
    exact = ox.routing.shortest_path(G, origins, destinations, weight="travel_time", cpus=1)
    assert_close(G, routes, exact, "travel_time")
