"""What lets a wrapper stand in for its graph: igraph's attributes, items and operators."""

import copy
import operator
from collections.abc import Callable
from typing import Any, Self

import igraph

import lowhop_dask as lh
from ig_lowhop.solvers import Solvers
from lowhop_dask.arguments import check_epsilon

_Operator = Callable[[Any, Any], Any]


def _operator_methods(plain: _Operator, in_place: _Operator) -> tuple[_Operator, ...]:
    """The methods for `wrapper + x`, `x + wrapper` and `wrapper += x`, or the like."""

    def on_the_left(self: "StandIn", other: Any) -> Any:
        return plain(self.graph, _unwrapped(other))

    def on_the_right(self: "StandIn", other: Any) -> Any:
        return plain(other, self.graph)

    def assigning(self: "StandIn", other: Any) -> Any:
        # For some operands igraph makes a new graph, and leaves the old one to its other names.
        result = in_place(self.graph, _unwrapped(other))
        return self if result is self.graph else type(self)(result, self.epsilon)

    return on_the_left, on_the_right, assigning


def _unwrapped(operand: Any) -> Any:
    if isinstance(operand, list) and operand and isinstance(operand[0], StandIn | igraph.Graph):
        return [*map(_unwrapped, operand)]
    return operand.graph if isinstance(operand, StandIn) else operand


class StandIn:
    """A graph, an ε and the graph's solvers. Whatever else is asked of it goes to the graph."""

    _solvers: Solvers

    def __init__(self, graph: igraph.Graph, epsilon: float) -> None:
        self.graph, self.epsilon = graph, epsilon

    def __setattr__(self, name: str, value: Any) -> None:
        if name == "epsilon":
            value = check_epsilon(value)
        elif name == "graph":
            if not isinstance(value, igraph.Graph):
                raise lh.InputError(f"expected an igraph graph, not {type(value).__name__}")
            if value is not vars(self).get(name):  # `wrapper.graph += 1` assigns the same one
                self._solvers = Solvers(value)
        super().__setattr__(name, value)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name == "graph":  # as while it is unpickled
            raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
        return getattr(self.graph, name)

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *(n for n in dir(self.graph) if not n.startswith("_"))})

    def __getstate__(self) -> dict[str, Any]:
        return {"graph": self.graph, "epsilon": self.epsilon}

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.graph, self.epsilon = state["graph"], state["epsilon"]  # older pickles hold more

    def __copy__(self) -> Self:
        return type(self)(copy.copy(self.graph), self.epsilon)

    def __getitem__(self, key: Any) -> Any:
        return self.graph[key]

    def __setitem__(self, key: Any, value: Any) -> None:
        self.graph[key] = value

    def __delitem__(self, key: Any) -> None:
        del self.graph[key]

    __iter__ = None  # as in igraph; Python would otherwise iterate by `__getitem__`

    __add__, __radd__, __iadd__ = _operator_methods(operator.add, operator.iadd)
    __sub__, __rsub__, __isub__ = _operator_methods(operator.sub, operator.isub)
    __mul__, __rmul__, __imul__ = _operator_methods(operator.mul, operator.imul)
    __and__, __rand__, __iand__ = _operator_methods(operator.and_, operator.iand)
    __or__, __ror__, __ior__ = _operator_methods(operator.or_, operator.ior)

    def __invert__(self) -> igraph.Graph:
        return ~self.graph

    def __bool__(self) -> bool:
        return bool(self.graph)

    def __plot__(self, *args: Any, **options: Any) -> Any:
        return self.graph.__plot__(*args, **options)

    def __str__(self) -> str:
        return str(self.graph)

    def __repr__(self) -> str:
        return f"<lowhop wrap of {self.graph.summary().splitlines()[0]}, epsilon {self.epsilon}>"
