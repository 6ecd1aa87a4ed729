"""Number the vertices of edges that are given by label: text, or integers of any size.

A vertex's id is its label's place in sorted order, which a sample sort finds. Each chunk sorts its
own labels and sends each range of them to its *owner*. The owners unite what they get, keep it as
the graph's labels, and answer with the ids.
"""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.directions import MarkedEdges
from lowhop_dask.graph.edges import Edges, concatenate
from lowhop_dask.graph.label_blocks import labels_in
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import MAX_VERTICES, Array, LabelArray, Vertex, Vertices, Weights
from lowhop_dask.runtime.exchange import exchange
from lowhop_dask.runtime.tasks import Handle, advance, ask, named

_SAMPLES_PER_OWNER = 128  # labels; the owners' shares then differ by about a tenth


class LabelledEdges(NamedTuple):
    """Edges between positions in an array of labels, which is sorted unless it is being edited."""

    labels: LabelArray
    edges: Edges | MarkedEdges


class _Owned(NamedTuple):
    labels: LabelArray  # sorted and distinct
    places: list[Vertices]  # among those, of the labels that each chunk sent


def label_edges(
    sources: LabelArray, targets: LabelArray, weights: Weights, ways: Array | None = None
) -> LabelledEdges:
    """From checked weights."""
    labels, ends = distinct(_joined([sources, targets]))
    edges = Edges(ends[: len(sources)], ends[len(sources) :], weights)
    return LabelledEdges(labels, edges if ways is None else MarkedEdges(*edges, ways))


def relabelled(chunk: LabelledEdges, labels: LabelArray) -> LabelledEdges:
    """The same edges with each label replaced. Labels that become equal are one vertex."""
    labels, new_id = distinct(labels)
    return LabelledEdges(labels, _renumbered(chunk.edges, new_id))


def united(chunks: Sequence[LabelledEdges]) -> LabelledEdges:
    """Several chunks as one."""
    labels, places = _united([chunk.labels for chunk in chunks])
    parts = [_renumbered(chunk.edges, own) for chunk, own in zip(chunks, places, strict=True)]
    return LabelledEdges(labels, concatenate(parts))


def number_vertices(chunks: Sequence[Handle]) -> tuple[list[Handle], Labels]:
    """Chunks of `LabelledEdges` as `Edges` between common ids, and the label of each id."""
    sizes, ends = zip(*ask(_extent, chunks), strict=True)
    extremes = distinct(_joined(list(ends)))[0]  # of the dtype that holds every chunk's labels
    splitters = _splitters(chunks, sum(sizes), extremes.dtype)
    owners = exchange(named("sort_labels", _cut, splitters), chunks, _united, [()] * len(chunks))
    blocks, counts = advance(_block, owners)
    *starts, total = accumulate(counts, initial=0)
    if total > MAX_VERTICES:
        raise InputError(f"{total:,} vertices are too many (the limit is {MAX_VERTICES:,})")
    numbered = exchange(_ids, [*zip(owners, starts, strict=True)], _numbered, chunks)
    if total and extremes.dtype.kind == "i" and int(extremes[-1]) - int(extremes[0]) == total - 1:
        return numbered, Labels(range(int(extremes[0]), int(extremes[-1]) + 1))
    return numbered, labels_in(blocks)


def distinct(values: LabelArray) -> tuple[LabelArray, Vertices]:
    """The distinct values in order, and the position of each value among them."""
    if values.dtype != object:
        labels, positions = np.unique(values, return_inverse=True)
        return labels, positions.astype(Vertex)
    items = values.tolist()  # hashing objects is far faster than sorting them all
    try:
        ordered = sorted(dict.fromkeys(items))  # unlike a set, it keeps the sorted runs
    except TypeError:
        kinds = ", ".join(sorted({type(item).__name__ for item in items}))
        raise InputError(f"labels must be all text or all numbers, not {kinds}") from None
    position_of = dict(zip(ordered, range(len(ordered)), strict=True))
    positions = np.fromiter(map(position_of.__getitem__, items), Vertex, len(items))
    return np.fromiter(ordered, object, len(ordered)), positions


def _joined(arrays: list[LabelArray]) -> LabelArray:
    """Without the detour through floats that NumPy takes for signed and unsigned integers."""
    arrays = [array for array in arrays if len(array)] or arrays[:1]
    is_mixed = len({array.dtype.kind for array in arrays}) > 1
    return np.concatenate(arrays, dtype=object if is_mixed else None)


def _extent(chunk: LabelledEdges) -> tuple[int, LabelArray]:
    return len(chunk.labels), chunk.labels[[0, -1][: len(chunk.labels)]]


def _splitters(chunks: Sequence[Handle], num_labels: int, dtype: np.dtype) -> LabelArray:
    """The lowest label of each owner but the first, such that all are sent about equally many."""
    count = len(chunks)
    if not num_labels:
        return np.zeros(count - 1, dtype)
    # One stride weighs the chunks by their sizes. The starts differ, as the chunks may be alike.
    stride = max(num_labels // (_SAMPLES_PER_OWNER * count), 1)
    calls = [(chunk, number * stride // count) for number, chunk in enumerate(chunks)]
    sample = np.concatenate([part.astype(dtype) for part in ask(_sample, calls, stride)])
    return np.sort(sample)[np.arange(1, count) * len(sample) // count]


def _sample(chunk: LabelledEdges, start: int, stride: int) -> LabelArray:
    return chunk.labels[start::stride].copy()


def _cut(splitters: LabelArray, chunk: LabelledEdges) -> list[LabelArray]:
    labels = chunk.labels.astype(splitters.dtype, copy=False)
    return np.split(labels, np.searchsorted(labels, splitters))


def _united(runs: list[LabelArray]) -> _Owned:
    every = _joined(runs)
    places: Vertices
    if max(map(len, runs)) == len(every):
        labels, places = every, np.arange(len(every), dtype=Vertex)
    elif every.dtype == object:
        labels, places = distinct(every)
    else:
        order = np.argsort(every, kind="stable")  # a merge of the runs
        every, places = every[order], np.empty(len(every), Vertex)
        is_first = np.append(True, every[1:] != every[:-1])
        labels, places[order] = every[is_first], np.cumsum(is_first, dtype=Vertex) - Vertex(1)
    return _Owned(labels, np.split(places, np.cumsum([*map(len, runs[:-1])], dtype=int)))


def _block(owned: _Owned) -> tuple[LabelArray, int]:
    return owned.labels, len(owned.labels)


def _ids(owned: _Owned, start: int) -> list[Vertices]:
    return [places + Vertex(start) for places in owned.places]


def _numbered(ids: list[Vertices], chunk: LabelledEdges) -> Edges | MarkedEdges:
    return _renumbered(chunk.edges, np.concatenate(ids))


def _renumbered(edges: Edges | MarkedEdges, new_id: Vertices) -> Edges | MarkedEdges:
    return edges._replace(u=new_id[edges.u], v=new_id[edges.v])
