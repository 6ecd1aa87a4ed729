"""Columns without names, where only the values show a relation (`a -> b`) or a row's number."""

import re
from collections.abc import Collection
from typing import Any

from lowhop_dask.errors import InputError, warn
from lowhop_dask.graph.convert.columns import Columns, choose_columns
from lowhop_dask.io.tables.sniff import Table


def choose_unnamed(table: Table, columns: Any, weight: Any, directions: Collection[int]) -> Columns:
    """`choose_columns`, unless the values cast doubt on its choice."""
    width = len(table.is_numeric)
    sign = next((i for i in range(1, width - 1) if _is_sign(table, i)), None)
    if columns is None and sign in (1, 2):
        raise InputError(
            f"column {sign} holds only {table.column(sign)[0]!r}. If that stands between the ends, "
            f"set columns=({sign - 1}, {sign + 1}), and otherwise columns=(0, 1)"
        )
    ignored = list(directions)
    if width > 2 and not table.is_numeric[1]:
        ignored.append(1)
    if columns is None and 2 not in directions:
        doubt_triples(table, weight)
    if sign and isinstance(columns, list | tuple) and sign + 1 in columns[:2]:
        ignored += range(sign + 1)
    chosen = choose_columns(None, table.is_numeric, columns, weight, ignored)
    is_guess = weight is ... and (columns is None or len(columns) == 2)
    if is_guess and chosen.weight is not None:
        if columns is None and chosen.weight > 2 + len(directions) and _counts_rows(table, 0):
            raise InputError(
                f"is column 0 a vertex or the row's number? Set columns=(0, 1, {chosen.weight}) "
                f"or columns=(1, {chosen.weight}) and weight=None"
            )
        if chosen.weight < chosen.source and _counts_rows(table, chosen.weight):
            raise InputError(
                f"is column {chosen.weight} the weight or the row's number? "
                f"Set weight={chosen.weight}, or weight=None for none"
            )
    return chosen


def doubt_triples(table: Table, weight: Any) -> None:
    """In `a knows b` the ends are the first and the third column."""
    if len(table.is_numeric) < 3 or table.is_numeric[1]:
        return
    first, middle, third = (set(table.column(position)) for position in range(3))
    if not middle.isdisjoint(first | third):
        return
    question = "does column 1 name a relation between the ends? If so, set columns=(0, 2)"
    if table.names is not None:
        if first & third and not table.is_numeric[2]:
            warn(f"{question}, and otherwise columns=(0, 1)")
    elif table.is_numeric[2]:
        if weight is ... and 2 * len(first & third) >= len(first):
            warn(f"column 2 was read as the weight, but {question}, and otherwise weight=2")
    elif first & third or (weight is ... and not any(table.is_numeric[3:])):
        raise InputError(f"{question}, and otherwise columns=(0, 1) and weight=None")


def _is_sign(table: Table, position: int) -> bool:
    """Whether a column is one mark throughout, such as `|` or `->`, or one word between ids."""
    cells = table.column(position)
    if len(set(cells)) != 1 or table.is_numeric[position]:
        return False
    is_between_ids = position == 1 and table.is_numeric[0] and table.is_numeric[2]
    return bool(re.fullmatch(r"[-|<>=:~→↔]+", cells[0])) or (is_between_ids and len(cells) > 1)


def _counts_rows(table: Table, position: int) -> bool:
    cells = table.column(position)
    return any(cells == [*map(str, range(first, first + len(cells)))] for first in (0, 1))
