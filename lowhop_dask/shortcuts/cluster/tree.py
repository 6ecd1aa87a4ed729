"""The task graphs that go up and down the pieces of a merge tree, a task for each piece."""

from contextlib import AbstractContextManager
from functools import cached_property
from itertools import chain

import numpy as np

from lowhop_dask.graph.edges import Edges, concatenate
from lowhop_dask.graph.types import Vertex, Vertices
from lowhop_dask.runtime.schedulers import fits_a_worker, in_process
from lowhop_dask.runtime.tasks import (
    Handle,
    ask,
    is_local,
    map_chunks,
    persist,
    share,
    task,
    transform,
)
from lowhop_dask.search.engine import SearchCount
from lowhop_dask.search.regional import RegionSearcher
from lowhop_dask.shortcuts.arcs import of_root
from lowhop_dask.shortcuts.cluster import excerpts, pieces
from lowhop_dask.shortcuts.cluster.pieces import Piece
from lowhop_dask.shortcuts.construct.build import MergeTree
from lowhop_dask.shortcuts.construct.contract import Remainder, Removed
from lowhop_dask.shortcuts.hierarchy import assemble
from lowhop_dask.shortcuts.query.whole import WholeIndex

_BYTES_PER_ARC, _BYTES_PER_VERTEX = 64, 200  # estimates, while a `WholeIndex` is made and used


class PieceTree:
    """The pieces, level by level so that children come first, and what is kept to query them."""

    def __init__(self, tree: MergeTree, num_vertices: int) -> None:
        self.tree, self.num_vertices = tree, num_vertices
        self.pieces = [*chain.from_iterable(tree.levels)]
        arcs, core_sizes, ways = zip(*ask(_root_sizes, tree.roots), strict=True)
        self.is_directed, self._core_arcs = ways[0] == 2, sum(arcs)
        self.num_arcs = self._core_arcs + sum(ask(_count_arcs, self.pieces))
        self.core_size = min(sum(core_sizes), num_vertices)

        self._children: list[list[int]] = [[] for _ in tree.levels[0]]
        self.root_nodes = list(range(len(self._children)))
        for level in tree.levels[1:]:
            first = len(self._children)
            self._children += [self.root_nodes[2 * i : 2 * i + 2] for i in range(len(level))]
            self.root_nodes = [
                *range(first, len(self._children)),
                *self.root_nodes[2 * len(level) :],
            ]

    def rise(self, sources: list[Vertices], backward: bool) -> list[Handle]:
        """The upward searches from sets of sources: for each piece, a `Marks` for each set."""
        starts, marks = share([*map(pieces.start_marks, sources)]), list[Handle]()
        for piece, children in zip(self.pieces, self._children, strict=True):
            marks.append(task(pieces.rise, piece, starts, [marks[i] for i in children], backward))
        return marks

    def fall(self, marks: list[Handle], tops: list[Handle], backward: bool) -> list[Handle]:
        """The `Known` of each piece, from its marks and the `Known` of each root's vertices."""
        above, fallen = {node: [top] for node, top in zip(self.root_nodes, tops, strict=True)}, []
        for node in reversed(range(len(self.pieces))):
            fallen.append(task(pieces.fall, self.pieces[node], marks[node], above[node], backward))
            above |= {child: [*above[node], fallen[-1]] for child in self._children[node]}
        return fallen

    def excerpt(self, top: Handle, *ends: Vertices) -> Handle:
        """The excerpt above some vertices."""
        wanted, shares = share(np.concatenate(ends).astype(Vertex)), list[Handle]()
        for piece, children in zip(self.pieces, self._children, strict=True):
            shares.append(task(excerpts.rows_above, piece, wanted, [shares[i] for i in children]))
        return task(excerpts.excerpt, top, shares[::-1], wanted)

    def at_home(self) -> AbstractContextManager[None]:
        """Pieces that were loaded into this process are queried in it, even beside a cluster."""
        return in_process(is_local(self.pieces))

    def fits(self) -> bool:
        """Whether a worker can hold the `whole` index."""
        return self._fits(self.num_arcs, self.num_vertices)

    @cached_property
    def has_top(self) -> bool:
        """Whether one task can hold all the roots. If not, they are searched in rounds."""
        return len(self.tree.roots) == 1 or self._fits(self._core_arcs, self.core_size)

    @cached_property
    def top(self) -> Handle:
        """The roots as one piece, for distances."""
        return self._kept(task(pieces.top_piece, self.tree.roots, self.tree.table_size))

    @cached_property
    def uncontracted_top(self) -> Handle:
        """The roots as one piece whose arcs are their links, for walks."""
        return self._kept(task(pieces.top_piece, self.tree.roots, -1))

    @cached_property
    def root_pieces(self) -> list[Handle]:
        """Each root's links as a piece, to unpack them."""
        return transform(pieces.of_links, self.tree.roots)

    @cached_property
    def core(self) -> RegionSearcher:
        """The roots' links as a graph."""
        chunks, sizes = (
            transform(_core_edges, self.tree.roots),
            (self.num_vertices, self._core_arcs),
        )
        return RegionSearcher(chunks, *sizes, self.is_directed, SearchCount())

    @cached_property
    def whole(self) -> Handle:
        """The `WholeIndex`."""
        removed, (_, roots, table_size) = map_chunks(pieces.removed_by, self.pieces), self.tree
        return self._kept(task(whole_index, removed, roots, self.num_vertices, table_size))

    def _fits(self, num_arcs: int, num_vertices: int) -> bool:
        size = _BYTES_PER_ARC * num_arcs + _BYTES_PER_VERTEX * num_vertices
        return is_local(self.pieces) or fits_a_worker(size * (1 + self.is_directed))

    def _kept(self, handle: Handle) -> Handle:
        with self.at_home():
            return persist([handle])[0]


def whole_index(
    removed: list[Removed], roots: list[Remainder], num_vertices: int, table_size: int
) -> WholeIndex:
    """All that a merge tree has made, as one hierarchy."""
    return WholeIndex(*assemble(removed, roots, num_vertices, table_size))


def _core_edges(root: Remainder) -> Edges:
    """A vertex without links gets a loop, so that a region has it."""
    edges = of_root(root)
    alone = np.setdiff1d(root.vertices.id, np.append(edges.u, edges.v))
    return concatenate([edges, Edges(alone, alone, np.zeros(len(alone)))])


def _count_arcs(piece: Piece) -> int:
    return len(piece.hierarchy.head)


def _root_sizes(root: Remainder) -> tuple[int, int, int]:
    return 2 * len(root.links.u), len(root.vertices.id), root.links.w.ndim
