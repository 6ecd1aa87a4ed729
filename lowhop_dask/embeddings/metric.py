"""The metric that an embedding is made from: an emulator's, or on request the input's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lowhop_dask.emulator.levels import fetched
from lowhop_dask.emulator.low_hop import LowHopEmulator, new_emulator
from lowhop_dask.errors import InputError
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.partition.arcs import ArcChunks, Order, compact_arc_chunks
from lowhop_dask.runtime.schedulers import in_process
from lowhop_dask.runtime.tasks import is_local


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
    elif exact:
        arcs, order = compact_arc_chunks(source.require_undirected(what), seed)
        metric = Metric(fetched(arcs) if source.is_local else arcs, order)
    else:
        emulator = new_emulator(source.require_undirected(what), seed=seed)
        metric = Metric(emulator.arcs, emulator.tower.order)
    with in_process(is_local(metric.graph.chunks)):
        yield metric
