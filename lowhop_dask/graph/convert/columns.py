"""Choose a table's columns of ends, weights and directions. In doubt, raise rather than guess."""

import re
from collections.abc import Callable, Collection, Hashable, Sequence
from typing import Any, NamedTuple

from lowhop_dask.errors import InputError
from lowhop_dask.graph.convert.directions import OVERRIDE, UNKNOWN, Direction

_SUFFIX = "(node|vertex)?(id)?"
_SOURCE = re.compile(f"(source|src|from|origin|start|tail|u){_SUFFIX}|(node|vertex|id|v)[1a]")
_TARGET = re.compile(f"(target|dst|dest|destination|to|end|head|v){_SUFFIX}|(node|vertex|id|v)[2b]")
_WEIGHT = re.compile(
    "w|(edge)?(weight|length)s?|len|dist|distance|cost|price|value|count|duration|(travel)?time"
    "|km|m|mi|miles|meters|metres|seconds|minutes"
)
_ROW_NUMBER = re.compile("|(edge|row|osm)?id|index|no|unnamed.*")
_NO_WEIGHT = re.compile("key|year|date|timestamp|dirflag|direction|reversed")
_CONVENTIONS = {
    "directed": re.compile("(is)?directed"),
    "oneway": re.compile("(is)?oneway"),
    "twoway": re.compile("(is)?(twoway|bidirectional|undirected)"),
}
_TYPE = re.compile("(edge|link)?(type|kind|direction)")
_RELATION = re.compile("predicate|rel|relation(ship)?(type|id)?|interaction(type)?")
_AMOUNT = re.compile("amounts?|trips?|demand|flows?|volume|quantity|count|total")

AMOUNT = object()  # in place of a weight's name: the column that looks like a trip's amount


class Columns(NamedTuple):
    """Positions in a table."""

    source: int
    target: int
    weight: int | None


def names_ends(names: Sequence[Hashable]) -> bool:
    """Whether these are the usual names for both ends of an edge."""
    return all(_end_candidates(names))


def find_directions(
    names: Sequence[Hashable] | None, width: int, sample: Callable[[int], list[str]]
) -> list[Direction]:
    """The columns that give directions. A `Type` may hold anything, so a sample of it decides."""
    types = [Direction(i, "type") for i in (_matching(_TYPE, names) if names else range(2, width))]
    return _named_directions(names or ()) + [
        column for column in types if (column.parse(sample(column.position)) != UNKNOWN).any()
    ]


def choose_direction(
    found: list[Direction], names: Sequence[Hashable] | None, ends: Columns, directed: bool | None
) -> Direction | None:
    """The column to follow, unless the user's `directed` overrides it.

    The weight's own reverse is always followed, since it holds half of the weights.
    """
    costs = [pair for pair in _cost_pairs(names or ()) if pair.reverse not in ends]
    if own := [pair for pair in costs if pair.position == ends.weight]:
        return own[0]
    found = [column for column in found if column.position not in ends[:2]] or costs[:1]
    if directed is not None:
        return None
    if len(found) > 1:
        both = " and ".join(repr(names[i] if names else i) for i, *_ in found)
        raise InputError(f"the columns {both} each give a direction; keep one, or set {OVERRIDE}")
    return found[0] if found else None


def choose_columns(
    names: Sequence[Hashable] | None,
    is_numeric: Sequence[bool],
    columns: Any,
    weight: Any,
    ignored: Collection[int] = (),
) -> Columns:
    """From the user's `columns` and `weight`, and else from the names and the kinds of values.

    The `ignored` columns are known not to be weights.
    """
    width = len(is_numeric)
    if width < 2:
        raise InputError("an edge list needs two columns or more")
    if columns is None:
        ends = _guess_ends(names, is_numeric)
    elif isinstance(columns, list | tuple) and len(columns) in (2, 3):
        ends = [find_column(column, names, width) for column in columns[:2]]
        weight = columns[2] if len(columns) == 3 and weight is ... else weight
    else:
        raise InputError(
            f"columns must be (source, target) or (source, target, weight), not {columns!r}"
        )
    if weight is ...:
        rest = [i for i in range(width) if i not in ends and i not in ignored]
        if names and (costs := [pair.position for pair in _cost_pairs(names)]):
            rest = [i for i in rest if i in costs or _plain(names[i]) == "weight"]
        position = choose_weight(names, rest, is_numeric)
    elif weight is AMOUNT:
        position = _choose_amount(names, [i for i in range(width) if i not in ends], is_numeric)
    else:
        position = None if weight is None else find_column(weight, names, width)
    if len({*ends, position}) < 3:
        raise InputError(
            "the source, the target and the weight must be different columns; set columns="
        )
    return Columns(ends[0], ends[1], position)


def choose_weight(
    names: Sequence[Hashable] | None, rest: list[int], is_numeric: Sequence[bool]
) -> int | None:
    """The one column among `rest` that can be the weight, or None if none can."""
    directions = {column.position for column in _named_directions(names or ())}
    rest = [i for i in rest if i not in directions]
    numeric = [i for i in rest if is_numeric[i]]
    if names is None:
        found, is_clear = numeric or rest, bool(numeric)
    else:
        numeric = [i for i in numeric if not _ROW_NUMBER.fullmatch(_plain(names[i]))]
        exact = [i for i in rest if _plain(names[i]) == "weight"]
        found = exact or [i for i in _with_word(_WEIGHT, names) if i in rest] or numeric
        is_clear = not set(found) & set(_matching(_NO_WEIGHT, names))
    if len(found) > 1 or (found and not is_clear):
        options = " or ".join(f"weight={i if names is None else names[i]!r}" for i in found)
        raise InputError(f"which column is the weight? Set {options}, or weight=None for none")
    return found[0] if found else None


def find_column(column: Hashable, names: Sequence[Hashable] | None, width: int) -> int:
    """The position of a column that is given by name, in any letter case, or by position from 0."""
    if names is not None and column in names:
        return list(names).index(column)
    if isinstance(column, int) and 0 <= column < width:
        return column
    folded = [str(name).casefold() for name in names or ()]
    if isinstance(column, str) and folded.count(column.casefold()) == 1:
        return folded.index(column.casefold())
    raise InputError(f"there is no column {column!r}; {_describe(names, width)}")


def _choose_amount(
    names: Sequence[Hashable] | None, rest: list[int], is_numeric: Sequence[bool]
) -> int:
    rest = [i for i in rest if names is None or not _ROW_NUMBER.fullmatch(_plain(names[i]))]
    called = [i for i in _matching(_AMOUNT, names or ()) if i in rest]
    found = called or [i for i in rest if is_numeric[i]] or rest
    if len(found) != 1:
        problem = "which column is the amount? Set amount=" if found else "there is no amount"
        raise InputError(f"{problem}; {_describe(names, len(is_numeric))}")
    return found[0]


def _named_directions(names: Sequence[Hashable]) -> list[Direction]:
    return [
        Direction(position, convention)
        for convention, pattern in _CONVENTIONS.items()
        for position in _matching(pattern, names)
    ]


def _cost_pairs(names: Sequence[Hashable]) -> list[Direction]:
    """Columns such as `cost` that have one such as `reverse_cost` for the way back."""
    pairs = []
    for position in _with_word(_WEIGHT, names):
        cost = re.sub("^forward|forward$", "", _plain(names[position]))
        back = "(reverse|backward|rev|r)" if cost.startswith("cost") else "(reverse|backward)"
        reverses = _matching(re.compile(f"{back}{cost}|{cost}{back}"), names)
        pairs += [Direction(position, "costs", reverse) for reverse in reverses]
    return pairs


def _guess_ends(names: Sequence[Hashable] | None, is_numeric: Sequence[bool]) -> list[int]:
    if names is None:
        is_clear = sum(is_numeric[2:]) <= 1 and is_numeric[0] == is_numeric[1]
        is_clear = is_clear or len(is_numeric) == 2 or (len(is_numeric) == 3 and is_numeric[2])
    else:
        sources, targets = _end_candidates(names)
        for before in _matching(_RELATION, names[1:-1]):
            # In a knowledge graph's triples, unlike in graph theory, the head comes first.
            if not (sources and targets) or _plain(names[before]) == "head":
                return [before, before + 2]
        if len(sources) == len(targets) == 1:
            return sources + targets
        others = _matching(_ROW_NUMBER, names[:2]) + _with_word(_WEIGHT, names[:2])
        is_clear = len(names) <= 3 and not others and not _named_directions(names[:2])
    if not is_clear:
        raise InputError(
            "which columns hold the edges? Set columns=(source, target) or "
            f"columns=(source, target, weight); {_describe(names, len(is_numeric))}"
        )
    return [0, 1]


def _end_candidates(names: Sequence[Hashable]) -> tuple[list[int], list[int]]:
    """By whole name, else by first word (`From station`), else as a pair (`gene1`, `gene2`)."""
    for spellings in (names, [_words(name)[0] for name in names]):
        sources, targets = _matching(_SOURCE, spellings), _matching(_TARGET, spellings)
        if sources and targets:
            return sources, targets
    plain = [_plain(name) for name in names]
    if "subject" in plain and "object" in plain:
        return [plain.index("subject")], [plain.index("object")]
    firsts = [
        i
        for i, name in enumerate(plain)
        if re.fullmatch(r"\D{2,}1", name) and name[:-1] + "2" in plain
    ]
    return firsts, [plain.index(plain[i][:-1] + "2") for i in firsts]


def _with_word(pattern: re.Pattern[str], names: Sequence[Hashable]) -> list[int]:
    return [i for i, name in enumerate(names) if _matching(pattern, [name, *_words(name)])]


def _words(name: Hashable) -> list[str]:
    return re.split(r"[\W_]+|(?<=[a-z])(?=[A-Z])", str(name))


def _describe(names: Sequence[Hashable] | None, width: int) -> str:
    if names is None:
        return f"there is no header, and the columns are numbered 0 to {width - 1}"
    return f"the columns are {', '.join(map(repr, names))}"


def _matching(pattern: re.Pattern[str], names: Sequence[Hashable]) -> list[int]:
    return [i for i, name in enumerate(names) if pattern.fullmatch(_plain(name))]


def _plain(name: Hashable) -> str:
    return re.sub(r"[\W_]", "", str(name).casefold())
