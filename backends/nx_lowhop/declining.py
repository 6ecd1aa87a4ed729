"""The calls that lowhop cannot run, and the one that it cannot run as NetworkX does."""

import inspect
import math
import re
from functools import cache
from typing import Any

import networkx as nx

from lowhop_dask.arguments import NegativeWeight
from nx_lowhop.dicts import trees as dict_trees
from nx_lowhop.dispatch.freshness import Scope
from nx_lowhop.dispatch.ledger import Ledger
from nx_lowhop.dispatch.query import Query
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.types import Options

_ALLOWS_NEGATIVE = re.compile("bellman.ford|floyd.warshall|johnson")


def reason_to_decline(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Why a call that is valid in NetworkX is beyond lowhop."""
    is_doubtful, method_at = _doubts(name)
    method = args[method_at] if method_at < len(args) else kwargs.get("method")
    if not is_doubtful and not (isinstance(method, str) and _ALLOWS_NEGATIVE.search(method)):
        return None
    call = _arguments(name, args, kwargs)
    try:
        if is_lowhop(call["G"]):
            return None
        _meet_every_weight(Query(call["G"], call["weight"]), call.get("source"))
    except NegativeWeight as error:
        return str(error)
    except Exception:
        return None  # if the call turns out to be lowhop's, it reports this itself
    return None


def reason_to_leave(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Why NetworkX is likely to be done sooner."""
    if not name.startswith("astar") or kwargs.keys() & Options.__annotations__.keys():
        return None  # NetworkX would reject a keyword of ours
    call = _arguments(name, args, kwargs)
    G, weight = call["G"], call["weight"]
    if call["heuristic"] is None or Ledger.of(G, weight).freshness.current_snapshot(G, weight):
        return None
    return "a heuristic may spare NetworkX most of the search, and lowhop never trusts one"


def _meet_every_weight(query: Query, source: Any) -> None:
    """A negative weight matters wherever the source reaches it, even beyond the target."""
    if source is None:
        query.check_every_weight()
    else:
        query.race.run(
            "weights",
            Scope.GRAPH,
            lambda dicts: dict_trees.lengths(dicts, [source], math.inf),
            lambda arrays: {},
        )


def _arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    defaults = _defaults(name)
    return {**defaults, **dict(zip(defaults, args, strict=False)), **kwargs}


@cache
def _doubts(name: str) -> tuple[bool, int]:
    """Whether any call of a function may be beyond lowhop, and where its `method` stands."""
    names = list(_defaults(name))
    is_doubtful = bool(_ALLOWS_NEGATIVE.search(name))
    return is_doubtful, names.index("method") if "method" in names else len(names)


@cache
def _defaults(name: str) -> dict[str, Any]:
    parameters = inspect.signature(getattr(nx, name)).parameters
    return {key: parameter.default for key, parameter in parameters.items()}
