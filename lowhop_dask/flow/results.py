"""The answer of every solver of flows."""

from dataclasses import dataclass

from lowhop_dask.graph.types import Amounts, Reals


@dataclass(frozen=True, eq=False)
class Flow:
    """A flow that meets the demand, and the certificate of its quality. See `transship`.

    From `min_cost_flow`, the values follow the given arcs, and integers give integers.

    Attributes
    ----------
    values : ndarray of float
        The flow on each edge. `values[i] > 0` runs from `u[i]` to `v[i]` of `Graph.edges()`.
    potential : ndarray of float
        A potential for each vertex. It rises along no edge or arc by more than the weight, unless
        the arc is full.
    cost : float
        The sum over the edges of weight times absolute flow.
    lower_bound : float
        `demand @ potential`, less each full arc's capacity times its rise beyond its cost. No flow
        that meets the demand costs less.
    solver : str
        "multilevel", "sherman" or "simplex"; or "search" for a single source or sink.
    steps : int
        The iterations or pivots that the solver took.

    Examples
    --------
    >>> import lowhop_dask as lh
    >>> g = lh.Graph.from_edges([0, 1], [1, 2], [2.0, 3.0])
    >>> flow = lh.transship(g, [-1, 0, 1])
    >>> flow.values.tolist(), flow.cost
    ([1.0, 1.0], 5.0)
    >>> flow.cost <= 1.01 * flow.lower_bound
    True
    """

    values: Amounts
    potential: Reals
    cost: float
    lower_bound: float
    solver: str
    steps: int
