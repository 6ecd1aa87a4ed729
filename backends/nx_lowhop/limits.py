"""The calls that lowhop cannot run, and those that NetworkX runs faster."""

import inspect
import re
from functools import cache
from typing import Any

import networkx as nx

from lowhop_dask import Graph, InputError
from lowhop_dask.graph.validate import NegativeWeight
from nx_lowhop.conversion import Converted, is_view
from nx_lowhop.mincost import read_network
from nx_lowhop.query import Options

_FEWEST_NODES = 1000
_ALLOWS_NEGATIVE = re.compile("bellman.ford|floyd.warshall|johnson")


def reason_to_decline(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> str | None:
    """Why a call that is valid in NetworkX is beyond lowhop."""
    call = _arguments(name, args, kwargs)
    graph = call["G"]
    if isinstance(graph, Graph):
        return (
            "a lowhop Graph has no demands; use lowhop_dask.transship" if "demand" in call else None
        )
    try:
        if "demand" in call:
            read_network(Converted.peek(graph), call["capacity"], call["weight"])
        elif _ALLOWS_NEGATIVE.search(f"{name} {call.get('method')}"):
            Converted.peek(graph).current().weighted(call["weight"])
    except (NegativeWeight, NotImplementedError) as error:
        return str(error)
    except InputError:
        pass  # the call itself reports it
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
    is_local = call.get("target") is not None or call.get("cutoff") is not None
    is_kept = nx.config.cache_converted_graphs and not is_view(graph)
    if is_local and (callable(call.get("weight")) or not is_kept):
        return "every call would read the whole graph to search a part of it"
    return None


def _arguments(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> dict[str, Any]:
    defaults = _defaults(name)
    return {**defaults, **dict(zip(defaults, args, strict=False)), **kwargs}


@cache
def _defaults(name: str) -> dict[str, Any]:
    parameters = inspect.signature(getattr(nx, name)).parameters
    return {key: parameter.default for key, parameter in parameters.items()}
