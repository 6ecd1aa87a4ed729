"""Every private name of NetworkX that the backend relies on. Each has a test of its own."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import networkx as nx
from networkx.classes.coreviews import FilterAdjacency

from nx_lowhop.types import AdjacencyDicts, AnyGraph, Node


def successors(G: AnyGraph) -> AdjacencyDicts:
    """The dicts behind `G.adj`, whose wrappers would double the time of a search."""
    return G._adj


def predecessors(G: AnyGraph) -> AdjacencyDicts:
    """For each node, the nodes with an arc to it and that arc's data."""
    if G.is_directed():
        return G._pred
    return _Transposed(G._adj) if is_view(G) and root_of(G).is_directed() else G._adj


def is_view(G: AnyGraph) -> bool:
    """Whether a graph shows another, which may change behind its back."""
    return hasattr(G, "_graph")


def root_of(G: AnyGraph) -> AnyGraph:
    """The graph behind a view, or behind a view of a view."""
    return root_of(G._graph) if is_view(G) else G


def is_filter(G: AnyGraph) -> bool:
    """Whether a graph is a view that only leaves out nodes and edges of its root."""
    if not is_view(G) or not isinstance(G._adj, FilterAdjacency):
        return False
    return not is_view(G._graph) or is_filter(G._graph)


def cache_of(G: AnyGraph) -> dict[str, Any] | None:
    """A graph's cache, unless its user has turned that off or an old pickle lacks it."""
    return getattr(G, "__networkx_cache__", None)


def forget_conversion(G: AnyGraph) -> None:
    """Take back what the dispatcher has just cached, or it would warn of stale data next time."""
    cache = getattr(G, "__networkx_cache__", None)
    if cache and "backends" in cache:
        cache["backends"].pop("lowhop", None)


def undispatched(name: str) -> Callable[..., Any]:
    """NetworkX's own implementation of a function."""
    return getattr(nx, name).orig_func


class _Transposed(Mapping[Node, Mapping[Node, Any]]):
    """An undirected view of a directed graph shows each end of an edge its own arc."""

    def __init__(self, rows: AdjacencyDicts) -> None:
        self._rows = rows

    def __getitem__(self, head: Node) -> Mapping[Node, Any]:
        return {tail: self._rows[tail][head] for tail in self._rows[head]}

    def __iter__(self) -> Iterator[Node]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)
