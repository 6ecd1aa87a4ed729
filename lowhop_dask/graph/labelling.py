"""Number the vertices of edges that are given by label: text, or integers of any size.

Each chunk sorts its own labels, a merge tree unites them, and a vertex's id is its label's place.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.directions import Direction, MarkedEdges, oriented
from lowhop_dask.graph.edges import Edges, concatenate, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import MAX_VERTICES, Array, LabelArray, Vertex, Vertices, Weights
from lowhop_dask.runtime.tasks import Handle, fetch_one, map_chunks, merge_tree, persist, task


class LabelledEdges(NamedTuple):
    """Edges between positions in an array of labels, which is sorted unless it is being edited."""

    labels: LabelArray
    edges: Edges | MarkedEdges


def label_edges(
    sources: LabelArray, targets: LabelArray, weights: Weights, ways: Array | None = None
) -> LabelledEdges:
    """From checked weights. An infinite one is no edge, but its ends are vertices."""
    labels, ends = distinct(_joined([sources, targets]))
    edges = Edges(ends[: len(sources)], ends[len(sources) :], weights)
    if ways is not None:
        return LabelledEdges(labels, MarkedEdges(*edges, ways))
    return LabelledEdges(labels, take(edges, np.isfinite(weights)))


def relabelled(chunk: LabelledEdges, labels: LabelArray) -> LabelledEdges:
    """The same edges with each label replaced. Labels that become equal are one vertex."""
    labels, new_id = distinct(labels)
    return LabelledEdges(labels, _renumbered(chunk.edges, new_id))


def united(chunks: Sequence[LabelledEdges]) -> LabelledEdges:
    """Several chunks as one."""
    labels = distinct(_joined([chunk.labels for chunk in chunks]))[0]
    return LabelledEdges(labels, concatenate([_numbered(chunk, labels) for chunk in chunks]))


def number_vertices(chunks: Sequence[Handle]) -> tuple[list[Handle], Labels]:
    """Chunks of `LabelledEdges` as `Edges` between common ids, and the label of each id."""
    [everyone] = persist([merge_tree(_union, map_chunks(_labels_of, chunks))])
    labels = fetch_one(everyone)
    if len(labels) > MAX_VERTICES:
        raise InputError(f"{len(labels):,} vertices are too many (the limit is {MAX_VERTICES:,})")
    is_run = (
        labels.dtype.kind == "i"
        and len(labels)
        and int(labels[-1]) - int(labels[0]) == len(labels) - 1
    )
    numbered = persist([task(_numbered, chunk, everyone) for chunk in chunks])
    return numbered, Labels(range(int(labels[0]), int(labels[-1]) + 1) if is_run else labels)


def number_rows(
    chunks: Sequence[Handle], direction: Direction | None, directed: bool
) -> tuple[list[Handle], Labels, bool]:
    """`number_vertices`, and whether the edges are arcs: by their `direction`, if they have one."""
    edges, labels = number_vertices(chunks)
    if direction is not None:
        edges, directed = oriented(edges, len(labels), direction)
    return edges, labels, directed


def distinct(values: LabelArray) -> tuple[LabelArray, Vertices]:
    """The distinct values in order, and the position of each value among them."""
    if values.dtype != object:
        labels, positions = np.unique(values, return_inverse=True)
        return labels, positions.astype(Vertex)
    items = values.tolist()  # hashing objects is far faster than sorting them all
    try:
        ordered = sorted(set(items))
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


def _labels_of(chunk: LabelledEdges) -> LabelArray:
    return chunk.labels


def _union(left: LabelArray, right: LabelArray) -> LabelArray:
    both = _joined([left, right])
    if both.dtype == object:
        return distinct(both)[0]
    both.sort(kind="stable")  # a merge of the two runs
    return both[np.append(True, both[1:] != both[:-1])[: len(both)]]


def _numbered(chunk: LabelledEdges, labels: LabelArray) -> Edges | MarkedEdges:
    new_id = np.searchsorted(labels, chunk.labels.astype(labels.dtype)).astype(Vertex)
    return _renumbered(chunk.edges, new_id)


def _renumbered(edges: Edges | MarkedEdges, new_id: Vertices) -> Edges | MarkedEdges:
    return edges._replace(u=new_id[edges.u], v=new_id[edges.v])
