"""Every private name of NetworkX that the backend relies on. Each has a test of its own."""

from collections.abc import Callable
from typing import Any

import networkx as nx


def is_view(graph: Any) -> bool:
    """Whether a graph shows another, which may change behind its back."""
    return hasattr(graph, "_graph")


def cache_of(graph: Any) -> dict[str, Any] | None:
    """A graph's cache, unless its user has turned that off or an old pickle lacks it."""
    return getattr(graph, "__networkx_cache__", None)


def cached_conversions(graph: Any) -> dict[Any, Any]:
    """What the dispatcher has kept of this backend's conversions."""
    return (cache_of(graph) or {}).get("backends", {}).get("lowhop", {})


def undispatched(name: str) -> Callable[..., Any]:
    """NetworkX's own implementation of a function."""
    return getattr(nx, name).orig_func
