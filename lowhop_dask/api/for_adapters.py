"""The names in `lowhop_dask.adapters` that need NumPy, Numba or Dask."""

from lowhop_dask.api.centrality import edge_list_loads
from lowhop_dask.api.choice import SMALL_GRAPH
from lowhop_dask.api.emulator import low_hop_of
from lowhop_dask.api.graph import as_networkx, chunked
from lowhop_dask.api.index import index_engine
from lowhop_dask.api.labelled import labels_of
from lowhop_dask.api.measure_solvers import (
    distance_sums,
    eccentricities,
    extreme,
    inverse_sums,
    loads,
    totals,
)
from lowhop_dask.api.tables import table
from lowhop_dask.emulator.low_hop import EmulatorWalks
from lowhop_dask.flow.cycles import on_a_forest
from lowhop_dask.flow.demand import Unbalanced
from lowhop_dask.flow.transship import FlowSolver
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arrays import find_roots, group_by, offsets, row_entries, stable_order
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert.addresses import Addresses, addresses_in
from lowhop_dask.graph.convert.inputs import igraph_ends, igraph_weights
from lowhop_dask.graph.convert.networkx_arcs import (
    NetworkXArcs,
    shares_data,
    without_hidden,
)
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.types import (
    Array,
    Indices,
    LabelArray,
    Offsets,
    Reals,
    Vertex,
    Vertices,
    Weights,
)
from lowhop_dask.graph.validate import check_dense, check_reals, check_weights
from lowhop_dask.io.files import find_files
from lowhop_dask.io.read import FORMATS
from lowhop_dask.io.tables.sniff import Hints
from lowhop_dask.io.tables.vertex_tables import read_vertex_values, read_vertices
from lowhop_dask.measures.betweenness.problem import TOLERANCE, Rules
from lowhop_dask.measures.extremes import is_connected
from lowhop_dask.search.engine import Engine
from lowhop_dask.search.exact import Searcher, Tree
from lowhop_dask.search.predecessors import predecessors
from lowhop_dask.search.totals import Totals
from lowhop_dask.search.walks import path_arcs
from lowhop_dask.shortcuts.changes.ancestors import inherit
from lowhop_dask.storage.folder import check_target, is_saved_work

__all__ = [
    "FORMATS",
    "SMALL_GRAPH",
    "TOLERANCE",
    "Addresses",
    "Adjacency",
    "Array",
    "ChunkedGraph",
    "Edges",
    "EmulatorWalks",
    "Engine",
    "FlowSolver",
    "Hints",
    "Indices",
    "LabelArray",
    "Labels",
    "NetworkXArcs",
    "Offsets",
    "Reals",
    "Rules",
    "Searcher",
    "Totals",
    "Tree",
    "Unbalanced",
    "Vertex",
    "Vertices",
    "Weights",
    "addresses_in",
    "as_networkx",
    "check_dense",
    "check_reals",
    "check_target",
    "check_weights",
    "chunked",
    "distance_sums",
    "eccentricities",
    "edge_list_loads",
    "extreme",
    "find_files",
    "find_roots",
    "group_by",
    "igraph_ends",
    "igraph_weights",
    "index_engine",
    "inherit",
    "inverse_sums",
    "is_connected",
    "is_saved_work",
    "labels_of",
    "loads",
    "low_hop_of",
    "offsets",
    "on_a_forest",
    "path_arcs",
    "predecessors",
    "read_vertex_values",
    "read_vertices",
    "row_entries",
    "shares_data",
    "stable_order",
    "table",
    "totals",
    "without_hidden",
]
