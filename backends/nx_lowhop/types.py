"""The types that the backend's modules share."""

from collections.abc import Callable, Generator, Mapping
from typing import Any, Literal, NamedTuple, TypeAlias, TypedDict, TypeVar

T = TypeVar("T")

AnyGraph: TypeAlias = Any  # a NetworkX graph or a `lowhop_dask.Graph`
Node: TypeAlias = Any
Weight: TypeAlias = Any  # an attribute's name, a callable, or None for hops
AdjacencyDicts: TypeAlias = Mapping[Node, Mapping[Node, Any]]  # node, neighbour, the edge's data
Lengths: TypeAlias = dict[Node, float]
Paths: TypeAlias = dict[Node, list[Node]]
Route: TypeAlias = tuple[float, list[Node]]
Estimate: TypeAlias = Callable[[Node], float]  # of a node's distance to a target
Total: TypeAlias = Literal["length", "inverse", "farthest"]  # the one of `Totals` that is wanted

# A search that pauses whenever it has done the work that it was allowed, and returns a T.
PausingSearch: TypeAlias = Generator[None, None, T]


class Options(TypedDict, total=False):
    """The keywords that lowhop adds to NetworkX's functions."""

    epsilon: float | None
    solver: str | None


class Tree(NamedTuple):
    """The nodes that a search reached, near to far, and in that order the parent of each."""

    lengths: Lengths
    parents: list[Node]  # a source is its own


class Totals(NamedTuple):
    """For each of several sources, figures over the nodes that it reaches, itself included."""

    reached: list[int]
    length: list[float]
    inverse: list[float]  # the sum of 1 / d over the distances above zero
    farthest: list[float]


class Stale(Exception):
    """A weight in the graph is no longer the one that was converted."""
