"""CSV, TSV and whitespace edge lists, such as those of SNAP and KONECT."""

import re
import warnings
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.columns import choose_columns, names_ends
from lowhop_dask.graph.labelling import (
    LabelledEdges,
    label_edges,
    number_vertices,
    relabelled,
    united,
)
from lowhop_dask.graph.tasks import ask, fetch, map_parts, persist, pick, task
from lowhop_dask.io.contents import Contents, Request, check_weight_values, named
from lowhop_dask.io.files import File, Span, as_windows_text, is_undecoded
from lowhop_dask.io.rows import Dialect, Rows, read_rows
from lowhop_dask.io.sniff import sniff

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,19}")
_WHOLE = re.compile(rf"({_INTEGER.pattern})(\.0+)?")  # as a column of floats is saved
_DIRECTED = re.compile(r"(?im)^(# *directed graph|% *asym\b)")
_KONECT = re.compile(r"% *(a?sym|bip)\b")


def read_edge_lists(files: list[File], request: Request) -> Contents:
    """Labels are integers if all are written like `7` or `7.0`, and else text."""
    pairs, says_directed = [], False
    for file in files:
        head = file.head()
        with named(file):
            dialect = _dialect(head, request)
        says_directed = says_directed or bool(_DIRECTED.search(head))
        if dialect is not None:
            pairs += [task(_read_span, span, dialect) for span in file.spans()]
    if not pairs:
        raise InputError(f"{files[0].path} holds no edges")
    halves = persist([pick(pair, item) for item in (0, 1) for pair in pairs])
    chunks, guesses = halves[: len(pairs)], fetch(halves[len(pairs) :], "reading")
    if guess := next(filter(None, guesses), None):
        warnings.warn(guess, stacklevel=3)
    if any(ask(_has_text, chunks)):
        chunks = persist(
            map_parts(_as_integers if all(ask(_is_whole, chunks)) else _as_text, chunks)
        )
    return Contents(*number_vertices(chunks), says_directed)


def _dialect(head: str, request: Request) -> Dialect | None:
    columns: Any = request.columns
    asked = {c.casefold() for c in (*(columns or ()), request.weight) if isinstance(c, str)}

    def is_header(fields: list[str]) -> bool:
        return names_ends(fields) or bool(asked and asked <= set(map(str.casefold, fields)))

    table = sniff(head, request.hints, is_header)
    if table is None:
        return None
    if (konect := _KONECT.match(head)) and columns is None:
        if konect[1] == "bip":
            raise InputError(
                "the two sides of a bipartite KONECT file use the same ids; "
                "set columns=(0, 1) to treat them as one"
            )
        columns = (0, 1, 2)[: len(table.is_numeric)]  # a fourth is a time stamp
    chosen = choose_columns(table.names, table.is_numeric, columns, request.weight)
    return table.dialect(chosen, request.hints)


def _read_span(span: Span, dialect: Dialect) -> tuple[LabelledEdges, str | None]:
    """The edges, and a warning if their encoding had to be guessed."""
    chunks = list(read_rows(span, dialect, _labelled)) or [_labelled(Rows(*np.empty((3, 0), int)))]
    chunk = united(list(map(_as_text, chunks)) if any(map(_has_text, chunks)) else chunks)
    example = next(filter(is_undecoded, chunk.labels), None) if _has_text(chunk) else None
    if example is None:
        return chunk, None
    warning = (
        f"{span.file.path} is not {span.file.codec()}, so labels such as "
        f"{as_windows_text(example)!r} were read as Windows-1252; set encoding= to settle it"
    )
    return relabelled(chunk, _objects(map(as_windows_text, chunk.labels))), warning


def _labelled(rows: Rows) -> LabelledEdges:
    chunk = label_edges(rows.sources, rows.targets, check_weight_values(rows.values))
    if chunk.labels.dtype != object:
        return chunk
    labels = list(map(str.strip, chunk.labels))
    if "" in labels:
        raise ValueError("a label is missing")
    chunk = relabelled(chunk, _objects(labels))
    return _as_integers(chunk) if all(map(_INTEGER.fullmatch, labels)) else chunk


def _is_whole(chunk: LabelledEdges) -> bool:
    return not _has_text(chunk) or all(map(_WHOLE.fullmatch, chunk.labels))


def _as_integers(chunk: LabelledEdges) -> LabelledEdges:
    if not _has_text(chunk):
        return chunk
    integers = _objects(int(label.partition(".")[0]) for label in chunk.labels)
    return relabelled(chunk, integers.astype(np.int64) if abs(integers).max() < 2**63 else integers)


def _has_text(chunk: LabelledEdges) -> bool:
    return len(chunk.labels) > 0 and isinstance(chunk.labels[0], str)


def _as_text(chunk: LabelledEdges) -> LabelledEdges:
    return (
        chunk if _has_text(chunk) else relabelled(chunk, _objects(map(str, chunk.labels.tolist())))
    )


def _objects(values: Any) -> Array:
    return np.fromiter(values, object)
