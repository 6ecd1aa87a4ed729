"""Shortest-path trees on NetworkX's dicts, by Dijkstra's search and breadth-first search.

Ties are broken as NetworkX breaks them, so lengths, parents and their order are the same as its.
"""

import math
from collections.abc import Collection
from heapq import heappop, heappush

from nx_lowhop.dicts.graph import NODE_SCANS, DictGraph, checked
from nx_lowhop.types import Lengths, Node, Paths, PausingSearch, Tree

_NO_TARGET = object()


def lengths(
    graph: DictGraph, sources: Collection[Node], cutoff: float = math.inf, backward: bool = False
) -> PausingSearch[Lengths]:
    """The distance of each node within `cutoff`, near to far."""
    search = _breadth_first if graph.counts_hops else _dijkstra
    return search(graph, sources, cutoff, backward, _NO_TARGET, None, None)


def tree(
    graph: DictGraph, sources: Collection[Node], cutoff: float, backward: bool, target: Node
) -> PausingSearch[Tree]:
    """Those distances with the parents. It may stop at `target`, unless that is None."""
    search = _breadth_first if graph.counts_hops else _dijkstra
    parent = {source: source for source in sources}
    goal = _NO_TARGET if target is None else target
    found = yield from search(graph, sources, cutoff, backward, goal, parent, None)
    return Tree(found, list(map(parent.__getitem__, found)))


def predecessors(
    graph: DictGraph, source: Node, cutoff: float
) -> PausingSearch[tuple[Paths, Lengths]]:
    """For each node within `cutoff`, all nodes before it on shortest paths; and the distances."""
    search = _breadth_first if graph.counts_hops else _dijkstra
    before: Paths = {source: []}
    return before, (yield from search(graph, [source], cutoff, False, _NO_TARGET, None, before))


def _dijkstra(
    graph: DictGraph,
    sources: Collection[Node],
    cutoff: float,
    backward: bool,
    target: Node,
    parent: dict[Node, Node] | None,
    before: Paths | None,
) -> PausingSearch[Lengths]:
    rows, key, weigh, row_scans = graph.rows(backward), graph.key, graph.weigh, graph.row_scans
    settled: Lengths = {}
    offered: Lengths = dict.fromkeys(sources, 0)
    heap: list[tuple[float, int, Node]] = [(0, i, source) for i, source in enumerate(offered)]
    offers, best_offer, has_cutoff = len(heap), offered.get, cutoff < math.inf
    # An edge back to a settled node has been checked from there, and can only be a tie.
    passed = settled if before is None and graph.is_symmetric() else ()
    kind: type[float] = int  # Python compares numbers of one type fastest
    zero: float = 0
    while heap:
        here, _, u = heappop(heap)
        if u in settled:
            continue
        settled[u] = here
        if u == target:
            break
        row = graph.last_row = rows[u]
        for v, data in row.items():
            if v in passed:
                continue
            if weigh is None:
                w = data.get(key, 1)
            else:
                w = weigh(v, u, data) if backward else weigh(u, v, data)
            if type(w) is not kind or not w >= zero:
                w = checked(w, v, u) if backward else checked(w, u, v)
                kind, zero = type(w), type(w)()
            offer = here + w
            if has_cutoff and offer > cutoff:
                continue
            known = best_offer(v)
            if offer < math.inf if known is None else offer < known:
                offered[v] = offer
                offers += 1
                heappush(heap, (offer, offers, v))
                if parent is not None:
                    parent[v] = u
                elif before is not None:
                    before[v] = [u]
            elif before is not None and offer == known:
                before[v].append(u)
        graph.scans += row_scans(row) + NODE_SCANS
        if graph.scans > graph.limit:
            yield
    return settled


def _breadth_first(
    graph: DictGraph,
    sources: Collection[Node],
    cutoff: float,
    backward: bool,
    target: Node,
    parent: dict[Node, Node] | None,
    before: Paths | None,
) -> PausingSearch[Lengths]:
    rows, row_scans = graph.rows(backward), graph.row_scans
    found: Lengths = dict.fromkeys(sources, 0)
    # On a dense graph most arcs need never be scanned, unless every tie is wanted.
    everyone = len(rows) if before is None else -1
    level, depth = list(found), 1
    while level and depth <= cutoff and target not in found:
        following = []
        for u in level:
            row = rows[u]
            for v in row:
                if v not in found:
                    found[v] = depth
                    following.append(v)
                    if parent is not None:
                        parent[v] = u
                    elif before is not None:
                        before[v] = [u]
                elif before is not None and found[v] == depth:
                    before[v].append(u)
            graph.scans += row_scans(row) + NODE_SCANS
            if len(found) == everyone:
                return found
            if graph.scans > graph.limit:
                yield
        level, depth = following, depth + 1
    return found
