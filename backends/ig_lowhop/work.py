"""What a call costs on either side, in typical microseconds that are derived from counts."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import igraph

MOST_ROUTES = 3  # targets; lowhop reads more off one exact tree. Chosen by judgement.

# Microseconds, from timings on road graphs. An element is a vertex or an edge.
_WEIGHTED, _UNWEIGHTED = 0.005, 0.0008  # igraph's search, for each element and doubling of them
_PREPARE = 0.025  # igraph's reading of a weight, or its listing of an element
_COMPARE_EDGE, _COMPARE_WEIGHT = 0.004, 0.01  # lowhop's check for changes
_FIXED, _PER_ELEMENT = 1000.0, 0.45  # the price of a conversion, set about a quarter high
_OUR_SHARE = 0.3  # of igraph's time for the same search, from the same timings

# By judgement, so that sampling stays a small share of the searches.
_MOST_SAMPLES = 32  # sources
_REMEASURE = 8  # times as many searches as there had been


class Kind(NamedTuple):
    """How the two sides go about a family of methods."""

    call: float  # microseconds that lowhop takes, however little it searches
    lists_arcs: bool = True  # igraph does so before it counts hops
    stops_early: bool = True  # lowhop searches no farther than igraph
    per_target: float = 0.0  # microseconds that lowhop takes longer for each


ROUTES = Kind(200.0, lists_arcs=False, per_target=5.0)
TREE = ROUTES._replace(stops_early=False)
MATRIX = Kind(4000.0, stops_early=False)
MEASURE = Kind(2000.0)


@dataclass(slots=True)
class Searches:
    """The searches of one call. Each ends at the cutoff, or once it has found all the targets."""

    kind: Kind
    sources: Sequence[int]
    targets: Sequence[int] | None = None
    cutoff: float = math.inf
    hops_of: Callable[["Searches", Any, float], float] | None = None  # how far they went


def hops_of_paths(work: Searches, paths: list[list[int]], step: float) -> float:
    """How far the search went: everywhere, if it missed a target other than its source."""
    pairs = zip(paths, work.targets or (), strict=True)
    if all(paths) or all(path or target in work.sources for path, target in pairs):
        return max(map(len, paths), default=0)
    return math.inf


def hops_of_rows(work: Searches, rows: list[list[float]], step: float) -> float:
    """How far the searches went, if an edge weighs `step`."""
    return max((max(row, default=0) for row in rows), default=0) / step


class Costs:
    """The estimates for one kind of call on a graph of one size."""

    def __init__(self, kind: Kind, n: int, m: int, is_weighted: bool) -> None:
        size = n + m
        self._kind = kind
        self._search = (_WEIGHTED if is_weighted else _UNWEIGHTED) * math.log2(size + 1) * size
        theirs = _PREPARE * (m if is_weighted else size * kind.lists_arcs)
        self._head_start = theirs - kind.call - (_COMPARE_EDGE + _COMPARE_WEIGHT * is_weighted) * m
        self.conversion = _FIXED + _PER_ELEMENT * size

    def saving(self, work: Searches, share: float) -> float:
        """What a conversion at hand saves, or loses, if each search covers this share."""
        kind, searches = self._kind, len(work.sources)
        ours = _OUR_SHARE * searches * (share if kind.stops_early else 1)
        theirs = (searches + 1) * share if searches else 0  # igraph's first takes twice as long
        listing = kind.per_target * len(work.targets or ())
        return self._head_start + (theirs - ours) * self._search - listing


class Reach:
    """The share of a graph that lies within some hops, sampled too rarely to add much time."""

    def __init__(self, graph: igraph.Graph) -> None:
        self._graph = graph
        self._known: dict[tuple[str, int, int], tuple[int, int, float]] = {}

    def within(self, hops: float, sources: Sequence[int], mode: str) -> float:
        """Similar numbers of hops share one sample."""
        n = self._graph.vcount()
        if not sources:
            return 0.0
        order = math.ceil(min(hops, n))
        key = mode, n.bit_length(), (order * order).bit_length()
        searches, due, share = self._known.get(key, (0, 2, min(order * order / n, 1.0)))
        searches += len(sources)
        if searches >= due:
            due, share = _REMEASURE * searches, self._sample(order, sources, mode)
        self._known[key] = searches, due, share
        return share

    def hops_to(self, source: int, targets: Sequence[int], mode: str) -> float:
        """Enough hops to find all the targets, or infinity once that takes much of the graph."""
        most, hops, size = self._graph.vcount() // 8, 2, 0
        while size < (size := self._graph.neighborhood_size(source, hops, mode)) <= most:
            if size >= len(targets) and {*self._graph.neighborhood(source, hops, mode)}.issuperset(
                targets
            ):
                return hops
            hops *= 2
        return math.inf

    def _sample(self, order: int, sources: Sequence[int], mode: str) -> float:
        n, sizes = self._graph.vcount(), []
        for source in sources[:: max(len(sources) // _MOST_SAMPLES, 4)]:
            sizes.append(self._graph.neighborhood_size(source, order, mode))
            if sum(sizes) > n / 2:
                break
        return sum(sizes) / len(sizes) / n
