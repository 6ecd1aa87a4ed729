"""lowhop for igraph: `wrap(g)` has igraph's own distance methods, within a factor 1+ε."""

try:
    from ig_lowhop.wrapped import Transshipment, WrappedGraph, wrap
except ModuleNotFoundError as error:
    if error.name == "igraph":
        error.add_note("ig_lowhop needs the `igraph` extra of lowhop-dask: pip install igraph")
    raise

__all__ = ["Transshipment", "WrappedGraph", "wrap"]
