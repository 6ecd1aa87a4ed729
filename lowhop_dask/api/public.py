"""The public names that need NumPy, Numba or Dask. `lowhop_dask` loads them on first use."""

from lowhop_dask.api.centrality import (
    betweenness,
    closeness,
    eccentricity,
    edge_betweenness,
    harmonic_centrality,
)
from lowhop_dask.api.embeddings import l1_embedding, low_diameter_decomposition, tree_embedding
from lowhop_dask.api.emulator import (
    Emulator,
    Subemulator,
    build_emulator,
    build_oracle,
    subemulator,
)
from lowhop_dask.api.files import load, read_graph
from lowhop_dask.api.flows import earth_movers_distance, min_cost_flow, transship
from lowhop_dask.api.graph import Graph
from lowhop_dask.api.index import ShortcutIndex, build_index
from lowhop_dask.api.paths import distance_matrix, distances, nearest, shortest_path, shortest_paths
from lowhop_dask.api.routes import Loads, accessibility, edge_loads
from lowhop_dask.api.tables import distance_table
from lowhop_dask.embeddings.tree import TreeEmbedding
from lowhop_dask.emulator.oracle import Oracle
from lowhop_dask.flow.results import Flow
from lowhop_dask.search.results import Distances, Path
