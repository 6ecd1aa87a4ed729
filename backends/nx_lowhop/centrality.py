"""Closeness, harmonic centrality and global efficiency."""

import math
from typing import Any, Unpack

import numpy as np

from lowhop_dask.adapters import inverse_sums
from nx_lowhop.conversion import Weight
from nx_lowhop.given import by_networkx
from nx_lowhop.query import AnyGraph, Lengths, Node, Options, Query, turned_round


def closeness_centrality(
    G: AnyGraph,
    u: Node = None,
    distance: Weight = None,
    wf_improved: bool = True,
    *,
    sp: dict[Node, Lengths] | None = None,
    **options: Unpack[Options],
) -> float | dict[Node, float]:
    if sp is not None:
        return by_networkx("closeness_centrality", G, u, distance, wf_improved, sp=sp)
    inward = G.is_directed()
    query = Query(G, turned_round(distance) if inward else distance, **options)
    totals = query.totals(None if u is None else query.vertices([u]), inward)
    others = totals.reached - 1
    with np.errstate(over="ignore"):
        closeness = np.divide(others, totals.length, np.zeros(len(others)), where=totals.length > 0)
    if wf_improved:
        closeness *= others / max(len(query.nodes) - 1, 1)
    if u is not None:
        return closeness.item()
    return dict(zip(query.nodes.tolist(), closeness.tolist(), strict=True))


def harmonic_centrality(
    G: AnyGraph,
    nbunch: Any = None,
    distance: Weight = None,
    sources: Any = None,
    **options: Unpack[Options],
) -> dict[Node, float]:
    query = Query(G, None if callable(distance) else distance, **options)
    # Sets, because NetworkX's result comes in the order of one.
    ends, starts = list(set(query.bunch(nbunch))), list(set(query.bunch(sources)))
    # With fewer ends NetworkX searches from them, and a callable sees the edges from that side.
    from_ends = len(ends) < len(starts)
    if callable(distance):
        query = Query(G, turned_round(distance) if from_ends else distance, **options)
    if len(starts) == len(query.nodes):
        sums = query.totals(query.vertices(ends), backward=True, with_inverse=True).inverse
    else:
        vertices = query.vertices(starts), query.vertices(ends)
        sums = inverse_sums(query.graph, *vertices, query.epsilon, query.solver)
    return {node: value or 0 for node, value in zip(ends, sums.tolist(), strict=True)}


def global_efficiency(G: AnyGraph, **options: Unpack[Options]) -> float:
    query = Query(G, None, **options)
    n = len(query.nodes)
    return math.fsum(query.totals(with_inverse=True).inverse) / (n * (n - 1)) if n > 1 else 0
