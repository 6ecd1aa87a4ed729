"""Another attribute of the file, dataframe, NetworkX or igraph graph that a graph was made from."""

import os
import re
from collections.abc import Callable, Hashable, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from dask.base import is_dask_collection

from lowhop_dask.errors import InputError
from lowhop_dask.graph.arc_values import SourceArcs, check_values, describe_arc, sorted_arcs
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert import inputs
from lowhop_dask.graph.convert.contents import Contents
from lowhop_dask.graph.convert.frames import frame_contents
from lowhop_dask.graph.convert.networkx_arcs import NetworkXArcs
from lowhop_dask.graph.types import Array, Reals, Weights
from lowhop_dask.graph.validate import check_reals, check_weights
from lowhop_dask.io.contents import Request
from lowhop_dask.io.files import find_files
from lowhop_dask.io.read import read
from lowhop_dask.io.tables.sniff import Hints
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.storage.folder import MANIFEST

Reading = Mapping[str, Any]  # the arguments with which a graph was made
READING = ("weight", "columns", "directed", "format", "encoding", *Hints._fields)
_ADVICE_ON_WEIGHTS = r"; set weight= to another attribute.*| \(weight=None ignores them\)"


class Source(NamedTuple):
    """Its arcs, and by row the attribute and the weights, which may take another pass to read."""

    arcs: SourceArcs
    values: Array
    weights: Callable[[], Weights]


def lightest_values(graph: ChunkedGraph, source: Any, name: Hashable, reading: Reading) -> Reals:
    """For each of the graph's sorted arcs, the attribute of the lightest row that it stands for."""
    if graph.directed and reading.get("directed") is None:  # a loaded graph has no `reading`
        reading = {**reading, "is_directed": True}
    arcs, values, read_weights = open_source(source, name, reading)
    arc, row = arcs.matched(graph)
    chosen: Array = np.empty(len(sorted_arcs(graph).head), np.int64)
    chosen[arc] = row
    is_disputed = values[chosen[arc]] != values[row]
    if is_disputed.any():
        weights = read_weights()
        order = np.lexsort((row, weights[row], arc))
        chosen = row[order[np.diff(arc[order], prepend=-1) > 0]]
        is_unlike = (weights[chosen] != sorted_arcs(graph).weight)[arc] & is_disputed
        if "weight" not in reading and is_unlike.any():
            raise InputError(
                f"{describe_arc(graph, int(arc[is_unlike][0]))} has parallel edges, and the graph "
                "does not know where its weights came from; set weight= to tell the lightest"
            )
    return check_values(graph, values[chosen], str(name))


def open_source(source: Any, name: Hashable, reading: Reading) -> Source:
    """All of it, in this process."""
    if name is None or name is ... or callable(name) or not isinstance(name, Hashable):
        raise InputError(f"name must be that of a column or an attribute, not {name!r}")
    if hasattr(source, "get_edgelist"):
        return _of_igraph(source, name, reading.get("weight"))
    if hasattr(source, "is_multigraph") and hasattr(source, "adjacency"):
        return _of_networkx(source, name, reading.get("weight", "weight"))
    if isinstance(source, str | os.PathLike | list | tuple):
        return _of_table(partial(file_contents, source), name, reading)
    if not hasattr(source, "dtypes"):
        raise InputError(
            f"expected a file, a dataframe, or a NetworkX or igraph graph, not {type(source)}"
        )
    frame = source.compute() if is_dask_collection(source) else source
    return _of_table(partial(_frame_contents, frame), name, reading)


def file_contents(path: Any, reading: Reading, column: Hashable = ...) -> Contents:
    """The rows, with their weights or else with a column that every one of them must have."""
    hints = Hints(*map(reading.get, Hints._fields))
    weight = reading.get("weight", ...) if column is ... else column
    options = reading.get("columns"), hints, reading.get("directed"), column is not ...
    files = find_files(path, reading.get("encoding"))
    if any(file.path.endswith(f"/{MANIFEST}") for file in files):
        raise InputError(f"{path} is saved lowhop work; open it with load")
    try:
        return read(files, Request(weight, *options), reading.get("format"))
    except InputError as error:
        if column is ...:
            raise
        cause = re.sub(_ADVICE_ON_WEIGHTS, "", str(error))
        raise InputError(f"the values {column!r} are read like weights; {cause}") from None


def _frame_contents(frame: Any, reading: Reading, column: Hashable = ...) -> Contents:
    weight = reading.get("weight", ...) if column is ... else column
    return frame_contents(frame, weight, reading.get("columns"), reading.get("directed"), _any_real)


def _of_table(contents: Callable[..., Contents], name: Hashable, reading: Reading) -> Source:
    @cache
    def weighted() -> Contents:
        with in_process():
            return contents(reading)

    directed, options = reading.get("directed"), dict(reading)
    if directed is not None and "weight" in reading and weighted().direction:
        options["directed"] = None  # it cannot override a weight for the way back
    with in_process():
        table = contents(options, name)
        arcs = table.arcs((table.direction is None and reading.get("is_directed")) or directed)
        values = table.rows().w

    def weights() -> Weights:
        if len(found := weighted().rows().w) != len(values):
            raise InputError(f"of {name!r} and the weight, only one has a column for the way back")
        return found

    return Source(SourceArcs(table.labels, *arcs), values, weights)


def _of_networkx(G: Any, name: Hashable, weight: Any) -> Source:
    arcs = NetworkXArcs.of(G)
    arc, values = arcs.arc_of(), arcs.read(name, None)

    def weights() -> Weights:
        if callable(weight):
            raise InputError("a function weighs parallel edges as one; set weight= to an attribute")
        return arcs.checked(arcs.read(weight))

    found = SourceArcs(arcs.labels, arcs.tail[arc], arcs.head[arc], np.arange(len(arc)))
    return Source(found, np.fromiter(values, object, len(values)), weights)


def _of_igraph(graph: Any, name: Hashable, weight: Any) -> Source:
    (u, v), row = inputs.igraph_ends(graph), np.arange(graph.ecount())
    values = np.fromiter(inputs.igraph_weights(graph, str(name)), object, len(row))

    def weights() -> Weights:
        given = np.ones(len(values)) if weight is None else inputs.igraph_weights(graph, weight)
        if len(given) != len(values):
            raise InputError(f"the graph was made from {len(given):,} edges, not {len(values):,}")
        return check_weights(given, lambda edge: f"edge {edge}")

    if not graph.is_directed():
        u, v, row = np.append(u, v), np.append(v, u), np.tile(row, 2)
    return Source(SourceArcs(inputs.igraph_labels(graph), u, v, row), values, weights)


def _any_real(values: Any, describe: Callable[[int], str]) -> Reals:
    return check_reals(values, "value", describe)
