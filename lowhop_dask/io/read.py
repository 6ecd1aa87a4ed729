"""`read_graph`: tell a file's format, and hand it to that format's reader."""

import re
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.graph import store
from lowhop_dask.graph.core import Graph
from lowhop_dask.graph.validate import check_choice
from lowhop_dask.io import attributed, edge_list, metis, numbered, parquet
from lowhop_dask.io.contents import Request, named
from lowhop_dask.io.files import File, find_files
from lowhop_dask.io.sniff import Hints

_OF_MANY_FILES = {"edges": edge_list.read_edge_lists, "parquet": parquet.read_parquet}
_OF_ONE_FILE = {
    "dimacs": numbered.read_dimacs,
    "mtx": numbered.read_matrix_market,
    "metis": metis.read_metis,
    "graphml": attributed.read_graphml,
    "gml": attributed.read_gml,
    "pajek": attributed.read_pajek,
}
FORMATS = (*_OF_MANY_FILES, *_OF_ONE_FILE)
_OPENINGS = {
    "dimacs": numbered.PROBLEM_LINE,
    "mtx": numbered.BANNER,
    "graphml": re.compile(r"\s*<(\?xml|graphml|!--)"),
    "gml": re.compile(r"(\s*(#|Creator|Version).*\n)*+\s*graph\s*\["),
    "pajek": re.compile(r"(?i)(\s*%.*\n)*+\s*\*(network|vertices)"),
}
_SUFFIXES = {
    ".graph": "metis",
    ".metis": "metis",
    ".mtx": "mtx",
    ".gml": "gml",
    ".parquet": "parquet",
}


def read_graph(
    path: Any,
    weight: Any = ...,
    columns: Any = None,
    directed: bool | None = None,
    npartitions: int | None = None,
    *,
    format: str | None = None,
    encoding: str | None = None,
    delimiter: str | None = None,
    header: bool | None = None,
    decimal: str | None = None,
    comments: str | None = None,
) -> Graph:
    """Read a file, a folder, a glob or a list of them, on the workers if there is a `Client`.

    `columns` are (source, target) or (source, target, weight), by name or by position from 0.
    `weight` is a column or an attribute, None for hops, and by default the file's own. `directed`
    defaults to what the file says, and to False if it does not. The rest is detected; an error or
    a warning names the argument to set where that is not possible.
    """
    files = find_files(path, encoding)
    if any(file.path.endswith(f"/{store.MANIFEST}") for file in files):
        raise InputError(f"{path} is saved lowhop work; open it with load")
    request = Request(weight, columns, _checked_hints(Hints(delimiter, header, decimal, comments)))
    if format is None:
        format = _format_of(files[0])
        if len(files) > 1 and _format_of(files[-1]) != format:
            raise InputError(f"{files[0].path} and {files[-1].path} have different formats")
    check_choice(format, "format", FORMATS)
    if format in _OF_MANY_FILES:
        contents = _OF_MANY_FILES[format](files, request)
    elif len(files) > 1:
        raise InputError(f"{files[0].path}: a {format} graph is one file, but {len(files)} match")
    else:
        with named(files[0]):
            contents = _OF_ONE_FILE[format](files[0], request)
    directed = contents.directed if directed is None else directed
    return Graph._assemble(contents.chunks, contents.labels, directed, npartitions)


def _format_of(file: File) -> str:
    if file.first_bytes().startswith(b"PAR1"):
        return "parquet"
    if file.first_bytes().startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError(
            f"{file.path} is a zip archive or a spreadsheet; unpack it, or save it as CSV"
        )
    if file.suffix in (".lgl", ".gexf", ".dot", ".json", ".adjlist"):
        raise InputError(
            f"{file.path}: lowhop does not read {file.suffix}; set format= if it is another"
        )
    head = file.head()
    if "\0" in head:
        raise InputError(f"{file.path} is not text, nor a format that lowhop reads")
    by_content = (name for name, opening in _OPENINGS.items() if opening.match(head))
    return next(by_content, _SUFFIXES.get(file.suffix, "edges"))


def _checked_hints(hints: Hints) -> Hints:
    delimiter = hints.delimiter
    if delimiter is not None and (
        not isinstance(delimiter, str) or len(delimiter) != 1 or delimiter in '"\r\n'
    ):
        raise InputError(
            f"delimiter must be one character, or ' ' for any blanks, not {delimiter!r}"
        )
    if hints.header is not None and not isinstance(hints.header, bool):
        raise InputError(f"header must be True, False or None, not {hints.header!r}")
    if hints.decimal is not None:
        check_choice(hints.decimal, "decimal", (".", ","))
    return hints
