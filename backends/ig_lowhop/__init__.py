"""lowhop for igraph: `wrap(g)` has igraph's own distance methods, within a factor 1+ε."""

from ig_lowhop.wrapped import Transshipment, WrappedGraph, wrap

__all__ = ["Transshipment", "WrappedGraph", "wrap"]
