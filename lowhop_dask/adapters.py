"""What the NetworkX backend, the igraph adapter and the command line need beyond the public API.

They import `lowhop_dask` and this module, and nothing deeper. These names are not public: they
change together with their users.
"""

from lowhop_dask.api.choice import (
    DISTANCE_SOLVERS,
    PATH_SOLVERS,
    SMALL_GRAPH,
    DistanceSolver,
    PathSolver,
)
from lowhop_dask.api.emulator import low_hop_of
from lowhop_dask.api.graph import as_networkx, chunked
from lowhop_dask.api.index import index_engine
from lowhop_dask.api.labelled import labels_of
from lowhop_dask.api.measures import extreme, inverse_sums, totals
from lowhop_dask.emulator.low_hop import EmulatorWalks
from lowhop_dask.flow.cycles import on_a_forest
from lowhop_dask.flow.demand import Unbalanced
from lowhop_dask.flow.transship import FlowSolver
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import find_roots, row_entries, stable_order
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert.inputs import igraph_ends, igraph_weights
from lowhop_dask.graph.convert.networkx_arcs import NetworkXArcs
from lowhop_dask.graph.types import Array, Indices, LabelArray, Reals, Vertex, Vertices, Weights
from lowhop_dask.graph.validate import (
    NegativeWeight,
    check_choice,
    check_dense,
    check_epsilon,
    check_number,
    check_reals,
    check_weights,
)
from lowhop_dask.io.files import find_files
from lowhop_dask.io.read import FORMATS
from lowhop_dask.io.sniff import Hints
from lowhop_dask.io.values import read_vertex_values
from lowhop_dask.measures.extremes import is_connected
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher, Tree
from lowhop_dask.search.predecessors import predecessors
from lowhop_dask.search.totals import Totals
from lowhop_dask.search.walks import path_arcs
from lowhop_dask.storage.folder import check_target, is_saved_work

__all__ = [
    "DISTANCE_SOLVERS",
    "FORMATS",
    "PATH_SOLVERS",
    "SMALL_GRAPH",
    "Adjacency",
    "Array",
    "ChunkedGraph",
    "DistanceSolver",
    "EmulatorWalks",
    "Engine",
    "FlowSolver",
    "Hints",
    "Indices",
    "LabelArray",
    "NegativeWeight",
    "NetworkXArcs",
    "PathSolver",
    "Reals",
    "Searcher",
    "Totals",
    "Tree",
    "Unbalanced",
    "Vertex",
    "Vertices",
    "Weights",
    "as_networkx",
    "check_choice",
    "check_dense",
    "check_epsilon",
    "check_number",
    "check_reals",
    "check_target",
    "check_weights",
    "chunked",
    "extreme",
    "find_files",
    "find_roots",
    "igraph_ends",
    "igraph_weights",
    "index_engine",
    "inverse_sums",
    "is_connected",
    "is_saved_work",
    "labels_of",
    "low_hop_of",
    "on_a_forest",
    "path_arcs",
    "predecessors",
    "read_vertex_values",
    "row_entries",
    "stable_order",
    "totals",
]
