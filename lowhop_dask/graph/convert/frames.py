"""Turn pandas and Dask dataframes into labelled edge chunks."""

from typing import Any

import numpy as np
from dask.base import is_dask_collection

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.columns import Columns, choose_columns
from lowhop_dask.graph.labelling import LabelledEdges, label_edges, number_vertices
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import LabelArray
from lowhop_dask.graph.validate import check_weights
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import Handle, persist, task


def frame_chunks(frame: Any, columns: Any, weight: Any) -> tuple[list[Handle], Labels]:
    """Validated chunks and their labels. A Dask dataframe's partitions stay on the workers."""
    if not hasattr(frame, "dtypes") or not hasattr(frame, "columns"):
        raise InputError(f"expected a pandas or Dask dataframe, not {type(frame).__name__}")
    is_numeric = [_may_be_numbers(frame.iloc[:, i]) for i in range(len(frame.columns))]
    chosen = choose_columns(list(frame.columns), is_numeric, columns, weight)
    if not is_dask_collection(frame):
        with in_process():
            return number_vertices([frame_edges(frame, chosen)])
    return number_vertices(
        persist([task(frame_edges, chunk, chosen) for chunk in frame.to_delayed()])
    )


def frame_edges(frame: Any, columns: Columns) -> LabelledEdges:
    """The edges of one pandas dataframe. An error names a row by its index."""
    sources, targets = (_labels(frame.iloc[:, position]) for position in columns[:2])
    if columns.weight is None:
        return label_edges(sources, targets, np.ones(len(frame)))

    def describe(row: int) -> str:
        ends = sources[row : row + 1].tolist() + targets[row : row + 1].tolist()
        return f"row {frame.index[row]}: edge {tuple(ends)}"

    weights = check_weights(frame.iloc[:, columns.weight].to_numpy(), describe)
    return label_edges(sources, targets, weights)


def _may_be_numbers(column: Any) -> bool:
    """Numbers that are held as objects or text count, so that they are used or refused by name."""
    if column.dtype.kind in "iuf" or is_dask_collection(column):
        return column.dtype.kind in "iuf"
    import pandas

    return (
        column.dtype.kind == "O" and pandas.to_numeric(column.head(), errors="coerce").notna().any()
    )


def _labels(column: Any) -> LabelArray:
    if column.isna().any():
        row = column.index[column.isna().to_numpy().argmax()]
        raise InputError(f"row {row} has no label in column {column.name!r}")
    labels = column.to_numpy()
    return labels if labels.dtype.kind in "iuf" else column.to_numpy(object)
