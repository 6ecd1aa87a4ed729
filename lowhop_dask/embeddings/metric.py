"""The metric that an embedding is made from: an emulator's, or on request the input's own."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from lowhop_dask.emulator.emulator import Emulator, new_emulator
from lowhop_dask.emulator.levels import fetched
from lowhop_dask.errors import InputError
from lowhop_dask.graph.blocks import Blocks, Order, compact_blocks
from lowhop_dask.graph.core import Graph, check_undirected
from lowhop_dask.graph.schedulers import in_process
from lowhop_dask.graph.tasks import is_local


class Metric(NamedTuple):
    """A graph for Bellman-Ford rounds, and how it numbers the input's vertices."""

    graph: Blocks
    order: Order


@contextmanager
def metric_of(source: Graph | Emulator, exact: bool, seed: int, what: str) -> Iterator[Metric]:
    """The metric, in a context in which task graphs run where its blocks are."""
    if isinstance(source, Emulator):
        if exact:
            raise InputError("exact=True needs the graph itself, not its emulator")
        metric = Metric(source._blocks, source._tower.order)
    elif exact:
        blocks, order = compact_blocks(check_undirected(source, what), seed)
        metric = Metric(fetched(blocks) if source._is_local else blocks, order)
    else:
        emulator = new_emulator(check_undirected(source, what), seed=seed)
        metric = Metric(emulator._blocks, emulator._tower.order)
    with in_process(is_local(metric.graph.parts)):
        yield metric
