"""Parquet edge lists, with one task for each run of row groups."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import (
    Columns,
    choose_columns,
    choose_direction,
    find_directions,
)
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.directions import OVERRIDE, Direction
from lowhop_dask.graph.convert.frames import frame_edges
from lowhop_dask.graph.labelling import LabelledEdges, number_vertices
from lowhop_dask.io.contents import Request, named
from lowhop_dask.io.files import File
from lowhop_dask.runtime.tasks import Handle, persist, task

_ROWS_PER_TASK = 1_000_000  # by judgement: half of the largest default chunk


def read_parquet(files: list[File], request: Request) -> Contents:
    """Rows are counted from 0 in each file."""
    chunks: list[Handle] = []
    directions: dict[str | None, tuple[File, Direction | None]] = {}
    for file in files:
        with _opened(file) as parquet:
            names, columns, direction = _chosen_names(parquet, request)
            sizes = [parquet.metadata.row_group(i).num_rows for i in range(parquet.num_row_groups)]
        if not sum(sizes) and (chunks or file != files[-1]):
            continue  # without rows, it cannot show what its `Type` means
        directions[direction.convention if direction else None] = file, direction
        if len(directions) > 1:
            one, other = (file.path for file, _ in directions.values())
            raise InputError(f"{one} and {other} give directions differently; set {OVERRIDE}")
        start = first_row = rows = 0
        for stop, size in enumerate(sizes or [0], 1):
            rows += size
            if rows >= _ROWS_PER_TASK or stop >= len(sizes):
                groups = range(start, min(stop, len(sizes)))
                chunks += [task(_read_groups, file, groups, names, columns, direction, first_row)]
                start, first_row, rows = stop, first_row + rows, 0
    [(_, direction)] = directions.values()
    return Contents(*number_vertices(persist(chunks)), False, direction)


@contextmanager
def _opened(file: File) -> Iterator[Any]:
    try:
        import pandas  # noqa: F401
        import pyarrow.parquet
    except ImportError:
        raise InputError(
            f"{file.path}: Parquet needs the `dataframes` extra of lowhop-dask"
        ) from None
    with named(file), file.binary() as stream:
        try:
            yield pyarrow.parquet.ParquetFile(stream)
        except pyarrow.ArrowException as error:
            raise InputError(f"it cannot be read as Parquet: {error}") from None


def _chosen_names(
    parquet: Any, request: Request
) -> tuple[tuple[str, ...], Columns, Direction | None]:
    """The names of the columns to read, and the positions among those."""
    from pyarrow import types

    def sample(position: int) -> list[str]:
        first = islice(parquet.iter_batches(columns=[names[position]], use_threads=False), 1)
        return [str(cell) for batch in first for cell in batch.column(0).to_pylist()]

    schema = parquet.schema_arrow
    fields = [field for field in schema if not field.name.startswith("__")]  # pandas's own index
    names = [field.name for field in fields]
    tests = types.is_integer, types.is_floating, types.is_decimal
    index = (schema.pandas_metadata or {}).get("index_columns", [])
    is_numeric = [f.name not in index and any(test(f.type) for test in tests) for f in fields]
    chosen = choose_columns(names, is_numeric, request.columns, request.weight)
    found = find_directions(names, len(names), sample)
    direction = choose_direction(found, names, chosen, request.directed)
    used = (*chosen, direction.position, direction.reverse) if direction else chosen
    wanted = [position for position in dict.fromkeys(used) if position is not None]
    if direction is not None:
        reverse = None if direction.reverse is None else wanted.index(direction.reverse)
        direction = direction._replace(position=wanted.index(direction.position), reverse=reverse)
    columns = Columns(0, 1, None if chosen.weight is None else 2)
    return tuple(names[position] for position in wanted), columns, direction


def _read_groups(
    file: File,
    groups: range,
    names: tuple[str, ...],
    columns: Columns,
    direction: Direction | None,
    first_row: int,
) -> LabelledEdges:
    with _opened(file) as parquet:
        table = parquet.read_row_groups(groups, list(names), use_threads=False).select(names)
        frame = table.to_pandas(ignore_metadata=True, use_threads=False)
        frame.index += first_row
        return frame_edges(frame, columns, direction)
