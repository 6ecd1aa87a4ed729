"""Calls that are NetworkX's own arithmetic: on given distances, on no nodes, or on a tree."""

import logging
from typing import Any

import networkx as nx

from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.private import undispatched
from nx_lowhop.types import AnyGraph, Options, Weight

_logger = logging.getLogger("lowhop")


def is_null(G: AnyGraph) -> bool:
    """Whether the graph has no nodes. What that raises differs between NetworkX's versions."""
    return not G.num_vertices if is_lowhop(G) else next(iter(G), None) is None


def is_plain_tree(G: AnyGraph, weight: Weight, options: Options) -> bool:
    """Whether NetworkX finds the centre in linear time, and no solver was asked for."""
    if weight is not None or options.get("solver") not in (None, "auto"):
        return False
    return not is_lowhop(G) and not G.is_directed() and nx.is_tree(G)


def by_networkx(name: str, G: AnyGraph, *args: Any, **kwargs: Any) -> Any:
    """NetworkX's own answer. Of a lowhop graph it is shown only the nodes."""
    graph = G
    if is_lowhop(G):
        graph = nx.DiGraph() if G.directed else nx.Graph()
        graph.add_nodes_from(G.labels.tolist())
    _logger.debug("%s by solver 'networkx'", name)
    return undispatched(name)(graph, *args, **kwargs)
