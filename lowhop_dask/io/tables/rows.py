"""Parse the rows of a text table, a batch at a time. No row is ever skipped.

NumPy's C parser does the work. When a batch fails, bisection finds the bad row for the error.
"""

import io
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns
from lowhop_dask.graph.convert.directions import UNKNOWN, Direction, each_way
from lowhop_dask.graph.types import Array, LabelArray, Reals
from lowhop_dask.io.files import Span
from lowhop_dask.io.tables.numerals import may_be_out_of_range, to_floats

T = TypeVar("T")

COMMENT = "[#%]|//"
PLAIN_COMMENT = r"[#%](?=[\s#%])"  # one that cannot be the start of a label
_PADDED_INTEGER = re.compile(r"(?<![^\s,;|\"])(?:0\d|\+|-0)")


class Dialect(NamedTuple):
    """How a table is written."""

    delimiter: str | None  # None is any run of blanks
    width: int
    columns: Columns
    skip: int = 0  # the lines before the first row
    comment: str = COMMENT  # how a comment begins, as a regular expression
    decimal: str = "."
    header: str = ""  # its text
    attribute: str | None = (
        None  # for rows that end in a dict, as NetworkX writes them; "" for none
    )
    terminator: str = ""  # a second delimiter, at the end of a row
    direction: Direction | None = None


class ParsedColumns(NamedTuple):
    """The chosen columns. Labels are int64 if all are plain integers, and else unstripped text."""

    sources: LabelArray
    targets: LabelArray
    values: Reals
    ways: Array | None = None  # if the dialect has a direction


def read_rows(span: Span, dialect: Dialect, convert: Callable[[ParsedColumns], T]) -> Iterator[T]:
    """`convert` of each batch of rows. It raises `ValueError` to reject a row."""
    line, skip = 0, 0 if span.start else dialect.skip
    for batch in span.blocks():
        *skipped, batch = batch.split("\n", skip)
        line, skip = line + len(skipped), skip - len(skipped)
        try:
            yield convert(_parse(batch, dialect))
        except ValueError:
            offset, problem = _blame(batch, dialect, convert)
            number = span.lines_before() + line + offset + 1
            raise InputError(f"{span.file.path}, line {number}: {problem}") from None
        line += batch.count("\n")


def no_rows(dialect: Dialect) -> ParsedColumns:
    """What a text without rows holds."""
    ways = None if dialect.direction is None else np.empty(0, np.int8)
    return ParsedColumns(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0), ways)


def records(text: str, delimiter: str | None) -> list[str]:
    """The lines of a text, except that a line break between quotes becomes `\\r`."""
    if '"' in text:
        text = _quoted(delimiter).sub(lambda field: field[0].replace("\n", "\r"), text)
    return text.split("\n")


def without_dicts(text: str, attribute: str) -> str:
    """Rows such as `a b {'weight': 2}` with that one attribute's value in place of the dict."""
    value = rf"(?m)\{{.*'{re.escape(attribute)}': (?:np\.\w+\()?([^,)}}]+).*$"
    return re.sub(r"(?m)\{.*$", "", re.sub(value, r"\1", text) if attribute else text)


def without_terminators(text: str, terminator: str) -> str:
    """Rows such as `1 2;` without their last mark."""
    mark = re.escape(terminator)
    return re.sub(rf"(?m){mark}(?<!{mark}{mark}){mark}*+[ \t]*+$", "", text) if mark else text


def _blame(
    batch: str, dialect: Dialect, convert: Callable[[ParsedColumns], object]
) -> tuple[int, str]:
    def problem_in(rows: list[str]) -> str | None:
        try:
            convert(_parse("\n".join(rows).replace("\r", "\n") + "\n", dialect))
        except ValueError as error:
            return str(error)
        return None

    rows, offset = records(batch, dialect.delimiter), 0
    while len(rows) > 1:
        first, second = rows[: len(rows) // 2], rows[len(rows) // 2 :]
        if problem_in(first):
            rows = first
        else:
            rows, offset = second, offset + len(first) + "".join(first).count("\r")
    return offset, f"{problem_in(rows)}: {rows[0][:80]!r}"


def _parse(text: str, dialect: Dialect) -> ParsedColumns:
    text = _without_comments(without_terminators(text, dialect.terminator), dialect)
    if dialect.attribute is not None:
        text = without_dicts(text, dialect.attribute)
    if dialect.header and f"\n{dialect.header}\n" in f"\n{text}":
        raise ValueError("the header is repeated")
    _check_shape(text, dialect)
    if not text.strip():
        return no_rows(dialect)
    if dialect.delimiter and '"' in text:
        text = re.sub(f'(?<={re.escape(dialect.delimiter)}) +"', '"', text)

    direction = dialect.direction
    way, back = (direction.position, direction.reverse) if direction else (None, None)
    positions = zip(("u", "v", "w", "way", "back"), (*dialect.columns, way, back), strict=True)
    used = {name: position for name, position in positions if position is not None}
    label_types: list[type] = [object] if _PADDED_INTEGER.search(text) else [np.int64, object]
    value_types: list[type] = [float, object] if dialect.decimal == "." else [object]
    for value_type in value_types:
        for label_type in label_types:
            types = {"u": label_type, "v": label_type, "w": value_type}
            try:
                table = np.loadtxt(
                    io.StringIO(text),
                    [(name, types.get(name, object)) for name in used],
                    None,
                    dialect.delimiter,
                    usecols=list(used.values()),
                    ndmin=1,
                    quotechar='"',
                )
            except ValueError:
                continue
            values: Reals = table["w"] if "w" in used else np.ones(len(table))
            if values.dtype == object:
                values = to_floats(values.tolist(), dialect.decimal)
            elif may_be_out_of_range(values, text):
                break  # to read the values as text
            if back is not None:
                forward, backward = (_costs(table[name], dialect) for name in ("way", "back"))
                others = None if way == dialect.columns.weight else values
                return ParsedColumns(*each_way(table["u"], table["v"], others, forward, backward))
            ways = None if direction is None else _ways(table["way"].tolist(), direction)
            return ParsedColumns(table["u"], table["v"], values, ways)
    raise ValueError(f"the row has fewer than {max(used.values()) + 1} fields")


def _costs(cells: Array, dialect: Dialect) -> Reals:
    costs = to_floats(cells.tolist(), dialect.decimal)
    if np.isnan(costs).any():
        raise ValueError("the cost is not a number")
    return costs


def _ways(cells: list[str], direction: Direction) -> Array:
    ways = direction.parse(cells)
    if (ways == UNKNOWN).any():
        raise ValueError(direction.complaint(cells[(ways == UNKNOWN).argmax()]))
    return ways


def _without_comments(text: str, dialect: Dialect) -> str:
    """Comments and rows of empty cells become empty lines."""
    empty = rf"[ \t\x1a{re.escape(dialect.delimiter or '')}]+$"
    text = re.sub(rf"(?m)^(?:[ \t]*(?:{dialect.comment}).*|{empty})", "", text)
    if dialect.comment != PLAIN_COMMENT:
        return text
    if re.search(rf"(?m)^[#%]{_fields(dialect.delimiter, dialect.width - 1)}\S", text):
        raise ValueError("is this a comment or an edge? Set comments='#%' or comments=''")
    return re.sub("(?m)^[#%].*", "", text)


def _check_shape(text: str, dialect: Dialect) -> None:
    delimiter = dialect.delimiter
    if '"' in text:
        text = _quoted(delimiter).sub("text", text)
        if re.search(rf'{_field_start(delimiter)}"', text):
            raise ValueError("a quote is not closed")
    beyond = rf"[ {re.escape(delimiter)}]*+\S" if delimiter else r"[^\s#%]"
    if re.search(rf"(?m)^[ ]*+{_fields(delimiter, dialect.width)}{beyond}", text):
        raise ValueError(f"the row has more than {dialect.width} fields")


def _fields(delimiter: str | None, count: int) -> str:
    """A pattern for some unquoted fields, each with the delimiter after it."""
    if delimiter is None:
        return rf"(?:[^\s#]\S*+[ \t]++){{{count}}}"
    return rf"(?:[^{re.escape(delimiter)}\n]*+{re.escape(delimiter)}){{{count}}}"


def _field_start(delimiter: str | None) -> str:
    return rf"(?<![^\n{re.escape(delimiter)}]) *" if delimiter else r"(?<!\S)"


def _quoted(delimiter: str | None) -> re.Pattern[str]:
    end = rf"(?= *[\n{re.escape(delimiter)}])" if delimiter else r"(?!\S)"
    return re.compile(rf'{_field_start(delimiter)}"(?:[^"]|"")*+"{end}')
