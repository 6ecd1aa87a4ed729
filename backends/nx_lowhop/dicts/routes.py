"""One route on NetworkX's dicts: from both ends, or by A* where distances can be estimated."""

import math
from collections.abc import Collection, Container, Iterator
from heapq import heappop, heappush
from typing import NamedTuple

from nx_lowhop.dicts.graph import NODE_SCANS, DictGraph, checked
from nx_lowhop.types import Estimate, Lengths, Node, PausingSearch, Route


class Closed(NamedTuple):
    """What a route must avoid: some nodes, and the arcs from its source to some others."""

    nodes: Container[Node] = ()
    first_steps: Collection[Node] = ()

    def blocks(self, tail: Node, head: Node, source: Node) -> bool:
        """Whether a route from `source` may not take this arc."""
        if tail == source:
            return head in self.first_steps or head in self.nodes
        return head in self.nodes or tail in self.nodes


def route(
    graph: DictGraph, source: Node, target: Node, closed: Closed | None = None
) -> PausingSearch[Route | None]:
    """A shortest route between two distinct nodes, or None."""
    search = _meet_by_hops if graph.counts_hops else _meet
    return search(graph, source, target, closed)


def guided_route(
    graph: DictGraph, source: Node, target: Node, estimate: Estimate, closed: Closed
) -> PausingSearch[Route | None]:
    """A* that reopens nodes. If no estimate is over 1+ε times too high, nor is the route."""
    rows, row_scans = graph.successors, graph.row_scans
    offered: Lengths = {source: 0}
    parent = {source: None}
    heap: list[tuple[float, int, float, Node]] = [(0, 0, 0, source)]
    # Alone, A* would flood the graph before it found that the target is cut off.
    upstream: Iterator[Node] | None = _upstream(graph, source, target, closed)
    offers = 0
    while heap:
        _, _, here, u = heappop(heap)
        if here > offered[u]:
            continue
        if u == target:
            return here, _to_root(parent, u)[::-1]
        if upstream is not None:
            node = next(upstream, None)
            if node is None:
                return None
            upstream = None if node in offered else upstream
        row = rows[u]
        for v, data in row.items():
            offer = here + graph.weight_of(u, v, data)
            if offer < offered.get(v, math.inf) and not closed.blocks(u, v, source):
                offered[v], parent[v] = offer, u
                offers += 1
                if (total := offer + estimate(v)) < math.inf:
                    heappush(heap, (total, -offers, offer, v))  # of ties, go on with the latest
        graph.scans += 2 * (row_scans(row) + NODE_SCANS)
        if graph.scans > graph.limit:
            yield
    return None


def _meet(
    graph: DictGraph, source: Node, target: Node, closed: Closed | None
) -> PausingSearch[Route | None]:
    """Dijkstra's search from both ends in turn, until no better meeting is possible."""
    key, weigh, row_scans = graph.key, graph.weigh, graph.row_scans
    graph.last_row = graph.successors[source]
    rows, other_rows = graph.successors, graph.rows(backward=True)
    offered: Lengths = {source: 0}
    other_offered: Lengths = {target: 0}
    parents = parent, other_parent = {source: None}, {target: None}
    heap: list[tuple[float, int, Node]] = [(0, 0, source)]
    other_heap: list[tuple[float, int, Node]] = [(0, 0, target)]
    best = unreached = math.inf
    meeting, offers, backward = None, 0, False
    kind: type[float] = int  # Python compares numbers of one type fastest
    zero: float = 0
    while heap and other_heap and heap[0][0] + other_heap[0][0] < best:
        here, _, u = heappop(heap)
        if here == offered[u]:
            row = rows[u]
            for v, data in row.items():
                if weigh is None:
                    w = data.get(key, 1)
                else:
                    w = weigh(v, u, data) if backward else weigh(u, v, data)
                if type(w) is not kind or not w >= zero:
                    w = checked(w, v, u) if backward else checked(w, u, v)
                    kind, zero = type(w), type(w)()
                offer, known = here + w, offered.get(v)
                if offer < unreached if known is None else offer < known:
                    if closed and closed.blocks(*((v, u) if backward else (u, v)), source):
                        continue
                    offered[v], parent[v] = offer, u
                    offers += 1
                    heappush(heap, (offer, offers, v))
                    if v in other_offered and offer + other_offered[v] < best:
                        best, meeting = offer + other_offered[v], v
            graph.scans += row_scans(row) + NODE_SCANS
            if graph.scans > graph.limit:
                yield
        rows, other_rows = other_rows, rows
        offered, other_offered = other_offered, offered
        parent, other_parent = other_parent, parent
        heap, other_heap = other_heap, heap
        backward = not backward
    return None if meeting is None else (best, _through(*parents, meeting))


def _meet_by_hops(
    graph: DictGraph, source: Node, target: Node, closed: Closed | None
) -> PausingSearch[Route | None]:
    """Breadth-first search from both ends, the smaller level first."""
    rows, row_scans = (graph.successors, graph.rows(backward=True)), graph.row_scans
    parents, levels = ({source: None}, {target: None}), [[source], [target]]
    while levels[0] and levels[1]:
        side = len(levels[0]) > len(levels[1])
        own_rows, parent, other_parent = rows[side], parents[side], parents[not side]
        following = []
        for u in levels[side]:
            row = own_rows[u]
            for v in row:
                if v not in parent:
                    if closed and closed.blocks(*((v, u) if side else (u, v)), source):
                        continue
                    parent[v] = u
                    if v in other_parent:
                        path = _through(*parents, v)
                        return len(path) - 1, path
                    following.append(v)
            graph.scans += row_scans(row) + NODE_SCANS
            if graph.scans > graph.limit:
                yield
        levels[side] = following
    return None


def _upstream(graph: DictGraph, source: Node, target: Node, closed: Closed) -> Iterator[Node]:
    """The nodes from which arcs lead to the target."""
    rows, seen, queue = graph.rows(backward=True), {target}, [target]
    for head in queue:
        yield head
        for tail in rows[head]:
            if tail not in seen and not closed.blocks(tail, head, source):
                seen.add(tail)
                queue.append(tail)


def _through(ahead: dict[Node, Node], behind: dict[Node, Node], meeting: Node) -> list[Node]:
    return _to_root(ahead, meeting)[:0:-1] + _to_root(behind, meeting)


def _to_root(parent: dict[Node, Node], node: Node) -> list[Node]:
    path = []
    while node is not None:  # NetworkX allows no node to be None
        path.append(node)
        node = parent[node]
    return path
