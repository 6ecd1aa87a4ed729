"""The graph on which an embedding's Bellman-Ford rounds run.

By default that is the arcs of the exact index, which have the input's own distances in few hops.
It may also be an emulator, as in the paper, or the input itself.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lowhop_dask.emulator.levels import fetched
from lowhop_dask.emulator.low_hop import LowHopEmulator
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.partition.arcs import ArcChunks, Order, compact_arc_chunks
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import is_local
from lowhop_dask.shortcuts.indexes import exact_index


class Metric(NamedTuple):
    """A graph for Bellman-Ford rounds, and how it numbers the input's vertices."""

    graph: ArcChunks
    order: Order


@contextmanager
def metric_of(
    source: ChunkedGraph | LowHopEmulator, exact: bool, seed: int, what: str
) -> Iterator[Metric]:
    """The metric, in a context in which task graphs run where its chunks are."""
    if isinstance(source, LowHopEmulator):
        if exact:
            raise InputError("exact=True needs the graph itself, not its emulator")
        metric = Metric(source.arcs, source.tower.order)
    else:
        graph = source.require_undirected(what)
        graph = graph if exact else exact_index(graph).as_graph(graph.labels)
        arcs, order = compact_arc_chunks(graph, seed)
        metric = Metric(fetched(arcs) if graph.is_local else arcs, order)
    with in_process(is_local(metric.graph.chunks)):
        yield metric
