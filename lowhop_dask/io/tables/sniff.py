"""Work out the shape of a text table from its first lines: delimiter, title, header and kinds."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns
from lowhop_dask.graph.convert.directions import Direction
from lowhop_dask.io.files import HEAD_CHARACTERS, as_windows_text
from lowhop_dask.io.tables.heading import MISSING, Row, split_heading
from lowhop_dask.io.tables.numerals import guess_decimal, is_number
from lowhop_dask.io.tables.rows import COMMENT, PLAIN_COMMENT, Dialect, records, without_terminators

_DELIMITERS = ("\t", ";", "|", ",", None)
TERMINATORS = (";", ",", "|")
SEPARATOR_LINE = re.compile(r'(?i)"?sep=(.)"?[,;\t]*(?:\n|$)')  # Excel's
_QUOTED = re.compile(
    r"""(?<![^\s,;|=:(\[{])
    (?: "(?:[^"\\\n]|\\.)*+" | "(?:[^"]|"")*+" | '[^'\n]*+' | [“„][^“„”\n]*+[”“] )
    (?![^\s,;|)\]}])""",
    re.VERBOSE,
)
_SAMPLE_ROWS = 2000  # from which a table's shape is told; by judgement


class Hints(NamedTuple):
    """What the user has settled. None leaves it to be detected."""

    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    comments: str | None = None


class Table(NamedTuple):
    """The first rows of a table."""

    delimiter: str | None
    names: list[str] | None
    rows: list[Row]
    is_numeric: list[bool]
    header: str
    terminator: str

    def column(self, position: int) -> list[str]:
        """The cells of a column that are not empty."""
        return _column(self.rows, position)

    def dialect(
        self, columns: Columns, hints: Hints, direction: Direction | None = None
    ) -> Dialect:
        """How to read the whole file, once the columns are chosen."""
        numeric = [columns.weight]
        if direction and direction.reverse is not None:
            numeric += direction.position, direction.reverse
        values = [cell for i in numeric if i is not None for cell in self.column(i)]
        decimal = hints.decimal or guess_decimal(list(filter(is_number, values)), self.delimiter)
        comment = _comment(hints, COMMENT if self.is_numeric[0] else PLAIN_COMMENT)
        return Dialect(
            self.delimiter,
            len(self.is_numeric),
            columns,
            self.rows[0].line,
            comment,
            decimal,
            self.header,
            terminator=self.terminator,
            direction=direction,
        )


def sniff(head: str, hints: Hints, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table that a text begins with, if it has any rows. `is_header` knows the usual names."""
    table = _sniff(head, hints, is_header)
    if table is None and len(head) >= HEAD_CHARACTERS:
        raise InputError(f"there is no row in the first {HEAD_CHARACTERS:,} characters")
    return table


def _sniff(head: str, hints: Hints, is_header: Callable[[list[str]], bool]) -> Table | None:
    delimiter = _delimiter(head, hints, is_header)
    terminator = _terminator(_rows(head, delimiter, _comment(hints, COMMENT)), delimiter)
    head = without_terminators(head, terminator)
    # A line such as `#a,b` stays a row here, unless the rows around it are numbers.
    rows = _rows(head, delimiter, _comment(hints, COMMENT))
    if not rows or not is_number(rows[-1].fields[0]):
        rows = _rows(head, delimiter, _comment(hints, PLAIN_COMMENT))
    if not rows:
        return None
    later = rows[len(rows) // 2 :]
    width = max(Counter(len(row.fields) for row in later).items(), key=lambda item: item[::-1])[0]
    if width < 2:
        raise InputError(
            f"line {later[0].line + 1} has only one field; set delimiter= if it has more"
        )
    is_numeric = [_is_mostly_numbers(_column(later, i)) for i in range(width)]

    header, rows = split_heading(rows, is_numeric, hints.header, is_header)
    if not rows:
        return None
    if header is not None:
        # R leaves out the name of its row numbers, and pandas writes a blank for it.
        has_row_names = len(header.fields) == width - 1 and header.text[0] in '" '
        names: list[str] | None = [""] * has_row_names + header.fields
    else:
        names = (
            None
            if hints.header is False
            else _commented_header(head, rows[0].line, delimiter, width, is_header)
        )
    if names is not None:
        names = [as_windows_text(name) for name in names]
        is_numeric = [_is_mostly_numbers(_column(rows, i)) for i in range(len(names))]
    return Table(delimiter, names, rows, is_numeric, header.text if header else "", terminator)


def _commented_header(
    head: str,
    first_line: int,
    delimiter: str | None,
    width: int,
    is_header: Callable[[list[str]], bool],
) -> list[str] | None:
    """Names in the comment just above the rows, as SNAP and `numpy.savetxt` write them."""
    above = "\n".join(head.split("\n", first_line)[:first_line]).rstrip().rpartition("\n")[2]
    names = _split(above.lstrip("#% \t"), delimiter)
    return names if len(names) == width and is_header(names) else None


def _delimiter(head: str, hints: Hints, is_header: Callable[[list[str]], bool]) -> str | None:
    if hints.delimiter is not None:
        return None if hints.delimiter == " " else hints.delimiter
    if declared := SEPARATOR_LINE.match(head):
        return declared[1]
    # Nothing between quotes is a delimiter, whichever one stands around them.
    head = _QUOTED.sub(lambda field: "0" if is_number(field[0][1:-1]) else "text", head)

    def agreement(delimiter: str | None) -> tuple[float, bool, bool]:
        rows = _rows(head, delimiter, _comment(hints, PLAIN_COMMENT))
        later = rows[len(rows) // 2 :]
        widths = Counter(len(row.fields) for row in later if len(row.fields) > 1)
        # `1 2 3,5` has two fields by commas, but its labels are plainly 1 and 2.
        has_ids = all(_has_plain_labels(row.fields) for row in later)
        share = (widths.total() + max(widths.values(), default=0) / 8) / max(len(later), 1)
        has_names = any(len(row.fields) in widths and is_header(row.fields) for row in rows[:3])
        return round(share, 1), has_names, has_ids

    return max(_DELIMITERS, key=agreement)


def _terminator(rows: list[Row], delimiter: str | None) -> str:
    """A second delimiter that closes the rows, unless it ends other fields too, as labels might."""
    for mark in TERMINATORS:
        closed = [row for row in rows if row.text.rstrip().endswith(mark)]
        if mark == delimiter or not closed:
            continue
        is_usual = 2 * len(closed) > len(rows)
        follows_numbers = all(is_number(row.fields[-1].rstrip(mark)) for row in closed)
        ends_labels = any(field.endswith(mark) for row in rows for field in row.fields[:-1])
        if (is_usual or follows_numbers) and not ends_labels:
            return mark
    return ""


def _has_plain_labels(fields: list[str]) -> bool:
    labels = "".join(fields[:2])
    is_weighted = len(fields) == 3 and is_number(fields[2])
    return labels.isdigit() or (is_weighted and not re.search("[,;|]", labels))


def _rows(head: str, delimiter: str | None, comment: str) -> list[Row]:
    rows, line = [], 0
    for record in records(head, delimiter):
        is_declaration = line == 0 and SEPARATOR_LINE.match(record)
        if not is_declaration and not re.match(rf"\s*(?:{comment})", record + "\n"):
            rows += [Row(line, record, fields)] if (fields := _split(record, delimiter)) else []
        if len(rows) == _SAMPLE_ROWS:
            break
        line += 1 + record.count("\r")
    return rows


def _split(record: str, delimiter: str | None) -> list[str]:
    record = record.replace("\r", " ").replace("\x1a", "")[: csv.field_size_limit()]
    if delimiter is None:
        fields: list[str] = re.findall(r'"(?:[^"]|"")*+"|(?<=\s)#\s.*|\S+', record)
        return [field.strip('"') for field in fields if not re.match(r"#\s", field)]
    fields = [
        f.strip()
        for f in next(csv.reader([record], delimiter=delimiter, skipinitialspace=True), [])
    ]
    while fields and not fields[-1]:
        fields.pop()
    return fields


def _comment(hints: Hints, default: str) -> str:
    if hints.comments is None:
        return default
    return f"[{re.escape(hints.comments)}]" if hints.comments else "(?!)"


def _column(rows: list[Row], position: int) -> list[str]:
    return [
        row.fields[position] for row in rows if position < len(row.fields) and row.fields[position]
    ]


def _is_mostly_numbers(fields: list[str]) -> bool:
    fields = [field for field in fields if not MISSING.fullmatch(field)]
    return 2 * sum(map(is_number, fields)) >= len(fields) > 0
