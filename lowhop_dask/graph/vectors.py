"""A value for each vertex, in blocks by range of ids, so that no task holds them all.

A chunk *looks up* the values of its vertices at their blocks, or sends values there to be
*combined*. Either way it names each vertex once. A vector in this process is one block, and both
are plain indexing.
"""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from lowhop_dask.graph.arrays import distinct_with_positions
from lowhop_dask.graph.edges import even_bounds
from lowhop_dask.graph.types import Array, Indices, Offsets, Vertex, Vertices
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import Handle, ask, fetch, is_local, named, spread, transform


class VertexVector(NamedTuple):
    """Block i is an array with a row for each vertex from `bounds[i]` up to `bounds[i + 1]`."""

    blocks: list[Handle]
    bounds: Offsets

    def look_up(
        self,
        vertices_of: Callable[..., Sequence[Vertices]],
        use: Callable[..., Any],
        chunks: Sequence[Handle],
    ) -> list[Handle]:
        """`use(chunk, *values)` for each chunk, with the values at each of `vertices_of(chunk)`."""
        chunks = spread(chunks)
        if len(self.blocks) == 1 and all(map(is_local, [self.blocks, *chunks])):
            return ask(partial(_index, self.blocks[0], vertices_of, use), chunks)
        questions = transform(named("look_up", _question, vertices_of), chunks)
        owners = [*zip(self.blocks, self.bounds.tolist(), strict=False)]
        answers = exchange(named("look_up", _addressed, self.bounds), questions, _answers, owners)
        askers = [(question, *own) for question, own in zip(questions, chunks, strict=True)]
        return exchange(tuple, answers, named(use.__name__, _use_answers, use), askers)

    def gather(self) -> Array:
        """The whole vector, in this process."""
        blocks = fetch(self.blocks)
        return blocks[0] if len(blocks) == 1 else np.concatenate(blocks)


def block_bounds(chunks: Sequence[Handle], num_vertices: int) -> Offsets:
    """The ranges of the blocks that serve these chunks: one in this process, or one for each."""
    return even_bounds(num_vertices, 1 if is_local(chunks) else len(chunks))


def combine(
    reduce: np.ufunc,
    entries_of: Callable[..., tuple[Vertices, Array]],
    chunks: Sequence[Handle],
    bounds: Offsets,
    initial: float,
    lazy: bool = False,
) -> VertexVector:
    """Reduce by vertex the `(vertices, values)` that `entries_of(chunk)` gives for each chunk.

    `initial` is the value of a vertex without entries, and must not change any other's.
    """
    is_plain = len(bounds) == 2 and all(map(is_local, spread(chunks)))
    targets = None if is_plain else bounds
    split = named(entries_of.__name__, _entries, reduce, initial, entries_of, targets)
    join = named("combine", _reduced, reduce, initial)
    ranges = [*pairwise(bounds.tolist())]
    return VertexVector(exchange(split, chunks, join, ranges, lazy=lazy), bounds)


def cut(values: Array, vertices: Vertices, bounds: Offsets) -> list[Array]:
    """For each range of `bounds`, the values of those of the sorted vertices that lie in it."""
    return np.split(values, np.searchsorted(vertices, bounds[1:-1].astype(vertices.dtype)))


class _Question(NamedTuple):
    vertices: Vertices  # sorted and distinct
    positions: list[Indices]  # among those, of each array that was asked for


def _index(
    block: Array, vertices_of: Callable[..., Sequence[Vertices]], use: Callable[..., Any], *own: Any
) -> Any:
    return use(*own, *(block.take(vertices, axis=0) for vertices in vertices_of(*own)))


def _question(vertices_of: Callable[..., Sequence[Vertices]], *own: Any) -> _Question:
    return _Question(*distinct_with_positions(*vertices_of(*own)))


def _addressed(bounds: Offsets, question: _Question) -> list[Vertices]:
    return cut(question.vertices, question.vertices, bounds)


def _answers(asked: list[Vertices], block: Array, start: int) -> list[Array]:
    return [block.take(vertices - Vertex(start), axis=0) for vertices in asked]


def _use_answers(
    use: Callable[..., Any], answers: list[Array], question: _Question, *own: Any
) -> Any:
    values = np.concatenate(answers)
    return use(*own, *(values.take(positions, axis=0) for positions in question.positions))


def _entries(
    reduce: np.ufunc,
    initial: float,
    entries_of: Callable[..., tuple[Vertices, Array]],
    bounds: Offsets | None,
    *own: Any,
) -> list[tuple[Vertices, Array]]:
    vertices, values = entries_of(*own)
    if bounds is None:
        return [(vertices, values)]
    vertices, [position] = distinct_with_positions(vertices)
    values = _reduced(reduce, initial, [(position, values)], 0, len(vertices))
    return [*zip(cut(vertices, vertices, bounds), cut(values, vertices, bounds), strict=True)]


def _reduced(
    reduce: np.ufunc, initial: float, parcels: list[tuple[Vertices, Array]], start: int, stop: int
) -> Array:
    kind = parcels[0][1].dtype.type  # with a dtype that was unpickled, `at` takes 25 times as long
    block = np.full((stop - start, *parcels[0][1].shape[1:]), initial, kind)
    for vertices, values in parcels:
        cells = vertices - Vertex(start) if start else vertices
        if block.ndim == 2:  # `at` is fast in one dimension only
            cells = cells[:, None] * np.intp(block.shape[1]) + np.arange(block.shape[1])
        reduce.at(block.ravel(), cells.ravel(), values.view(kind).ravel())
    return block
