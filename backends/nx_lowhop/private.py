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
    rows = G._pred if G.is_directed() else G._adj
    return _Transposed(G._adj, rows) if _merges_directions(G) else rows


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
    # A view that turns a filter round has that filter's rows, which are not its parent's.
    return G._adj._atlas is G._graph._adj and (not is_view(G._graph) or is_filter(G._graph))


def cache_of(G: AnyGraph) -> dict[str, Any] | None:
    """A graph's cache, unless its user has turned that off or an old pickle lacks it."""
    return getattr(G, "__networkx_cache__", None)


def keep_out_of_cache(G: AnyGraph) -> None:
    """Let the dispatcher cache nothing for lowhop, or it would warn of stale data next time."""
    if (cache := cache_of(G)) is not None:
        cache.setdefault("backends", {})["lowhop"] = _ALWAYS_EMPTY


def undispatched(name: str) -> Callable[..., Any]:
    """NetworkX's own implementation of a function."""
    return getattr(nx, name).orig_func


def _merges_directions(G: AnyGraph) -> bool:
    """Whether this is an undirected view of a directed graph, or any view of one."""
    if not is_view(G):
        return False
    return (G._graph.is_directed() and not G.is_directed()) or _merges_directions(G._graph)


class _AlwaysEmpty(dict[Any, Any]):
    """Taking an entry back afterwards would leave another thread the time to find it."""

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __reduce__(self) -> tuple[Any, ...]:
        return dict, ()  # so that a pickle of the graph does not need lowhop


_ALWAYS_EMPTY = _AlwaysEmpty()


class _Transposed(Mapping[Node, Mapping[Node, Any]]):
    """An undirected view of a directed graph shows each end of an edge its own arc."""

    def __init__(self, rows: AdjacencyDicts, tails: AdjacencyDicts) -> None:
        self._rows, self._tails = rows, tails

    def __getitem__(self, head: Node) -> Mapping[Node, Any]:
        return {tail: self._rows[tail][head] for tail in self._tails[head]}

    def __iter__(self) -> Iterator[Node]:
        return iter(self._rows)

    def __len__(self) -> int:
        return len(self._rows)
