"""Pajek networks: pairs, lists and matrices, of one mode or two, in any number of sections.

A title, and the sections of a project file that hold no edges, are passed over.
"""

import re
from array import array
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.inputs import check_num_vertices
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import MAX_VERTICES
from lowhop_dask.io.contents import Request, wants_own_weights
from lowhop_dask.io.files import File
from lowhop_dask.io.markup.attributes import EdgeRows, to_weight
from lowhop_dask.io.markup.tokens import NUMBER, check_length, parse_text, shown, to_float, to_label

OPENING = re.compile(
    r"(?i)(?:\s|%.*+)*+\*\s*+(?:network|vertices)"
    r"|(?:.*+\n)*?[ \t]*+\*vertices(?:[ \t]++\d++){1,2}[ \t]*+[%\n]"
)

_SECTION = re.compile(r"\*\s*+[A-Za-z]")
_TITLE = re.compile(r"\*\s*+([A-Za-z]*+)(.*)")
_WITHOUT_EDGES = ("partition", "vector", "permutation", "cluster", "hierarchy")
_RELATION = re.compile(r"\A\d++:\s*+")
# What may follow the ends in place of a weight: how to draw the edge, or when it exists.
_DECORATION = re.compile(r"(?i)(?:[wcpsal]|ap|l[prca]|lphi|fos|font|[hak][12])\s|\[")
_LABEL = re.compile(
    r"""(?x) "(?P<escaped>(?:\\"|[^"])*+)"(?!\S) | "(?P<quoted>[^"]*+)"(?!\S)
    | '(?P<apostrophes>[^']*+)'(?!\S) | (?P<bare>[^"\s]\S*+)"""
)
_ESCAPES = {"\\n": "\n", "&#34;": '"'}  # as igraph writes them


def read_pajek(file: File, request: Request) -> Contents:
    """Vertices are named by their labels if all have distinct ones, and else by their numbers."""
    network = parse_text(file, partial(_Network, has_weights=wants_own_weights(request)))
    n = check_num_vertices(network.size, len(network.edges), "check the header")
    labels = Labels(range(1, n + 1))
    if len(set(network.names.values())) == n:
        labels = Labels([network.names[vertex] for vertex in range(n)])
    return network.edges.contents(np.array(network.weights), labels, network.in_arcs)


class _Network:
    """Reads the text, and keeps what a graph needs of it."""

    def __init__(self, pieces: Iterator[str], has_weights: bool) -> None:
        self.size = -1
        self.names: dict[int, str] = {}
        self.edges, self.weights = EdgeRows(), array("d")
        self.in_arcs = False  # whether the latest section's edges go one way
        self._has_weights = has_weights
        self._first_mode = 0  # its size, in a network of two modes
        self._rows_left = 0  # of a matrix
        self._section = ""  # the latest one's title
        self._read_row: Callable[[str], None] | None = self._heading  # None passes over rows
        for number, line in _lines(pieces):
            try:
                if line[0] == "*" and (self._section or _SECTION.match(line)):
                    self._begin_section(line)
                elif self._read_row is not None:
                    self._read_row(line)
            except InputError as error:
                raise InputError(f"line {number}: {error}: {shown(line)}") from None
        self._end_section()
        if self.size < 0:
            raise InputError("there is no line `*Vertices <count>`")

    def _begin_section(self, line: str) -> None:
        self._end_section()
        _, title, rest, _ = _TITLE.split(line, 1)
        title = title.lower()
        previous, self._section = self._section, title
        if title in _WITHOUT_EDGES or (title == "vertices" and previous in _WITHOUT_EDGES):
            self._read_row = None
        elif title in ("network", "vertices") and self.size >= 0:
            raise InputError("there is a second network; give each a file of its own")
        elif title == "network":
            self._read_row = self._no_row
        elif title == "vertices":
            self._set_size(rest.partition("%")[0].split())
            self._read_row = self._vertex
        elif title not in ("edges", "arcs", "edgeslist", "arcslist", "matrix"):
            raise InputError("expected *Vertices, *Edges, *Arcs, *Edgeslist, *Arcslist or *Matrix")
        elif self.size < 0:
            raise InputError("`*Vertices <count>` must come first")
        elif title == "matrix":
            self.in_arcs, self._read_row = not self._first_mode, self._matrix_row
            self._rows_left = self._first_mode or self.size
        else:
            self.in_arcs = title.startswith("arcs")
            self._read_row = self._list if title.endswith("list") else self._pair

    def _end_section(self) -> None:
        if self._rows_left:
            raise InputError(f"the matrix lacks {self._rows_left:,} of its rows")

    def _set_size(self, fields: list[str]) -> None:
        counts = [n for n in map(to_label, fields) if isinstance(n, int) and n >= 0]
        if len(counts) != len(fields) or len(counts) not in (1, 2) or counts[-1] > counts[0]:
            raise InputError("expected the number of vertices, and perhaps that of the first mode")
        if counts[0] > MAX_VERTICES:
            raise InputError(f"these are too many vertices (the limit is {MAX_VERTICES:,})")
        self.size, self._first_mode = counts[0], sum(counts[1:])

    def _heading(self, line: str) -> None:
        if all(map(NUMBER.fullmatch, line.split())):  # an edge, which must not be lost
            self._no_row(line)

    def _no_row(self, line: str) -> None:
        raise InputError("expected `*Vertices <count>`")

    def _vertex(self, line: str) -> None:
        number, *rest = line.split(None, 1)
        vertex = self._id(number)
        if vertex in self.names:
            raise InputError(f"vertex {vertex + 1} is listed twice")
        self.names[vertex] = _label(rest[0]) if rest else number

    def _pair(self, line: str) -> None:
        source, *others = _RELATION.sub("", line).split(None, 2) or [""]
        if not others:
            raise InputError("an edge needs two vertices")
        weight = "1" if len(others) == 1 or _DECORATION.match(others[1]) else others[1].split()[0]
        self._add(self._id(source), self._id(others[0]), weight)

    def _list(self, line: str) -> None:
        source, *targets = (self._id(field.removeprefix("-")) for field in line.split())
        for target in targets:
            self._add(source, target, "1")

    def _matrix_row(self, line: str) -> None:
        """With two modes, the rows are the first and the columns the second."""
        if not self._rows_left:
            raise InputError("the matrix has too many rows")
        fields, width = line.split(), self.size - self._first_mode
        if len(fields) != width:
            raise InputError(f"a row of the matrix needs {width:,} numbers, not {len(fields):,}")
        source = (self._first_mode or self.size) - self._rows_left
        self._rows_left -= 1
        for target, field in enumerate(fields, self._first_mode):
            if field != "0" and not _is_zero(field):
                self._add(source, target, field)

    def _add(self, source: int, target: int, weight: str) -> None:
        if not self._has_weights and not NUMBER.fullmatch(weight):
            raise InputError(f"expected a weight, not {shown(weight)}")
        try:
            self.weights.append(to_weight(weight) if self._has_weights else 1)
        except ValueError as error:
            cure = " (weight=None ignores it)" if NUMBER.fullmatch(weight) else ""
            raise InputError(f"the edge has weight {error}{cure}") from None
        self.edges.add(source, target, self.in_arcs)

    def _id(self, field: str) -> int:
        number = to_label(field)
        if not isinstance(number, int) or not 1 <= number <= self.size:
            raise InputError(f"vertex {shown(number)} is not a number from 1 to {self.size:,}")
        return number - 1


def _lines(pieces: Iterator[str]) -> Iterator[tuple[int, str]]:
    """The stripped lines that are neither blank nor comments, with their numbers."""
    count, rest = 0, ""
    for piece in chain(pieces, ["\n"]):
        lines = (rest + piece).split("\n")
        check_length(len(lines[0]), f"line {count + 1}")
        rest = lines.pop()
        for number, line in enumerate(map(str.strip, lines), count + 1):
            if line and line[0] != "%":
                yield number, line
        count += len(lines)


def _label(text: str) -> str:
    """The first field of a text."""
    found = _LABEL.match(text)
    if found is None:
        raise InputError("the label's quote is not closed, or there is another inside it")
    label = found[found.lastgroup or 0]
    if found.lastgroup == "escaped":
        label = label.replace('\\"', '"')
    if text[0] == '"':
        for escape, character in _ESCAPES.items():
            label = label.replace(escape, character)
    return label


def _is_zero(field: str) -> bool:
    try:
        return to_float(field) == 0
    except ValueError:
        return False
