"""Bring validated edges to the canonical form that every algorithm may assume.

Returns chunks with no loops, only the lightest of parallel edges, and `u < v` if the graph is
undirected. A directed graph in which every arc has an equal arc back becomes undirected.

This is a distributed bucket sort. Each chunk receives the edges whose lower end lies in one range
of vertices and sorts them, so the chunks of an undirected graph laid end to end give the same list
however many there are.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.edges import (
    Edges,
    balanced_bounds,
    concatenate,
    lightest_rows,
    split_by_lower_end,
    take,
)
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import Handle, advance, ask, is_local

_LARGEST_DEFAULT_CHUNK = 2_000_000  # edges; a task then takes about 300 MB (docs/clusters.md)


class Summary(NamedTuple):
    """What is known about some edges without looking at them again."""

    num_edges: int
    integral: bool
    lightest: float
    heaviest: float


def default_partitions(num_edges: int) -> int:
    """Few and large. The core count plays no part, or results would differ between machines."""
    if num_edges < 50_000:
        return 1
    if num_edges < 500_000:
        return 2
    return max(4, -(-num_edges // _LARGEST_DEFAULT_CHUNK))


def canonical_chunks(
    raw: Sequence[Handle], num_vertices: int, directed: bool, npartitions: int
) -> tuple[list[Handle], bool]:
    """The canonical chunks, and whether some arc still lacks an equal arc back."""
    if npartitions == 1 and is_local(raw):  # for a small graph, the tasks would be all the cost
        chunks = [_merge_edges(list(raw), directed)]
    else:
        bounds = balanced_bounds(raw, num_vertices, npartitions)
        senders = [(chunk, bounds) for chunk in raw]
        chunks = exchange(split_by_lower_end, senders, _merge_edges, [directed] * npartitions)
    return undirected_if_symmetric(chunks, directed)


def undirected_if_symmetric(chunks: list[Handle], directed: bool) -> tuple[list[Handle], bool]:
    """Canonical chunks of arcs become edges if every arc has an equal arc back."""
    if directed and all(ask(_is_symmetric, chunks)):
        return advance(_forward_chunk, chunks)[0], False
    return chunks, directed


def summarise(chunks: Sequence[Handle]) -> Summary:
    """The summary of all the chunks together."""
    sizes, integral, lightest, heaviest = zip(*ask(_summarise, chunks), strict=True)
    return Summary(sum(sizes), all(integral), min(lightest), max(heaviest))


def _summarise(edges: Edges) -> Summary:
    w = edges.w
    return Summary(
        len(w), bool((w == np.rint(w)).all()), float(w.min(initial=np.inf)), float(w.max(initial=0))
    )


def _merge_edges(group: list[Edges], directed: bool) -> Edges:
    edges = concatenate(group)
    if not directed:
        edges = Edges(np.minimum(edges.u, edges.v), np.maximum(edges.u, edges.v), edges.w)
    return take(edges, lightest_rows(edges))


def _forward_arcs(arcs: Edges) -> Edges:
    return take(arcs, arcs.u < arcs.v)


def _forward_chunk(arcs: Edges) -> tuple[Edges, None]:
    return _forward_arcs(arcs), None


def _is_symmetric(arcs: Edges) -> bool:
    if 2 * np.count_nonzero(arcs.u < arcs.v) != len(arcs.u):
        return False
    backward = _merge_edges([take(arcs, arcs.u > arcs.v)], directed=False)
    return all(map(np.array_equal, _forward_arcs(arcs), backward))
