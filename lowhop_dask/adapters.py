"""The internal names that the NetworkX and igraph backends use. They are not public.

This module imports Numba and Dask, so a backend imports it only once it needs the arrays.
"""

from lowhop_dask.api.centrality import edge_list_loads
from lowhop_dask.api.choice import SMALL_GRAPH
from lowhop_dask.api.flows import labelled_flow
from lowhop_dask.api.graph import as_networkx, chunked
from lowhop_dask.api.measure_solvers import (
    distance_sums,
    eccentricities,
    extreme,
    inverse_sums,
    loads,
    totals,
)
from lowhop_dask.flow.cycles import on_a_forest
from lowhop_dask.flow.demand import Infeasible, Unbounded
from lowhop_dask.flow.transship import FlowSolver
from lowhop_dask.graph.adjacency import Adjacency
from lowhop_dask.graph.arc_values import arc_numbers
from lowhop_dask.graph.arrays import group_by, offsets, row_entries, stable_order
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.convert.inputs import igraph_ends
from lowhop_dask.graph.convert.networkx_arcs import (
    NetworkXArcs,
    require_unchanged,
    shares_data,
    without_hidden,
)
from lowhop_dask.graph.edges import Edges, finite, lightest_rows
from lowhop_dask.graph.labels import Labels
from lowhop_dask.graph.validate import check_dense, check_reals, check_weights
from lowhop_dask.measures.betweenness.problem import TOLERANCE, Rules
from lowhop_dask.measures.extremes import is_connected
from lowhop_dask.runtime.progress import log_solver
from lowhop_dask.search.exact import Searcher, Tree
from lowhop_dask.search.predecessors import predecessors
from lowhop_dask.search.totals import Totals
from lowhop_dask.search.walks import path_arcs
from lowhop_dask.shortcuts.changes.ancestors import inherit
