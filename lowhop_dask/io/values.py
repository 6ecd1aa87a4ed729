"""A text table with a number for some of a graph's vertices, such as a demand."""

from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.arrays import Array
from lowhop_dask.graph.columns import Columns
from lowhop_dask.graph.labels import Labels
from lowhop_dask.io.contents import named
from lowhop_dask.io.files import Span, as_windows_text, find_files
from lowhop_dask.io.rows import Rows, read_rows
from lowhop_dask.io.sniff import Hints, sniff


def read_vertex_values(path: Any, labels: Labels, encoding: str | None, hints: Hints) -> Array:
    """A value for each vertex: 0 if it has no row, and the sum if it has several."""

    def by_vertex(rows: Rows) -> Array:
        ids = [
            labels.find_text(as_windows_text(str(label).strip())) for label in rows.sources.tolist()
        ]
        if None in ids:
            raise ValueError("the graph has no such vertex")
        if not np.isfinite(rows.values).all():
            raise ValueError("the value is not a finite number")
        return np.bincount(np.array(ids, np.int64), rows.values, len(labels))

    values = np.zeros(len(labels))
    for file in find_files(path, encoding):
        with named(file):
            table = sniff(file.head(), hints, _is_header)
            if table is None:
                continue
            names = [name.casefold() for name in table.names or ()]
            if len(table.is_numeric) != 2 and "demand" not in names[1:]:
                raise InputError(
                    "expected two columns, a vertex and its demand, or one named `demand`"
                )
            position = names.index("demand", 1) if "demand" in names[1:] else 1
            values += sum(
                read_rows(Span(file), table.dialect(Columns(0, 0, position), hints), by_vertex)
            )
    return values


def _is_header(fields: list[str]) -> bool:
    return "demand" in map(str.casefold, fields[1:])
