"""Work out the shape of a text table from its first lines: delimiter, title, header and kinds."""

import csv
import re
from collections import Counter
from collections.abc import Callable
from typing import Any, NamedTuple

from lowhop_dask.errors import InputError
from lowhop_dask.graph.columns import Columns
from lowhop_dask.io.files import as_windows_text
from lowhop_dask.io.numbers import guess_decimal, is_number
from lowhop_dask.io.rows import COMMENT, PLAIN_COMMENT, Dialect, records

_DELIMITERS = ("\t", ";", "|", ",", None)
_SAMPLE_ROWS = 2000
_MOST_TITLE_ROWS = 20


class Hints(NamedTuple):
    """What the user has settled. None leaves it to be detected."""

    delimiter: str | None = None
    header: bool | None = None
    decimal: str | None = None
    comments: str | None = None


class Row(NamedTuple):
    """A line's number from 0, and its stripped fields up to the last that is not empty."""

    line: int
    fields: list[str]


class Table(NamedTuple):
    """The first rows of a table."""

    delimiter: str | None
    names: list[str] | None
    rows: list[Row]
    is_numeric: list[bool]

    def dialect(self, columns: Columns, hints: Hints) -> Dialect:
        """How to read the whole file, once the columns are chosen."""
        values = [] if columns.weight is None else _column(self.rows, columns.weight)
        decimal = hints.decimal or guess_decimal(list(filter(is_number, values)), self.delimiter)
        comment = _comment(hints, COMMENT if self.is_numeric[0] else PLAIN_COMMENT)
        return Dialect(
            self.delimiter, len(self.is_numeric), columns, self.rows[0].line, comment, decimal
        )


def sniff(head: str, hints: Hints, is_header: Callable[[list[str]], bool]) -> Table | None:
    """The table that a text begins with, if it has any rows. `is_header` knows the usual names."""
    delimiter = _delimiter(head, hints)
    # A line such as `#a,b` stays a row here, unless the rows around it are numbers.
    rows = _rows(head, delimiter, _comment(hints, COMMENT))
    if not all(is_number(row.fields[0]) for row in rows[-3:]) or not rows:
        rows = _rows(head, delimiter, _comment(hints, PLAIN_COMMENT))
    if not rows:
        return None
    later = rows[len(rows) // 2 :]
    width = max(Counter(len(row.fields) for row in later).items(), key=lambda item: item[::-1])[0]
    is_numeric = [_is_mostly_numbers(_column(later, i)) for i in range(width)]

    above = _rows_above(rows, is_numeric, hints.header, is_header)
    names = above[-1].fields if above and hints.header is not False else None
    if names is not None and (
        len(names) < min(width, 2) or (delimiter is None and len(names) != width)
    ):
        names = None  # only a title
    rows = rows[len(above) :]
    if not rows:
        return None
    if names is None and hints.header is None:
        names = _commented_header(head, rows[0].line, delimiter, width, is_header)
    if names is not None:
        names = [as_windows_text(name) for name in names]
        is_numeric = [_is_mostly_numbers(_column(rows, i)) for i in range(len(names))]
    return Table(delimiter, names, rows, is_numeric)


def _rows_above(
    rows: list[Row],
    is_numeric: list[bool],
    header: bool | None,
    is_header: Callable[[list[str]], bool],
) -> list[Row]:
    """The titles and the header. A row that might be a spoilt edge is never among them."""
    top = rows[:_MOST_TITLE_ROWS]
    if header is not False:
        for count, row in enumerate(top, 1):
            if is_header(row.fields):
                return rows[:count]
            if any(map(is_number, row.fields[:2])) and len(row.fields) == len(is_numeric):
                break

    def is_wordy(row: Row) -> bool:
        has_numbers = [is_number(f) for f, n in zip(row.fields, is_numeric, strict=False) if n]
        if len(row.fields) != len(is_numeric):
            is_sentence = len(row.fields) == 1 and " " in row.fields[0]
            return is_sentence or (is_numeric[0] and not has_numbers[0])
        return header is None and bool(has_numbers) and not any(has_numbers) and not recurs(row)

    def recurs(row: Row) -> bool:
        labels = {field for other in rows if other is not row for field in other.fields[:2]}
        return bool(labels & set(row.fields[:2]))

    count = next((i for i, row in enumerate(top) if not is_wordy(row)), len(top))
    if header:
        return rows[: count + 1]
    if header is None and not any(is_numeric) and count < len(rows):
        first = rows[count]
        if not recurs(first) and not re.search(r"\d", "".join(first.fields)):
            raise InputError(
                f"is line {first.line + 1} ({', '.join(first.fields)}) a header or an edge? "
                "Set header=True or header=False"
            )
    return rows[:count]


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


def _delimiter(head: str, hints: Hints) -> str | None:
    if hints.delimiter is not None:
        return None if hints.delimiter == " " else hints.delimiter
    if declared := re.match(r'(?i)"?sep=(.)"?\n', head):  # Excel's
        return declared[1]

    def agreement(delimiter: str | None) -> tuple[float, bool]:
        rows = _rows(head, delimiter, _comment(hints, PLAIN_COMMENT))
        later = rows[len(rows) // 2 :]
        widths = Counter(len(row.fields) for row in later if len(row.fields) > 1)
        # `1 2 3,5` has two fields by commas, but its labels are plainly 1 and 2.
        has_ids = all("".join(row.fields[:2]).isdigit() for row in later)
        share = (widths.total() + max(widths.values(), default=0) / 8) / max(len(later), 1)
        return round(share, 1), has_ids

    return max(_DELIMITERS, key=agreement)


def _rows(head: str, delimiter: str | None, comment: str) -> list[Row]:
    rows, line = [], 0
    for record in records(head, delimiter):
        is_declaration = line == 0 and re.fullmatch(r'(?i)"?sep=."?', record)
        if not is_declaration and not re.match(rf"\s*(?:{comment})", record + "\n"):
            rows += [Row(line, fields)] if (fields := _split(record, delimiter)) else []
        if len(rows) == _SAMPLE_ROWS:
            break
        line += 1 + record.count("\r")
    return rows


def _split(record: str, delimiter: str | None) -> list[str]:
    record = record.replace("\r", " ").replace("\x1a", "")[: csv.field_size_limit()]
    if delimiter is None:
        fields: Any = re.findall(r'"[^"]*"|\S+', re.sub(r"(?<=\S)\s+#\s.*", "", record))
        return [field.strip('"') for field in fields]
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
    return 2 * sum(map(is_number, fields)) >= len(fields) > 0
