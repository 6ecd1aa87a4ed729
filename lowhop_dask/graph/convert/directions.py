"""Tables that give a direction row by row: GMNS's `directed`, OSM's `oneway`, Gephi's `Type`.

A two-way row is an arc each way. But OSMnx writes a two-way street as two rows, whose weights may
differ, so under `oneway` such a row stands for the way back only if no two-way row leads back.

pgRouting gives each way a cost of its own instead, and a negative one closes that way.
"""

from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import warn
from lowhop_dask.graph.canonical import canonical_chunks
from lowhop_dask.graph.edges import Edges, concatenate, finite, take
from lowhop_dask.graph.types import Array, Indices, LabelArray, Reals, Vertices, Weights
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, advance, ask, converted, is_local, kept

FORWARD, BOTH, BACKWARD, UNKNOWN = 1, 0, -1, 2
OVERRIDE = "directed=True to read each row as one arc, or directed=False as an edge"

_TRUE = ("true", "t", "yes", "y", "1", "1.0")
_FALSE = ("false", "f", "no", "n", "0", "0.0")
_TYPES = {"directed": FORWARD, "undirected": BOTH, "mutual": BOTH}
_IS_ONE_WAY = dict.fromkeys(_TRUE, FORWARD) | dict.fromkeys(_FALSE, BOTH)
_VOCABULARIES = {
    "type": _TYPES,
    "directed": _IS_ONE_WAY | _TYPES,
    "oneway": _IS_ONE_WAY | dict.fromkeys(("-1", "-1.0", "reverse"), BACKWARD),
    "twoway": dict.fromkeys(_TRUE, BOTH) | dict.fromkeys(_FALSE, FORWARD),
}


class Direction(NamedTuple):
    """A table's column of directions, and the convention that it follows."""

    position: int
    convention: str
    reverse: int | None = None  # the column of the costs back, if `position` holds those forward

    @property
    def may_list_both_ways(self) -> bool:
        """Whether a two-way street may have a row for each way."""
        return self.convention in ("oneway", "twoway")

    def parse(self, cells: list[str]) -> Array:
        """`FORWARD`, `BOTH`, `BACKWARD` or `UNKNOWN` for each cell."""
        known = _VOCABULARIES[self.convention]
        way_of = {cell: known.get(cell.strip().casefold(), UNKNOWN) for cell in set(cells)}
        return np.fromiter(map(way_of.__getitem__, cells), np.int8, len(cells))

    def complaint(self, cell: str) -> str:
        """What to say about an `UNKNOWN` cell."""
        usual = "Directed or Undirected" if self.convention == "type" else "true or false"
        return f"the direction {cell[:40]!r} is not {usual} (correct it, or set {OVERRIDE})"


class MarkedEdges(NamedTuple):
    """Rows with the way that each leads. An infinite weight closes that way."""

    u: Vertices
    v: Vertices
    w: Weights
    way: Array


def each_way(
    sources: LabelArray, targets: LabelArray, weights: Reals | None, forward: Reals, back: Reals
) -> tuple[LabelArray, LabelArray, Reals, Array]:
    """Each row twice, and its ways, from a cost each way. Without `weights`, the costs are they."""
    costs = np.concatenate([forward, back])
    is_open = costs >= 0
    values = np.where(is_open, costs if weights is None else np.tile(weights, 2), np.inf)
    ways = np.repeat(np.array([FORWARD, BACKWARD], np.int8), len(sources))
    return np.tile(sources, 2), np.tile(targets, 2), values + 0.0, ways


def oriented(
    chunks: list[Handle], num_vertices: int, direction: Direction
) -> tuple[list[Handle], bool]:
    """Chunks of `MarkedEdges` as `Edges`, and whether those are arcs."""
    with in_process(is_local(chunks)):
        two_way = converted(_two_way_rows, chunks)
        if direction.may_list_both_ways:
            two_way = _completed(two_way, num_vertices)
        elif any(ask(_has_one_way_rows, chunks)):
            two_way = converted(_both_ways, two_way)
        else:
            return kept(converted(finite, two_way)), False
        return kept(converted(finite, converted(_one_way_arcs, chunks) + two_way)), True


def row_arcs(rows: MarkedEdges, direction: Direction) -> tuple[Vertices, Vertices, Indices]:
    """The tail, the head and the row of each arc that `oriented` would make, parallel ones too."""
    u, v, is_two_way = rows.u.astype(np.uint64), rows.v.astype(np.uint64), rows.way == BOTH
    leads_back = rows.way != FORWARD
    if direction.may_list_both_ways:
        leads_back &= ~(is_two_way & np.isin(v << 32 | u, (u << 32 | v)[is_two_way]))
    there, back = np.flatnonzero(rows.way != BACKWARD), np.flatnonzero(leads_back)
    tail, head = np.append(rows.u[there], rows.v[back]), np.append(rows.v[there], rows.u[back])
    return tail, head, np.append(there, back)


def _completed(rows: list[Handle], num_vertices: int) -> list[Handle]:
    # Canonical chunks hold opposite arcs together.
    rows, _ = canonical_chunks(rows, num_vertices, True, len(rows))
    arcs, findings = advance(_with_missing_ways_back, rows)
    if np.any(findings, axis=0).all():
        warn(
            "some two-way streets have one row, and others a row each way with unequal weights, "
            f"which were read as one weight for each way; to settle it, set {OVERRIDE}"
        )
    return arcs


def _with_missing_ways_back(rows: Edges) -> tuple[Edges, tuple[bool, bool]]:
    """Also whether some row had none back, and whether some row had an unequal one."""
    u, v = rows.u.astype(np.uint64), rows.v.astype(np.uint64)
    _, paired, back = np.intersect1d(u << 32 | v, v << 32 | u, True, return_indices=True)
    lone = take(rows, np.delete(np.arange(len(u)), paired))
    arcs = concatenate([rows, Edges(lone.v, lone.u, lone.w)])
    return arcs, (len(lone.u) > 0, bool((rows.w[paired] != rows.w[back]).any()))


def _has_one_way_rows(rows: MarkedEdges) -> bool:
    return bool((rows.way != BOTH).any())


def _one_way_arcs(rows: MarkedEdges) -> Edges:
    u, v, w, way = take(rows, rows.way != BOTH)
    return Edges(np.where(way == FORWARD, u, v), np.where(way == FORWARD, v, u), w)


def _two_way_rows(rows: MarkedEdges) -> Edges:
    return take(Edges(rows.u, rows.v, rows.w), rows.way == BOTH)


def _both_ways(edges: Edges) -> Edges:
    return concatenate([edges, Edges(edges.v, edges.u, edges.w)])
