"""Tables of an origin, a destination and an amount, which are read as edge lists are."""

import re
from typing import Any

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import AMOUNT
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Amounts, Vertices
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import find_files
from lowhop_dask.io.read import format_of, read
from lowhop_dask.io.tables.sniff import Hints
from lowhop_dask.io.tables.vertex_tables import find_cells
from lowhop_dask.runtime.schedulers import in_process

# What the readers say of a graph's edges, in the words of trips.
_WORDS = {
    r" \(weight=None ignores them\)": "",
    r"[Ss]et columns=\([^)]*\)( or columns=\([^)]*\))?": "Name them `origin` and `destination`",
    r"\bweight(?=s must not| is not a| -?\d| nan| None| ')": "amount",
    r"\b(hold the |holds no |: )edge(?=s| \()": r"\1trip",
}


def read_trips(
    path: str, labels: Labels, column: Any, encoding: str | None, hints: Hints
) -> tuple[Vertices, Vertices, Amounts]:
    """The ids of each row's ends, and its amount: from `column`, or by default the likely one."""
    files = find_files(path, encoding)
    if (format := format_of(files[0])) not in ("edges", "parquet"):
        raise InputError(
            f"{files[0].path} is a {format} file; trips must be a text or Parquet table of origin, "
            "destination and amount"
        )
    try:
        with in_process():
            trips = read(
                files, Request(AMOUNT if column is None else column, None, hints, True), None
            )
    except InputError as error:
        message = str(error)
        for pattern, words in _WORDS.items():
            message = re.sub(pattern, words, message)
        raise InputError(message) from None
    ends = trips.labels.array.tolist()
    found = find_cells(labels, map(str, ends))
    if None in found:
        raise InputError(f"{files[0].path}: no vertex is labelled {ends[found.index(None)]!r}")
    vertex, rows = np.array(found, np.int64), trips.rows()
    return vertex[rows.u], vertex[rows.v], rows.w
