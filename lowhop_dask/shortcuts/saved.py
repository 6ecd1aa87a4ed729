"""The arrays of an index as the records of `storage.schema`, and back."""

from lowhop_dask.runtime.tasks import converted, kept
from lowhop_dask.shortcuts.cluster.pieces import Piece
from lowhop_dask.shortcuts.construct.build import MergeTree
from lowhop_dask.shortcuts.construct.contract import Remainder, Survivors
from lowhop_dask.shortcuts.construct.links import Links
from lowhop_dask.shortcuts.hierarchy import Hierarchy, Sides
from lowhop_dask.storage.schema import Record, record


def sides_to_arrays(sides: Sides) -> Record:
    """The record of a whole index, or of the hierarchy inside a piece."""
    index, backward = sides
    forward = record(
        "Hierarchy",
        first_out=index.first_out,
        head=index.head,
        weight=index.weight,
        via=index.via,
        vertex=index.vertex,
        rank=index.rank,
        table=index.table,
        column=index.column,
        core_size=index.core_size,
        top_size=index.top_size,
    )
    if not sides.is_directed:
        return forward
    return record(
        "TwoSides", forward=forward, weight=backward.weight, via=backward.via, table=backward.table
    )


def sides_from_arrays(saved: Record) -> Sides:
    """The inverse of `sides_to_arrays`."""
    if saved["type"] == "TwoSides":
        forward = sides_from_arrays(saved["forward"]).forward
        own = {key: saved[key] for key in ("weight", "via", "table")}
        return Sides(forward, forward._replace(**own))
    arcs = saved["first_out"], saved["head"], saved["weight"], saved["via"]
    top = saved["table"], saved["column"], saved["core_size"], saved["top_size"]
    index = Hierarchy(*arcs, saved["vertex"], saved["rank"], *top)
    return Sides(index, index)


def tree_to_arrays(tree: MergeTree) -> Record:
    """The record of an index in pieces. Pieces on the workers stay there."""
    return record(
        "MergeTree",
        levels=[converted(_piece_to_arrays, level) for level in tree.levels],
        tops=converted(_remainder_to_arrays, tree.roots),
        table_size=tree.table_size,
    )


def tree_from_arrays(saved: Record) -> MergeTree:
    """The inverse of `tree_to_arrays`."""
    levels = [kept(converted(_piece_from_arrays, level)) for level in saved["levels"]]
    roots = kept(converted(_remainder_from_arrays, saved["tops"]))
    return MergeTree(levels, roots, saved["table_size"])


def _piece_to_arrays(piece: Piece) -> Record:
    hierarchy = sides_to_arrays(piece.sides)
    return record("Piece", ids=piece.ids, hierarchy=hierarchy, depth=piece.depth)


def _piece_from_arrays(saved: Record) -> Piece:
    forward, backward = sides_from_arrays(saved["hierarchy"])
    return Piece(saved["ids"], forward, saved["depth"], backward)


def _remainder_to_arrays(remainder: Remainder) -> Record:
    ids, depth, first_chunk, last_chunk = remainder.vertices
    u, v, w, floor, via = remainder.links
    return record(
        "Remainder",
        chunks=remainder.chunks,
        vertices=record(
            "Vertices", id=ids, depth=depth, first_chunk=first_chunk, last_chunk=last_chunk
        ),
        links=record("Links", u=u, v=v, w=w, floor=floor, via=via),
        stalled=remainder.stalled,
    )


def _remainder_from_arrays(saved: Record) -> Remainder:
    vertices, links = saved["vertices"], saved["links"]
    return Remainder(
        saved["chunks"],
        Survivors(*(vertices[key] for key in ("id", "depth", "first_chunk", "last_chunk"))),
        Links(*(links[key] for key in ("u", "v", "w", "floor", "via"))),
        saved["stalled"],
    )
