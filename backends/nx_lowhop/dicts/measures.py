"""Measures on NetworkX's dicts: one search for each source, reduced as it ends.

After each search the mean work so far foretells the rest, so a large call converts at once.
"""

import math
from collections.abc import Callable, Sequence

from nx_lowhop.dicts import trees as dict_trees
from nx_lowhop.dicts.graph import DictGraph
from nx_lowhop.types import Lengths, Node, PausingSearch, Totals

ROUNDING = 1e-9  # relative; a generous bound on the error of a sum of floats


def totals(
    graph: DictGraph, sources: Sequence[Node], backward: bool, with_inverse: bool
) -> PausingSearch[Totals]:
    """The totals of each source's distances."""
    found = Totals([], [], [], [])

    def add(_: Node, lengths: Lengths) -> None:
        distances = lengths.values()
        found.reached.append(len(distances))
        found.length.append(sum(distances))
        found.inverse.append(sum([1 / d for d in distances if d]) if with_inverse else 0)
        found.farthest.append(max(distances))

    yield from each_source(graph, sources, backward, add)
    return found


def inverse_sums(
    graph: DictGraph, sources: Sequence[Node], targets: Sequence[Node]
) -> PausingSearch[list[float]]:
    """For each target, the sum of `1 / d` over the sources at a distance `d > 0`."""
    sums: Lengths = dict.fromkeys(targets, 0)
    starts = set(sources)

    def add_source(_: Node, lengths: Lengths) -> None:
        for node in lengths.keys() & sums.keys():
            sums[node] += 1 / lengths[node] if lengths[node] else 0

    def add_target(target: Node, lengths: Lengths) -> None:
        sums[target] = sum([1 / d for node, d in lengths.items() if d and node in starts])

    if len(targets) < len(sources):
        yield from each_source(graph, targets, True, add_target)
    else:
        yield from each_source(graph, sources, False, add_source)
    return list(sums.values())


def extreme(
    graph: DictGraph, greatest: bool, with_ties: bool
) -> PausingSearch[tuple[float, list[Node]]]:
    """The diameter or the radius, and the nodes that attain it."""
    nodes = list(graph.G)
    farthest = (yield from totals(graph, nodes, False, False)).farthest
    value = max(farthest) if greatest else min(farthest)
    return value, [node for node, own in zip(nodes, farthest, strict=True) if own == value]


def extreme_by_bounds(
    graph: DictGraph, greatest: bool, with_ties: bool
) -> PausingSearch[tuple[float, list[Node]]]:
    """The same from few searches, on a connected undirected graph (Takes and Kosters, 2011)."""
    lower: Lengths = dict.fromkeys(graph.G, 0)
    upper: Lengths = dict.fromkeys(graph.G, math.inf)
    sure, hoped, sign = (lower, upper, 1) if greatest else (upper, lower, -1)
    undecided, searches, best = list(lower), 0, -math.inf
    while undecided:
        # A central node tightens the upper bounds, and a remote one the lower.
        source = (
            max(undecided, key=upper.__getitem__)
            if searches % 2
            else min(undecided, key=lower.__getitem__)
        )
        lengths = yield from dict_trees.lengths(graph, [source])
        own = max(lengths.values())
        slack = 0 if type(sum(lengths.values())) is int else own * ROUNDING
        for node in undecided:
            lower[node] = max(lower[node], lengths[node] - slack, own - lengths[node] - slack)
            upper[node] = min(upper[node], own + lengths[node] + slack)
        lower[source] = upper[source] = own
        best, searches = max(best, *(sign * sure[node] for node in undecided)), searches + 1
        undecided = [
            node
            for node in undecided
            if lower[node] < upper[node]
            and (sign * hoped[node] > best or ((with_ties or slack) and sign * hoped[node] == best))
        ]
    return sign * best, [node for node, bound in sure.items() if sign * bound == best]


def is_connected(graph: DictGraph) -> PausingSearch[bool]:
    """Whether every node reaches every other, in a graph with nodes."""
    first, is_two_way = (
        [next(iter(graph.G))],
        graph.is_symmetric(),
    )
    for backward in (False,) if is_two_way else (False, True):
        if len((yield from dict_trees.lengths(graph, first, math.inf, backward))) < len(graph.G):
            return False
    return True


def each_source(
    graph: DictGraph, sources: Sequence[Node], backward: bool, use: Callable[[Node, Lengths], None]
) -> PausingSearch[None]:
    """Hand `use` each source with its distances."""
    start = graph.scans
    for done, source in enumerate(sources, 1):
        use(source, (yield from dict_trees.lengths(graph, [source], math.inf, backward)))
        graph.foreseen = (graph.scans - start) / done * (len(sources) - done)
        if (
            done < len(sources)
            and done.bit_count() == 1
            and graph.scans + graph.foreseen > graph.limit
        ):
            yield
