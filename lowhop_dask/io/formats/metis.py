"""METIS: a header, then for each vertex a line with its neighbours, which may be empty."""

import re
from itertools import chain
from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.inputs import check_num_vertices
from lowhop_dask.graph.edges import Edges, concatenate, count
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Vertex
from lowhop_dask.io.contents import Request, check_weight_values, wants_own_weights
from lowhop_dask.io.files import File, Span
from lowhop_dask.io.formats.dimacs_mtx import check_ids, to_count
from lowhop_dask.io.tables.numerals import may_be_out_of_range, to_floats
from lowhop_dask.runtime.tasks import fetch_one, persist, task

_HEADER = re.compile(
    r"(?:\s*+%.*+\n)*+\s*+(\d++)[ \t]++(\d++)(?:[ \t]++([01]{1,3})(?:[ \t]++(\d{1,4}))?)?[ \t]*+\n"
)


class _Format(NamedTuple):
    num_vertices: int
    skip: int  # lines
    leading: int  # the numbers on a line that describe its vertex
    stride: int  # the numbers for each neighbour
    has_weights: bool


def read_metis(file: File, request: Request) -> Contents:
    """The sizes and weights of the vertices are ignored."""
    header = _HEADER.match(file.head())
    if header is None:
        raise InputError(
            "a METIS file begins with `<vertices> <edges>`; for an edge list set format='edges'"
        )
    num_edges = to_count(header[2])
    n = check_num_vertices(to_count(header[1]), num_edges, "check the header")
    sizes, masses, weights = map(int, (header[3] or "").zfill(3))
    leading = sizes + masses * int(header[4] or 1)
    form = _Format(
        n, header[0].count("\n"), leading, 1 + weights, wants_own_weights(request) and weights == 1
    )
    [arcs] = persist([task(_read_arcs, file, form)])
    if (found := fetch_one(task(count, arcs))) != 2 * num_edges:
        raise InputError(
            f"the header promises {num_edges:,} edges, but {found:,} neighbours follow (two each); "
            "for an edge list set format='edges'"
        )
    return Contents([arcs], Labels(range(1, n + 1)), False)


def _read_arcs(file: File, form: _Format) -> Edges:
    chunks, line, vertex = [], 0, 0
    for batch in Span(file).blocks():
        text = batch.encode(errors="replace").decode()  # NumPy refuses undecoded bytes
        lines = np.array(text.split("\n")[:-1], np.dtypes.StringDType())
        numbers = line + 1 + np.arange(len(lines))
        is_row = (numbers > form.skip) & ~np.strings.startswith(np.strings.lstrip(lines), "%")
        rows = lines[is_row].tolist()
        try:
            chunks.append(_arcs(rows, vertex, form))
        except ValueError:
            for offset, row in enumerate(rows):
                try:
                    _arcs([row], vertex + offset, form)
                except ValueError as error:
                    raise InputError(
                        f"{file.path}, line {numbers[is_row][offset]}: {error}: {row[:80]!r}"
                    ) from None
            raise
        line, vertex = line + len(lines), vertex + len(rows)
    return concatenate(chunks)


def _arcs(rows: list[str], first_vertex: int, form: _Format) -> Edges:
    fields = list(map(str.split, rows))
    sizes = np.fromiter(map(len, fields), np.int64, len(fields))
    if sizes[max(form.num_vertices - first_vertex, 0) :].any():
        raise ValueError(f"there are more lines than the {form.num_vertices:,} vertices")
    if ((sizes > 0) & ((sizes < form.leading) | ((sizes - form.leading) % form.stride > 0))).any():
        raise ValueError("a number is missing")
    numbers = list(chain.from_iterable(fields))
    try:
        values = np.array(numbers, float)
    except ValueError:
        raise ValueError("a number is misspelt") from None
    if may_be_out_of_range(values, "\n".join(rows)):
        values = to_floats(numbers, ".")
    is_arc = np.arange(len(values)) - np.repeat(np.cumsum(sizes) - sizes, sizes) >= form.leading
    table = values[is_arc].reshape(-1, form.stride)
    if not (np.isfinite(table).all() and (table[:, 0] % 1 == 0).all()):
        raise ValueError("a neighbour is not a whole number, or a weight is not finite")
    tails = np.repeat(first_vertex + np.arange(len(rows)), sizes)[is_arc][:: form.stride]
    weights = check_weight_values(table[:, 1]) if form.has_weights else np.ones(len(table))
    return Edges(tails.astype(Vertex), check_ids(table[:, 0], form.num_vertices), weights)
