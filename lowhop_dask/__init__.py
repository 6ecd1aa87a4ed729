"""Shortest paths and minimum-cost flows on large undirected graphs, within a factor 1+ε."""

from lowhop_dask.embeddings.decomposition import low_diameter_decomposition
from lowhop_dask.embeddings.l1 import l1_embedding
from lowhop_dask.embeddings.tree import TreeEmbedding, tree_embedding
from lowhop_dask.emulator.emulator import Emulator, build_emulator
from lowhop_dask.emulator.oracle import Oracle, build_oracle
from lowhop_dask.emulator.subemulator import Subemulator, subemulator
from lowhop_dask.errors import InputError, NotConverged
from lowhop_dask.flow.transship import Flow, earth_movers_distance, transship
from lowhop_dask.graph.core import Graph
from lowhop_dask.io.read import read_graph
from lowhop_dask.paths.queries import distance_matrix, distances, shortest_path
from lowhop_dask.saved import load
from lowhop_dask.search.results import Path
from lowhop_dask.shortcuts.index import ShortcutIndex, build_index

__all__ = [
    "Emulator",
    "Flow",
    "Graph",
    "InputError",
    "NotConverged",
    "Oracle",
    "Path",
    "ShortcutIndex",
    "Subemulator",
    "TreeEmbedding",
    "build_emulator",
    "build_index",
    "build_oracle",
    "distance_matrix",
    "distances",
    "earth_movers_distance",
    "l1_embedding",
    "load",
    "low_diameter_decomposition",
    "read_graph",
    "shortest_path",
    "subemulator",
    "transship",
    "tree_embedding",
]
