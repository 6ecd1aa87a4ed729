"""Closeness, harmonic centrality and global efficiency."""

import math
from typing import Any, Unpack

from nx_lowhop.dispatch.query import Query, turned_round
from nx_lowhop.functions.delegated import by_networkx
from nx_lowhop.types import AnyGraph, Node, Options, Weight


def closeness_centrality(
    G: AnyGraph,
    u: Node = None,
    distance: Weight = None,
    wf_improved: bool = True,
    *,
    sp: Any = None,
    **options: Unpack[Options],
) -> Any:
    if sp is not None:
        return by_networkx("closeness_centrality", G, u, distance, wf_improved, sp=sp)
    inward = G.is_directed()
    query = Query(G, turned_round(distance) if inward else distance, **options)
    nodes = query.nodes() if u is None else list(query.present([u]))
    totals, others = query.totals(nodes, "length", inward), max(query.num_nodes() - 1, 1)
    values = [
        (reached - 1) / length * ((reached - 1) / others if wf_improved else 1) if length else 0.0
        for reached, length in zip(totals.reached, totals.length, strict=True)
    ]
    return dict(zip(nodes, values, strict=True)) if u is None else values[0]


def harmonic_centrality(
    G: AnyGraph,
    nbunch: Any = None,
    distance: Weight = None,
    sources: Any = None,
    **options: Unpack[Options],
) -> dict[Node, float]:
    query = Query(G, distance, **options)
    # Sets, because NetworkX's result comes in the order of one.
    ends, starts = list(set(query.bunch(nbunch))), list(set(query.bunch(sources)))
    # With fewer ends NetworkX searches from them, and a callable sees the edges from that side.
    if callable(distance) and len(ends) < len(starts):
        query = Query(G, turned_round(distance), **options)
    if len(starts) == query.num_nodes():
        sums = query.totals(ends, "inverse", backward=True).inverse
    else:
        sums = query.inverse_sums(starts, ends)
    return {node: value or 0 for node, value in zip(ends, sums, strict=True)}


def global_efficiency(G: AnyGraph, **options: Unpack[Options]) -> float:
    query = Query(G, None, **options)
    n = len(nodes := query.nodes())
    return math.fsum(query.totals(nodes, "inverse").inverse) / (n * (n - 1)) if n > 1 else 0
