"""The ball of every vertex of a chunked graph, by halo exchange with doubling.

Each chunk runs truncated Dijkstra searches on the adjacency rows that it has, and requests those
that it lacks. The owner of a requested vertex answers with the rows of that vertex's whole ball so
far. The hops that a chunk can see thus double each round, and a ball of b vertices has fewer than b
hops: about log b rounds, on any graph.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.emulator.nearest import Balls, LightestArcs, fill_balls, trim
from lowhop_dask.graph.arrays import distinct_vertices, offsets, row_entries
from lowhop_dask.graph.edges import concatenate
from lowhop_dask.graph.types import Array, Indices, Mask, Vertex, Vertices
from lowhop_dask.partition.arcs import ArcChunk, ArcChunks
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import Handle, fetch, map_chunks, persist, pick, task


class _SearchState(NamedTuple):
    balls: Balls
    rows: LightestArcs
    pending: Vertices  # own vertices whose balls may still change
    missed: Vertices


def find_balls(graph: ArcChunks, sampled: Handle, width: int) -> tuple[list[Handle], int]:
    """The `Balls` of each chunk, and the rounds of exchange that they took."""
    states, rounds = persist(map_chunks(_first_search, graph.chunks, sampled, width)), 0
    while any(fetch(map_chunks(_is_pending, states))):
        [requests] = persist([task(list, map_chunks(_request, states))])
        senders = [(state, requests) for state in states]
        states = exchange(_answer, senders, _search_again, [(state, sampled) for state in states])
        rounds += 1
    return persist([pick(state, 0) for state in states]), rounds


def _first_search(chunk: ArcChunk, sampled: Mask, width: int) -> _SearchState:
    count = len(chunk.first_out) - 1
    sizes = np.empty(count, np.uint32), np.empty(count, np.uint32)
    members = (np.zeros((count, width), dtype) for dtype in (Vertex, np.float64, Vertex))
    balls = Balls(chunk.start, *sizes, *members)
    return _search(balls, trim(chunk, sampled, width), np.arange(count, dtype=Vertex), sampled)


def _search(balls: Balls, rows: LightestArcs, pending: Vertices, sampled: Mask) -> _SearchState:
    is_unfinished, is_missed = fill_balls(rows, offsets(rows.degree), sampled, pending, balls)
    return _SearchState(balls, rows, pending[is_unfinished], np.flatnonzero(is_missed))


def _is_pending(state: _SearchState) -> bool:
    return len(state.pending) > 0


def _request(state: _SearchState) -> Vertices:
    return state.missed


def _answer(state: _SearchState, requests: list[Vertices]) -> tuple[LightestArcs, ...]:
    balls, rows = state.balls, state.rows
    answers = []
    for wanted in requests:
        own = (
            wanted[(balls.start <= wanted) & (wanted < balls.start + len(balls.size))] - balls.start
        )
        is_member = np.arange(balls.member.shape[1]) < balls.size[own, None]
        members = distinct_vertices(balls.member[own][is_member])
        answers.append(_select(rows, np.flatnonzero(np.isin(rows.vertex, members, kind="table"))))
    return tuple(answers)


def _search_again(halo: list[LightestArcs], state: _SearchState, sampled: Mask) -> _SearchState:
    if not len(state.pending):
        return state
    received = concatenate(halo)
    vertices, rows = np.unique(received.vertex, return_index=True)
    new_rows = _select(received, rows[~np.isin(vertices, state.rows.vertex, kind="table")])
    # A task may run twice, so it must not change its inputs.
    columns: list[Array] = [column.copy() for column in state.balls[1:]]
    balls = Balls(state.balls.start, *columns)
    return _search(balls, concatenate([state.rows, new_rows]), state.pending, sampled)


def _select(rows: LightestArcs, chosen: Indices) -> LightestArcs:
    arcs = row_entries(offsets(rows.degree), chosen)[1]
    return LightestArcs(
        rows.vertex[chosen], rows.degree[chosen], rows.head[arcs], rows.weight[arcs]
    )
