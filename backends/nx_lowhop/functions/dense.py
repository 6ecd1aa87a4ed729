"""`networkx.algorithms.shortest_paths.dense`. A result that memory cannot hold is refused."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection
from functools import partial
from itertools import islice
from typing import TYPE_CHECKING, Unpack

import networkx as nx

from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.query import Query
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.info import is_networkx_3_6
from nx_lowhop.types import AnyGraph, Lengths, Node, Options, PausingSearch, Weight

if TYPE_CHECKING:
    from lowhop_dask.graph.types import Reals

_DICT_ENTRY_BYTES = 64  # about what CPython takes for an entry and its float
_SURELY_FITS = 2000  # nodes, whose pairs take 256 MB; to check fewer is not worth the import
_STEP_TIME = 0.002  # typical microseconds that NumPy takes for one of Floyd-Warshall's n ** 3 steps


def floyd_warshall(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> dict[Node, Lengths]:
    check_all_pairs_fit(G, "iterate over all_pairs_dijkstra_path_length")
    query = Query(G, weight, **options)
    complete = _completer(G, query, weight)
    return {node: complete(node, found) for node, found in query.every_source(query.lengths)}


def floyd_warshall_predecessor_and_distance(
    G: AnyGraph, weight: Weight = "weight", **options: Unpack[Options]
) -> tuple[dict[Node, dict[Node, Node]], dict[Node, Lengths]]:
    check_all_pairs_fit(G, "call dijkstra_predecessor_and_distance for one source at a time")
    query = Query(G, weight, **options)
    complete = _completer(G, query, weight)
    before, lengths = {}, {}
    for node, (found, parents) in query.every_source(query.tree):
        lengths[node] = complete(node, found)
        if len(found) > 1:
            before[node] = dict(islice(zip(found, parents, strict=True), 1, None))
    return before, lengths


floyd_warshall_tree = floyd_warshall_predecessor_and_distance


def floyd_warshall_numpy(
    G: AnyGraph,
    nodelist: Collection[Node] | None = None,
    weight: Weight = "weight",
    **options: Unpack[Options],
) -> "Reals":
    check_all_pairs_fit(G, "use lowhop_dask.distance_matrix, which is lazy", bytes_each=8)
    query = Query(G, weight, **options)
    nodes = query.bunch(None if nodelist is None else list(nodelist))
    n = query.num_nodes()
    if len(nodes) != n or (nodelist is not None and len(nodelist) != len(nodes)):
        raise nx.NetworkXError("nodelist must contain every node in G with no repeats.")
    return query.race.run(
        "matrix", Scope.GRAPH, lambda dicts: _matrix(dicts, nodes), lambda a: a.matrix(nodes)
    )


def _matrix(graph: DictGraph, nodes: list[Node]) -> "PausingSearch[Reals]":
    """Floyd and Warshall's own algorithm, which NumPy makes the fastest on few nodes."""
    graph.foreseen = _STEP_TIME * len(nodes) ** 3 / graph.scan_time
    if graph.foreseen > graph.limit:
        graph.scans = 1
        yield
    import numpy as np

    id_of, matrix = {node: i for i, node in enumerate(nodes)}, np.full((len(nodes),) * 2, np.inf)
    for u, row in graph.successors.items():
        weights = [graph.weight_of(u, v, data) for v, data in row.items()]
        matrix[id_of[u], list(map(id_of.__getitem__, row))] = weights
    np.fill_diagonal(matrix, 0)
    for via in range(len(nodes)):
        np.minimum(matrix, matrix[:, via, None] + matrix[via], out=matrix)
    graph.scans = int(graph.foreseen)
    return matrix


def check_all_pairs_fit(G: AnyGraph, cure: str, bytes_each: int = _DICT_ENTRY_BYTES) -> None:
    """Refuse a result for every pair of nodes before the graph is even read."""
    n = G.num_vertices if is_lowhop(G) else len(G)
    if n > _SURELY_FITS:
        from lowhop_dask.adapters import check_dense

        check_dense(n, n, bytes_each, cure)


def _completer(G: AnyGraph, query: Query, weight: Weight) -> Callable[[Node, Lengths], Lengths]:
    """A function that turns a source's lengths into a row with an entry for every node."""
    unreached = dict.fromkeys(query.nodes(), math.inf)
    # NetworkX 3.6 gives an edge without the attribute the weight 1.0 here, and 1 elsewhere.
    has_floats = (
        is_networkx_3_6()
        and not is_lowhop(G)
        and any(weight not in data for *_, data in G.edges(data=True))
    )

    def complete(source: Node, lengths: Lengths) -> Lengths:
        row = defaultdict(partial(float, "inf"), unreached)
        row.update(
            zip(lengths, map(float, lengths.values()), strict=True) if has_floats else lengths
        )
        row[source] = 0
        return row

    return complete
