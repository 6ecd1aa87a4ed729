"""Exact queries on a graph that sits in this process: the choice of kernel, and its scratch."""

from collections.abc import Iterator
from copy import copy
from functools import cached_property
from typing import NamedTuple

import numpy as np

from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Lengths, Reals, Vertex, Vertices
from lowhop_dask.search.balls import add_amounts, add_totals, new_balls
from lowhop_dask.search.bfs import bfs, count_hops
from lowhop_dask.search.bidirectional import NO_LIMIT, meet, meet_by_hops, start_at
from lowhop_dask.search.bitwise import WORD, hop_search
from lowhop_dask.search.bounded import Pairs, Targets, find_pairs
from lowhop_dask.search.buckets import settle
from lowhop_dask.search.decay import Decay
from lowhop_dask.search.dijkstra import dijkstra
from lowhop_dask.search.engine import Engine, SearchCount
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.scratch import Frontier, Pool, clear, new_frontier
from lowhop_dask.search.totals import Totals
from lowhop_dask.search.walks import path_arcs, through, to_root, total

HEAP_COST = 3  # an estimate: a vertex from the heap costs this many from the bucket queue
_SHALLOW_HOPS = 24  # within which a hub reaches most of a shallow graph; by judgement
_FEWEST_BITWISE = 4  # sources that repay a search of a whole word; by judgement


class Tree(NamedTuple):
    """The vertices that a search reached, near to far. A source is its own parent."""

    vertices: Vertices
    distance: Lengths
    parent: Vertices

    def paths_to(self, targets: Vertices) -> Iterator[Path]:
        """The path to each target from its nearest source."""
        size = max(self.vertices.max(), targets.max(initial=0)) + 1
        distance, parent = np.full(size, np.inf), np.empty(size, Vertex)
        distance[self.vertices], parent[self.vertices] = self.distance, self.parent
        for target, length in zip(targets.tolist(), distance[targets].tolist(), strict=True):
            vertices = to_root(parent, target)[::-1] if length < np.inf else np.empty(0, np.int64)
            yield Path(vertices, length, Searcher.solver)


class Searcher(Engine):
    """Exact searches of one graph. Safe to use from several threads."""

    solver = "search"

    def __init__(self, forward: Adjacency, backward: Adjacency, unit_weights: bool) -> None:
        self.forward, self.backward, self.unit_weights = forward, backward, unit_weights
        self.num_vertices = len(forward.first_out) - 1
        self.batch_size = WORD if unit_weights else Engine.batch_size
        self.work = SearchCount()
        self._scratch = Pool(new_frontiers, self.num_vertices, len(forward.head))
        self._balls = Pool(new_balls, self.num_vertices, len(forward.head))

    @classmethod
    def of(cls, graph: ChunkedGraph) -> "Searcher":
        """The searcher that is kept with a graph."""
        return graph.keep(
            "searcher", lambda: cls(graph.forward(), graph.backward(), graph.has_unit_weights)
        )

    def reversed(self) -> "Searcher":
        """It shares the scratch and the count of work."""
        if self.forward is self.backward:
            return self
        turned = copy(self)
        turned.forward, turned.backward = self.backward, self.forward
        return turned

    def forest(self, sources: Vertices, cutoff: float) -> tuple[Vertices, Lengths]:
        """For each vertex within `cutoff`, the vertex before it and its distance."""
        tree = self.tree(sources, cutoff)
        parent, distance = (
            np.arange(self.num_vertices, dtype=Vertex),
            np.full(self.num_vertices, np.inf),
        )
        parent[tree.vertices], distance[tree.vertices] = tree.parent, tree.distance
        return parent, distance

    def distances(self, sources: Vertices) -> Distances:
        """The distance from the nearest source to every vertex."""
        distance = np.full(self.num_vertices, np.inf)
        distance[sources] = 0
        (count_hops if self.unit_weights else settle)(self.forward, distance, sources)
        self.work.searches += 1
        return labelled(distance, self.solver)

    def distances_within(self, sources: Vertices, cutoff: float) -> Distances:
        """The search ends at the cutoff."""
        if cutoff == np.inf:
            return self.distances(sources)
        return labelled(self.forest(sources, cutoff)[1], self.solver)

    def rows(self, sources: Vertices, targets: Vertices | None, out: Lengths) -> None:
        """Write the rows of the distance matrix for a batch of sources."""
        if _FEWEST_BITWISE <= len(sources) <= WORD and self.is_shallow:
            rows = out if targets is None else np.empty((len(sources), self.num_vertices))
            rows[:] = np.inf
            hop_search(self.forward, self.backward, sources, np.inf, Totals.zeros(0), rows)
            if targets is not None:
                out[:] = rows[:, targets]
        else:
            super().rows(sources, targets, out)

    def pairs_within(self, sources: Vertices, targets: Targets, cutoff: float) -> Pairs:
        """Each search ends at the cutoff."""
        if cutoff == np.inf:
            return super().pairs_within(sources, targets, cutoff)
        arguments = self.forward, sources, targets, cutoff
        pairs, work = self._scratch.run(lambda sides: find_pairs(*arguments, sides[0]))
        self._count(work)
        return pairs

    def decayed_sums(self, sources: Vertices, decay: Decay) -> Reals:
        """Each search ends at the cutoff."""
        sums = decay.zeros(len(sources))
        self._balls.run(add_amounts, self.forward, sources, decay, sums)
        return sums

    def totals(self, sources: Vertices, cutoff: float, with_inverse: bool) -> Totals:
        """Each search ends at the cutoff. Hop counts come from one search for a whole word."""
        found = Totals.zeros(len(sources))
        if self.unit_weights and len(sources) <= WORD:
            hop_search(self.forward, self.backward, sources, cutoff, found, np.empty((0, 0)))
        elif cutoff < np.inf:
            self._balls.run(add_totals, self.forward, sources, cutoff, found)
        else:
            found = super().totals(sources, cutoff, with_inverse)
        return found

    @cached_property
    def is_shallow(self) -> bool:
        """Whether hops count and are so few that searches from many sources share their work."""
        if not self.unit_weights or not self.num_vertices:
            return False
        hub = np.diff(self.forward.first_out).argmax(axis=0, keepdims=True).astype(Vertex)
        tree = self.tree(hub, _SHALLOW_HOPS)
        return bool(
            tree.distance[-1] < _SHALLOW_HOPS and 2 * len(tree.vertices) > self.num_vertices
        )

    def tree(self, sources: Vertices, cutoff: float = np.inf, backward: bool = False) -> Tree:
        """The shortest-path tree out of the sources, or into them."""
        graph = self.backward if backward else self.forward
        return self._scratch.run(self._tree, graph, sources, cutoff)

    def path(self, source: int, target: int) -> Path:
        """A shortest path."""
        if source == target:
            return Path(np.array([source]), 0.0, self.solver)
        return self._scratch.run(self._path, source, target)

    def route_work(self, source: int, target: int, enough: int) -> int:
        """How many vertices `path` would reach, or at least `enough`."""
        return 0 if source == target else self._scratch.run(self._meet, source, target, enough)[1]

    def _count(self, num_reached: int) -> None:
        self.work.searches += HEAP_COST * num_reached / max(self.num_vertices, 1)

    def _tree(
        self, graph: Adjacency, sources: Vertices, cutoff: float, sides: tuple[Frontier, Frontier]
    ) -> Tree:
        side = sides[0]
        num_reached = (bfs if self.unit_weights else dijkstra)(graph, sources, cutoff, side)
        vertices = side.reached[:num_reached].astype(np.int64)
        tree = Tree(vertices, side.distance[vertices], side.parent[vertices].astype(np.int64))
        clear(side, num_reached)
        return tree

    def _meet(
        self, source: int, target: int, most: int, sides: tuple[Frontier, Frontier]
    ) -> tuple[int, int]:
        """Where the searches from both ends meet, or -1, and how many vertices they reach."""
        ahead, behind = sides
        start_at(ahead, source)
        start_at(behind, target)
        if self.unit_weights:
            found = meet_by_hops(self.forward, self.backward, ahead, behind, most)
        else:
            found = meet(self.forward, self.backward, ahead, behind, 1, 1, self.num_vertices, most)
        _, meeting, num_ahead, num_behind = found
        clear(ahead, num_ahead)
        clear(behind, num_behind)
        return meeting, num_ahead + num_behind

    def _path(self, source: int, target: int, sides: tuple[Frontier, Frontier]) -> Path:
        ahead, behind = sides
        meeting, num_reached = self._meet(source, target, NO_LIMIT, sides)
        self._count(num_reached)
        if meeting < 0:
            return Path(np.empty(0, np.int64), np.inf, self.solver)
        vertices = through(ahead.parent, behind.parent, meeting)
        return Path(
            vertices, total(self.forward.weight[path_arcs(self.forward, vertices)]), self.solver
        )


def new_frontiers(num_vertices: int, num_arcs: int) -> tuple[Frontier, Frontier]:
    """Scratch for a search from both ends."""
    return new_frontier(num_vertices, num_arcs), new_frontier(num_vertices, num_arcs)
