"""Make the engine of an index, from a graph or from saved arrays, and keep it with its graph."""

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.runtime.tasks import fetch
from lowhop_dask.shortcuts.cluster.partitioned import PartitionedIndex
from lowhop_dask.shortcuts.cluster.pieces import make_piece
from lowhop_dask.shortcuts.cluster.tree import whole_index
from lowhop_dask.shortcuts.construct.build import (
    compact_chunks,
    contract_tree,
    only_removed,
    stretch_of,
)
from lowhop_dask.shortcuts.engine import IndexEngine
from lowhop_dask.shortcuts.query.whole import WholeIndex
from lowhop_dask.shortcuts.saved import sides_from_arrays, tree_from_arrays
from lowhop_dask.storage.schema import Record


def build(graph: ChunkedGraph, epsilon: float, seed: int = 0) -> IndexEngine:
    """An index where the graph is: whole in this process, or in pieces on the workers."""
    n = graph.num_vertices
    keep = only_removed if graph.is_local else make_piece
    chunks = compact_chunks(graph.chunks, n, seed)[0]
    tree = contract_tree(chunks, n, stretch_of(epsilon), keep, graph.directed)
    if graph.is_local:
        removed = [node for level in tree.levels for node in level]
        engine: IndexEngine = whole_index(fetch(removed), fetch(tree.roots), n, tree.table_size)
    else:
        engine = PartitionedIndex(tree, n)
    kept_indexes(graph)[epsilon] = engine
    return engine


def exact_index(graph: ChunkedGraph) -> IndexEngine:
    """The graph's index for ε = 0, which is built if need be."""
    return kept_indexes(graph).get(0.0) or build(graph, 0.0)


def from_arrays(saved: Record, num_vertices: int) -> IndexEngine:
    """The inverse of `IndexEngine.to_arrays`."""
    if saved["type"] != "MergeTree":
        return WholeIndex(*sides_from_arrays(saved))
    return PartitionedIndex(tree_from_arrays(saved), num_vertices)


def kept_indexes(graph: ChunkedGraph) -> dict[float, IndexEngine]:
    """The indexes of a graph, by epsilon."""
    return graph.keep("indexes", dict)
