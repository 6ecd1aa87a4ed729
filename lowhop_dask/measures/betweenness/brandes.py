"""Betweenness by one search from each source (Brandes, 2001).

A search lists the *tight* arcs, those on shortest paths, and counts the paths to each vertex. Going
through that list backwards, each vertex hands what it owes to its predecessors, in proportion to
their counts. Parallel arcs are paths of their own.

On a grid the counts grow exponentially, so each is a float times a power of `2**500`.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Counts, Indices, Lengths, Reals, Vertices, Words
from lowhop_dask.measures.betweenness.problem import ROUNDING, Loads, Rules
from lowhop_dask.runtime.allocation import zeros
from lowhop_dask.runtime.kernels import inlined, int64, kernel, subroutine, uint32
from lowhop_dask.search.heap import LOW_HALF, pop, push

_HUGE = 2.0**500  # paths; a product of two such counts still fits a float64
_NONE = 0xFFFFFFFF


class _Paths(NamedTuple):
    """By vertex. Between searches the distances are infinite and the rest is zero."""

    distance: Lengths
    number: Reals
    scale: Counts  # there are `number * _HUGE**scale` paths
    order: Vertices  # from near to far


class _Tight(NamedTuple):
    """The tight arcs. All those into a vertex come before those out of it."""

    arc: Indices
    tail: Vertices


class _Heap(NamedTuple):
    """What only Dijkstra's search needs. It chains the tight arcs into each vertex."""

    keys: Lengths
    items: Words
    position: Indices  # of each settled vertex in the order
    last: Indices
    previous: Indices  # by arc
    tail: Vertices  # by arc
    zeros: Indices  # the fewest on a shortest path to each vertex


def loads_from(
    sources: Vertices, graph: Adjacency, by_hops: bool, is_target: Reals, rules: Rules
) -> tuple[Loads, int]:
    """The loads of a batch of sources, and how many vertices they reach in all."""
    n, m = len(is_target), len(graph.head)
    loads = Loads(np.zeros(n), np.zeros(n), np.zeros(m))
    paths = _Paths(np.full(n, np.inf), np.zeros(n), np.zeros(n, np.int32), _indices(n + 1))
    lists = _indices(n), _indices(n), _indices(m), _indices(m), _indices(n)
    heap = _Heap(np.empty(m + 1), np.empty(m + 1, np.int64), *lists)
    tight = _Tight(_indices(m + 1), _indices(m + 1))
    if rules.avoids_zeros:  # which takes a second pass, unless no tie can hide a weight
        longest = graph.weight.max(initial=0) * n
        hidden = max(rules.widest_tie(longest), np.spacing(longest))
        rules = rules._replace(avoids_zeros=not graph.weight.min(initial=np.inf) > hidden)
    lightest = float(graph.weight.min(initial=np.inf, where=graph.weight > 0))
    problem = graph, by_hops, lightest, sources, is_target, rules
    return loads, _add_loads(*problem, paths, tight, heap, loads)


def _indices(size: int) -> Indices:
    return np.full(size, _NONE, np.uint32)


@kernel
def _add_loads(
    graph: Adjacency,
    by_hops: bool,
    lightest: float,
    sources: Vertices,
    is_target: Reals,
    rules: Rules,
    paths: _Paths,
    tight: _Tight,
    heap: _Heap,
    loads: Loads,
) -> int:
    distance, count, scale, order = paths
    head, position, (through, ends, arc_load) = graph.head, heap.position, loads
    owed, fan_in, work = zeros(len(count), np.float64), zeros(len(count), np.float64), 0
    for source in sources:
        if by_hops:
            size, num_tight, is_scaled = _breadth_first(graph, source, rules, paths, tight)
        else:
            if rules.avoids_zeros:
                size, is_scaled = _by_fewest_zeros(graph, source, rules, lightest, paths, heap)
            else:
                size, is_scaled = _dijkstra(graph, source, rules, paths, heap)
            num_tight = _list_chains(order[:size], heap, tight)
        for i in range(num_tight if rules.splits_evenly else 0):
            fan_in[head[tight.arc[i]]] += 1
        for back in range(num_tight):
            i = uint32(num_tight - 1 - back)
            arc, v = tight.arc[i], tight.tail[i]
            w = head[arc]
            share = count[v] / count[w]
            if is_scaled:
                share = _rescaled(share, scale[w] - scale[v])
            if rules.splits_evenly and not is_target[w]:
                share = 1 / fan_in[w]
            load = share * (is_target[w] + owed[w])
            arc_load[arc] += load
            if not rules.counts_settled or position[v] <= position[w]:
                owed[v] += load
        owed[source], ends[source] = 0.0, ends[source] - 2 * is_target[source]
        found = 0.0
        for v in order[:size]:
            through[v] += owed[v]
            ends[v] += is_target[v]
            found += is_target[v]
            distance[v], count[v], scale[v], owed[v], fan_in[v] = np.inf, 0.0, 0, 0.0, 0.0
            position[v] = _NONE
        ends[source] += found
        work += size
    return work


@subroutine
def _breadth_first(
    graph: Adjacency, source: int, rules: Rules, paths: _Paths, tight: _Tight
) -> tuple[int, int, bool]:
    """Returns the numbers of vertices and of tight arcs, and whether any count is scaled."""
    first_out, head, _ = graph
    (distance, count, scale, order), (arcs, tails) = paths, tight
    distance[source], count[source], order[0] = 0.0, 1.0, source
    done, size, num_tight, depth, is_scaled = uint32(0), uint32(1), uint32(0), 1.0, False
    while done < size and depth <= rules.cutoff:
        level_start, level_end = num_tight, size
        for v in order[done:level_end]:
            is_scaled |= _normalise(count, scale, v)
            for arc in range(first_out[v], first_out[v + 1]):  # no branch, so none is mispredicted
                arcs[num_tight], tails[num_tight] = arc, v
                num_tight = uint32(num_tight + (distance[head[arc]] == np.inf))
        for i in range(level_start, num_tight):
            v, w = tails[i], head[arcs[i]]
            order[size] = w
            size = uint32(size + (distance[w] == np.inf))
            distance[w] = depth
            _add_paths(count, scale, w, v, is_scaled)
        done, depth = level_end, depth + 1
    return int64(size), int64(num_tight), is_scaled


@subroutine
def _dijkstra(
    graph: Adjacency, source: int, rules: Rules, paths: _Paths, heap: _Heap
) -> tuple[int, bool]:
    """For any weights. It counts in NetworkX's order, which matters at weight zero."""
    first_out, head, weight = graph
    (distance, count, scale, order), (keys, items, position, last, previous, tail, _) = paths, heap
    distance[source], count[source], last[source] = rules.origin, 1.0, _NONE
    waiting = push(keys, items, int64(0), rules.origin, int64(source))
    size, offers, is_scaled = int64(0), int64(1), False
    slack, cutoff = 1 + rules.tolerance, rules.origin + rules.cutoff
    while waiting:
        here, v = keys[0], uint32(items[0] & LOW_HALF)
        waiting = pop(keys, items, waiting)
        if position[v] != _NONE:
            continue
        if here > cutoff:  # as in igraph, the first offer decides this, and later ties do not
            distance[v], count[v], scale[v] = np.inf, 0.0, 0
            continue
        order[size], position[v] = v, size
        size += 1
        arc = last[v]
        while arc != _NONE:
            if previous[arc] == _NONE:  # the first offer counts now, and later ones when made
                _add_paths(count, scale, v, tail[arc], is_scaled)
            arc = previous[arc]
        is_scaled |= _normalise(count, scale, v)
        for out in range(first_out[v], first_out[v + 1]):
            w, offer = head[out], here + weight[out]
            if offer > min(distance[w], cutoff) * slack or offer == np.inf or w == v:
                continue
            if position[w] != _NONE and not (rules.counts_settled and here == offer == distance[w]):
                continue
            if position[w] != _NONE or offer * slack >= distance[w]:
                if offer > cutoff:
                    continue
                _add_paths(count, scale, w, v, is_scaled)
            else:
                distance[w], last[w], count[w], scale[w] = offer, _NONE, 0.0, 0
                waiting = push(keys, items, waiting, offer, offers << 32 | w)
                offers += 1
            previous[out], last[w], tail[out] = last[w], out, v
    return size, is_scaled


@subroutine
def _by_fewest_zeros(
    graph: Adjacency, source: int, rules: Rules, lightest: float, paths: _Paths, heap: _Heap
) -> tuple[int, bool]:
    """Of the shortest paths, count those with the fewest arcs that add nothing to the length.

    All distances are found first, so no tie depends on the order of the vertices. A second search
    follows only the arcs that tie, by the number of zeros and then from near to far.
    """
    first_out, head, weight = graph
    (distance, count, scale, order), (keys, items, position, last, previous, tail, _) = paths, heap
    size, _ = _dijkstra(
        graph, source, Rules(rules.cutoff, 0.0, 0.0, False, False, False), paths, heap
    )
    for v in order[:size]:
        heap.zeros[v] = _NONE
    heap.zeros[source], count[source], scale[source] = 0, 1.0, 0
    waiting = push(keys, items, int64(0), 0.0, int64(source))
    size, is_scaled, rounding = int64(0), False, min(ROUNDING, rules.tolerance)
    while waiting:
        passed, v = keys[0], uint32(items[0] & LOW_HALF)
        waiting = pop(keys, items, waiting)
        if passed > heap.zeros[v]:
            continue
        order[size] = v
        size += 1
        is_scaled |= _normalise(count, scale, v)
        for out in range(first_out[v], first_out[v + 1]):
            w, offer = head[out], distance[v] + weight[out]
            # A tie must not swallow a whole weight, unless rounding does.
            margin = max(rounding * distance[w], min(rules.tolerance * distance[w], lightest / 2))
            if position[w] == _NONE or offer > distance[w] + margin:
                continue
            on_the_way = uint32(passed + (distance[w] <= distance[v] * (1 + rounding)))
            if on_the_way < heap.zeros[w]:
                heap.zeros[w], last[w], count[w], scale[w] = on_the_way, _NONE, 0.0, 0
                waiting = push(keys, items, waiting, on_the_way * 1.0, int64(position[w]) << 32 | w)
            if on_the_way == heap.zeros[w]:
                _add_paths(count, scale, w, v, is_scaled)
                previous[out], last[w], tail[out] = last[w], out, v
    return size, is_scaled


@subroutine
def _list_chains(order: Vertices, heap: _Heap, tight: _Tight) -> int:
    num_tight = int64(0)
    for v in order:
        arc = heap.last[v]
        while arc != _NONE:
            tight.arc[num_tight], tight.tail[num_tight] = arc, heap.tail[arc]
            num_tight, arc = num_tight + 1, heap.previous[arc]
    return num_tight


@inlined
def _add_paths(count: Reals, scale: Counts, to: int, of: int, is_scaled: bool) -> None:
    if is_scaled:
        common = max(scale[to], scale[of])
        own = _rescaled(count[to], common - scale[to])
        count[to], scale[to] = own + _rescaled(count[of], common - scale[of]), common
    else:
        count[to] += count[of]


@inlined
def _normalise(count: Reals, scale: Counts, vertex: int) -> bool:
    if count[vertex] < _HUGE:
        return False
    count[vertex] /= _HUGE
    scale[vertex] += 1
    return True


@inlined
def _rescaled(value: float, steps: int) -> float:
    return (
        value
        if steps == 0
        else value / _HUGE
        if steps == 1
        else value / _HUGE / _HUGE * (steps == 2)
    )
