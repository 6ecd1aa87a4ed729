"""Text tables about some of a graph's vertices: a list of them, or a number for each."""

import csv
import io
import re

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, Reals, Vertices
from lowhop_dask.io.contents import named
from lowhop_dask.io.files import Span, as_windows_text, find_files
from lowhop_dask.io.tables.numerals import is_number
from lowhop_dask.io.tables.rows import PLAIN_COMMENT, ParsedColumns, read_rows
from lowhop_dask.io.tables.sniff import Hints, Table, sniff

_LIST_HEADER = re.compile(
    r"(?i)(.*[ _])?(origin|destination|source|target|from|to|vertex|vertice|node|label|name|id)s?"
)
_WHOLE_LINE = "\x1f"  # a delimiter that text does not hold


def read_vertices(path: object, labels: Labels, encoding: str | None) -> Vertices:
    """The vertex of each line, or of each row's first cell."""
    files, ids = find_files(path, encoding), []
    for file in files:
        text = "".join(Span(file).blocks())
        with named(file):
            rows = _first_cells(text, labels)
        for line, cell in rows:
            if (vertex := _find(labels, cell)) is None:
                advice = "; if that is a header, call it `vertex`" * (line == rows[0][0])
                raise InputError(
                    f"{file.path}, line {line}: no vertex is labelled {cell[:80]!r}{advice}"
                )
            ids.append(vertex)
    if not ids:
        raise InputError(f"{files[0].path} holds no labels")
    return np.array(ids, np.int64)


def read_vertex_values(path: object, labels: Labels, encoding: str | None, hints: Hints) -> Reals:
    """A value for each vertex: 0 if it has no row, and the sum if it has several."""

    def by_vertex(rows: ParsedColumns) -> tuple[Array, Reals]:
        ids = [_find(labels, str(label)) for label in rows.sources.tolist()]
        if None in ids:
            raise ValueError("the graph has no such vertex")
        if not np.isfinite(rows.values).all():
            raise ValueError("the value is not a finite number")
        return np.array(ids, np.int64), rows.values

    files, values, num_rows = find_files(path, encoding), np.zeros(len(labels)), 0
    for file in files:
        with named(file):
            head = file.head()
            if "\0" in head:
                raise InputError("a demand must be a text table")
            table = sniff(head, hints, _is_header)
            if (
                table
                and table.names
                and not _is_header(table.names)
                and labels.find_text(table.names[0]) is not None
            ):
                table = sniff(head, hints._replace(header=False), _is_header)  # a spoilt row
            if table is None:
                continue
            dialect = table.dialect(_columns(table), hints)
            for ids, found in read_rows(Span(file), dialect, by_vertex):
                with np.errstate(over="ignore"):
                    np.add.at(values, ids, found)
                num_rows += len(ids)
    if not num_rows:
        raise InputError(f"{files[0].path} holds no rows of a vertex and its demand")
    if not np.isfinite(values).all():
        raise InputError(f"{files[0].path}: a vertex's sum is beyond the range of 64-bit floats")
    return values


def _find(labels: Labels, cell: str) -> int | None:
    return labels.find_text(as_windows_text(cell.strip()))


def _first_cells(text: str, labels: Labels) -> list[tuple[int, str]]:
    """With their line numbers. A header must look like one, or a misspelt label would be lost."""
    if "\0" in text:
        raise InputError("a list of vertices must be text")
    text = re.sub(f"(?m)^{PLAIN_COMMENT}.*", "", text)
    reader = csv.reader(
        io.StringIO(text), delimiter=_delimiter(text, labels), skipinitialspace=True
    )
    try:
        rows = [(reader.line_num, row) for row in reader if "".join(row).strip()]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None
    if not rows:
        return []
    first, last = rows[0][1], rows[-1][1]
    if not first[0]:  # R and pandas write no name above their row numbers
        return [(line, "".join(row[1:2])) for line, row in rows[1:]]
    has_words = any(isinstance(label, str) for label in labels.array[-1:].tolist())
    is_above_numbers = any(
        above.strip() and not is_number(above.strip()) and is_number(below.strip())
        for above, below in list(zip(first, last, strict=False))[has_words:]
    )
    has_header = _find(labels, first[0]) is None and (
        is_above_numbers or _LIST_HEADER.fullmatch(first[0].strip()) is not None
    )
    return [(line, row[0]) for line, row in rows[has_header:]]


def _delimiter(text: str, labels: Labels) -> str:
    """That of the first line, unless a line such as `Paris, Texas` is a label as it is."""
    unquoted = re.sub(r'"[^"]*"', "", text).lstrip("\n ").partition("\n")[0]
    mark = next((mark for mark in "\t;|," if mark in unquoted), _WHOLE_LINE)
    is_in_label = any(
        mark in line.strip() and _find(labels, line) is not None for line in text.split("\n")
    )
    return _WHOLE_LINE if is_in_label else mark


def _columns(table: Table) -> Columns:
    names = [name.casefold() for name in table.names or ()]
    if "supply" in names and "demand" not in names:
        raise InputError("the column must hold demands, in which a supply is negative")
    value = names.index("demand") if "demand" in names else 1
    others = [i for i in range(len(table.is_numeric)) if i != value]
    if len(others) > 1 and "demand" in names:
        others = [i for i in others if names[i] in ("vertex", "node")] or [
            i for i in others if names[i]
        ]
    if len(others) != 1:
        raise InputError("expected two columns, or a header that names `vertex` and `demand`")
    return Columns(others[0], others[0], value)


def _is_header(fields: list[str]) -> bool:
    return fields[0] == "" or "demand" in map(str.casefold, fields)
