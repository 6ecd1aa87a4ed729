"""CSV, TSV and whitespace edge lists, such as those of SNAP and KONECT."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from lowhop_dask.errors import InputError, warn
from lowhop_dask.graph.convert.columns import (
    choose_columns,
    choose_direction,
    choose_weight,
    find_column,
    find_directions,
    names_ends,
)
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.directions import OVERRIDE
from lowhop_dask.graph.labelling import number_vertices
from lowhop_dask.graph.lookalikes import Variant, find_twins
from lowhop_dask.io.contents import Request, named
from lowhop_dask.io.files import File
from lowhop_dask.io.tables.headerless import choose_unnamed, doubt_triples
from lowhop_dask.io.tables.rows import Dialect, without_dicts
from lowhop_dask.io.tables.sniff import TERMINATORS, Table, sniff
from lowhop_dask.io.tables.text_labels import of_one_kind, read_span
from lowhop_dask.runtime.tasks import fetch, persist, pick, task

_DIRECTED = re.compile(r"(?im)^(# *directed graph|% *asym\b)")
_ENDS_IN_DICT = re.compile(r"(?m)^[^#\s]+[ \t]\S+[ \t]\{('.*)?\}$")
_KONECT = re.compile(r"% *(a?sym|bip)\b")


class _EdgeTable(NamedTuple):
    file: File
    dialect: Dialect
    names: list[str] | None  # of the chosen columns
    is_directed: bool

    def agrees_with(self, other: "_EdgeTable") -> bool:
        directions = self.dialect.direction, other.dialect.direction
        if len({direction and direction.convention for direction in directions}) > 1:
            return False
        if self.names and other.names:
            return self.names == other.names
        return self.dialect.columns == other.dialect.columns


def read_edge_lists(files: list[File], request: Request) -> Contents:
    """The files must agree on their columns."""
    tables: list[_EdgeTable] = []
    for file in files:
        with named(file):
            tables += filter(None, [_table(file, request)])
    if not tables:
        raise InputError(f"{files[0].path} holds no edges")
    for other in tables[1:]:
        if not tables[0].agrees_with(other):
            raise InputError(f"{tables[0].file.path} and {other.file.path} have different columns")
    pairs = [
        task(read_span, span, table.dialect) for table in tables for span in table.file.spans()
    ]
    halves = persist([pick(pair, item) for item in (0, 1) for pair in pairs])
    chunks, guesses = halves[: len(pairs)], fetch(halves[len(pairs) :], "reading")
    if guess := next(filter(None, guesses), None):
        warn(guess)
    is_directed = any(table.is_directed for table in tables)
    contents = Contents(
        *number_vertices(of_one_kind(chunks)), is_directed, tables[0].dialect.direction
    )
    if found := find_twins(contents.labels, _terminated, may_both_vary=False):
        label = found.label
        warn(
            f"{files[0].path}: {label!r} and {label[:-1]!r} were read as two vertices; "
            f"if they are one, remove the {label[-1]!r} from the ends of the rows"
        )
    return contents


def _table(file: File, request: Request) -> _EdgeTable | None:
    head, columns, weight = file.head(), request.columns, request.weight
    is_directed, attribute = bool(_DIRECTED.search(head)), None
    if _ENDS_IN_DICT.search(head):
        attribute = _chosen_attribute(head, request)
        head, weight = without_dicts(head, attribute), 2 if attribute else None
    named_columns = columns if isinstance(columns, list | tuple) else ()
    asked = {c.casefold() for c in (*named_columns, weight) if isinstance(c, str)}

    def is_header(fields: list[str]) -> bool:
        return names_ends(fields) or bool(asked and asked <= set(map(str.casefold, fields)))

    table = sniff(head, request.hints, is_header)
    if table is None:
        return None
    if (konect := _KONECT.match(head)) and columns is None:
        if konect[1] == "bip":
            raise InputError(
                "the two sides of a bipartite KONECT file use the same ids; "
                "set columns=(0, 1) to treat them as one"
            )
        columns = (0, 1, 2)[: len(table.is_numeric)]  # a fourth is a time stamp
    found = find_directions(table.names, len(table.is_numeric), table.column)
    if table.names is None:
        chosen = choose_unnamed(table, columns, weight, [column.position for column in found])
    else:
        chosen = choose_columns(table.names, table.is_numeric, columns, weight)
        if columns is None and chosen[:2] == (0, 1) and not names_ends(table.names):
            doubt_triples(table, weight)
    direction = choose_direction(found, table.names, chosen, request.directed)
    names = table.names and [table.names[i].casefold() for i in chosen if i is not None]
    if table.names is None and request.hints.header is None and _is_numbered_header(table):
        warn(f"{file.path}: `0,1,2` was read as an edge; set header= to settle it")
    dialect = table.dialect(chosen, request.hints, direction)
    return _EdgeTable(file, dialect._replace(attribute=attribute), names, is_directed)


def _chosen_attribute(head: str, request: Request) -> str:
    found = re.findall(r"[{ ]'([^']+)': (\d|np\.)?", head)
    is_numeric = {name: bool(number) for name, number in found}
    names, weight = list(is_numeric), request.weight

    def sample(position: int) -> list[str]:
        return re.findall(rf"'{re.escape(names[position])}': '(\w+)'", head)

    if request.directed is None and (directions := find_directions(names, len(names), sample)):
        name = names[directions[0].position]
        raise InputError(f"the direction {name!r} is not read from a dict; set {OVERRIDE}")
    if weight is ...:
        position = choose_weight(names, list(range(len(names))), list(is_numeric.values()))
    else:
        position = None if weight is None else find_column(weight, names, 0)
    return "" if position is None else names[position]


def _terminated(labels: Iterable[str]) -> list[Variant]:
    """Labels such as `7;`, from a file in which only a few rows end like that."""
    return [(label, label[:-1]) for label in labels if label.endswith(TERMINATORS)]


def _is_numbered_header(table: Table) -> bool:
    """pandas numbers the columns that have no names."""
    first, *others = table.rows
    labels = {label for row in others for label in row.fields[:2]}
    return first.text == "0,1,2" and len(others) > 2 and labels.isdisjoint("01")
