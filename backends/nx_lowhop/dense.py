"""`networkx.algorithms.shortest_paths.dense`. A result that memory cannot hold is refused."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from typing import Unpack

import networkx as nx

import lowhop_dask as lh
from lowhop_dask.adapters import Reals, Vertex, check_dense
from nx_lowhop.conversion import Converted, Weight
from nx_lowhop.info import is_networkx_3_6
from nx_lowhop.query import AnyGraph, Lengths, Node, Options, Query

_DICT_ENTRY_BYTES = 64


def floyd_warshall(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> dict[Node, Lengths]:
    check_all_pairs_fit(G, "iterate over all_pairs_dijkstra_path_length")
    query = Query(G, weight, **options)
    complete = _completer(G, query, weight)
    return {node: complete(node, found) for node, found in query.each_source(query.lengths)}


def floyd_warshall_predecessor_and_distance(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> tuple[dict[Node, dict[Node, Node]], dict[Node, Lengths]]:
    check_all_pairs_fit(G, "call dijkstra_predecessor_and_distance for one source at a time")
    query = Query(G, weight, **options)
    complete, nodes = _completer(G, query, weight), query.nodes
    before, lengths = {}, {}
    for node, (vertices, distance, parent) in query.each_source(query.tree):
        lengths[node] = complete(node, query.length_dict(vertices, distance, vertices[:1]))
        if len(vertices) > 1:
            pairs = nodes[vertices[1:]].tolist(), nodes[parent[1:]].tolist()
            before[node] = dict(zip(*pairs, strict=True))
    return before, lengths


floyd_warshall_tree = floyd_warshall_predecessor_and_distance


def floyd_warshall_numpy(
    G: AnyGraph,
    nodelist: Collection[Node] | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> Reals:
    check_all_pairs_fit(G, "use lowhop_dask.distance_matrix, which is lazy", bytes_each=8)
    query = Query(G, weight, **options)
    nodes = query.bunch(None if nodelist is None else list(nodelist))
    if len(nodes) != len(query.nodes) or (nodelist is not None and len(nodelist) != len(nodes)):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    order = query.vertices(nodes).astype(Vertex)
    return lh.distance_matrix(
        lh.Graph(query.graph), order, order, query.epsilon, query.distance_solver
    ).compute()


def check_all_pairs_fit(G: AnyGraph, cure: str, bytes_each: int = _DICT_ENTRY_BYTES) -> None:
    """Refuse a result for every pair of nodes before the graph is even read."""
    n = len(G.original) if isinstance(G, Converted) else G.num_vertices
    check_dense(n, n, bytes_each, cure)


def _completer(G: AnyGraph, query: Query, weight: Weight) -> Callable[[Node, Lengths], Lengths]:
    """A function that turns a source's lengths into a row with an entry for every node."""
    unreached = dict.fromkeys(query.nodes.tolist(), math.inf)
    # NetworkX 3.6 gives an edge without the attribute the weight 1.0 here, and 1 elsewhere.
    has_floats = (
        is_networkx_3_6()
        and isinstance(G, Converted)
        and any(weight not in data for data in G.current().arcs.attributes)
    )

    def complete(source: Node, lengths: Lengths) -> Lengths:
        row = defaultdict(partial(float, "inf"), unreached)
        row.update(
            zip(lengths, map(float, lengths.values()), strict=True) if has_floats else lengths
        )
        row[source] = 0
        return row

    return complete
