"""What the readers of GML, GraphML and Pajek collect: edges, and attributes that may weigh them."""

import re
from array import array
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import choose_weight, find_column
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.edges import Edges, concatenate, take
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Vertex, Weights
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import File
from lowhop_dask.io.markup.tokens import shown, to_float, warn_of

# What Cytoscape, Gephi, NetworkX, OSMnx and yEd note about an edge for their own use.
_BOOKKEEPING = re.compile(
    r"(?i:(.*[\W_])?((edge|root|osm|s?u|[ug]u)?(id|idx|index)|key|label|name|colou?r)"
    r"|(un)?directed|oneway|reversed|selected|hidden|visible|type|interaction|[rgbxyz])"
    r"|.*[a-z](Id|ID|Index)"
)
_TRUTH = dict.fromkeys(("1", "true", "t", "yes", "y"), True)
_TRUTH |= dict.fromkeys(("0", "false", "f", "no", "n"), False)
_NO_VALUE = ("", "nan")


@dataclass
class EdgeRows:
    """The ends of the edges in the order of the file, and which of them go one way."""

    sources: "array[int]" = field(default_factory=lambda: array("q"))
    targets: "array[int]" = field(default_factory=lambda: array("q"))
    is_arc: bytearray = field(default_factory=bytearray)

    def __len__(self) -> int:
        return len(self.sources)

    def add(self, source: int, target: int, is_arc: bool) -> None:
        """Append a row."""
        self.sources.append(source)
        self.targets.append(target)
        self.is_arc.append(is_arc)

    def contents(self, weights: Weights, labels: Labels, directed_if_empty: bool) -> Contents:
        """A directed graph if it has an arc. Any other edge goes both ways."""
        edges = Edges(np.array(self.sources, Vertex), np.array(self.targets, Vertex), weights)
        back = take(Edges(edges.v, edges.u, weights), ~np.array(self.is_arc, bool))
        directed = any(self.is_arc) if self.is_arc else directed_if_empty
        return Contents([concatenate([edges, back])], labels, directed)


@dataclass
class Attribute:
    """One attribute of the edges as weights, up to the first value that cannot be one."""

    is_numeric: bool = True  # by the file's own account
    default: str | None = None
    rows: "array[int]" = field(default_factory=lambda: array("q"))
    values: "array[float]" = field(default_factory=lambda: array("d"))
    fault: tuple[int, str] | None = None  # a row, and what is wrong there
    count: int = 0  # of the values, bad ones too, that do not stand for a missing one

    def add(self, row: int, text: str) -> None:
        """Note an edge's value. A bad one matters only if this attribute becomes the weight."""
        self.count += text.strip().lower() not in _NO_VALUE
        if self.fault is None:
            try:
                self.values.append(to_weight(text))
                self.rows.append(row)
            except ValueError as error:
                self.fault = row, str(error)


class Nodes:
    """Numbers the nodes as they are first named, since an edge may come before its ends."""

    def __init__(self) -> None:
        self.number_of: dict[Hashable, int] = {}
        self.declared: dict[Hashable, None] = {}  # an ordered set

    def number(self, node: Hashable) -> int:
        """A number for `EdgeRows`, which holds until `settle`."""
        return self.number_of.setdefault(node, len(self.number_of))

    def undeclared(self) -> list[Hashable]:
        """Those that only edges name."""
        return [node for node in self.number_of if node not in self.declared]

    def settle(self, edges: EdgeRows) -> list[Hashable]:
        """The nodes as they were declared, then the others. Renumbers the edges to match."""
        nodes = [*self.declared, *self.undeclared()]
        vertex_of = np.argsort(np.fromiter(map(self.number, nodes), np.int64, len(nodes)))
        for ends in map(np.asarray, (edges.sources, edges.targets)):
            ends[:] = vertex_of[ends]
        return nodes


def to_weight(text: str) -> float:
    """Raises `ValueError` with the text and what is wrong with it."""
    try:
        weight = to_float(text)
    except ValueError as error:
        raise ValueError(f"{shown(text)}, which is {error}") from None
    if weight < 0:
        raise ValueError(f"{weight:.15g}; weights must not be negative")
    return weight + 0.0  # -0.0 becomes 0.0


def is_directed(text: str) -> bool:
    """The value of a `directed` attribute."""
    truth = _TRUTH.get(text.strip().lower())
    if truth is None:
        raise InputError(f"`directed` must be 0, 1, false, true, no or yes, not {shown(text)}")
    return truth


def tell_apart(names: Sequence[Any]) -> bool:
    """Whether every vertex has a name, and no two are equal or look so."""
    return None not in names and len(names) == len(set(names)) == len(set(map(str, names)))


def edge_weights(
    file: File,
    request: Request,
    attributes: Iterable[tuple[str, Attribute]],
    edges: EdgeRows,
    labels: Sequence[Any],
) -> Weights:
    """From the attribute that is asked for, or else the likely one. Several may share a name."""
    if request.columns is not None:
        raise InputError(
            "this format has attributes rather than columns; set weight= to one's name"
        )
    by_name: dict[str, list[Attribute]] = {}
    for name, attribute in attributes:
        by_name.setdefault(name, []).append(attribute)
    chosen = _weight_name(file, request.weight, by_name, len(edges)) if len(edges) else None
    if chosen is None:
        return np.ones(len(edges))

    def refusal(owner: str, problem: str) -> InputError:
        return InputError(
            f"in the attribute {shown(chosen)}, {owner} has weight {problem}; "
            "set weight= to another attribute, or weight=None for none"
        )

    def describe(row: int) -> str:
        return f"edge ({shown(labels[edges.sources[row]])}, {shown(labels[edges.targets[row]])})"

    parts = by_name[chosen]
    if fault := min((part.fault for part in parts if part.fault), default=None):
        raise refusal(describe(fault[0]), fault[1])
    rows = np.concatenate([part.rows for part in parts])
    counts = np.bincount(rows, minlength=len(edges))
    if counts.max() > 1:
        raise refusal(describe(int(counts.argmax())), "more than once")
    weights = np.ones(len(edges))
    if lacking := len(edges) - len(rows):
        default = next((part.default for part in parts if part.default is not None), None)
        if default is None and request.needs_all:
            raise InputError(f"{describe(int(counts.argmin()))} has no {shown(chosen)}")
        if default is None:
            share = f"{lacking:,} of the {len(edges):,} edges"
            warn_of(file, f"{share} have no {shown(chosen)}, and weigh 1")
        else:
            try:
                weights[:] = to_weight(default)
            except ValueError as error:
                raise refusal("the default", str(error)) from None
    weights[rows] = np.concatenate([part.values for part in parts])
    return weights


def _weight_name(
    file: File, weight: Any, by_name: Mapping[str, list[Attribute]], num_edges: int
) -> str | None:
    if weight is None:
        return None
    if weight is not ...:
        return sorted(by_name)[find_column(weight, sorted(by_name), 0)]
    names = sorted(name for name in by_name if not _BOOKKEEPING.fullmatch(name))
    positions = list(range(len(names)))
    position = choose_weight(names, positions, [False] * len(names))  # by name alone
    if position is None:
        may_weigh = [_is_number_on_all(by_name[name], num_edges) for name in names]
        position = choose_weight(names, positions, may_weigh)
        if position is not None:
            name = shown(names[position])
            warn_of(file, f"{name} was taken as the weight; set weight={name} or weight=None")
    return None if position is None else names[position]


def _is_number_on_all(parts: list[Attribute], num_edges: int) -> bool:
    has_default = any((part.default or "").strip().lower() not in _NO_VALUE for part in parts)
    is_on_all = has_default or sum(part.count for part in parts) >= num_edges
    return is_on_all and all(part.is_numeric for part in parts)
