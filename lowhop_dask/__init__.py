"""Shortest paths and minimum-cost flows on large graphs, within a factor 1+ε."""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from lowhop_dask.errors import InputError, NotConverged
from lowhop_dask.moved import forward_old_modules as _forward_old_modules

__all__ = [
    "Distances",
    "Emulator",
    "Flow",
    "Graph",
    "InputError",
    "Loads",
    "NotConverged",
    "Oracle",
    "Path",
    "ShortcutIndex",
    "Subemulator",
    "TreeEmbedding",
    "accessibility",
    "betweenness",
    "build_emulator",
    "build_index",
    "build_oracle",
    "closeness",
    "distance_matrix",
    "distance_table",
    "distances",
    "earth_movers_distance",
    "eccentricity",
    "edge_betweenness",
    "edge_loads",
    "harmonic_centrality",
    "l1_embedding",
    "load",
    "low_diameter_decomposition",
    "min_cost_flow",
    "nearest",
    "read_graph",
    "shortest_path",
    "shortest_paths",
    "subemulator",
    "transship",
    "tree_embedding",
]

if _TYPE_CHECKING:
    from lowhop_dask.api.public import *  # noqa: F403
else:
    # A small call through NetworkX must not wait a second for imports that it does not need.
    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'lowhop_dask' has no attribute {name!r}")
        globals()[name] = getattr(_import_module("lowhop_dask.api.public"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *__all__})


_forward_old_modules()
