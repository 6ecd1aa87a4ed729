"""Text tables that give a number to some of a graph's vertices."""

from collections.abc import Iterable

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, Reals
from lowhop_dask.io.contents import named
from lowhop_dask.io.files import Span, as_windows_text, find_files
from lowhop_dask.io.tables.rows import ParsedColumns, read_rows
from lowhop_dask.io.tables.sniff import Hints, Table, sniff


def read_vertex_values(
    path: object, labels: Labels, encoding: str | None, hints: Hints, what: str = "demand"
) -> Reals:
    """A `demand` or an `amount` for each vertex: 0 if it has no row, and the sum of several."""

    def is_header(fields: list[str]) -> bool:
        return fields[0] == "" or what in map(str.casefold, fields)

    def by_vertex(rows: ParsedColumns) -> tuple[Array, Reals]:
        ids = find_cells(labels, map(str, rows.sources.tolist()))
        if None in ids:
            raise ValueError("the graph has no such vertex")
        if not np.isfinite(rows.values).all():
            raise ValueError("the value is not a finite number")
        if what == "amount" and (rows.values < 0).any():
            raise ValueError("amounts must not be negative")
        return np.array(ids, np.int64), rows.values

    files, values, num_rows = find_files(path, encoding), np.zeros(len(labels)), 0
    for file in files:
        with named(file):
            head = file.head()
            if "\0" in head:
                raise InputError(f"the {what}s must be a text table")
            table = sniff(head, hints, is_header)
            if (
                table
                and table.names
                and not is_header(table.names)
                and labels.find_text(table.names[0]) is not None
            ):
                table = sniff(head, hints._replace(header=False), is_header)  # a spoilt row
            if table is None:
                continue
            dialect = table.dialect(_columns(table, what), hints)
            for ids, found in read_rows(Span(file), dialect, by_vertex):
                with np.errstate(over="ignore"):
                    np.add.at(values, ids, found)
                num_rows += len(ids)
    if not num_rows:
        raise InputError(f"{files[0].path} holds no rows of a vertex and its {what}")
    if not np.isfinite(values).all():
        raise InputError(f"{files[0].path}: a vertex's sum is beyond the range of 64-bit floats")
    return values


def find_cells(labels: Labels, cells: Iterable[str]) -> list[int | None]:
    """The vertex that each cell names, if any. All are asked at once, as workers may answer."""
    return labels.find_texts([as_windows_text(cell.strip()) for cell in cells])


def _columns(table: Table, what: str) -> Columns:
    names = [name.casefold() for name in table.names or ()]
    if what == "demand" and "supply" in names and what not in names:
        raise InputError("the column must hold demands, in which a supply is negative")
    value = names.index(what) if what in names else 1
    others = [i for i in range(len(table.is_numeric)) if i != value]
    if len(others) > 1 and what in names:
        others = [i for i in others if names[i] in ("vertex", "node")] or [
            i for i in others if names[i]
        ]
    if len(others) != 1:
        raise InputError(f"expected two columns, or a header that names `vertex` and `{what}`")
    return Columns(others[0], others[0], value)
