"""Queries on an index whose pieces stay on the workers.

Distances to all vertices go up the tree, across the top and down again, several sources at a time.
Tables, pairs and paths need only an excerpt above their ends. Where the roots are too large for one
task, the top is crossed by an exact search in rounds instead, for one source at a time.
"""

import math
from itertools import chain

import numpy as np

from lowhop_dask.graph.arrays import locate
from lowhop_dask.graph.types import Lengths, Vertex, Vertices
from lowhop_dask.graph.vectors import VertexVector
from lowhop_dask.runtime.tasks import (
    Handle,
    check_picklable,
    converted,
    fetch,
    fetch_one,
    persist,
    task,
)
from lowhop_dask.search.engine import Blocks
from lowhop_dask.search.parts import Known, Parts, PartsEngine
from lowhop_dask.search.results import Distances, Path
from lowhop_dask.search.walks import to_root
from lowhop_dask.shortcuts import saved
from lowhop_dask.shortcuts.arcs import of_piece, of_root
from lowhop_dask.shortcuts.cluster import excerpts, pieces
from lowhop_dask.shortcuts.cluster.pieces import Marks
from lowhop_dask.shortcuts.cluster.tree import PieceTree
from lowhop_dask.shortcuts.cluster.unpacking import unpacked
from lowhop_dask.shortcuts.construct.build import MergeTree
from lowhop_dask.shortcuts.construct.contract import Remainder
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.shortcuts.query.whole import WholeIndex
from lowhop_dask.storage.schema import Record

_LANES = 8  # a cache line of distances
_ENDS = 2048  # on either side of an excerpt, which is then about as large as a piece; by judgement
_ROWS, _PATHS = 256, 256  # of one task; by judgement
_TREE_ROUNDS = 1  # up and down is one task graph


class PartitionedIndex(PartsEngine, IndexEngine):
    """A merge tree of pieces. Its distances are those of the whole index, to the last bit."""

    def __init__(
        self, tree: MergeTree | PieceTree, num_vertices: int, backward: bool = False
    ) -> None:
        self._tree = tree if isinstance(tree, PieceTree) else PieceTree(tree, num_vertices)
        self.tree, self.num_vertices, self._backward = self._tree.tree, num_vertices, backward
        self.is_directed = self._tree.is_directed
        self.num_arcs, self.core_size = self._tree.num_arcs, self._tree.core_size

    @property
    def num_lanes(self) -> int:
        """A search in rounds has one."""
        return _LANES if self._tree.has_top else 1

    def reversed(self) -> "PartitionedIndex":
        """The same pieces, searched by their other sides."""
        turned = self.is_directed and not self._backward
        return PartitionedIndex(self._tree, self.num_vertices, turned)

    def distances_within(self, sources: Vertices, cutoff: float) -> Distances:
        """The distance from the nearest source to every vertex."""
        with self._tree.at_home():
            return super().distances_within(sources, cutoff)

    def parts(self, sources: list[Vertices], cutoff: float) -> Parts:
        """A part for each piece, and those of the top."""
        tree, backward, rounds = self._tree, self._backward, _TREE_ROUNDS
        marks = tree.rise(sources, backward)
        if tree.has_top:
            known = [task(pieces.cross, tree.top, [marks[i] for i in tree.root_nodes], backward)]
            tops = known * len(tree.root_nodes)
        else:
            marks = persist(marks)
            starts = _nearest([marks[i] for i in tree.root_nodes])
            core = (tree.core.reversed() if backward else tree.core).search(
                _as_known(starts), cutoff
            )
            known, rounds = core.known(), core.rounds + 2 * _TREE_ROUNDS
            blocks, bounds = Parts(known, sources, self.num_vertices, len(known), 0).vector()
            tops = VertexVector(persist(blocks), bounds).look_up(_ids, _of_root, self.tree.roots)
        known += tree.fall(marks, tops, backward)
        return Parts(known, sources, self.num_vertices, len(self.tree.levels[0]), rounds)

    def blocks(self, sources: Vertices, targets: Vertices | None, cutoff: float) -> Blocks:
        """From excerpts, unless there are more of those than sweeps of the whole index."""
        tree = self._tree
        if targets is None or not tree.has_top or len(targets) / _ENDS > len(sources) / _LANES + 1:
            return super().blocks(sources, targets, cutoff)
        grid, columns = [], _batches(targets, _ENDS)
        for ends in _batches(sources, _ENDS):
            shown = [(tree.excerpt(tree.top, ends, column), column) for column in columns]
            for rows in _batches(ends, _ROWS):
                grid.append(
                    [task(excerpts.table, one, rows, to, self._backward) for one, to in shown]
                )
        return Blocks(grid, [*map(len, _batches(sources, _ROWS))], [*map(len, columns)])

    def pair_distances(self, us: Vertices, vs: Vertices) -> Lengths:
        """The distance of each pair, on one worker if the index fits there."""
        tree, (us, vs) = self._tree, (vs, us) if self._backward else (us, vs)
        with self._tree.at_home():
            if tree.fits():
                return fetch_one(task(WholeIndex.pair_distances, tree.whole, us, vs))
            if not tree.has_top:
                return np.array([self._walk(*pair)[0] for pair in zip(us, vs, strict=True)], float)
            found = [
                task(excerpts.pair_distances, tree.excerpt(tree.top, *ends), *ends)
                for ends in zip(_batches(us, _ENDS), _batches(vs, _ENDS), strict=True)
            ]
            return np.concatenate(fetch(found, "pairs"))

    def path(self, source: int, target: int) -> Path:
        """A simple path of the input."""
        return self.paths(np.array([source], Vertex), np.array([target], Vertex))[0]

    def paths(self, sources: Vertices, targets: Vertices) -> list[Path]:
        """A task graph for each batch of pairs."""
        if self._backward:
            back = self.reversed().paths(targets, sources)
            return [Path(path.vertices[::-1], path.length, self.solver) for path in back]
        tree, found = self._tree, []
        with self._tree.at_home():
            for start in range(0, len(sources), _PATHS):
                ends = sources[start : start + _PATHS], targets[start : start + _PATHS]
                if tree.has_top:
                    walks = task(excerpts.walks, tree.excerpt(tree.uncontracted_top, *ends), *ends)
                else:
                    walks = task(
                        list, tuple(self._walk(*pair)[1] for pair in zip(*ends, strict=True))
                    )
                found.append(unpacked(walks, tree.root_pieces, self.tree.levels))
            return [*chain.from_iterable(fetch(found, "paths"))]

    def portable(self) -> Handle | None:
        """The `WholeIndex`."""
        if not self._tree.fits():
            return None
        whole = self._tree.whole
        return converted(WholeIndex.reversed, [whole])[0] if self._backward else whole

    def arcs(self) -> list[Handle]:
        """A chunk for each piece and each root. An only root is contracted further first."""
        if len(self.tree.roots) == 1:
            return converted(of_piece, [*self._tree.pieces, self._tree.top])
        return converted(of_piece, self._tree.pieces) + converted(of_root, self.tree.roots)

    def to_arrays(self) -> Record:
        """The record of the merge tree."""
        return saved.tree_to_arrays(self.tree)

    def __reduce__(self) -> tuple[object, ...]:
        check_picklable(self._tree.pieces)
        return PartitionedIndex, (self.tree, self.num_vertices)

    def _walk(self, source: int, target: int) -> tuple[float, Vertices]:
        """Across a core in rounds: a distance and its walk, which is empty if there is none."""
        ahead, behind = (
            _nearest([[pieces.start_marks(end)], *self._tree.rise([end], backward)])
            for end, backward in zip(
                np.array([[source], [target]], Vertex), (False, True), strict=True
            )
        )
        core = self._tree.core.search(_as_known(ahead), math.inf, with_parents=True)
        parts = Parts(core.known(), [np.array([source])], self.num_vertices, 1, core.rounds)
        across, (row, is_below) = (
            fetch_one(parts.at(behind.vertex))[:, 0],
            locate(ahead.vertex, behind.vertex),
        )
        below = np.full(len(across), np.inf)
        below[is_below] = ahead.distance[row[is_below]]
        lengths = np.minimum(below, across) + behind.distance
        if lengths[best := lengths.argmin()] == np.inf:
            return np.inf, np.empty(0, Vertex)
        meeting = behind.vertex[best]
        middle = core.walk_to(meeting) if across[best] < below[best] else np.array([meeting])
        stages = _to_start(ahead, middle[0])[:0:-1], middle, _to_start(behind, meeting)[1:]
        return lengths[best], np.concatenate(stages)


def _batches(vertices: Vertices, size: int) -> list[Vertices]:
    return np.split(vertices, range(size, len(vertices), size))


def _nearest(marks: list[Handle]) -> Marks:
    return pieces.nearest([lanes[0] for lanes in fetch(marks)])


def _as_known(marks: Marks) -> Known:
    return Known(marks.vertex, marks.distance[:, None])


def _ids(root: Remainder) -> tuple[Vertices]:
    return (root.vertices.id,)


def _of_root(root: Remainder, distance: Lengths) -> Known:
    return Known(root.vertices.id, distance)


def _to_start(marks: Marks, vertex: int) -> Vertices:
    parent = np.searchsorted(marks.vertex, marks.parent).astype(Vertex)
    return marks.vertex[to_root(parent, int(np.searchsorted(marks.vertex, vertex)))]
