"""A graph as records, and back."""

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.runtime.tasks import converted, kept
from lowhop_dask.storage import labels
from lowhop_dask.storage.schema import Record, record


def to_arrays(graph: ChunkedGraph) -> Record:
    """The record of a graph. Chunks on the workers stay there."""
    return record(
        "graph",
        chunks=converted(_edges_to_arrays, graph.chunks),
        labels=labels.to_arrays(graph.labels),
        directed=graph.directed,
    )


def from_arrays(saved: Record) -> ChunkedGraph:
    """The inverse of `to_arrays`."""
    chunks = kept(converted(_edges_from_arrays, saved["chunks"]))
    return ChunkedGraph(chunks, labels.from_arrays(saved["labels"]), saved["directed"])


def _edges_to_arrays(edges: Edges) -> Record:
    return record("Edges", u=edges.u, v=edges.v, w=edges.w)


def _edges_from_arrays(saved: Record) -> Edges:
    return Edges(saved["u"], saved["v"], saved["w"])
