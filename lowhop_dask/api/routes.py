"""`edge_loads` and `accessibility`."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from lowhop_dask.api import measure_solvers
from lowhop_dask.api.choice import is_better_turned, router_for
from lowhop_dask.api.graph import Graph, chunked
from lowhop_dask.arguments import check_cutoff, check_flag, check_number
from lowhop_dask.errors import InputError
from lowhop_dask.graph.arc_values import as_matrix
from lowhop_dask.graph.arrays import counting_order, offsets
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Amounts, Reals, Vertices
from lowhop_dask.graph.validate import check_amounts, check_vertices
from lowhop_dask.measures.routes.router import every_pair
from lowhop_dask.measures.routes.trees import Ends

if TYPE_CHECKING:
    import scipy.sparse


@dataclass(frozen=True, eq=False)
class Loads:
    """The traffic on each edge. See `edge_loads`.

    Attributes
    ----------
    matrix : scipy.sparse.csr_array
        `matrix[u, v]` is the amount that goes from vertex id `u` to its neighbour `v`.
    unrouted : float
        The sum of the amounts that have no path.
    solver : str
        The name of the solver that found the routes.

    Examples
    --------
    >>> loads = lh.edge_loads(lh.Graph.from_edges([0], [1], directed=True), [0, 1], [1, 0], [5, 7])
    >>> float(loads.matrix[0, 1]), loads.unrouted
    (5.0, 7.0)
    """

    matrix: "scipy.sparse.csr_array"
    unrouted: float
    solver: str


def edge_loads(g: Graph, origins: ArrayLike, destinations: ArrayLike, amounts: Any) -> Loads:
    """Send trips along exact shortest routes, and add up the traffic on each edge.

    Of equally short routes, one takes a pair's whole amount. If the call is worth an index, that is
    built first.

    Parameters
    ----------
    g : Graph
        The graph.
    origins, destinations : array_like of int
        Vertex ids.
    amounts : array_like or sparse matrix
        A row for each origin and a column for each destination; or flat, with an amount from
        `origins[i]` to `destinations[i]` for each i.

    Returns
    -------
    Loads
        Its `matrix`, the `unrouted` amount, and the `solver`.

    Raises
    ------
    InputError
        If an id is not a vertex, the shapes disagree, or an amount is negative or not a number.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.edge_loads(g, [0], [1, 2], [[10, 5]]).matrix.toarray().tolist()
    [[0.0, 15.0, 0.0], [0.0, 0.0, 5.0], [0.0, 0.0, 0.0]]
    """
    graph = chunked(g)
    origins = check_vertices(origins, graph.num_vertices, "origins")
    destinations = check_vertices(destinations, graph.num_vertices, "destinations")
    ends, amounts, is_turned = _trips(graph, origins, destinations, amounts)
    router = router_for(graph, len(ends.origin), is_turned)
    load, unrouted = router.loads(graph, ends, amounts)
    return Loads(as_matrix(graph, load), unrouted, router.solver)


def accessibility(
    g: Graph, amounts: ArrayLike, cutoff: float | None, *, beta: float = 0.0, reverse: bool = False
) -> Reals:
    """Sum the amounts within reach of each vertex, such as the jobs within 20 minutes.

    A vertex `t` at an exact distance of at most `cutoff` adds `amounts[t] * exp(-beta * distance)`.
    A vertex's own amount counts too.

    Parameters
    ----------
    g : Graph
        The graph.
    amounts : array_like of float
        A number for each vertex, zero or more.
    cutoff : float or None
        The greatest distance that counts, or None for any.
    beta : float, default 0
        How fast an amount fades, for each unit of weight.
    reverse : bool, default False
        Measure from the amounts to each vertex, as for the customers who can reach a shop.

    Returns
    -------
    ndarray of float
        A sum for each vertex.

    Raises
    ------
    InputError
        If there is not one amount for each vertex, or a number is negative or missing.

    Examples
    --------
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> lh.accessibility(g, [1, 10, 100], 3).tolist()
    [11.0, 111.0, 110.0]
    """
    graph, limit, beta = chunked(g), check_cutoff(cutoff), check_number(beta, "beta", 0)
    if _shape_of(amounts) != (graph.num_vertices,):
        raise InputError(
            f"amounts must be an array with a number for each of the {graph.num_vertices:,} "
            f"vertices, not a {type(amounts).__name__} of shape {_shape_of(amounts)}"
        )
    checked = check_amounts(amounts, lambda i: f"vertex {graph.labels.at([i]).item()!r}")
    return measure_solvers.accessibility(
        graph, checked, limit, beta, check_flag(reverse, "reverse")
    )


def _trips(
    graph: ChunkedGraph, origins: Vertices, destinations: Vertices, amounts: Any
) -> tuple[Ends, Amounts, bool]:
    """The checked pairs and their amounts, and whether they are grouped by destination."""

    def describe(origin: int, destination: int) -> str:
        labels = graph.labels.at([origins[origin], destinations[destination]]).tolist()
        return f"the trip from {labels[0]!r} to {labels[1]!r}"

    shape, (height, width) = _shape_of(amounts), (len(origins), len(destinations))
    if shape == (height, width) and hasattr(amounts, "tocoo"):
        entries = amounts.tocoo()
        return _trips(graph, origins[entries.row], destinations[entries.col], entries.data)
    if shape == (height, width) or (shape == (0,) and not height):
        cells = amounts if isinstance(amounts, np.ma.MaskedArray) else np.asarray(amounts)
        matrix = check_amounts(cells.ravel(), lambda i: describe(*divmod(i, width)))
        if is_better_turned(height, width):
            return every_pair(destinations, origins), matrix.reshape(height, width).T.ravel(), True
        return every_pair(origins, destinations), matrix, False
    if not shape == (height,) == (width,):
        raise InputError(
            f"for {height:,} origins and {width:,} destinations, amounts must be a matrix of shape "
            f"{(height, width)}, or one for each of equally many of both; it has shape {shape}"
        )
    flat = check_amounts(amounts, lambda i: describe(i, i))
    sides = [np.unique(ends, return_counts=True) for ends in (origins, destinations)]
    is_turned = is_better_turned(len(sides[0][0]), len(sides[1][0]))
    starts, stops = (destinations, origins) if is_turned else (origins, destinations)
    (distinct, counts), order = sides[is_turned], counting_order(starts)
    return Ends(distinct, offsets(counts), stops[order]), flat[order], is_turned


def _shape_of(values: Any) -> tuple[int, ...] | None:
    try:
        return np.shape(values)
    except ValueError:  # its rows differ in length
        return None
