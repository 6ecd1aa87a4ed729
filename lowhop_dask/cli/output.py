"""Tables as CSV or Parquet. A file appears whole or not at all, and never in place of an input."""

import os
import re
import sys
import uuid
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any, TextIO

from lowhop_dask import InputError
from lowhop_dask.graph.types import Array
from lowhop_dask.io.files import find_files

_FORMULA = re.compile(r" *[\t\r\n]|\s*[-=+@\uff0d\uff1d\uff0b\uff20]")
# Whatever some reader takes for the end of a cell or a row. The csv module lets `\r` through.
_NEEDS_QUOTES = re.compile(r'[",;\x00-\x1f\x85\u2028\u2029]')
_ROWS_AT_ONCE = 100_000  # bounds the text in memory; by judgement


def check_output(output: str | None, *inputs: str, is_table: bool = True) -> None:
    """Fail before the work rather than after it."""
    if output is None:
        return
    target = Path(output).resolve()
    for pattern in inputs:
        is_inside = os.path.isdir(pattern) and target.is_relative_to(Path(pattern).resolve())
        paths = [file.path for file in find_files(pattern) if os.path.exists(file.path)]
        if is_inside or (target.exists() and any(map(target.samefile, paths))):
            raise InputError(f"{output} is part of the input, which lowhop never writes to")
    if is_table and (target.is_dir() or not target.parent.is_dir()):
        raise InputError(f"cannot write {output}: it is a folder, or its folder does not exist")
    if is_table and is_parquet(output) and find_spec("pyarrow") is None:
        raise InputError("Parquet needs the `dataframes` extra of lowhop-dask")


def write_table(output: str | None, **columns: Array) -> None:
    """To a file, by its suffix, or as CSV to standard output."""
    if output is None:
        _write_csv(sys.stdout, columns)
        sys.stdout.flush()
        return
    target = Path(output)
    is_device = target.exists() and not target.is_file()
    draft = target if is_device else target.resolve().with_name(f".lowhop-{uuid.uuid4().hex}")
    try:
        if is_parquet(output):
            write_parquet(draft, columns)
        else:
            with open(draft, "w", encoding="utf-8", newline="") as file:
                _write_csv(file, columns)
        if not is_device:
            os.replace(draft, target.resolve())
    finally:
        if not is_device:
            draft.unlink(missing_ok=True)


def is_parquet(output: str) -> bool:
    """By its suffix."""
    return output.lower().endswith((".parquet", ".pq"))


def _write_csv(file: TextIO, columns: dict[str, Array]) -> None:
    file.write(",".join(columns) + "\n")
    for start in range(0, max(map(len, columns.values())), _ROWS_AT_ONCE):
        cells = (_cells(column[start : start + _ROWS_AT_ONCE]) for column in columns.values())
        file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _cells(column: Array) -> list[str]:
    values = column.tolist()
    if column.dtype.kind == "f":
        return [str(int(x) if x.is_integer() and abs(x) < 2**53 else x) for x in values]
    return list(map(str if column.dtype.kind in "iu" else _label_cell, values))


def _label_cell(label: object) -> str:
    # A spreadsheet would run such a label as a formula. After an apostrophe it stays text.
    text = f"'{label}" if isinstance(label, str) and _FORMULA.match(label) else str(label)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def write_parquet(path: Path, columns: dict[str, Array]) -> None:
    """One file. Labels that Arrow has no type for become text."""
    import pyarrow.parquet

    def as_arrow(column: Array) -> Any:
        for kind in (None, pyarrow.uint64()):
            with suppress(pyarrow.ArrowException, OverflowError):
                return pyarrow.array(column, kind)
        return pyarrow.array(list(map(str, column)))

    pyarrow.parquet.write_table(pyarrow.table({k: as_arrow(c) for k, c in columns.items()}), path)
