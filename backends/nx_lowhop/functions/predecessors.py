"""Every shortest path from one source, read off its predecessors."""

from collections.abc import Iterator

import networkx as nx

from nx_lowhop.types import Node, Paths

_EXHAUSTED = object()


def paths_to(before: Paths, source: Node, target: Node) -> Iterator[list[Node]]:
    """Each simple shortest path. As in NetworkX, having none is an error on first use."""
    if target not in before:
        raise nx.NetworkXNoPath(f"Target {target} cannot be reached from given sources")
    path: dict[Node, None] = {}  # ordered; edges of weight zero could otherwise close a cycle
    choices = [iter([target])]
    while choices:
        node = next(choices[-1], _EXHAUSTED)
        if node is _EXHAUSTED:
            choices.pop()
            if path:
                path.popitem()
        elif node == source:
            yield [source, *reversed(path)]
        elif node not in path:
            path[node] = None
            choices.append(iter(before[node]))


def all_paths(before: Paths, source: Node) -> Iterator[tuple[Node, list[list[Node]]]]:
    """Each node that is reached, with its paths."""
    return ((node, list(paths_to(before, source, node))) for node in before)
