"""`networkx.algorithms.centrality.betweenness`, and its subset forms."""

import math
from collections.abc import Callable, Iterable
from decimal import Decimal
from itertools import chain
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, Unpack

from nx_lowhop import private
from nx_lowhop.dicts.graph import NODE_SCANS, DictGraph
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.query import Query
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.types import AnyGraph, Node, Options, PausingSearch, Weight

if TYPE_CHECKING:
    from nx_lowhop.arrays.graph import ArrayGraph

Scores = dict[Any, float]


def betweenness_centrality(
    G: AnyGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    endpoints: bool = False,
    seed: Any = None,
    **options: Unpack[Options],
) -> Scores:
    query = Query(G, weight, **options)

    def on_arrays(arrays: "ArrayGraph") -> Scores:
        nodes = query.nodes()
        is_sampled = k is not None and k != len(nodes)
        sources = seed.sample(nodes, k) if is_sampled else nodes
        scores = arrays.node_loads(sources, None, endpoints)
        ends = len(nodes) - (not endpoints)
        scale = _scale(G, ends, len(sources) if is_sampled else ends, normalized)
        scaled = {node: score * scale for node, score in scores.items()}
        if is_sampled and not endpoints:  # no path from a source passes through it
            scale = (
                _scale(G, ends, len(sources) - 1, normalized) if k != 1 or ends < 2 else math.nan
            )
            scaled.update((node, scores[node] * scale) for node in sources)
        return scaled

    arguments = k, normalized, weight, endpoints, seed
    return _race(query, "betweenness_centrality", arguments, k, on_arrays)


def edge_betweenness_centrality(
    G: AnyGraph,
    k: int | None = None,
    normalized: bool = True,
    weight: Weight = None,
    seed: Any = None,
    **options: Unpack[Options],
) -> Scores:
    query = Query(G, weight, **options)

    def on_arrays(arrays: "ArrayGraph") -> Scores:
        nodes = query.nodes()
        sources = nodes if k is None else seed.sample(nodes, k)
        scale = _scale(G, len(nodes), len(sources), normalized)
        return _by_edge(G, weight, arrays.arc_loads(sources, None), scale)

    return _race(query, "edge_betweenness_centrality", (k, normalized, weight, seed), k, on_arrays)


def betweenness_centrality_subset(
    G: AnyGraph,
    sources: Iterable[Node],
    targets: Iterable[Node],
    normalized: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> Scores:
    query = Query(G, weight, **options)
    starts, ends = _subsets(query, sources, targets)

    def on_arrays(arrays: "ArrayGraph") -> Scores:
        scale = _scale(G, query.num_nodes() - 1, query.num_nodes() - 1, normalized)
        return {v: score * scale for v, score in arrays.node_loads(starts, ends, False).items()}

    arguments = starts, ends, normalized, weight
    return _race(query, "betweenness_centrality_subset", arguments, len(starts), on_arrays)


def edge_betweenness_centrality_subset(
    G: AnyGraph,
    sources: Iterable[Node],
    targets: Iterable[Node],
    normalized: bool = False,
    weight: Weight = None,
    **options: Unpack[Options],
) -> Scores:
    query = Query(G, weight, **options)
    starts, ends = _subsets(query, sources, targets)

    def on_arrays(arrays: "ArrayGraph") -> Scores:
        scale = _scale(G, query.num_nodes(), query.num_nodes(), normalized)
        return _by_edge(G, weight, arrays.arc_loads(starts, ends), scale)

    arguments = starts, ends, normalized, weight
    return _race(query, "edge_betweenness_centrality_subset", arguments, len(starts), on_arrays)


def _race(
    query: Query,
    name: str,
    arguments: tuple[Any, ...],
    num_sources: int | None,
    on_arrays: Callable[["ArrayGraph"], Scores],
) -> Scores:
    """The work is known beforehand, so a call that is too small goes to NetworkX whole."""
    if query.race.solver != "shortcuts":
        query.require_search("betweenness")
    fits_networkx, fits_arrays = _fits(query.race.dicts)
    if not fits_networkx:
        return query.race.on_arrays(Scope.GRAPH, on_arrays)

    def on_dicts(dicts: DictGraph) -> PausingSearch[Scores]:
        rows = dicts.successors
        each = sum(map(dicts.row_scans, rows.values())) + NODE_SCANS * len(rows)
        dicts.scans = 1
        # NetworkX goes over the graph twice: to count paths, and to add up their shares.
        dicts.foreseen = 2 * each * (len(rows) if num_sources is None else num_sources)
        if fits_arrays:
            yield
        dicts.scans = int(dicts.foreseen)
        return private.undispatched(name)(query.G, *arguments)

    return query.race.run(name, Scope.GRAPH, on_dicts, on_arrays)


def _fits(dicts: DictGraph | None) -> tuple[bool, bool]:
    """Whether NetworkX's code gives the right value for these weights, and whether the arrays do.

    NetworkX counts paths over hidden edges, and round a loop that adds nothing to a length. The
    arrays hold 64-bit floats, in which other kinds of number tie otherwise.
    """
    if dicts is None or dicts.counts_hops:
        return True, True
    rows, key = dicts.successors, dicts.key
    if callable(key):
        weights = [key(u, v, data) for u, row in rows.items() for v, data in row.items()]
    else:
        edges = chain.from_iterable(row.values() for row in rows.values())
        if dicts.G.is_multigraph():
            edges = chain.from_iterable(parallel.values() for parallel in edges)
        weights = [data.get(key, 1) for data in edges]
    kinds = set(map(type, weights))
    if not all(issubclass(kind, Real | Decimal) for kind in kinds):
        return False, True  # the arrays hide the edge, or say what is wrong with it
    total = sum(map(float, weights))
    loops = (dicts.weight_of(v, v, row[v]) for v, row in rows.items() if v in row)
    fits_networkx = total < math.inf and all(loop > math.ulp(total) for loop in loops)
    are_floats = all(issubclass(kind, float) for kind in kinds)
    are_plain = all(issubclass(kind, float | Integral) for kind in kinds)
    return fits_networkx, are_floats or (are_plain and total < 2**53)


def _subsets(
    query: Query, sources: Iterable[Node], targets: Iterable[Node]
) -> tuple[list[Node], list[Node]]:
    starts = list(sources)
    for node in starts:
        if not query.has(node):
            raise KeyError(node)  # as NetworkX does
    return starts, list(filter(query.has, dict.fromkeys(targets)))


def _scale(G: AnyGraph, num_ends: int, num_sources: int, normalized: bool) -> float:
    """From the sum over the ordered pairs of some sources, to a mean or to that over all pairs."""
    if num_ends < 2:
        return 1.0
    return (1 / (num_ends - 1) if normalized else num_ends / (2 - G.is_directed())) / num_sources


def _by_edge(G: AnyGraph, weight: Weight, loads: Scores, scale: float) -> Scores:
    """The loads of arcs by NetworkX's edges. The lightest of parallel edges share one."""
    if is_lowhop(G):
        edges = zip(*(G.labels[ends].tolist() for ends in G.edges()[:2]), strict=True)
    else:
        edges = G.edges()
    both_ways = not G.is_directed()
    scores = {
        (u, v): scale * (loads.get((u, v), 0) + both_ways * loads.get((v, u), 0)) for u, v in edges
    }
    if not G.is_multigraph():
        return scores
    dicts, by_key = DictGraph(G, weight), dict.fromkeys(G.edges, 0.0)
    for (u, v), score in scores.items():
        parallel = dicts.successors[u][v]
        least = dicts.weight_of(u, v, parallel)
        keys = [key for key in parallel if dicts.weight_of(u, v, {key: parallel[key]}) == least]
        by_key.update(((u, v, key), score / len(keys)) for key in keys)
    return by_key
