"""Turn pandas and Dask dataframes into labelled edge chunks."""

from collections.abc import Callable
from typing import Any

import numpy as np
from dask.base import is_dask_collection

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import (
    Columns,
    choose_columns,
    choose_direction,
    find_directions,
    names_ends,
)
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.directions import UNKNOWN, Direction, each_way
from lowhop_dask.graph.labelling import LabelledEdges, label_edges, number_vertices
from lowhop_dask.graph.types import Array, LabelArray, Weights
from lowhop_dask.graph.validate import check_reals, check_weights
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import persist, task

Check = Callable[[Any, Callable[[int], str]], Weights]


def frame_contents(
    frame: Any, weight: Any, columns: Any, directed: bool | None, check: Check = check_weights
) -> Contents:
    """A Dask dataframe's partitions stay on the workers."""
    if not hasattr(frame, "dtypes") or not hasattr(frame, "columns"):
        raise InputError(f"expected a pandas or Dask dataframe, not {type(frame).__name__}")
    if _has_ends_in_index(frame, columns):
        frame = frame.reset_index()
    names = list(frame.columns)
    is_numeric = [_may_be_numbers(frame.iloc[:, i]) for i in range(len(names))]
    chosen = choose_columns(names, is_numeric, columns, weight)
    found = find_directions(names, len(names), lambda i: _distinct_texts(frame.iloc[:, i]))
    direction = choose_direction(found, names, chosen, directed)
    with in_process(not is_dask_collection(frame)):
        if is_dask_collection(frame):
            parts = persist(
                [task(frame_edges, one, chosen, direction) for one in frame.to_delayed()]
            )
        else:
            parts = [frame_edges(frame, chosen, direction, check)]
        return Contents(*number_vertices(parts), False, direction)


def frame_edges(
    frame: Any, columns: Columns, direction: Direction | None, check: Check = check_weights
) -> LabelledEdges:
    """The edges of one pandas dataframe. An error names a row by its index."""
    sources, targets = (_labels(frame.iloc[:, position]) for position in columns[:2])

    def describe(row: int) -> str:
        ends = sources[row : row + 1].tolist() + targets[row : row + 1].tolist()
        return f"row {frame.index[row]}: edge {tuple(ends)}"

    def weights() -> Weights:
        if columns.weight is None:
            return np.ones(len(frame))
        return check(frame.iloc[:, columns.weight].to_numpy(), describe)

    if direction is None or direction.reverse is None:
        ways = None if direction is None else _ways(frame, direction)
        return label_edges(sources, targets, weights(), ways)
    forward, back = (
        check_reals(frame.iloc[:, position].to_numpy(), str(frame.columns[position]), describe)
        for position in (direction.position, direction.reverse)
    )
    others = None if columns.weight == direction.position else weights()
    return label_edges(*each_way(sources, targets, others, forward, back))


def _has_ends_in_index(frame: Any, columns: Any) -> bool:
    """OSMnx indexes its edges by (u, v, key), and `groupby` leaves its keys there too."""
    levels = [frame.index.name] if is_dask_collection(frame) else list(frame.index.names)
    if None in levels or len({*levels} - {*frame.columns}) < len(levels):
        return False
    if isinstance(columns, list | tuple):
        return any(isinstance(column, str) and column in levels for column in columns)
    names = list(frame.columns)
    return not names_ends(names) and (len(levels) > 1 or names_ends(levels + names))


def _distinct_texts(column: Any) -> list[str]:
    texts = column.astype(str).drop_duplicates()
    return list(map(str, texts.compute() if is_dask_collection(texts) else texts))


def _ways(frame: Any, direction: Direction) -> Array:
    cells = list(map(str, frame.iloc[:, direction.position].tolist()))
    ways = direction.parse(cells)
    if (ways == UNKNOWN).any():
        row = int((ways == UNKNOWN).argmax())
        raise InputError(f"row {frame.index[row]}: {direction.complaint(cells[row])}")
    return ways


def _may_be_numbers(column: Any) -> bool:
    """Numbers that are held as objects or text count, so that they are used or refused by name."""
    if column.dtype.kind in "iuf" or is_dask_collection(column):
        return column.dtype.kind in "iuf"
    import pandas

    if column.dtype.kind != "O":
        return False
    try:
        return bool(pandas.to_numeric(column.head(), errors="coerce").notna().any())
    except OverflowError:
        return True


def _labels(column: Any) -> LabelArray:
    if column.isna().any():
        row = column.index[column.isna().to_numpy().argmax()]
        raise InputError(f"row {row} has no label in column {column.name!r}")
    labels = column.to_numpy()
    return labels if labels.dtype.kind in "iuf" else column.to_numpy(object)
