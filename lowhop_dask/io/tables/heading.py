"""Tell the titles and the header of a table from its rows.

To mistake a row for either would drop an edge in silence. So whatever could be an edge, even a
spoilt one, stays a row, and the parser then names it if it is bad.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from lowhop_dask.errors import InputError

MISSING = re.compile(r"(?i)n/?a|nan|null|none|[-?]|#.+[!?]|#n/a")
_VALUE = re.compile(rf"{MISSING.pattern}|inf|\W{{0,2}}\d.*")
MOST_TITLES = 20  # lines above the header; by judgement


class Row(NamedTuple):
    """A line's number from 0, its text, and its stripped fields up to the last that has any."""

    line: int
    text: str
    fields: list[str]


def split_heading(
    rows: list[Row],
    is_numeric: list[bool],
    has_header: bool | None,
    is_usual: Callable[[list[str]], bool],
) -> tuple[Row | None, list[Row]]:
    """The header and the rows below it. `is_usual` knows the names that headers tend to have."""
    width, has_ids = len(is_numeric), is_numeric[0]

    def has_words_for_numbers(row: Row) -> bool:
        cells = [f for f, numeric in zip(row.fields, is_numeric, strict=False) if numeric]
        return bool(cells) and not any(map(_VALUE.fullmatch, cells))

    def recurs(row: Row) -> bool:
        others = {f for other in rows if other.fields != row.fields for f in other.fields[:2]}
        return not others.isdisjoint(filter(None, row.fields[:2]))

    def is_header(row: Row) -> bool:
        fields = row.fields
        if is_usual(fields):
            if has_ids:
                return not _VALUE.fullmatch(fields[0])
            is_edge = any(is_numeric[: len(fields)]) or recurs(row)
            return has_words_for_numbers(row) or not is_edge
        if len(fields) != width:
            return len(fields) > width and "" in fields[:1] + fields[width:]
        is_pandas = fields == [*map(str, range(width))] and not has_ids
        return (has_words_for_numbers(row) or is_pandas) and not recurs(row)

    def is_title(row: Row, below: list[Row]) -> bool:
        first = row.fields[0]
        if not re.search(r"[^\W\d]", first) or is_usual(row.fields):
            return False
        if len(row.fields) == 1:
            return has_ids or " " in first or any(map(is_header, below))
        is_above_header = has_header is not False and any(map(is_header, below))
        if len(row.fields) == width:
            return is_above_header and has_ids and has_words_for_numbers(row)
        return is_above_header or (has_ids and has_header is None and not _VALUE.fullmatch(first))

    count = 0
    while count < min(len(rows), MOST_TITLES) and is_title(rows[count], rows[count + 1 :][:3]):
        count += 1
    rows = rows[count:]
    if not rows or has_header is False:
        return None, rows
    if has_header or is_header(rows[0]):
        return rows[0], rows[1:]
    has_digits = re.search(r"\d", rows[0].text)
    if not any(is_numeric) and not has_digits and (is_usual(rows[0].fields) or not recurs(rows[0])):
        raise InputError(
            f"is line {rows[0].line + 1} ({rows[0].text[:80]}) a header or an edge? "
            "Set header=True or header=False"
        )
    return None, rows
