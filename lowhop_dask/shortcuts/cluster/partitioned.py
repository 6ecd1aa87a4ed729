"""Queries on an index whose pieces stay on the workers.

The upward search runs from the leaves of the merge tree to its roots, a task for each piece. The
top is crossed in one task if there is one root, and in rounds if there are several (`core`). The
downward sweep then runs back to the leaves. A path is unpacked one level of the tree at a time.
"""

from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain

import numpy as np

from lowhop_dask.graph.arrays import distinct_with_positions
from lowhop_dask.graph.types import Indices, Lengths, Vertex, Vertices
from lowhop_dask.runtime.schedulers import fits_a_worker, in_process
from lowhop_dask.runtime.tasks import (
    Handle,
    ask,
    check_picklable,
    converted,
    fetch,
    fetch_one,
    is_local,
    map_chunks,
    persist,
    share,
    task,
)
from lowhop_dask.search.bidirectional import best_meeting
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.scratch import Frontier, new_frontier
from lowhop_dask.search.walks import cut_loops, through, total
from lowhop_dask.shortcuts import saved
from lowhop_dask.shortcuts.arcs import of_piece, of_root
from lowhop_dask.shortcuts.cluster import pieces
from lowhop_dask.shortcuts.cluster.core import Core
from lowhop_dask.shortcuts.cluster.pieces import Marks, Piece
from lowhop_dask.shortcuts.construct.build import MergeTree
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.shortcuts.hierarchy import assemble
from lowhop_dask.shortcuts.query.whole import WholeIndex
from lowhop_dask.storage.schema import Record

_BYTES_PER_ARC, _BYTES_PER_VERTEX = 64, 200  # estimates, while a `WholeIndex` is made and used
_FETCHED_VERTICES = 1_000_000  # at once, to bound the client's memory; by judgement
_TREE_ROUNDS = 1  # up and down is one task graph


class PartitionedIndex(IndexEngine):
    """A merge tree of pieces. Its distances are those of the whole index, to the last bit."""

    def __init__(self, tree: MergeTree, num_vertices: int) -> None:
        self.tree, self.num_vertices = tree, num_vertices
        self._pieces = [*chain.from_iterable(tree.levels)]
        arcs, core_sizes, ways = zip(*ask(_root_sizes, tree.roots), strict=True)
        self.is_directed = ways[0] == 2
        self.num_arcs = sum(arcs) + sum(ask(_count_arcs, self._pieces))
        self.core_size = min(sum(core_sizes), num_vertices)

        # Nodes are numbered level by level, so that children come before their parent.
        self._children: list[list[int]] = [[] for _ in tree.levels[0]]
        self._root_nodes = list(range(len(self._children)))
        for level in tree.levels[1:]:
            first = len(self._children)
            self._children += [self._root_nodes[2 * i : 2 * i + 2] for i in range(len(level))]
            self._root_nodes = [
                *range(first, len(self._children)),
                *self._root_nodes[2 * len(level) :],
            ]

    def reversed(self) -> Engine:
        """The same pieces, searched by their other sides."""
        return _Reversed(self) if self.is_directed else self

    def distances(self, sources: Vertices, backward: bool = False) -> Distances:
        """The distance from the nearest source to every vertex, or from every vertex to it."""
        with self._at_home():
            marks = self._rise(sources, backward)
            if len(self._root_nodes) == 1:
                top, rounds = task(pieces.cross, self._top, marks[-1], backward), _TREE_ROUNDS
            else:
                marks = persist(marks)
                known, rounds = self._core.cross(
                    pieces.nearest(fetch([marks[i] for i in self._root_nodes])), backward
                )
                top, rounds = share(known), rounds + 2 * _TREE_ROUNDS
            above = dict.fromkeys(self._root_nodes, top)
            leaves = []
            for node in reversed(range(len(self._pieces))):
                fallen = task(pieces.fall, self._pieces[node], marks[node], above[node], backward)
                above.update(dict.fromkeys(self._children[node], fallen))
                leaves += [] if self._children[node] else [fallen]
            out = np.full(self.num_vertices, np.inf)
            # All leaves at once, with their ids and in transit, would take three times the answer.
            step = _FETCHED_VERTICES * len(leaves) // (self.num_vertices + 1) + 1
            leaves = leaves if step >= len(leaves) else persist(leaves)
            for start in range(0, len(leaves), step):
                for vertices, distance in fetch(leaves[start : start + step]):
                    out[vertices] = distance
        out[sources] = 0
        return labelled(out, self.solver, rounds)

    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""
        with self._at_home():
            walk = self._walk(source, target)[1]
            if len(walk) <= 1:
                return Path(walk, 0.0 if len(walk) else np.inf, self.solver)
            walk = _simple(walk)
            weight, via = np.array(self._core.steps(walk)).transpose(1, 0, 2)
            via = via[weight.argmin(axis=0), np.arange(len(walk) - 1)].astype(np.int64)
            walk = _spliced(walk, [(via[via != INPUT_EDGE], np.flatnonzero(via != INPUT_EDGE))])
            for level in reversed(self.tree.levels):
                walk = _spliced(walk, ask(pieces.unpack, level, walk))
            path = _simple(walk)
            steps = ask(pieces.steps_in, self._pieces, path) + self._core.steps(path)
        return Path(path, total(np.min([found.weight for found in steps], axis=0)), self.solver)

    def pair_distances(self, us: Vertices, vs: Vertices) -> Lengths:
        """The distance of each pair, on one worker if the index fits there."""
        with self._at_home():
            if (whole := self.portable()) is not None:
                return fetch_one(task(WholeIndex.pair_distances, whole, us, vs))
            return np.array([self._walk(*pair)[0] for pair in zip(us, vs, strict=True)], float)

    def portable(self) -> Handle | None:
        """The `WholeIndex`."""
        size = _BYTES_PER_ARC * self.num_arcs + _BYTES_PER_VERTEX * self.num_vertices
        size *= 1 + self.is_directed
        with self._at_home():
            return self._whole if fits_a_worker(size) else None

    def arcs(self) -> list[Handle]:
        """A chunk for each piece and each root. An only root is contracted further first."""
        if len(self.tree.roots) == 1:
            with self._at_home():
                return converted(of_piece, [*self._pieces, self._top])
        return converted(of_piece, self._pieces) + converted(of_root, self.tree.roots)

    def to_arrays(self) -> Record:
        """The record of the merge tree."""
        return saved.tree_to_arrays(self.tree)

    def __reduce__(self) -> tuple[object, ...]:
        check_picklable(self._pieces)
        return PartitionedIndex, (self.tree, self.num_vertices)

    def _at_home(self) -> AbstractContextManager[None]:
        return in_process(is_local(self._pieces))

    def _rise(self, sources: Vertices, backward: bool) -> list[Handle]:
        """The upward search from the sources: a lazy `Marks` for each piece."""
        starts = share(_sources(sources))
        marks: list[Handle] = []
        for piece, children in zip(self._pieces, self._children, strict=True):
            below = [marks[child] for child in children]
            marks.append(task(pieces.rise, piece, starts, below, backward))
        return marks

    def _walk(self, source: int, target: int) -> tuple[float, Vertices]:
        """A distance and its walk along arcs and links, which is empty if there is none."""
        ends = np.array([[source], [target]], Vertex)
        marks, count = (
            fetch(self._rise(ends[0], False) + self._rise(ends[1], True)),
            len(self._pieces),
        )
        ahead = pieces.nearest([_sources(ends[0]), *marks[:count]])
        ahead = pieces.nearest([ahead, self._core.spread(ahead)])
        behind = pieces.nearest([_sources(ends[1]), *marks[count:]])
        ids = np.union1d(ahead.vertex, behind.vertex)
        sides = [_as_frontier(side, ids) for side in (ahead, behind)]
        length, meeting = best_meeting(sides[0], sides[1], len(ahead.vertex))
        if meeting < 0:
            return np.inf, np.empty(0, np.int64)
        return length, ids[through(sides[0].parent, sides[1].parent, meeting)].astype(np.int64)

    @cached_property
    def _core(self) -> Core:
        return Core(self.tree.roots)

    @cached_property
    def _top(self) -> Handle:
        return persist([task(pieces.top_piece, self.tree.roots[0], self.tree.table_size)])[0]

    @cached_property
    def _whole(self) -> Handle:
        removed = map_chunks(pieces.removed_by, self._pieces)
        return persist(
            [task(whole_index, removed, self.tree.roots, self.num_vertices, self.tree.table_size)]
        )[0]


class _Reversed(Engine):
    solver, batch_size = IndexEngine.solver, IndexEngine.batch_size

    def __init__(self, index: PartitionedIndex) -> None:
        self._index, self.num_vertices = index, index.num_vertices

    def reversed(self) -> Engine:
        return self._index

    def distances(self, sources: Vertices) -> Distances:
        return self._index.distances(sources, backward=True)

    def path(self, source: int, target: int) -> Path:
        found = self._index.path(target, source)
        return Path(found.vertices[::-1], found.length, self.solver)

    def portable(self) -> Handle | None:
        whole = self._index.portable()
        return None if whole is None else converted(WholeIndex.reversed, [whole])[0]


def whole_index(
    removed: list[Removed], roots: list[Remainder], num_vertices: int, table_size: int
) -> WholeIndex:
    """All that a merge tree has made, as one hierarchy."""
    return WholeIndex(*assemble(removed, roots, num_vertices, table_size))


def _simple(walk: Vertices) -> Vertices:
    visited, [renumbered] = distinct_with_positions(walk)
    return walk[cut_loops(renumbered.astype(np.int64), np.empty(len(visited), Vertex))]


def _sources(sources: Vertices) -> Marks:
    return Marks(sources, np.zeros(len(sources)), sources)


def _as_frontier(marks: Marks, ids: Vertices) -> Frontier:
    """An upward search as a frontier that numbers the vertices by their positions in `ids`."""
    side, reached = new_frontier(len(ids), 0), np.searchsorted(ids, marks.vertex)
    side.reached[: len(reached)], side.distance[reached] = reached, marks.distance
    side.parent[reached] = np.searchsorted(ids, marks.parent)
    return side


def _spliced(walk: Vertices, insertions: list[tuple[Vertices, Indices]]) -> Vertices:
    """Put vertices into a walk, each into the step that is given with it."""
    vertices, steps = (np.concatenate(column) for column in zip(*insertions, strict=True))
    order = np.argsort(np.append(np.arange(len(walk)), steps), kind="stable")
    return np.append(walk, vertices)[order]


def _count_arcs(piece: Piece) -> int:
    return len(piece.hierarchy.head)


def _root_sizes(root: Remainder) -> tuple[int, int, int]:
    return 2 * len(root.links.u), len(root.vertices.id), root.links.w.ndim
