"""Labels that were read from text: integers if all are written like `7` or `7.0`, and else text."""

import re
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from lowhop_dask.graph.labelling import LabelledEdges, label_edges, relabelled, united
from lowhop_dask.graph.types import LabelArray
from lowhop_dask.io.contents import check_weight_values
from lowhop_dask.io.files import Span, as_windows_text, is_undecoded
from lowhop_dask.io.tables.rows import Dialect, ParsedColumns, no_rows, read_rows
from lowhop_dask.runtime.tasks import Handle, ask, map_chunks, persist

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_FLOAT = re.compile(rf"({_INTEGER.pattern})(\.0+|(\.[0-9]+)?e\+[01][0-9])?")


def of_one_kind(chunks: list[Handle]) -> list[Handle]:
    """Make the labels of all chunks integers, or all text."""
    if not any(ask(_has_text, chunks)):
        return chunks
    return persist(map_chunks(_as_integers if all(ask(_is_whole, chunks)) else _as_text, chunks))


def read_span(span: Span, dialect: Dialect) -> tuple[LabelledEdges, str | None]:
    """The edges, and a warning if their encoding had to be guessed."""
    chunks = list(read_rows(span, dialect, _labelled)) or [_labelled(no_rows(dialect))]
    chunk = united(list(map(_as_text, chunks)) if any(map(_has_text, chunks)) else chunks)
    example = next(filter(is_undecoded, chunk.labels), None) if _has_text(chunk) else None
    if example is None:
        return chunk, None
    warning = (
        f"{span.file.path} is not {span.file.codec()}, so labels such as "
        f"{as_windows_text(example)!r} were read as Windows-1252; set encoding= to settle it"
    )
    return relabelled(chunk, _objects(map(as_windows_text, chunk.labels))), warning


def _labelled(rows: ParsedColumns) -> LabelledEdges:
    chunk = label_edges(rows.sources, rows.targets, check_weight_values(rows.values), rows.ways)
    if chunk.labels.dtype != object:
        return chunk
    labels = list(map(str.strip, chunk.labels))
    if "" in labels:
        raise ValueError("a label is missing")
    chunk = relabelled(chunk, _objects(labels))
    return _as_integers(chunk) if all(map(_INTEGER.fullmatch, labels)) else chunk


def _is_whole(chunk: LabelledEdges) -> bool:
    return not _has_text(chunk) or all(
        _FLOAT.fullmatch(label) and Decimal(label) % 1 == 0 for label in chunk.labels
    )


def _as_integers(chunk: LabelledEdges) -> LabelledEdges:
    if not _has_text(chunk):
        return chunk
    integers = _objects(int(Decimal(label)) for label in chunk.labels)
    return relabelled(chunk, integers.astype(np.int64) if abs(integers).max() < 2**63 else integers)


def _has_text(chunk: LabelledEdges) -> bool:
    return len(chunk.labels) > 0 and isinstance(chunk.labels[0], str)


def _as_text(chunk: LabelledEdges) -> LabelledEdges:
    return (
        chunk if _has_text(chunk) else relabelled(chunk, _objects(map(str, chunk.labels.tolist())))
    )


def _objects(values: Iterable[object]) -> LabelArray:
    return np.fromiter(values, object)
