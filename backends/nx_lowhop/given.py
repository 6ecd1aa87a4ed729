"""Calls that leave nothing to search for: they bring their own distances, or have no nodes."""

from typing import Any

import networkx as nx

from nx_lowhop.conversion import Converted
from nx_lowhop.private import undispatched
from nx_lowhop.query import AnyGraph


def is_null(G: AnyGraph) -> bool:
    """Whether the graph has no nodes. What that raises differs between NetworkX's versions."""
    return not (len(G.original) if isinstance(G, Converted) else G.num_vertices)


def by_networkx(name: str, G: AnyGraph, *args: Any, **kwargs: Any) -> Any:
    """NetworkX's own arithmetic on what was given."""
    if isinstance(G, Converted):
        graph = G.original
    else:
        graph = nx.DiGraph() if G.directed else nx.Graph()
        graph.add_nodes_from(G.labels.tolist())
    return undispatched(name)(graph, *args, **kwargs)
