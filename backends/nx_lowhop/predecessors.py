"""Results that list every shortest path from one source. They are always exact."""

from collections.abc import Iterator
from itertools import pairwise

import networkx as nx

from lowhop_dask.adapters import predecessors
from nx_lowhop.query import Lengths, Node, Paths, Query, check_cutoff


class Ties:
    """One source's exact search, with all its ties."""

    def __init__(self, query: Query, source: Node, cutoff: float | None = None) -> None:
        self._query, self._source = query, query.vertices([source], "Source {} not in G")
        query.require_search("a result that depends on ties")
        self._tree = query.tree(self._source, cutoff)
        self._found = predecessors(query.graph.forward(), self._tree, check_cutoff(cutoff))

    def lengths(self) -> Lengths:
        """The distance of each node that is reached."""
        return self._query.length_dict(self._tree.vertices, self._tree.distance, self._source)

    def predecessors(self) -> Paths:
        """For each node that is reached, the nodes before it on shortest paths."""
        nodes, (first, tail, discovered) = self._query.nodes, self._found
        tails = nodes[tail].tolist()
        spans = list(pairwise(first.tolist()))
        pairs = zip(nodes[discovered].tolist(), discovered.tolist(), strict=True)
        return {node: tails[slice(*spans[vertex])] for node, vertex in pairs}

    def paths_to(self, target: Node) -> Iterator[list[Node]]:
        """Each simple shortest path. As in NetworkX, having none is an error on first use."""
        end = self._query.find(target)
        if end is None or end not in self._tree.vertices:
            raise nx.NetworkXNoPath(f"Target {target} cannot be reached from given sources")
        yield from self._walk_back(end)

    def all_paths(self) -> Iterator[tuple[Node, list[list[Node]]]]:
        """Each node that is reached, with its paths."""
        discovered = self._found.discovered
        for node, end in zip(
            self._query.nodes[discovered].tolist(), discovered.tolist(), strict=True
        ):
            yield node, list(self._walk_back(end))

    def _walk_back(self, end: int) -> Iterator[list[Node]]:
        first, tail, _ = self._found
        source = int(self._source[0])
        path: dict[int, None] = {}  # ordered; edges of weight zero could otherwise close a cycle
        choices = [iter([end])]
        while choices:
            vertex = next((option for option in choices[-1] if option not in path), None)
            if vertex is None:
                choices.pop()
                if path:
                    path.popitem()
            elif vertex == source:
                yield self._query.nodes[[source, *reversed(path)]].tolist()
            else:
                path[vertex] = None
                choices.append(iter(tail[first[vertex] : first[vertex + 1]].tolist()))
