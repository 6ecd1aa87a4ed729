"""TNTP, the format of Transportation Networks for Research: tags, then a row for each arc."""

import re
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns, choose_columns
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import File, Span
from lowhop_dask.io.formats.dimacs_mtx import Header, read_numbered, to_count
from lowhop_dask.io.tables.rows import Dialect
from lowhop_dask.runtime.tasks import fetch, task

_KNOWN_TAG = "<(?:NUMBER OF [A-Z]++|END OF METADATA)>"
OPENING = re.compile(rf"(?i)(?:\s*+(?!{_KNOWN_TAG})[~<].*+)*+\s*+{_KNOWN_TAG}")
_PREAMBLE = re.compile(r"(?:\s*+[~<].*+\n)*+\s*+")
_HEADING = re.compile(r"(?im)^[ \t]*+~[ \t]*+((?:init|tail|from|source|start|a[ _]?node).*+)")
_UNIT = re.compile(r"\([^()]*+\)|\[[^\[\]]*+\]")
_NAME = re.compile(r"(?i)free flow time|speed limit|link type|\S++(?: node\b)?")
_STANDARD_NAMES = "init_node term_node capacity length free_flow_time b power speed toll link_type"


def read_tntp(file: File, request: Request) -> Contents:
    """A network file. Zones are ordinary vertices: `<FIRST THRU NODE>` is ignored."""
    head = file.head()
    first_row = _PREAMBLE.match(head).end()  # type: ignore[union-attr]
    preamble = head[:first_row]
    num_vertices = _declared("NODES", preamble)
    if num_vertices is None:
        raise InputError("there is no `<NUMBER OF NODES>`; of TNTP's files, read the `_net` one")
    width = len(head[first_row:].partition("\n")[0].replace(";", " ").split())
    dialect = Dialect(
        None,
        width or 2,
        _columns(_names(preamble, width), width, request) if width else Columns(0, 1, None),
        preamble.count("\n"),
        comment="~",
        decimal=request.hints.decimal or ".",
        terminator=";",
    )
    fetch([task(_check_widths, span, dialect) for span in file.spans()], "reading")
    return read_numbered(file, Header(num_vertices, _declared("LINKS", preamble), dialect, True))


def _declared(what: str, preamble: str) -> int | None:
    found = re.findall(rf"(?im)^[ \t]*+<NUMBER OF {what}>([^~\n]*+)", preamble)
    counts = {to_count(text.strip()) for text in found}
    if len(counts) > 1:
        raise InputError(f"there are several different `<NUMBER OF {what}>`")
    return counts.pop() if counts else None


def _names(preamble: str, width: int) -> list[str] | None:
    """By the last comment that names every column. A file without one has the standard ten."""
    headings = [_UNIT.sub("", line).replace(";", " ") for line in _HEADING.findall(preamble)]
    for heading in reversed(headings or [_STANDARD_NAMES]):
        for cells in (heading.split("\t"), _NAME.findall(heading)):
            names = [name for name in map(_plain, cells) if name]
            if len(names) == width:
                return names
    return None


def _columns(names: list[str] | None, width: int, request: Request) -> Columns:
    columns = (0, 1) if request.columns is None else request.columns
    weight = _plain(request.weight)
    if isinstance(columns, list | tuple):
        columns = [*map(_plain, columns)]
        if weight is ... and len(columns) == 2 and width > 2:
            if names is None:
                raise InputError(
                    f"no `~` line names the {width} columns; set weight= to a position from 0, "
                    "or to None"
                )
            if "length" not in names:
                raise InputError(f"no column is 'length'; set weight= to one of {names}, or None")
            weight = "length"
    return choose_columns(names, [True] * width, columns, weight)


def _plain(name: Any) -> Any:
    """`Free Flow Time (min)` is `free_flow_time`."""
    return "_".join(_UNIT.sub("", name).lower().split()) if isinstance(name, str) else name


def _check_widths(span: Span, dialect: Dialect) -> None:
    """An empty cell would shift the columns after it, and another would pass for the weight."""
    fields = rf"(?:[^\s;]++[ \t]*+){{{dialect.width}}}"
    short_row, line = re.compile(rf"(?m)^[ \t]*+(?![~<;\x1a]|{fields})(\S.*+)"), 1
    for batch in span.blocks():
        if row := short_row.search(batch):
            line += span.lines_before() + batch.count("\n", 0, row.start())
            raise InputError(
                f"{span.file.path}, line {line}: the row has fewer than {dialect.width} fields: "
                f"{row[1][:80]!r}"
            )
        line += batch.count("\n")
