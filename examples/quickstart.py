"""Route through NetworkX with and without lowhop.

python examples/quickstart.py          # a generated road network of 100,000 vertices
python examples/quickstart.py FILE     # a graph file, such as USA-road-d.NY.gr.gz
"""

import gc
import random
import sys
import time

import networkx as nx
from roads import road_like

import lowhop_dask as lh

NETWORKX_ROUTES, LOWHOP_ROUTES = 4, 200


def load(arguments):
    if not arguments:
        G = nx.Graph()
        G.add_weighted_edges_from(
            zip(*(c.tolist() for c in road_like(316)[:3]), strict=True), "length"
        )
        return G
    if ".graphml" in arguments[0]:
        G = nx.read_graphml(arguments[0])
        for *_, data in G.edges(data=True):
            data["length"] = float(data["length"])  # OSMnx saves numbers as text
        return G
    return lh.read_graph(arguments[0]).to_networkx("length")


def route(G, pairs, **keywords):
    """The first routes' lengths, None where there is none, and the milliseconds a route took."""
    start, paths = time.perf_counter(), []
    for s, t in pairs:
        try:
            paths.append(nx.shortest_path(G, s, t, weight="length", **keywords))
        except nx.NetworkXNoPath:
            paths.append(None)
    milliseconds = 1000 * (time.perf_counter() - start) / len(pairs)
    return [
        path and nx.path_weight(G, path, "length") for path in paths[:NETWORKX_ROUTES]
    ], milliseconds


def main(arguments):
    gc.disable()  # collections over the graph's dicts would blur both timings
    G = load(arguments)
    print(f"{len(G):,} nodes, {G.number_of_edges():,} edges")
    nodes, rng = list(G), random.Random(0)
    pairs = [(rng.choice(nodes), rng.choice(nodes)) for _ in range(LOWHOP_ROUTES)]

    exact, theirs = route(G, pairs[:NETWORKX_ROUTES])
    # lowhop builds an index by itself once enough routes have paid for one. This asks for it now.
    _, first = route(G, pairs[:2], backend="lowhop", solver="shortcuts")
    found, ours = route(G, pairs, backend="lowhop")
    stretch = max((a / b for a, b in zip(found, exact, strict=True) if b), default=1)

    print(f"NetworkX  {theirs:9.2f} ms a route")
    print(f"lowhop    {ours:9.2f} ms a route, {theirs / ours:,.0f} times faster")
    print(
        f"          {2 * first:9.0f} ms once, to load the kernels, convert the graph and index it"
    )
    print(f"worst stretch on the {len(exact)} routes that both ran: {stretch:.4f} (at most 1.01)")


if __name__ == "__main__":
    main(sys.argv[1:])
