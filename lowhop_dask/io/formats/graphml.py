"""GraphML. Nested graphs are read as one graph, and a port as its node."""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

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
    check_depth,
    check_length,
    parse_text,
    shown,
    to_label,
    warn_of,
)
from lowhop_dask.io.markup.xml_stream import SEPARATOR, parse_xml, with_declared_encoding

_SITE = "graphml.graphdrawing.org"  # in every spelling of GraphML's namespace
_INCLUDE = f"http://www.w3.org/2001/XInclude{SEPARATOR}include"
_NUMERIC_TYPES = ("int", "integer", "long", "float", "double")
_PARENTS = {
    "key": ("graphml", "graph"),
    "default": ("key",),
    "graphml": ("",),
    "graph": ("graphml", "node", "edge"),
    "node": ("graph",),
    "edge": ("graph",),
}
_OPAQUE = ("data", "default", "desc")  # their children are other tools' business
_REFUSED = {
    "hyperedge": "a hyperedge has no one length between its ends; replace it by edges",
    "locator": "a locator points to another file, which is not read; put its content here",
    "include": "an include points to another file, which is not read; put its content here",
}


@dataclass
class _Key:
    name: str
    type: str
    default: str | None = None


class _Element(NamedTuple):
    tag: str
    subject: Any = None  # a key, an id, an edge's row, or whether a graph is directed


def read_graphml(file: File, request: Request) -> Contents:
    """Weights that are stored as text, as OSMnx stores them, are read as numbers."""
    document = parse_text(with_declared_encoding(file), _Document)
    edges, attributes = document.edges, document.edge_attributes()
    if document.num_graphs > 1:
        warn_of(file, f"only the first of its {document.num_graphs:,} graphs was read")
    if document.nodes.declared and (undeclared := document.nodes.undeclared()):
        warn_of(
            file, f"edges name nodes that it lacks, such as {shown(undeclared[0])}; each is added"
        )
    if document.lacks_direction and request.directed is None:
        warn_of(file, "with no `edgedefault`, edges go both ways; set directed= to settle it")
    labels = document.labels(document.nodes.settle(edges))
    weights = edge_weights(file, request, attributes, edges, labels)
    for row in document.lacks_direction:
        edges.is_arc[row] = bool(request.directed)
    return edges.contents(weights, Labels(labels), document.directed)


class _Document:
    """Reads the text, and keeps what its first graph needs."""

    def __init__(self, pieces: Iterator[str]) -> None:
        self.nodes, self.edges = Nodes(), EdgeRows()
        self.num_graphs = 0
        self.directed = False
        self.lacks_direction: list[int] = []  # rows
        self._keys: dict[str, _Key] = {}
        self._edge_keys: dict[str, _Key] = {}  # some tools give a node's key the same id
        self._edge_data: dict[str, Attribute] = defaultdict(Attribute)
        self._node_data: dict[str, dict[Hashable, str]] = defaultdict(dict)
        self._root_namespace = ""
        self._open: list[_Element] = []
        self._skipped = 0  # the depth within an element whose children are not read
        self._value: list[str] | None = None  # the text so far of a datum or a default
        self._length = 0
        parse_xml(pieces, self)
        if not self.num_graphs:
            raise InputError("there is no <graph>")

    def labels(self, ids: list[Hashable]) -> list[Any]:
        """The ids, unless they are igraph's n0, n1, ... and its `name` tells them apart."""
        if any(node != f"n{vertex}" for vertex, node in enumerate(ids)):
            return ids
        name_of: dict[Hashable, Any] = {}
        for key_id, key in self._keys.items():
            if key.name == "name":
                name_of |= {n: _typed(text, key) for n, text in self._node_data[key_id].items()}
        names = list(map(name_of.get, ids))
        return names if tell_apart(names) else ids

    def edge_attributes(self) -> list[tuple[str, Attribute]]:
        """Those that an edge has, or has by default."""
        for key_id, key in self._edge_keys.items():
            if key.default is not None:
                self._edge_data[key_id].default = key.default
        keys = self._keys | self._edge_keys
        for key_id, attribute in self._edge_data.items():
            if key_id not in keys:
                raise InputError(f"an edge has data of the key {shown(key_id)}, which no <key> has")
            attribute.is_numeric = keys[key_id].type in _NUMERIC_TYPES
        return [(keys[key_id].name, attribute) for key_id, attribute in self._edge_data.items()]

    def start(self, name: str, attributes: dict[str, str]) -> None:
        check_depth(len(self._open) + self._skipped + 1)
        namespace, _, tag = name.rpartition(SEPARATOR)
        if not self._open:
            if tag != "graphml":
                raise InputError(f"it is XML, but its root is {shown(tag)} and not 'graphml'")
            self._root_namespace = namespace
        if self._value is not None:
            self.text(f"<{tag}>")  # so that a value with markup in it is no number
        parent = self._open[-1].tag if self._open else ""
        is_graphml = namespace in ("", self._root_namespace) or _SITE in namespace
        is_read = (is_graphml or name == _INCLUDE) and not self._skipped and parent not in _OPAQUE
        if is_read and (parent, tag) == ("graphml", "graph"):
            self.num_graphs += 1
            is_read = self.num_graphs == 1
        if is_read:
            self._open.append(_Element(tag, self._begin(tag, parent, attributes)))
        else:
            self._skipped += 1

    def text(self, text: str) -> None:
        if self._value is not None and not self._skipped:
            self._length += len(text)
            check_length(self._length, "a value")
            self._value.append(text)

    def end(self, name: str) -> None:
        if self._skipped:
            self._skipped -= 1
            return
        element = self._open.pop()
        if self._value is None:
            return
        value, self._value, owner = "".join(self._value), None, self._open[-1]
        if element.tag == "default":
            owner.subject.default = value
        elif owner.tag == "edge":
            self._edge_data[element.subject].add(owner.subject, value)
        elif element.subject not in self._keys or self._keys[element.subject].name == "name":
            self._node_data[element.subject][owner.subject] = value

    def _begin(self, tag: str, parent: str, attributes: dict[str, str]) -> Any:
        """Note an element, and return its subject."""
        if tag in _REFUSED:
            raise InputError(_REFUSED[tag])
        if tag in _PARENTS and parent not in _PARENTS[tag]:
            raise InputError(f"<{tag}> does not belong in {shown(parent)}")
        if tag == "edge":
            return self._add_edge(attributes)
        if tag == "node":
            self.nodes.declared[_required(attributes, "id", tag)] = None
            return attributes["id"]
        if tag == "graph":
            return self._edge_default(attributes)
        if tag == "key":
            return self._add_key(attributes)
        if tag == "default" or (tag == "data" and parent in ("node", "edge")):
            self._value, self._length = [], 0
            return _required(attributes, "key", tag) if tag == "data" else None
        return None

    def _add_key(self, attributes: dict[str, str]) -> _Key:
        key_id, domain = _required(attributes, "id", "key"), attributes.get("for", "all")
        key = _Key(attributes.get("attr.name", key_id), attributes.get("attr.type", "").lower())
        if domain != "edge":
            self._keys[key_id] = key
        if domain in ("edge", "all") and self._edge_keys.setdefault(key_id, key).name != key.name:
            raise InputError(f"two keys of the edges have the id {shown(key_id)}")
        return key

    def _edge_default(self, attributes: dict[str, str]) -> bool | None:
        """Whether a graph's edges are arcs. One that does not say follows the graph around it."""
        if "edgedefault" not in attributes:
            return self._open[-2].subject if len(self._open) > 1 else None
        word = attributes["edgedefault"].strip().lower()
        if word not in ("directed", "undirected"):
            raise InputError(f"`edgedefault` must be directed or undirected, not {shown(word)}")
        if len(self._open) == 1:
            self.directed = word == "directed"
        return word == "directed"

    def _add_edge(self, attributes: dict[str, str]) -> int:
        row, own = len(self.edges), attributes.get("directed")
        is_arc = self._open[-1].subject if own is None else is_directed(own)
        if is_arc is None:
            self.lacks_direction.append(row)
        source = self.nodes.number(_required(attributes, "source", "edge"))
        target = self.nodes.number(_required(attributes, "target", "edge"))
        self.edges.add(source, target, bool(is_arc))
        return row


def _required(attributes: dict[str, str], name: str, tag: str) -> str:
    if name not in attributes:
        raise InputError(f"<{tag}> has no `{name}`")
    return attributes[name]


def _typed(text: str, key: _Key) -> int | float | str:
    label = to_label(text.strip()) if key.type in _NUMERIC_TYPES else text
    return float(label) if isinstance(label, int) and key.type in ("float", "double") else label
