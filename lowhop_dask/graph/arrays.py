"""The array idioms that several packages share."""

import numpy as np

from lowhop_dask.graph.types import (
    Counts,
    Indices,
    Lengths,
    Mask,
    Offsets,
    Vertex,
    Vertices,
    Words,
)
from lowhop_dask.runtime.allocation import empty, zeros
from lowhop_dask.runtime.kernels import inlined, int64, kernel, subroutine, uint32

# Ids for each key, above which the keys are sorted: a table by id would outgrow its chunk.
_SPARSE = 4


@kernel
def group_by(keys: Indices, num_groups: int) -> tuple[Offsets, Indices]:
    """Stable counting sort: `order[first[k]:first[k + 1]]` are the positions that hold key k."""
    first = zeros(num_groups + 2, np.uint32)
    for key in keys:
        first[key + 2] += 1
    for group in range(num_groups):
        first[group + 2] += first[group + 1]
    order = empty(len(keys), np.uint32)
    for position in range(len(keys)):
        order[first[keys[position] + 1]] = position
        first[keys[position] + 1] += 1
    return first[:-1], order


@subroutine
def scramble(value: int, seed: int) -> int:
    """A 31-bit hash, for random choices that must not depend on the order of the work."""
    mixed = (np.uint64(value) + np.uint64(seed) * np.uint64(0x632BE59BD9B4E019)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    mixed = (mixed ^ (mixed >> np.uint64(32))) * np.uint64(0xD6E8FEB86659FD93)
    return int64(mixed >> np.uint64(33))


def counting_order(keys: Indices) -> Indices:
    """A stable `argsort` of integer keys whose range fits 32 bits."""
    if not len(keys):
        return np.empty(0, Vertex)
    lowest = keys.min()
    size = int(keys.max() - lowest) + 1
    if size <= _SPARSE * len(keys):
        return group_by(keys - lowest, size)[1]
    return _sorted_with_rows(keys - lowest).astype(Vertex)


def stable_order(lengths: Lengths) -> Indices:
    """A stable `argsort` of finite lengths. A counting sort first leaves little to merge."""
    longest = lengths.max(initial=0) or 1.0
    order = counting_order((lengths / longest * len(lengths)).astype(Vertex))
    return order[np.argsort(lengths[order], kind="stable")]


def inverse_permutation(order: Indices) -> Indices:
    """The position of each value in `order`."""
    position = np.empty(len(order), Vertex)
    position[order] = np.arange(len(order), dtype=Vertex)
    return position


def offsets(counts: Counts | Mask) -> Offsets:
    """Where each of several consecutive runs starts, and where the last one ends."""
    first = np.zeros(len(counts) + 1, np.uint32)
    np.cumsum(counts, out=first[1:])
    return first


def row_entries(first: Offsets, rows: Indices) -> tuple[Offsets, Indices]:
    """Select rows of a ragged array: their new offsets, and the positions of their entries."""
    starts = first[rows].astype(np.int64)
    counts = first[rows + 1] - starts
    new_first = offsets(counts)
    return new_first, np.repeat(starts - new_first[:-1], counts) + np.arange(new_first[-1])


def distinct_vertices(*arrays: Vertices) -> Vertices:
    """The sorted ids that occur in any of the arrays."""
    size = max(int(array.max(initial=0)) for array in arrays) + 1
    if size > _SPARSE * sum(map(len, arrays)):
        return distinct_with_positions(*arrays)[0]
    seen = np.zeros(size, np.bool_)
    for array in arrays:
        seen[array] = True
    return np.flatnonzero(seen).astype(Vertex)


def distinct_with_positions(*arrays: Vertices) -> tuple[Vertices, list[Indices]]:
    """`distinct_vertices`, and each array with its ids replaced by their positions among those."""
    distinct, position = _number_runs(_sorted_with_rows(np.concatenate(arrays)))
    return distinct.copy(), np.split(position, np.cumsum([*map(len, arrays[:-1])], dtype=int))


def renumber(vertices: Vertices, *arrays: Vertices) -> list[Vertices]:
    """Replace each id in the arrays by its position in `vertices`, which must hold them all."""
    size = int(vertices.max(initial=0)) + 1
    if size > _SPARSE * (len(vertices) + sum(map(len, arrays))):
        _, [vertices, *narrowed] = distinct_with_positions(vertices, *arrays)
        size, arrays = len(vertices), tuple(narrowed)
    position = np.empty(size, Vertex)
    position[vertices] = np.arange(len(vertices), dtype=Vertex)
    return [position[array] for array in arrays]


def locate(ids: Vertices, vertices: Vertices) -> tuple[Indices, Mask]:
    """The positions of vertices among sorted ids, and which of them are there at all."""
    position = np.searchsorted(ids, vertices.astype(ids.dtype, copy=False))
    is_here = position < len(ids)
    is_here[is_here] = ids[position[is_here]] == vertices[is_here]
    return position, is_here


def _sorted_with_rows(keys: Indices) -> Words:
    """Each key above its row in one word. NumPy sorts words several times faster than rows."""
    words = keys.astype(np.uint64)
    words <<= np.uint64(32)
    words |= np.arange(len(keys), dtype=Vertex)
    words.sort()
    return words


@kernel
def _number_runs(words: Words) -> tuple[Vertices, Indices]:
    distinct, position = empty(len(words), np.uint32), empty(len(words), np.uint32)
    run, latest = -1, -1
    for word in words:
        key = int64(word >> np.uint64(32))
        run += key != latest
        distinct[uint32(run)], position[uint32(word)], latest = key, run, key
    return distinct[: run + 1], position


@kernel
def find_roots(parent: Vertices) -> Vertices:
    """The root of each vertex in a forest whose roots are their own parents."""
    root = parent.copy()
    for start in range(len(root)):
        top = root[start]
        while root[top] != top:
            top = root[top]
        vertex = start
        while root[vertex] != top:
            above = root[vertex]
            root[vertex] = top
            vertex = above
    return root


@inlined
def position_in(ids: Vertices, wanted: int) -> int:
    """Where an id stands among sorted ones, or -1. `np.searchsorted` compiles for a second."""
    low, size = uint32(0), uint32(len(ids))
    while size > 1:
        half = uint32(size >> 1)
        low = uint32(low + half) if ids[uint32(low + half)] <= wanted else low
        size = uint32(size - half)
    return int64(low) if size and ids[low] == wanted else int64(-1)
