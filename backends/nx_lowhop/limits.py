"""The calls that lowhop cannot run, and those that NetworkX runs faster."""

import inspect
import re
from functools import cache
from typing import Any
from weakref import WeakSet

import networkx as nx

from lowhop_dask import Graph
from lowhop_dask.adapters import NegativeWeight
from nx_lowhop.conversion import Converted
from nx_lowhop.mincost import read_network
from nx_lowhop.private import cache_of, is_view
from nx_lowhop.query import Options

_FEWEST_NODES = 1000
_CALLS_AFTER_A_CHANGE = 10
_ALLOWS_NEGATIVE = re.compile("bellman.ford|floyd.warshall|johnson")

_converted_before: WeakSet[Any] = WeakSet()


def reason_to_decline(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Why a call that is valid in NetworkX is beyond lowhop."""
    call = _arguments(name, args, kwargs)
    graph = call["G"]
    if isinstance(graph, Graph):
        return None
    try:
        if "demand" in call:
            read_network(Converted.peek(graph), call["capacity"], call["weight"])
        elif _ALLOWS_NEGATIVE.search(f"{name} {call.get('method')}"):
            Converted.peek(graph).current().weighted(call["weight"])
    except (NegativeWeight, NotImplementedError) as error:
        return str(error)
    except Exception:
        return None  # if the call turns out to be lowhop's, it reports this itself
    return None


def reason_to_leave(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Why NetworkX is likely to be done sooner."""
    if kwargs.keys() & Options.__annotations__.keys():
        return None  # NetworkX would reject the keyword
    call = _arguments(name, args, kwargs)
    graph = call["G"]
    if "demand" in call and not graph.is_directed():
        return None  # NetworkX has no solver for it
    if len(graph) < _FEWEST_NODES:
        return f"the graph has fewer than {_FEWEST_NODES} nodes"
    if call.get("sp") is not None or call.get("e") is not None:
        return "the distances are given"
    if call.get("target") is None and call.get("cutoff") is None:
        return None
    kept = cache_of(graph) if nx.config.cache_converted_graphs and not is_view(graph) else None
    if kept is None or callable(call.get("weight")):
        return "every call would read the whole graph to search a part of it"
    if graph in _converted_before and Converted.cached(graph) is None:
        kept["lowhop"] = calls = kept.get("lowhop", 0) + 1  # a change resets the count
        if calls < _CALLS_AFTER_A_CHANGE:
            return "the graph has just changed, and may again before a conversion pays"
    _converted_before.add(graph)
    return None


def _arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    defaults = _defaults(name)
    return {**defaults, **dict(zip(defaults, args, strict=False)), **kwargs}


@cache
def _defaults(name: str) -> dict[str, Any]:
    parameters = inspect.signature(getattr(nx, name)).parameters
    return {key: parameter.default for key, parameter in parameters.items()}
