"""Approximate transshipment by Sherman's framework, with the paper's shifted-grid preconditioner P.

Multiplicative weights (`MWU`) find a flow of a given cost whose residual is small under P, or prove
that there is none. Bisection finds the least such cost. The solver is then run again on the
residual, and `MSTRouting` routes what is left on a spanning forest.

The paper fixes the step at ε/8κ and takes 64 κ² ln(2m) / ε² of them. Here the step shrinks as
1/sqrt(t), iterates are averaged, and the runs double in length until the certificate is met. The
dual signs are those of the residual plus a decaying sum of earlier ones (momentum), which halves
the residual that is left.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from lowhop_dask.embeddings.l1 import coordinates
from lowhop_dask.emulator.low_hop import new_emulator
from lowhop_dask.flow import forests
from lowhop_dask.flow.certificate import Certificate, dot
from lowhop_dask.flow.network import Network
from lowhop_dask.flow.sherman import grids
from lowhop_dask.graph.chunked import ChunkedGraph
from lowhop_dask.graph.edges import Edges
from lowhop_dask.graph.types import Amounts, Counts, Reals
from lowhop_dask.runtime.schedulers import in_process

MAX_STEPS = 200_000  # only ends a run that does not converge; by judgement
_RATE = 40.0  # the learning rate at the first step; by judgement
# Past residuals: their decay in a step, and their weight; by judgement.
_MEMORY_DECAY, _MEMORY_SHARE = 0.98, 0.1
_PROBE_STEPS, _FIRST_STEPS = 30, 300  # to test a budget, and for the first attempt; by judgement
_SCALE_PRECISION = 1.6  # the factor within which the budget is bracketed; by judgement
_COMPOSITIONS = 3  # times that a residual is routed again; by judgement
# A budget just above what is proven: a tight one sharpens the potentials. A residual's is looser.
_BUDGET, _RESIDUAL_BUDGET = 1.03, 1.4  # times the lower bound; by judgement
# A factor for each coordinate, by judgement: only sparse sets see long distances.
_SCALE_WEIGHT = 1.25
_GRID_LEVELS = 36  # bits of a coordinate, of the 53 in which sums of shifts stay exact


class Gains(NamedTuple):
    """Where `MWU` stopped: the exponents of its weights, and the steps behind them."""

    gain: Reals
    age: int


class Outcome(NamedTuple):
    """The averaged iterates of `MWU`."""

    flow: Amounts
    potential: Reals  # P^T y for the averaged signs y
    weights: Gains


class System:
    """The preconditioned problem `P A W^-1 x = P b`."""

    def __init__(self, edges: Edges, num_vertices: int, max_steps: int) -> None:
        self.edges, self.num_vertices = edges, num_vertices
        self.steps, self.max_steps = 0, max_steps
        self.matrix = grids.implicit_p(*_embed(edges, num_vertices))
        self.norm = float((grids.pair_norms(self.matrix, edges.u, edges.v) / edges.w).max())

    def residual(self, demand: Amounts, flow: Amounts) -> Amounts:
        """The demand that a flow leaves unmet."""
        return demand - forests.inflow(self.edges.u, self.edges.v, flow, self.num_vertices)

    def mwu(
        self, demand: Amounts, budget: float, steps: int, weights: Gains | None = None
    ) -> Outcome:
        """Multiplicative weights on each edge's two directions, which share out the budget."""
        u, v, w = self.edges
        gain, age = weights or Gains(np.zeros(len(w)), 0)
        flow_sum, potential_sum = np.zeros(len(w)), np.zeros(self.num_vertices)
        memory = np.zeros(self.num_vertices)
        steps = max(1, min(steps, self.max_steps - self.steps))
        for step in range(1, steps + 1):
            exponent = gain * (_RATE / math.sqrt(age + step))
            top = np.abs(exponent).max()
            forwards, backwards = np.exp(exponent - top), np.exp(-exponent - top)
            flow = (forwards - backwards) / w * (budget / (forwards + backwards).sum())
            residual = self.residual(demand, flow)
            memory = _MEMORY_DECAY * memory + residual
            signs = grids.matrix_vec(self.matrix, residual + _MEMORY_SHARE * memory)
            potential = grids.vector_mat(signs, self.matrix) / self.norm
            gain = gain + (potential[v] - potential[u]) / w
            flow_sum += step * flow
            potential_sum += step * potential
        self.steps += steps
        total = steps * (steps + 1) / 2
        flow, potential = flow_sum / total, potential_sum / total
        return Outcome(flow, potential, Gains(gain, age + steps))

    def search_scale(self, demand: Amounts, proof: Certificate) -> Gains | None:
        """Bisect the cost with short runs. Each proves its budget too small, or is taken to fit."""
        low, high, weights = grids.norm(self.matrix, demand) / self.norm, proof.cost, None
        while high > _SCALE_PRECISION * low > 0 and not self.is_spent:
            budget = math.sqrt(low) * math.sqrt(high)
            outcome = self.mwu(demand, budget, _PROBE_STEPS, weights)
            self.offer(outcome, proof)
            low, weights = max(low, proof.lower_bound), outcome.weights
            high = high if low > budget else budget
        return weights

    def offer(self, outcome: Outcome, proof: Certificate) -> None:
        """Offer a run's potentials at two scales."""
        (u, v, w), (flow, potential, _) = self.edges, outcome
        slope = (potential[v] - potential[u]) / w
        # The paper's: feasible as they are. A bound above the budget is its certificate of failure.
        if slope.any():
            proof.offer_potential(potential / np.abs(slope).max())
        # Tight along the flow, as optimal potentials are. This bound is mostly the better one.
        if (rise := dot(flow * w, slope)) > 0:
            proof.offer_potential(potential * (dot(w, np.abs(flow)) / rise))

    @property
    def is_spent(self) -> bool:
        """Whether the steps have run out."""
        return self.steps >= self.max_steps


def solve(
    network: Network,
    proof: Certificate,
    epsilon: float,
    max_steps: int,
    report: Callable[[int], None],
) -> int:
    """Run until the certificate proves epsilon, or for `max_steps`. Returns the steps taken."""
    [(u, v, w, _)], demand = network.regions.chunks, network.demand
    system = System(Edges(u, v, w), len(demand), max_steps)
    weights, steps = system.search_scale(demand, proof), _FIRST_STEPS
    while not (system.is_spent or proof.proves(epsilon)):
        outcome = system.mwu(demand, _BUDGET * proof.lower_bound or proof.cost, steps, weights)
        system.offer(outcome, proof)
        _compose(system, network, proof, outcome.flow, epsilon, steps // 4)
        report(system.steps)
        weights, steps = outcome.weights, 2 * steps
    return system.steps


def _compose(
    system: System, network: Network, proof: Certificate, flow: Amounts, epsilon: float, steps: int
) -> None:
    """Solve again for the residual, until a forest can take the rest at little cost."""
    proof.offer_flow([flow])
    for _ in range(_COMPOSITIONS):
        if system.is_spent or proof.proves(epsilon):
            return
        residual = system.residual(network.demand, flow)
        bounds = Certificate(network._replace(demand=residual))
        weights = system.search_scale(residual, bounds)
        flow = (
            flow + system.mwu(residual, _RESIDUAL_BUDGET * bounds.lower_bound, steps, weights).flow
        )
        proof.offer_flow([flow])


def _embed(edges: Edges, num_vertices: int) -> tuple[Counts, Counts]:
    """Integer points with a coordinate for each scale, and each vertex's rows of its own.

    So few coordinates leave some vertices together. No unit of demand leaves a vertex for less
    than its lightest edge, so rows in proportion to that separate them and overstate no cost.
    """
    with in_process():
        emulator = new_emulator(ChunkedGraph.of_edges(edges, num_vertices), penalty=1)
    points = np.hstack(coordinates(emulator, seed=0, exact=False, repeats=1))
    points *= _SCALE_WEIGHT ** np.arange(points.shape[1])
    lightest = np.full(num_vertices, np.inf)
    np.minimum.at(lightest, np.r_[edges.u, edges.v], np.r_[edges.w, edges.w])
    lightest *= _SCALE_WEIGHT ** points.shape[1]
    unit = max(lightest.min() / 4, max(points.max(), lightest.max()) / 2**_GRID_LEVELS)
    return np.rint(points / unit).astype(np.int64), np.ceil(lightest / unit).astype(np.int64)
