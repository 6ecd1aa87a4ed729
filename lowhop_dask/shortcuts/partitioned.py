"""Queries on an index whose pieces stay on the workers: up the merge tree, across, and down."""

from functools import cached_property
from itertools import chain
from typing import Any

import numpy as np

from lowhop_dask.graph.arrays import Array, Vertex
from lowhop_dask.graph.schedulers import fits_a_worker, in_process
from lowhop_dask.graph.tasks import (
    Part,
    ask,
    check_picklable,
    fetch,
    fetch_one,
    is_local,
    map_parts,
    persist,
    share,
    task,
)
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.results import Distances, Path, labelled
from lowhop_dask.search.walks import cut_loops, to_root, total
from lowhop_dask.shortcuts import pieces
from lowhop_dask.shortcuts.build import MergeTree
from lowhop_dask.shortcuts.contraction import Remainder, Removed
from lowhop_dask.shortcuts.core import Core
from lowhop_dask.shortcuts.hierarchy import assemble
from lowhop_dask.shortcuts.links import INPUT_EDGE
from lowhop_dask.shortcuts.pieces import Marks, Piece
from lowhop_dask.shortcuts.whole import WholeIndex

_BYTES_PER_ARC, _BYTES_PER_VERTEX = 64, 200  # while a `WholeIndex` is made and used
_TREE_ROUNDS = 1  # up and down is one task graph


class PartitionedIndex(Engine):
    """A merge tree of pieces. Its distances are those of the whole index, to the last bit."""

    solver = WholeIndex.solver

    def __init__(self, tree: MergeTree, num_vertices: int) -> None:
        self.tree, self.num_vertices = tree, num_vertices
        self._pieces = [*chain.from_iterable(tree.levels)]
        arcs, core_sizes = zip(*ask(_top_sizes, tree.tops), strict=True)
        self.num_arcs = sum(arcs) + sum(ask(_count_arcs, self._pieces))
        self.core_size = min(sum(core_sizes), num_vertices)

        # Nodes are numbered level by level, so that children come before their parent.
        self._children: list[list[int]] = [[] for _ in tree.levels[0]]
        self._roots = list(range(len(self._children)))
        for level in tree.levels[1:]:
            first = len(self._children)
            self._children += [self._roots[2 * i : 2 * i + 2] for i in range(len(level))]
            self._roots = [*range(first, len(self._children)), *self._roots[2 * len(level) :]]

    def distances(self, sources: Array) -> Distances:
        """The distance from the nearest source to every vertex."""
        with self._at_home():
            marks = self._rise(sources)
            if len(self._roots) == 1:
                top, rounds = task(pieces.cross, self._top, marks[-1]), _TREE_ROUNDS
            else:
                marks = persist(marks)
                known, rounds = self._core.cross(
                    pieces.nearest(fetch([marks[i] for i in self._roots]))
                )
                top, rounds = share(known), rounds + 2 * _TREE_ROUNDS
            above = dict.fromkeys(self._roots, top)
            leaves = []
            for node in reversed(range(len(self._pieces))):
                fallen = task(pieces.fall, self._pieces[node], marks[node], above[node])
                above.update(dict.fromkeys(self._children[node], fallen))
                leaves += [] if self._children[node] else [fallen]
            out = np.full(self.num_vertices, np.inf)
            for vertices, distance in fetch(leaves):
                out[vertices] = distance
        out[sources] = 0
        return labelled(out, self.solver, rounds)

    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""
        with self._at_home():
            walk = self._walk(source, target)[1]
            if len(walk) <= 1:
                return Path(walk, 0.0 if len(walk) else np.inf, self.solver)
            walk = self._simple(walk)
            weight, via = np.array(self._core.steps(walk)).transpose(1, 0, 2)
            via = via[weight.argmin(axis=0), np.arange(len(walk) - 1)].astype(np.int64)
            walk = _spliced(walk, [(via[via != INPUT_EDGE], np.flatnonzero(via != INPUT_EDGE))])
            for level in reversed(self.tree.levels):
                walk = _spliced(walk, ask(pieces.unpack, level, walk))
            path = self._simple(walk)
            steps = ask(pieces.steps_in, self._pieces, path) + self._core.steps(path)
        return Path(path, total(np.min([found.weight for found in steps], axis=0)), self.solver)

    def pair_distances(self, us: Array, vs: Array) -> Array:
        """The distance of each pair, on one worker if the index fits there."""
        with self._at_home():
            if (whole := self.portable()) is not None:
                return fetch_one(task(WholeIndex.pair_distances, whole, us, vs))
            return np.array([self._walk(*pair)[0] for pair in zip(us, vs, strict=True)], float)

    def portable(self) -> Part | None:
        """The `WholeIndex`."""
        size = _BYTES_PER_ARC * self.num_arcs + _BYTES_PER_VERTEX * self.num_vertices
        with self._at_home():
            return self._whole if fits_a_worker(size) else None

    def __reduce__(self) -> tuple[Any, ...]:
        check_picklable(self._pieces)
        return PartitionedIndex, (self.tree, self.num_vertices)

    def _at_home(self) -> Any:
        return in_process(is_local(self._pieces))

    def _rise(self, sources: Array) -> list[Part]:
        """Each node's lazy marks."""
        starts = share(_sources(sources))
        marks: list[Part] = []
        for piece, children in zip(self._pieces, self._children, strict=True):
            marks.append(task(pieces.rise, piece, starts, [marks[child] for child in children]))
        return marks

    def _walk(self, source: int, target: int) -> tuple[float, Array]:
        """A distance and its walk along arcs and links, which is empty if there is none."""
        ends = np.array([[source], [target]], Vertex)
        marks, count = fetch(self._rise(ends[0]) + self._rise(ends[1])), len(self._pieces)
        ahead = pieces.nearest([_sources(ends[0]), *marks[:count]])
        ahead = pieces.nearest([ahead, self._core.spread(ahead)])
        behind = pieces.nearest([_sources(ends[1]), *marks[count:]])
        position, is_shared = pieces.locate(ahead.vertex, behind.vertex)
        lengths = np.append(
            ahead.distance[position[is_shared]] + behind.distance[is_shared], np.inf
        )
        if lengths.min() == np.inf:
            return np.inf, np.empty(0, np.int64)
        meeting = behind.vertex[is_shared][lengths.argmin()]
        halves = _to_start(ahead, meeting)[:0:-1], _to_start(behind, meeting)
        return float(lengths.min()), np.concatenate(halves, dtype=np.int64)

    def _simple(self, walk: Array) -> Array:
        return walk[cut_loops(walk, np.empty(self.num_vertices, Vertex))]

    @cached_property
    def _core(self) -> Core:
        return Core(self.tree.tops)

    @cached_property
    def _top(self) -> Part:
        return persist([task(pieces.top_piece, self.tree.tops[0], self.tree.table_size)])[0]

    @cached_property
    def _whole(self) -> Part:
        removed = map_parts(pieces.removed_by, self._pieces)
        return persist(
            [task(whole_index, removed, self.tree.tops, self.num_vertices, self.tree.table_size)]
        )[0]


def whole_index(
    removed: list[Removed], tops: list[Remainder], num_vertices: int, table_size: int
) -> WholeIndex:
    """All that a merge tree has made, as one hierarchy."""
    return WholeIndex(assemble(removed, tops, num_vertices, table_size))


def _sources(sources: Array) -> Marks:
    return Marks(sources, np.zeros(len(sources)), sources)


def _to_start(marks: Marks, vertex: int) -> Array:
    parent = np.searchsorted(marks.vertex, marks.parent).astype(Vertex)
    return marks.vertex[to_root(parent, int(np.searchsorted(marks.vertex, vertex)))]


def _spliced(walk: Array, insertions: list[tuple[Array, Array]]) -> Array:
    """Put vertices into a walk, each into the step that is given with it."""
    vertices, steps = (np.concatenate(column) for column in zip(*insertions, strict=True))
    order = np.argsort(np.append(np.arange(len(walk)), steps), kind="stable")
    return np.append(walk, vertices)[order]


def _count_arcs(piece: Piece) -> int:
    return len(piece.hierarchy.head)


def _top_sizes(top: Remainder) -> tuple[int, int]:
    return 2 * len(top.links.u), len(top.vertices.id)
