"""`shortest_simple_paths`: Yen's algorithm (1971), with Lawler's partition of what is left.

Each path that is yielded splits the remaining ones into branches: those that follow it to some
node and there take another arc. A branch waits under a lower bound and is searched only when that
is the least, so with good estimates few are ever searched.
"""

import math
from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count, pairwise
from typing import NamedTuple, Unpack

import networkx as nx

from nx_lowhop import private
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.dicts.routes import Closed
from nx_lowhop.dispatch.freshness import version_of
from nx_lowhop.dispatch.guide import RoutesToTarget
from nx_lowhop.dispatch.query import Query
from nx_lowhop.types import AnyGraph, Estimate, Node, Options, Route, Weight


class _Before:
    """The nodes of a path before some position."""

    def __init__(self, position_of: dict[Node, int], stop: int) -> None:
        self._position_of, self._stop = position_of, stop

    def __contains__(self, node: Node) -> bool:
        return self._position_of.get(node, self._stop) < self._stop


class _Branch(NamedTuple):
    """The simple paths that follow `path` up to `fork`, and go on without what is closed."""

    path: list[Node]
    fork: int
    length: float  # up to the fork
    closed: Closed


def shortest_simple_paths(
    G: AnyGraph, source: Node, target: Node, weight: Weight = None, **options: Unpack[Options]
) -> Iterator[list[Node]]:
    query = Query(G, weight, **options).exactly("paths in order")
    if query.race.is_lowhop:
        return (path.copy() for _, path in _in_order(query, source, target))
    return _across_changes(query, source, target)


def _across_changes(query: Query, source: Node, target: Node) -> Iterator[list[Node]]:
    """After a change between two paths, start again and skip those that were given."""
    root, dicts = private.root_of(query.G), DictGraph(query.G, query.race.weight)
    given: set[tuple[Node, ...]] = set()
    while True:
        version, has_paused = version_of(root), False
        try:
            for length, path in _in_order(query, source, target):
                if (nodes := tuple(path)) in given:
                    continue
                if has_paused and not _has_length(dicts, path, length):
                    break
                given.add(nodes)
                yield path.copy()
                has_paused = True
                if version_of(root) is not version or not _has_length(dicts, path, length):
                    break
            else:
                return
        except nx.NetworkXNoPath:
            if given:
                return
            raise
        query.race.renew()


def _has_length(dicts: DictGraph, path: list[Node], length: float) -> bool:
    rows = dicts.successors
    try:
        now = sum(dicts.weight_of(u, v, rows[u][v]) for u, v in pairwise(path))
    except KeyError:
        return False
    return math.isclose(now, length)


def _in_order(query: Query, source: Node, target: Node) -> Iterator[Route]:
    for role, node in (("source", source), ("target", target)):
        if not query.has(node):
            raise nx.NodeNotFound(f"{role} node {node} not in graph")
    total, path = query.route(source, target)
    yield total, path

    G, weight = query.G, query.race.weight
    dicts = DictGraph(G.to_networkx(weight) if query.race.is_lowhop else G, weight)
    guide, serial = RoutesToTarget(dicts, target, epsilon=0), count()
    # A bound, whether it is only that, and the branch. One that is searched holds its best path.
    waiting: list[tuple[float, bool, int, _Branch]] = []
    branch = _Branch(path, 0, 0, Closed())
    while True:
        for part in _split(dicts, branch):
            heappush(waiting, (part.length, True, next(serial), part))
        while waiting and waiting[0][1]:
            bound, _, number, branch = heappop(waiting)
            path, fork, length, closed = branch
            if (least := _least_length(dicts, branch, guide.estimate)) > bound:
                if least < math.inf:
                    heappush(waiting, (least, True, number, branch))
            elif found := guide.route(path[fork], closed, more=len(path) - fork - 2):
                best = branch._replace(path=path[:fork] + found[1])
                heappush(waiting, (length + found[0], False, number, best))
        if not waiting:
            return
        total, _, _, branch = heappop(waiting)
        yield total, branch.path


def _split(dicts: DictGraph, branch: _Branch) -> Iterator[_Branch]:
    """A branch without its best path, as one branch for each node at which that can be left."""
    path, start, length, (_, taken) = branch
    position_of = {node: position for position, node in enumerate(path)}
    for fork, (u, v) in enumerate(pairwise(path[start:]), start):
        yield _Branch(path, fork, length, Closed(_Before(position_of, fork), {v, *taken}))
        length, taken = length + dicts.weight_of(u, v, dicts.successors[u][v]), ()


def _least_length(dicts: DictGraph, branch: _Branch, estimate: Estimate | None) -> float:
    u, least = branch.path[branch.fork], math.inf
    for v, data in dicts.successors[u].items():
        if v != u and not branch.closed.blocks(u, v, u):
            least = min(least, dicts.weight_of(u, v, data) + (estimate(v) if estimate else 0))
    return branch.length + least
