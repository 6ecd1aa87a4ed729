"""The scales of one transshipment problem, and the limits that 64-bit floats put on them.

Route the demand on a minimum spanning forest. Every edge across a forest edge's cut is at least as
heavy, so that edge's cost is a lower bound on every flow's. The heaviest edge in use is the
*bottleneck*. Together they tell which edges are too light to matter and which too heavy to be used,
so that the solvers meet a narrow range of weights, near 1, whatever the graph holds.
"""

import math
from typing import NamedTuple

import numpy as np

from lowhop_dask.arguments import check_epsilon
from lowhop_dask.errors import InputError
from lowhop_dask.flow import forests
from lowhop_dask.flow.forests import ForestEdges
from lowhop_dask.graph.types import Amounts, Mask

MIN_EPSILON = 1e-11  # ten times the certificate's margin for rounding
LIGHT_SHARE = 1 / 64  # of epsilon, for edges that count as free; any small share would do
_DECADES = 300  # powers of ten either side of 1; float64 ends at 308
_EXACT_LIGHT_SHARE = 1e-100  # far below the cost's last digit
_EXACT_TOLERANCE = 1e-9  # a share of the cost, in place of an epsilon of 0; by judgement
_POTENTIAL_ROUNDING = 2.0**-50  # a share of the largest potential: the certificate's grid


class Scales(NamedTuple):
    """The units, which are powers of two and so change no digit, and what is measured in them."""

    mass_exponent: int
    length_exponent: int
    is_light: Mask  # the forest's edges that may be treated as free
    span: float  # a power of two above the length of any route that an optimal flow takes
    resolution: float  # about the gap that rounding the potentials can leave


def check_flow_epsilon(epsilon: object) -> float:
    """Zero, or a gap that sums of floats can prove."""
    epsilon = check_epsilon(epsilon)
    if 0 < epsilon < MIN_EPSILON:
        raise InputError(
            f"the least epsilon for a flow is {MIN_EPSILON:g}, not {epsilon:g}; "
            "give epsilon=0 for an exact flow"
        )
    return epsilon


def check_magnitude(what: str, value: float, exponent: int = 0) -> None:
    """Refuse a `value * 2**exponent` that leaves no room for sums and differences."""
    decades = math.log10(value) + exponent * math.log10(2) if value else 0
    if abs(decades) > _DECADES + 1e-9:
        raise InputError(
            f"{what} is about 1e{round(decades):+}, and flows are limited to between "
            f"1e-{_DECADES} and 1e+{_DECADES}; change the units"
        )


def measure(forest: ForestEdges, demand: Amounts, rounding: Amounts, epsilon: float) -> Scales:
    """The scales of a balanced demand. Raises if they are beyond a limit."""
    largest = np.abs(demand).max(initial=0)
    # Integers stay integers, since their sums are known to be exact.
    mass_exponent = 0 if 1 <= largest < 2**53 else math.frexp(largest)[1]
    demand, rounding = np.ldexp(demand, -mass_exponent), np.ldexp(rounding, -mass_exponent)
    load = np.abs(forests.route(forest.u, forest.v, demand))
    bottleneck = forest.w[load > 0].max(initial=0)
    check_magnitude("the heaviest weight that the flow must cross", bottleneck)
    length_exponent = math.frexp(bottleneck)[1]
    with np.errstate(over="ignore"):
        w = np.ldexp(forest.w, -length_exponent)
    costs = w[load > 0] * load[load > 0]
    least_cost, supply = costs.max(initial=0), np.abs(demand).sum() / 2
    check_magnitude("the flow's cost", least_cost, mass_exponent + length_exponent)
    _check_small_demands(
        forest._replace(w=w, flow=load),
        demand,
        rounding,
        (epsilon or _EXACT_TOLERANCE) * least_cost,
    )
    if not bottleneck:
        return Scales(mass_exponent, 0, forest.w == 0, 0.0, 0.0)

    resolution = _POTENTIAL_ROUNDING * supply / least_cost
    if 0 < epsilon < resolution:
        raise InputError(
            f"weights and demands both range so widely that no epsilon below {resolution:.2g} can "
            "be proven; raise epsilon, or give epsilon=0 for an exact flow"
        )
    needed = np.sort(w[forest.w <= bottleneck])
    allowance = (LIGHT_SHARE * min(epsilon, 1) or _EXACT_LIGHT_SHARE) * least_cost / supply
    is_light = w < needed[np.searchsorted(np.cumsum(needed), allowance)]
    span = 2.0 ** math.frexp(needed.sum())[1]
    return Scales(mass_exponent, length_exponent, is_light, span, resolution)


def _check_small_demands(
    routed: ForestEdges, demand: Amounts, rounding: Amounts, tolerance: float
) -> None:
    """Sums of demands lose the smallest ones. That must not show in the cost."""
    size = np.abs(demand)
    is_small = size <= forests.NEGLIGIBLE * size.sum()
    if not size[is_small].any():
        return
    u, v = routed.u, routed.v
    anchor = forests.heaviest(forests.components(routed, len(demand)), size)
    load, noise = (np.abs(forests.sums_beyond(u, v, x, anchor)) for x in (demand, rounding))
    is_lost = (routed.flow == 0) & (load > noise)
    with np.errstate(over="ignore"):
        if np.sum(routed.w[is_lost] * load[is_lost]) > tolerance:
            raise InputError(
                f"amounts below {forests.NEGLIGIBLE:.0e} of the largest flow are lost in rounding, "
                "but here they cross weights so heavy that they matter; solve for the small "
                "demands separately"
            )
