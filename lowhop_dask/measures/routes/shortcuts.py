"""Values go up onto the shortcuts, and loads come down off them, once for each call.

A shortcut's two *parts* are halves of the rank that it bypasses, which is lower than both its ends.
RoutingKit calls a value that travels like this an extra weight.
"""

import math

import numpy as np

from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.types import Amounts, Indices, Offsets, Reals, Vertices, Weights
from lowhop_dask.measures.betweenness.problem import TOLERANCE
from lowhop_dask.measures.bound import distance_bound
from lowhop_dask.runtime.allocation import empty
from lowhop_dask.runtime.kernels import kernel
from lowhop_dask.shortcuts.construct.links import INPUT_EDGE


def without_free_cycles(graph: ChunkedGraph) -> ChunkedGraph | None:
    """The graph with the same shortest routes, and no cycle that costs nothing after rounding.

    An index would take such a cycle as readily as not, and a route must carry nothing round it.
    So the weights are rounded to whole steps, at least one each, whose sums are exact. Returns None
    if steps that coarse could change a route.
    """
    n, (_, _, lightest, heaviest) = graph.num_vertices, graph.summary
    if graph.has_integer_weights and lightest > 0 and heaviest * n < 2**53:
        return graph
    longest = 2 * distance_bound(graph.forward())
    step = math.ulp(longest)
    if lightest > step * n:
        return graph
    w = graph.gather().w
    finest = 1 / n if graph.has_integer_weights else TOLERANCE * w[w > 0].min(initial=np.inf)
    if step > finest:
        return None
    steps = np.rint(np.where(w <= longest, w, np.inf) / step)
    return graph.with_weights(np.maximum(steps, 1) * step)


@kernel
def find_parts(
    first_out: Offsets,
    head: Vertices,
    weights: tuple[Weights, Weights],
    vias: tuple[Vertices, Vertices],
) -> Indices:
    """Rows of a shortcut and its two parts, each after the rows of those parts."""
    parts, size = empty(6 * len(head), np.uint32).reshape(-1, 3), 0
    for rank in range(len(first_out) - 2, -1, -1):
        for arc in range(first_out[rank], first_out[rank + 1]):
            for way in range(2):
                middle = vias[way][arc]
                if middle == INPUT_EDGE or weights[way][arc] == np.inf:
                    continue
                start, end = (head[arc], np.uint32(rank)) if way else (np.uint32(rank), head[arc])
                parts[size, 0] = way * len(head) + arc
                for part in range(first_out[middle], first_out[middle + 1]):
                    if head[part] == start:
                        parts[size, 1] = len(head) + part
                    elif head[part] == end:
                        parts[size, 2] = part
                size += 1
    return parts[:size]


@kernel
def sum_onto_shortcuts(parts: Indices, values: Reals) -> None:
    """Fill in the rows of the shortcuts."""
    for row in range(len(parts)):
        for column in range(values.shape[1]):
            first, second = values[parts[row, 1], column], values[parts[row, 2], column]
            values[parts[row, 0], column] = first + second


@kernel
def unpack_loads(parts: Indices, load: Amounts) -> None:
    """Add each shortcut's load to its parts."""
    for row in range(len(parts) - 1, -1, -1):
        load[parts[row, 1]] += load[parts[row, 0]]
        load[parts[row, 2]] += load[parts[row, 0]]
