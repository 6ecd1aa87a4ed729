"""igraph's conventions for arguments and errors."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeAlias

import igraph
import numpy as np
from numpy.typing import ArrayLike

import lowhop_dask as lh
from lowhop_dask.adapters import Vertex, Vertices, check_choice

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


def vertex_ids(graph: igraph.Graph, vertices: Any) -> tuple[Vertices, bool]:
    """The ids that igraph makes of an argument, and whether it names a single vertex."""
    if vertices is None:
        return np.arange(graph.vcount(), dtype=Vertex), False
    with igraph_errors():
        ids = np.array(graph.neighborhood(vertices, order=0), Vertex)
    return ids.ravel(), ids.shape == (1,)


def one_vertex(graph: igraph.Graph, vertex: Any) -> int:
    """The id of an argument that must name a single vertex."""
    ids, is_single = vertex_ids(graph, vertex)
    if not is_single:
        raise TypeError(f"expected one vertex, not {vertex!r}")
    return int(ids[0])


def mode_of(graph: igraph.Graph, mode: Mode, default: str) -> str:
    """One of "out", "in" and "all"; always the last for an undirected graph."""
    name = option(mode, "mode", _MODES, default)
    return name if graph.is_directed() else "all"


def option(value: Any, name: str, choices: Mapping[int, str], default: str) -> str:
    """igraph takes an option's name in any letter case, its number, or None for the default."""
    if value is None:
        return default
    value = value.lower() if isinstance(value, str) else choices.get(value, value)
    with igraph_errors():
        return check_choice(value, name, choices.values())
