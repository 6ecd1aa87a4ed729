"""Shortest paths and minimum-cost flows on large undirected graphs, within a factor 1+ε."""

from lowhop_dask.errors import InputError
from lowhop_dask.graph.core import Graph
from lowhop_dask.io.read import read_graph
from lowhop_dask.paths.queries import distance_matrix, distances, shortest_path
from lowhop_dask.search.results import Path
from lowhop_dask.shortcuts.index import ShortcutIndex, build_index

__all__ = [
    "Graph",
    "InputError",
    "Path",
    "ShortcutIndex",
    "build_index",
    "distance_matrix",
    "distances",
    "read_graph",
    "shortest_path",
]
