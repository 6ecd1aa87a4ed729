"""GML: nested lists of keys and values, after Himsolt's "GML: A portable Graph File Format".

Numbers may have any usual spelling, and an edge may have its own `directed`, as Gephi writes it.
A backslash is a character like any other, unless the file parses only with `\\"` as a quote.
"""

import re
import sys
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from html.entities import name2codepoint
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.labels import Labels
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import File
from lowhop_dask.io.markup.attributes import (
    Attribute,
    EdgeRows,
    Nodes,
    edge_weights,
    is_directed,
    tell_apart,
)
from lowhop_dask.io.markup.tokens import (
    NUMBER,
    check_depth,
    check_length,
    parse_text,
    shown,
    to_label,
)

# A `#` after a point begins no comment: `1.#INF` must not pass for 1.
_NO_STRING = r'[^\s\[\]"#]++(?:(?<=\.)#[^\s\[\]"]*+)?|\n\s*+|[\[\]]|#.*+'
_PLAIN_STRING, _ESCAPED_STRING = r'"[^"]*+', r'"(?:[^"\\]++|\\[\s\S]?)*+'  # to the closing quote
_ESCAPE = re.compile(r'\\(["\\])')
_WORD = re.compile(r"[^\W\d][\w.]*+")
_ENTITY = re.compile(r"&(?:#([0-9]{1,7})|#x([0-9A-Fa-f]{1,6})|(\w{1,8}));")
_CODE_POINTS = name2codepoint | {"apos": ord("'")}
_LIST = "[...]"  # stands for a value that is a list

_Record = list[tuple[str, str]]  # the keys and values of a node or an edge


class _MayHaveEscapes(InputError):
    """An error after a string that ended in a backslash."""


def read_gml(file: File, request: Request) -> Contents:
    """Vertices are named by their labels if all have distinct ones, and else by their ids."""
    try:
        graph = parse_text(file, _Parser)
    except _MayHaveEscapes as plain:
        try:
            graph = parse_text(file, partial(_Parser, has_escapes=True))
        except InputError as escaped:
            both = f'{plain}; or, if \\" stands for a quote, {escaped}'
            raise InputError(str(plain) if str(plain) == str(escaped) else both) from None
    if undeclared := graph.nodes.undeclared():
        raise InputError(f"an edge names {shown(undeclared[0])}, which is no node's id")
    ids = graph.nodes.settle(graph.edges)
    labels = next(filter(tell_apart, (graph.labels, graph.names)), ids)
    for row in range(len(graph.edges)):  # the graph's own `directed` may follow its edges
        graph.edges.is_arc[row] = graph.own_direction.get(row, graph.directed)
    weights = edge_weights(file, request, graph.attributes.items(), graph.edges, labels)
    return graph.edges.contents(weights, Labels(labels), graph.directed)


class _Parser:
    """Reads the text, and keeps what a graph needs of it."""

    def __init__(self, pieces: Iterator[str], has_escapes: bool = False) -> None:
        self.nodes, self.edges = Nodes(), EdgeRows()
        self.labels: list[Any] = []
        self.names: list[Any] = []
        self.attributes: dict[str, Attribute] = defaultdict(Attribute)
        self.directed = False
        self.own_direction: dict[int, bool] = {}
        self._has_graph = False
        self._line = 1
        self._backslash_line = 0  # where a string last ended in one
        try:
            self._parse(self._tokens(pieces, has_escapes))
        except InputError as error:
            kind = _MayHaveEscapes if self._backslash_line else InputError
            raise kind(f"line {self._line}: {error}") from None
        if not self._has_graph:
            raise InputError("there is no `graph [`")

    def _tokens(self, pieces: Iterator[str], has_escapes: bool) -> Iterator[str]:
        for token in _split(pieces, _ESCAPED_STRING if has_escapes else _PLAIN_STRING):
            if token[0] not in '\n#"':
                yield token
                continue
            if token[0] == '"':
                if not has_escapes and token[-2] == "\\":
                    self._backslash_line = self._line
                yield _ESCAPE.sub(r"\1", token) if has_escapes else token
            elif self._line == self._backslash_line and '\\"' in token:
                raise InputError("a comment may be the rest of a string")
            self._line += token.count("\n")

    def _parse(self, tokens: Iterator[str]) -> None:
        path: list[str] = []  # the keys of the open lists
        record: _Record | None = None
        for key in tokens:
            if key == "]" and path:
                closed = path.pop()
                if len(path) == 1 and record is not None:
                    (self._add_node if closed == "node" else self._add_edge)(record)
                    record = None
                continue
            value = _checked_value(key, next(tokens, None))
            if len(path) == 2 and record is not None:
                record.append((key, value))
            if value == _LIST:
                path.append(key.lower())
                self._check_place(path)
                if len(path) == 2 and path[0] == "graph" and path[1] in ("node", "edge"):
                    record = []
            elif path == ["graph"] and key.lower() == "directed":
                self.directed = is_directed(_text(value))
            elif path == ["graph", "edge_default"]:  # NetworkX's copy of GraphML's defaults
                self._attribute(key, value).default = _text(value)
            elif path == ["graph"] and key in ("node", "edge"):
                raise InputError(f"expected `[` after `{key}`, not {shown(value)}")
        if path:
            raise InputError(f"the file ends before the list {shown(path[-1])} is closed")

    def _check_place(self, path: list[str]) -> None:
        """Refuse the lists whose nodes or edges would be lost."""
        check_depth(len(path))
        if path == ["graph"]:
            if self._has_graph:
                raise InputError("there is a second graph; give each a file of its own")
            self._has_graph = True
        elif path[-1] in ("node", "edge") and len(path) != 2 and path[-2:-1] in ([], ["graph"]):
            raise InputError(f"this {path[-1]} is not directly in the file's `graph [`")

    def _add_node(self, record: _Record) -> None:
        node = _identifier(record, "id")
        if node is None:
            raise InputError("a node has no id")
        if node in self.nodes.declared:
            raise InputError(f"two nodes have the id {shown(node)}")
        self.nodes.declared[node] = None
        label = _identifier(record, "label")
        self.labels.append(label)
        try:
            self.names.append(_identifier(record, "name"))
        except InputError:
            if label is None:
                raise
            self.names.append(None)  # beside a label, it is an attribute like any other

    def _add_edge(self, record: _Record) -> None:
        row = len(self.edges)
        source, target = _identifier(record, "source"), _identifier(record, "target")
        if source is None or target is None:
            raise InputError("an edge needs a source and a target")
        self.edges.add(self.nodes.number(source), self.nodes.number(target), False)
        for key, value in record:
            if key == "directed":
                self.own_direction[row] = is_directed(_text(value))
            elif key not in ("source", "target"):
                self._attribute(key, value).add(row, _text(value))

    def _attribute(self, key: str, value: str) -> Attribute:
        """The attribute of a key, which is numeric while all its values are."""
        attribute = self.attributes[key]
        attribute.is_numeric = attribute.is_numeric and bool(NUMBER.fullmatch(value))
        return attribute


def _split(pieces: Iterator[str], open_string: str) -> Iterator[str]:
    """The tokens, with comments and line ends."""
    token, rest = re.compile(f'{_NO_STRING}|{open_string}"?'), ""
    for piece in pieces:
        text = rest + piece
        tokens = token.findall(text)
        check_length(len(tokens[0]) if rest else 0, "a word, a string or a comment")
        may_go_on = tokens and tokens[-1][0] != "\n" and text.endswith(tokens[-1])
        rest = tokens.pop() if may_go_on else ""
        yield from tokens
    if re.fullmatch(open_string, rest):
        raise InputError("a quote is not closed")
    if rest:
        yield rest


def _checked_value(key: str, value: str | None) -> str:
    if not _WORD.fullmatch(key):
        raise InputError(f"expected a key, not {shown(key)}")
    if value is None:
        raise InputError(f"the file ends before {shown(key)} has a value")
    if value == "[":
        return _LIST
    if value[0] == '"' or NUMBER.fullmatch(value) or _WORD.fullmatch(value):
        return value
    raise InputError(f"{shown(key)} must be a number, a string or a list, not {shown(value)}")


def _identifier(record: _Record, key: str) -> int | float | str | None:
    values = [value for name, value in record if name == key]
    if not values:
        return None
    if len(values) > 1 or values[0] == _LIST:
        raise InputError(f"`{key}` must be one number or string, not a list or several")
    return _text(values[0]) if values[0][0] == '"' else to_label(values[0])


def _text(value: str) -> str:
    return _ENTITY.sub(_character, value[1:-1]) if value[0] == '"' else value


def _character(entity: re.Match[str]) -> str:
    decimal, hexadecimal, name = entity.groups()
    code = _CODE_POINTS.get(name) if name else int(decimal or hexadecimal, 10 if decimal else 16)
    if code is None or code > sys.maxunicode or 0xD800 <= code <= 0xDFFF:  # half of a pair
        return entity[0]
    return chr(code)
