"""An index's arcs as a graph: an emulator of stretch 1+ε.

Some route within 1+ε goes up the hierarchy, across the top and down, so it has few hops. How few is
measured, not proven.
"""

import numpy as np

from lowhop_dask.graph.adjacency import tails
from lowhop_dask.graph.edges import Edges, concatenate, take
from lowhop_dask.graph.types import Vertices
from lowhop_dask.shortcuts.cluster.pieces import Piece
from lowhop_dask.shortcuts.construct.contract import Remainder
from lowhop_dask.shortcuts.hierarchy import Sides


def of_hierarchy(sides: Sides, vertex: Vertices) -> Edges:
    """The arcs, or the edges if there is one side, between the given ids of the ranks."""
    u, v = vertex[tails(sides.forward.first_out)], vertex[sides.forward.head]
    ways = [Edges(u, v, sides.forward.weight), Edges(v, u, sides.backward.weight)]
    return _finite(ways[: 1 + sides.is_directed])


def of_piece(piece: Piece) -> Edges:
    """The arcs that a piece holds."""
    return of_hierarchy(piece.sides, piece.ids[piece.hierarchy.vertex])


def of_root(root: Remainder) -> Edges:
    """The links that no piece holds."""
    u, v, w = root.vertices.id[root.links.u], root.vertices.id[root.links.v], root.links.w
    return _finite(
        [Edges(u, v, w)] if w.ndim == 1 else [Edges(u, v, w[:, 0]), Edges(v, u, w[:, 1])]
    )


def _finite(ways: list[Edges]) -> Edges:
    arcs = concatenate(ways)
    return take(arcs, arcs.w < np.inf)
