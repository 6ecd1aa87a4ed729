"""DIMACS, PACE and Matrix Market: a header with the counts, then rows on the vertices 1..n."""

import re
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.inputs import check_num_vertices
from lowhop_dask.graph.edges import Edges, concatenate, count
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray, Vertex, Vertices
from lowhop_dask.io.contents import Request, check_weight_values, wants_own_weights
from lowhop_dask.io.files import File, Span
from lowhop_dask.io.tables.rows import Dialect, ParsedColumns, read_rows
from lowhop_dask.runtime.tasks import fetch, map_chunks, persist, task

# Every repetition is possessive, so that a match takes linear time.
PROBLEM_LINE = re.compile(
    r"(?i)(?:\s*+(?:c\b|[#%]).*+\n)*+\s*+p[ \t]++([a-z]++)[ \t]++(\d++)[ \t]++(\d++)[ \t]*+\n"
)
BANNER = re.compile(r"(?i)\s*+%++MatrixMarket\s++matrix\s++(\w++)\s++(\w++)\s++([\w-]++).*+\n")
_COMMENTS = re.compile(r"(?:\s*+%.*+\n)*+")
_SIZES = re.compile(r"\s*+%*+[ \t]*+(\d++)[ \t]++(\d++)[ \t]++(\d++)[ \t]*+\n")
_SYMMETRIES = ("general", "symmetric", "skew-symmetric", "hermitian")
_LONGEST_COUNT = 18  # digits that always fit in int64
_DIMACS_COMMENT = r"[cC]\b|[#%]"


class Header(NamedTuple):
    """What a file says of its rows."""

    num_vertices: int
    num_rows: int | None
    dialect: Dialect
    directed: bool


def read_dimacs(file: File, request: Request) -> Contents:
    """`p sp` with arcs `a u v w`, `p edge` with edges `e u v`, or PACE's `p tw` with `u v`."""
    head = file.head()
    problem = PROBLEM_LINE.match(head)
    if problem is None:
        raise InputError("there is no line `p <problem> <vertices> <edges>` before the edges")
    kind = problem[1].lower()
    if kind in ("min", "max", "asn", "cnf"):
        raise InputError(f"it holds a DIMACS {kind!r} problem, not a graph with lengths")
    first_row = re.search(rf"(?m)^[ \t]*+(?!{_DIMACS_COMMENT})(\S.*)", head[problem.end() :])
    fields = first_row[1].split() if first_row else ["1", "2"]
    start = int(not fields[0].isdigit())
    has_weights = kind == "sp" or len(fields) > start + 2
    columns = Columns(
        start, start + 1, start + 2 if wants_own_weights(request) and has_weights else None
    )
    dialect = Dialect(
        None, start + 2 + has_weights, columns, problem[0].count("\n"), _DIMACS_COMMENT
    )
    header = Header(to_count(problem[2]), to_count(problem[3]), dialect, kind == "sp")
    return read_numbered(file, header)


def read_matrix_market(file: File, request: Request) -> Contents:
    """A square matrix in coordinate form. Duplicate entries are parallel edges, not a sum."""
    head = file.head()
    banner = BANNER.match(head)
    size_lines = _size_lines(head, banner.end()) if banner else []
    if not banner or not size_lines or banner[1].lower() != "coordinate":
        raise InputError(
            "expected `%%MatrixMarket matrix coordinate`, then `<rows> <columns> <entries>`"
        )
    field, symmetry = banner[2].lower(), banner[3].lower()
    if symmetry not in _SYMMETRIES:
        raise InputError(f"the symmetry must be one of {_SYMMETRIES}, not {symmetry[:80]!r}")
    has_weights = wants_own_weights(request) and field != "pattern"
    if has_weights and (field == "complex" or symmetry == "skew-symmetric"):
        raise InputError(f"a {field} {symmetry} matrix does not hold lengths; set weight=None")
    width = {"pattern": 2, "complex": 4}.get(field, 3)
    columns = Columns(0, 1, 2 if has_weights else None)

    def read_after(sizes: re.Match[str]) -> Contents:
        n, num_columns, num_entries = map(to_count, sizes.groups())
        if n != num_columns:
            raise InputError(f"an adjacency matrix must be square, not {n} by {num_columns}")
        dialect = Dialect(None, width, columns, head.count("\n", 0, sizes.end()))
        return read_numbered(file, Header(n, num_entries, dialect, symmetry == "general"))

    try:
        return read_after(size_lines[0])
    except InputError:
        for commented in size_lines[1:]:
            with suppress(InputError):
                return read_after(commented)
        raise


def to_count(text: str) -> int:
    """A number of vertices or rows in a header."""
    if not text.isdecimal():
        raise InputError(f"a count in the header must be a whole number, not {text[:80]!r}")
    if len(text) > _LONGEST_COUNT:
        raise InputError(
            f"a count in the header has {len(text):,} digits, "
            f"which is too many (the limit is {_LONGEST_COUNT})"
        )
    return int(text)


def check_ids(ids: LabelArray, num_vertices: int) -> Vertices:
    """Vertex ids from the file's numbers, which start at 1."""
    try:
        with np.errstate(invalid="raise"):
            numbers = ids.astype(np.int64)
    except (ValueError, ArithmeticError):
        numbers = np.zeros(1, np.int64)
    if len(ids) and not 1 <= numbers.min() <= numbers.max() <= num_vertices:
        raise ValueError(f"a vertex must be a number from 1 to {num_vertices:,}")
    return (numbers - 1).astype(Vertex)


def read_numbered(file: File, header: Header) -> Contents:
    """The rows that follow a header, which must have counted them rightly."""
    n = header.num_vertices
    if header.num_rows is not None:
        check_num_vertices(n, header.num_rows, "check the header")
    chunks = persist([task(_read_span, span, header.dialect, n) for span in file.spans()])
    found = sum(fetch(map_chunks(count, chunks), "reading"))
    if header.num_rows is None:
        check_num_vertices(n, found, "check the header")
    elif found != header.num_rows:
        raise InputError(f"the header promises {header.num_rows:,} rows, but {found:,} follow")
    return Contents(chunks, Labels(range(1, n + 1)), header.directed)


def _size_lines(head: str, start: int) -> list[re.Match[str]]:
    """The lines that may give a matrix's sizes: the first row, then the comment just above it.

    Some writers comment the sizes out, and an entry of three integers looks just like them.
    """
    end = _COMMENTS.match(head, start).end()  # type: ignore[union-attr]
    plain = _SIZES.match(head, end)
    commented = _SIZES.match(head, head.rfind("\n", 0, end - 1) + 1)
    if not commented or commented[1] != commented[2]:
        return [plain] if plain else []
    if not plain or plain[1] != plain[2]:
        return [commented]
    return [plain] if plain.groups() == commented.groups() else [plain, commented]


def _read_span(span: Span, dialect: Dialect, num_vertices: int) -> Edges:
    convert = partial(_edges, num_vertices)
    return concatenate(
        [convert(ParsedColumns(*np.empty((3, 0)))), *read_rows(span, dialect, convert)]
    )


def _edges(num_vertices: int, rows: ParsedColumns) -> Edges:
    u, v = check_ids(rows.sources, num_vertices), check_ids(rows.targets, num_vertices)
    return Edges(u, v, check_weight_values(rows.values))
