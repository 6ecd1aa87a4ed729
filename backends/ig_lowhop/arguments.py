"""igraph's conventions for arguments and errors."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any, TypeAlias

import igraph
from numpy.typing import ArrayLike

import lowhop_dask as lh
from lowhop_dask.arguments import check_choice, check_number
from lowhop_dask.errors import warn

Mode: TypeAlias = str | int | None  # a name, or one of igraph's constants
WeightsArgument: TypeAlias = str | ArrayLike | None  # an attribute's name, a sequence, or hops

_MODES = {igraph.OUT: "out", igraph.IN: "in", igraph.ALL: "all"}


class InvalidValue(lh.InputError, igraph.InternalError):  # type: ignore[misc]
    """Bad input, which handlers for lowhop's error and for igraph's both catch."""


@contextmanager
def igraph_errors() -> Iterator[None]:
    """Let an error of either library be one of both."""
    try:
        yield
    except (lh.InputError, igraph.InternalError) as error:
        raise InvalidValue(str(error)) from None


def zero_weight(edge: int) -> InvalidValue:
    """The error of a centrality."""
    return InvalidValue(f"edge {edge} has weight 0; centralities need positive weights")


def changed_meanwhile() -> InvalidValue:
    """The error of a call that has seen two states of the graph."""
    return InvalidValue("the graph changed during the call")


def vertex_ids(graph: igraph.Graph, vertices: Any) -> tuple[Sequence[int], bool]:
    """The ids that igraph makes of an argument, and whether it names a single vertex."""
    if vertices is None:
        return range(graph.vcount()), False
    if type(vertices) is int and 0 <= vertices < graph.vcount():
        return [vertices], True  # igraph would clear an array as long as the graph
    with igraph_errors():
        found = graph.neighborhood(vertices, order=0)
    if found and isinstance(found[0], int):
        return found, True
    return [vertex for (vertex,) in found], False


def one_vertex(graph: igraph.Graph, vertex: Any) -> int:
    """The id of an argument that must name a single vertex."""
    ids, is_single = vertex_ids(graph, vertex)
    if not is_single:
        raise TypeError(f"expected one vertex, not {vertex!r}")
    return ids[0]


def cutoff_of(cutoff: float | None) -> float:
    """Infinity for no cutoff, which igraph also takes a negative one to mean."""
    if cutoff is None or cutoff == math.inf:
        return math.inf
    limit = check_number(cutoff, "cutoff", -math.inf)
    return limit if limit >= 0 else math.inf


def mode_of(graph: igraph.Graph, mode: Mode, default: str) -> str:
    """One of "out", "in" and "all"; always the last for an undirected graph."""
    name = option(mode, "mode", _MODES, default)
    return name if graph.is_directed() else "all"


def option(value: Any, name: str, choices: Mapping[int, str], default: str) -> str:
    """igraph takes an option's name in any letter case, its number, or None for the default."""
    if value is None:
        return default
    value = value.lower() if isinstance(value, str) else choices.get(value, value)
    if isinstance(value, str) and value in choices.values():
        return value
    with igraph_errors():
        return check_choice(value, name, choices.values())


def int_if_whole(length: float) -> float:
    """As igraph returns a radius or a diameter."""
    return int(length) if length.is_integer() else length


def warn_of_unreached() -> None:
    """igraph's own warning."""
    warn("Couldn't reach some vertices.", RuntimeWarning)
