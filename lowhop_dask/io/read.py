"""Tell a file's format, and hand it to that format's reader."""

import re
from typing import Literal, TypeAlias, get_args

from lowhop_dask.arguments import check_choice
from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.io import unread
from lowhop_dask.io.contents import Request, named
from lowhop_dask.io.files import File
from lowhop_dask.io.formats import dimacs_mtx, edge_list, gml, graphml, metis, pajek, parquet, tntp
from lowhop_dask.io.tables.sniff import Hints

Format: TypeAlias = Literal[
    "edges", "parquet", "dimacs", "mtx", "metis", "tntp", "graphml", "gml", "pajek"
]
FORMATS: tuple[Format, ...] = get_args(Format)

_OF_MANY_FILES = {"edges": edge_list.read_edge_lists, "parquet": parquet.read_parquet}
_OF_ONE_FILE = {
    "dimacs": dimacs_mtx.read_dimacs,
    "mtx": dimacs_mtx.read_matrix_market,
    "metis": metis.read_metis,
    "tntp": tntp.read_tntp,
    "graphml": graphml.read_graphml,
    "gml": gml.read_gml,
    "pajek": pajek.read_pajek,
}
_OPENINGS: dict[Format, re.Pattern[str]] = {
    "dimacs": dimacs_mtx.PROBLEM_LINE,
    "mtx": dimacs_mtx.BANNER,
    "tntp": tntp.OPENING,
    "graphml": re.compile(r"\s*+<(\?xml|(\w++:|!DOCTYPE\s++)?graphml|!--)"),
    "gml": re.compile(
        r'(?:\s|#.*+|\w++\s++"[^"]*+"|Version\s++[\d.]++(?!\S)|(?:Creator|Version).*+)*+graph\s*+\['
    ),
    "pajek": pajek.OPENING,
}
_SUFFIXES: dict[str, Format] = {
    ".graph": "metis",
    ".metis": "metis",
    ".mtx": "mtx",
    ".gml": "gml",
    ".parquet": "parquet",
}


def read(files: list[File], request: Request, format: Format | None) -> Contents:
    """The edges in one file or several."""
    _check_hints(request.hints)
    if format is None:
        format = format_of(files[0])
        if len(files) > 1 and format_of(files[-1]) != format:
            raise InputError(f"{files[0].path} and {files[-1].path} have different formats")
    check_choice(format, "format", FORMATS)
    if format in _OF_MANY_FILES:
        return _OF_MANY_FILES[format](files, request)
    if len(files) > 1:
        raise InputError(f"{files[0].path}: a {format} graph is one file, but {len(files)} match")
    with named(files[0]):
        return _OF_ONE_FILE[format](files[0], request)


def format_of(file: File) -> Format:
    """By its content, and only where that does not tell by its suffix."""
    start = file.first_bytes()
    if start.startswith(b"PAR1"):
        return "parquet"
    unread.refuse_by_content(file, start.decode("latin-1"), unread.BINARY)
    head = file.opening()
    unread.refuse_by_content(file, head, unread.TEXT)
    by_content = next((name for name, opening in _OPENINGS.items() if opening.match(head)), None)
    if by_content is None:
        unread.refuse_by_suffix(file)
    if "\0" in head:
        raise InputError(f"{file.path} is not text, nor a format that lowhop reads")
    return by_content or _SUFFIXES.get(file.suffix, "edges")


def _check_hints(hints: Hints) -> None:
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
