"""`distance_table`: labels in, and a frame of the pairs that are reached out."""

from collections.abc import Hashable, Iterable, Mapping
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import dask.config
import numpy as np

from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.api.table_parts import Table
from lowhop_dask.arguments import check_cutoff, check_epsilon, check_flag
from lowhop_dask.errors import InputError
from lowhop_dask.graph.arc_values import from_matrix
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import Array, Reals
from lowhop_dask.runtime.tasks import is_local, map_chunks

if TYPE_CHECKING:
    import dask.dataframe
    import pandas


def distance_table(
    g: Graph,
    origins: Iterable[Hashable],
    destinations: Iterable[Hashable] | None = None,
    epsilon: float = 0.01,
    *,
    cutoff: float | None = None,
    lazy: bool = False,
    along: Mapping[str, Any] | None = None,
) -> "pandas.DataFrame | dask.dataframe.DataFrame":
    """Tabulate the distances from some vertices to others, by label.

    Parameters
    ----------
    g : Graph
        The graph.
    origins : iterable
        Labels, not ids. One that is given twice counts once.
    destinations : iterable, optional
        The same; by default, every vertex.
    epsilon : float, default 0.01
        The relative error allowed; 0 is exact.
    cutoff : float, optional
        Keep only the pairs at this distance or less. The table is then exact.
    lazy : bool, default False
        Return a Dask dataframe, whose rows may come in any order. On a cluster they are made on the
        workers and stay there.
    along : dict, optional
        For each further column, its name and the values to sum along each route, as from
        `Graph.edge_values`. The routes are then exact, and all columns follow the same one.

    Returns
    -------
    pandas.DataFrame or dask.dataframe.DataFrame
        The columns `origin`, `destination` and `distance`, with a row for each pair that is
        reached, in the order given. `attrs["solver"]` names the solver, as does the logger.

    Raises
    ------
    InputError
        If a label is not in the graph, an argument is invalid, pandas is not installed, or there is
        neither a cutoff nor `lazy` and all pairs would not fit in memory.

    Examples
    --------
    >>> g = lh.Graph.from_networkx(nx.DiGraph([("a", "b"), ("b", "c")]))
    >>> lh.distance_table(g, ["a", "c"], ["b", "c"])
      origin destination  distance
    0      a           b       1.0
    1      a           c       2.0
    2      c           c       0.0
    """
    graph, epsilon, limit = chunked(g), check_epsilon(epsilon), check_cutoff(cutoff)
    lazy, labels = check_flag(lazy, "lazy"), graph.labels
    if find_spec("pandas") is None or (lazy and find_spec("pyarrow") is None):
        raise InputError(
            "distance_table needs the `dataframes` extra of lowhop-dask: pip install pandas pyarrow"
        )
    sources = labels.ids(origins)
    targets = None if destinations is None else labels.ids(destinations)
    table = Table(graph, sources, targets, epsilon, limit, lazy, checked_columns(graph, along))
    if not lazy:
        return _frame(table.columns(labels), labels.dtype, table.solver).infer_objects()
    from dask.dataframe import from_delayed

    dtype = _dtype_of(labels)
    parts = map_chunks(_frame, table.lazy_columns(labels), dtype, table.solver)
    empty = dict.fromkeys(["origin", "destination"], labels.at([]))
    empty |= dict.fromkeys(table.names, np.empty(0))
    with dask.config.set({"dataframe.convert-string": False}):  # it would turn any label into text
        return from_delayed(parts, _frame(empty, dtype, table.solver), verify_meta=False)


def checked_columns(graph: ChunkedGraph, along: Mapping[str, Any] | None) -> dict[str, Reals]:
    """The values of each further column, by sorted arc."""
    if along is None:
        return {}
    if not isinstance(along, Mapping) or hasattr(along, "tocoo"):  # a DOK matrix is a dict
        raise InputError('along must name its columns, as in along={"metres": values}')
    for name in along:
        if not isinstance(name, str) or name in ("origin", "destination", "distance"):
            raise InputError(f"along needs a new name for each column, not {name!r}")
    return {name: from_matrix(graph, values, repr(name)) for name, values in along.items()}


def _dtype_of(labels: Labels) -> Any:
    """What pandas would make of them all. Those on a cluster are sorted, so the two ends tell."""
    import pandas

    if labels.dtype != object or not len(labels):
        return labels.dtype
    sample = labels.array if is_local(labels.blocks) else labels.at([0, len(labels) - 1])
    return pandas.Series(sample).infer_objects().dtype


def _frame(columns: dict[str, Array], dtype: Any, solver: str) -> "pandas.DataFrame":
    import pandas

    labelled = {
        name: pandas.Series(columns[name], dtype=dtype, copy=False)
        for name in ("origin", "destination")
    }
    frame = pandas.DataFrame(columns | labelled, copy=False)
    frame.attrs["solver"] = solver
    return frame
