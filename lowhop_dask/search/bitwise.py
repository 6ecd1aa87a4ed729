"""Multi-source breadth-first search: hop counts from 64 sources at once, one bit for each.

A level hands every vertex the bits of its in-neighbours that it has not seen. While the frontier is
small it pushes its bits along its arcs; once it is large, each unfinished vertex pulls them, which
needs no scattered writes. The searches share most of their work where the diameter is low. After
Then et al. (2014), with the choice of direction of Beamer, Asanović and Patterson (2012).
"""

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.types import Lengths, Vertices, Words
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import int64, kernel, subroutine, uint32
from lowhop_dask.search.totals import Totals

WORD = 64
_PULL_SHARE = 4  # pull when the frontier holds one arc in this many; by judgement
_BYTE_COUNT = 120  # what a byte may count up to, short of the sign bit of the word
_LOW_BITS = 0x0101010101010101


@kernel
def hop_search(
    forward: Adjacency,
    backward: Adjacency,
    sources: Vertices,
    cutoff: float,
    totals: Totals,
    rows: Lengths,
) -> None:
    """Add each source's hop counts to `totals`, and write them to `rows` unless that is empty."""
    num_vertices = len(forward.first_out) - 1
    seen, offered = zeros(num_vertices, np.int64), zeros(num_vertices, np.int64)
    frontier, bits = empty(num_vertices + 1, np.uint32), empty(num_vertices, np.int64)
    touched = empty(num_vertices + 1, np.uint32)
    num_touched = everyone = int64(0)
    for lane, source in enumerate(sources):
        touched[num_touched] = source
        num_touched += offered[source] == 0
        offered[source] |= 1 << lane
        everyone |= 1 << lane

    level = 0
    while num_touched and level <= cutoff:
        size = num_arcs = 0
        for vertex in touched[:num_touched]:
            new, offered[vertex] = offered[vertex] & ~seen[vertex], 0
            if new:
                frontier[size], bits[size], seen[vertex] = vertex, new, seen[vertex] | new
                num_arcs += forward.first_out[vertex + 1] - forward.first_out[vertex]
                size += 1
        _count(bits[:size], level, totals)
        for lane in range(len(rows)):
            for position in range(size):
                if bits[position] >> lane & 1:
                    rows[lane, frontier[position]] = level
        if _PULL_SHARE * num_arcs > len(forward.head):
            num_touched = _pull(backward, seen, everyone, offered, touched)
        else:
            num_touched = _push(forward, frontier[:size], bits, offered, touched)
        level += 1


@subroutine
def _push(
    graph: Adjacency, frontier: Vertices, bits: Words, offered: Words, touched: Vertices
) -> int:
    first_out, head, _ = graph
    size = uint32(0)
    for position, vertex in enumerate(frontier):
        for arc in range(first_out[vertex], first_out[vertex + 1]):
            neighbour = touched[size] = head[arc]
            size = uint32(size + (offered[neighbour] == 0))
            offered[neighbour] |= bits[position]
    return int64(size)


@subroutine
def _pull(
    backward: Adjacency, seen: Words, everyone: int, offered: Words, touched: Vertices
) -> int:
    first_in, tail, _ = backward
    size = uint32(0)
    for vertex in range(uint32(len(seen))):
        if seen[vertex] != everyone:
            union = 0
            for arc in range(first_in[vertex], first_in[vertex + 1]):
                union |= seen[tail[arc]]
            offered[vertex], touched[size] = union, vertex
            size = uint32(size + 1)
    return int64(size)


@subroutine
def _count(bits: Words, level: int, totals: Totals) -> None:
    """Count each lane's bits, eight lanes at a time in the bytes of a word."""
    for start in range(0, len(bits), _BYTE_COUNT):
        run = bits[start : start + _BYTE_COUNT]
        for shift in range(8):
            counters = 0
            for position in range(len(run)):
                counters += run[position] >> shift & _LOW_BITS
            for lane in range(shift, len(totals.reached), 8):
                count = counters >> (lane - shift) & 0xFF
                if count:
                    totals.reached[lane] += count
                    totals.length[lane] += count * level
                    totals.inverse[lane] += count / level if level else 0.0
                    totals.farthest[lane] = level
