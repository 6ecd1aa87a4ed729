"""Lists of a graph's vertices: one on each line, or a column of a table.

A title or a header must look like one, or a misspelt label would be lost.
"""

import csv
import io
import re
from collections.abc import Iterable
from itertools import takewhile

import numpy as np

from lowhop_dask.errors import InputError, warn
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray, Vertices
from lowhop_dask.io.contents import named
from lowhop_dask.io.files import Span, find_files
from lowhop_dask.io.tables.heading import MOST_TITLES, Row
from lowhop_dask.io.tables.numerals import is_number
from lowhop_dask.io.tables.rows import PLAIN_COMMENT
from lowhop_dask.io.tables.sniff import SEPARATOR_LINE
from lowhop_dask.io.tables.vertex_tables import find_cells
from lowhop_dask.runtime.tasks import ask

_ROLES = {
    "origin": re.compile(r"(?i)(origin|source|from)s?[ _.-]?(node|vertex)?[ _.-]?(id)?"),
    "destination": re.compile(r"(?i)(destination|target|to)s?[ _.-]?(node|vertex)?[ _.-]?(id)?"),
}
_VERTEX = re.compile(r"(?i)(vertex|vertices|nodes?)[ _.-]?(ids?|label)?")
_SOME_VERTEX = re.compile(r"(?i).+(vertex|node)[ _.-]?(id)?")  # such as `nearest_node`
_LABEL = re.compile(
    r"(?i)(.*[ _])?(origin|destination|source|target|from|to|vertex|vertice|node|label|name|id)s?"
    "|osmid"
)
_NAMES = (*_ROLES.values(), _VERTEX, _SOME_VERTEX, _LABEL)
_COMMENTED_HEADER = re.compile(  # as `numpy.savetxt` writes it
    r"(?i)\A# ((\w+[,;\t])+(vertex|node)(_?id)?([,;\t]\w+)*\n)"
)
_WHOLE_LINE = "\x1f"  # a delimiter that text does not hold


def read_vertices(path: object, labels: Labels, encoding: str | None, role: str) -> Vertices:
    """The vertex of each line, or each row. The `role` is `origin` or `destination`."""
    files, ids = find_files(path, encoding), []
    for file in files:
        text = "".join(Span(file).blocks())
        with named(file):
            rows = _cells(text, labels, role)
        found = find_cells(labels, (cell for _, cell in rows))
        for (line, cell), vertex in zip(rows, found, strict=True):
            if vertex is None:
                advice = "; if that is a header, call it `vertex`" * (line == rows[0][0])
                raise InputError(
                    f"{file.path}, line {line}: no vertex is labelled {cell[:80]!r}{advice}"
                )
            ids.append(vertex)
    if not ids:
        raise InputError(f"{files[0].path} holds no labels")
    return np.array(ids, np.int64)


def _cells(text: str, labels: Labels, role: str) -> list[tuple[int, str]]:
    """Those that should name a vertex, with their line numbers from 1."""
    header, rows = _split_heading(_rows(text, labels), labels)
    is_wider = all(len(row.fields) == len(header) + 1 for row in rows)
    if header and is_wider and re.search(r'(?m)^"\d+"', text) and text.startswith('"'):
        header = ["", *header]  # R quotes its row numbers, and leaves out their name
    column = _column(header, rows, labels, role) if header else 0
    return [(row.line + 1, _cell(row, column)) for row in rows]


def _rows(text: str, labels: Labels) -> list[Row]:
    if "\0" in text:
        raise InputError("a list of vertices must be text")
    text = re.sub(_COMMENTED_HEADER, r"\1", text)
    text = re.sub(f"(?m)^{PLAIN_COMMENT}.*", "", text)
    if declared := SEPARATOR_LINE.match(text):
        text = "\n" + text[declared.end() :]
    delimiter = declared[1] if declared else _delimiter(text, labels)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    try:
        return [
            Row(reader.line_num - 1, delimiter.join(cells), list(map(str.strip, cells)))
            for cells in reader
            if "".join(cells).strip()
        ]
    except csv.Error as error:
        raise InputError(f"line {reader.line_num}: {error}") from None


def _delimiter(text: str, labels: Labels) -> str:
    """That of most lines, unless a line such as `Paris, Texas` is a label as it is."""
    lines = re.sub(r'"[^"]*"', "", text).split("\n")
    mark = max(_WHOLE_LINE + "\t;|,", key=lambda mark: sum(mark in line for line in lines))
    if mark == _WHOLE_LINE and _is_table_of_words(text) and not _has_blanks(labels):
        mark = " "
    marked = (line for line in text.split("\n") if mark in line.strip())
    is_in_label = any(_are_labels(labels, marked))
    return _WHOLE_LINE if is_in_label else mark


def _is_table_of_words(text: str) -> bool:
    """Whether blanks part the last line into as many fields as a header that names a `node`."""
    rows = [line.replace('"', "").split() for line in text.strip().split("\n")]
    return any(
        len(row) == len(rows[-1]) > 1 and any(map(_VERTEX.fullmatch, row))
        for row in rows[:MOST_TITLES]
    )


def _split_heading(rows: list[Row], labels: Labels) -> tuple[list[str], list[Row]]:
    """The header's names, if there is one, and the rows below it and any titles."""
    has_words = any(isinstance(label, str) for label in labels.at(range(len(labels))[-1:]))

    def is_unknown(row: Row) -> bool:
        return not is_number(row.fields[0]) and not any(_are_labels(labels, row.fields[:1]))

    def is_usual(row: Row) -> bool:
        has_name = any(name.fullmatch(cell) for name in _NAMES for cell in row.fields)
        return has_name and not any(map(is_number, row.fields))

    def is_header(row: Row) -> bool:
        pairs = list(zip(row.fields, rows[-1].fields, strict=False))[has_words:]
        return not row.fields[0] or any(
            above and not is_number(above) and is_number(below) for above, below in pairs
        )

    def width(row: Row) -> int:
        return sum(map(bool, row.fields))

    def is_title(row: Row, below: Row) -> bool:
        if not has_words and is_unknown(below) and not re.search(r"\d", row.text + below.text):
            return bool(row.fields[0])
        if " " not in row.text.strip() and row.fields[0] and width(row) >= width(below):
            return False
        if is_unknown(below) and is_header(below):
            return bool(row.fields[0])
        is_set_off = width(row) < width(below) or below.line > row.line + 1
        is_words = " " in row.fields[0] and (is_set_off or not _has_blanks(labels))
        return is_words and not (is_header(row) and width(row) == width(below))

    top = list(takewhile(is_unknown, rows[: MOST_TITLES + 1]))
    if usual := [i for i, row in enumerate(top) if is_usual(row)]:
        at = max(reversed(usual), key=lambda i: width(top[i]))
        if not any(width(row) > width(top[at]) and is_header(row) for row in top[at + 1 :][:1]):
            return top[at].fields, rows[at + 1 :]
    at = 0
    while at < min(len(top), len(rows) - 1) and is_title(rows[at], rows[at + 1]):
        at += 1
    if at < len(top) and is_header(top[at]):
        return top[at].fields, rows[at + 1 :]
    if at and has_words:
        warn(f"{rows[at - 1].text[:80]!r} is no vertex, so it was read as a title")
    return [], rows[at:]


def _column(header: list[str], rows: list[Row], labels: Labels, role: str) -> int:
    """The one with the most telling name, or else the first that is not the rows' numbers."""
    first = int(not header[0])  # R and pandas write no name above their row numbers
    for name in (_ROLES[role], _VERTEX, _SOME_VERTEX, _LABEL):
        found = [i for i, cell in enumerate(header) if name.fullmatch(cell)]
        if name is not _VERTEX:  # a `source` or a `name` may be something else
            found = [i for i in found if any(_are_labels(labels, (_cell(r, i) for r in rows)))]
        if len(found) == 1 or (name is _LABEL and first in found):
            return found[0]
        if found:
            options = " or ".join(repr(header[i]) for i in found)
            raise InputError(f"are the vertices in {options}? Call that column `{role}`")
    for i in range(first + 1, len(header)):
        if rows and all(_are_labels(labels, (_cell(row, i) for row in rows))):
            warn(
                f"the vertices were read from {header[first]!r}, though {header[i]!r} holds "
                f"labels too; call the right column `{role}` to settle it"
            )
            break
    return first


def _cell(row: Row, column: int) -> str:
    return "".join(row.fields[column : column + 1])


def _are_labels(labels: Labels, cells: Iterable[str]) -> list[bool]:
    return [vertex is not None for vertex in find_cells(labels, cells)]


def _has_blanks(labels: Labels) -> bool:
    return labels.dtype == object and any(ask(_holds_blanks, labels.blocks))


def _holds_blanks(block: LabelArray) -> bool:
    return any(" " in str(label) for label in block)
