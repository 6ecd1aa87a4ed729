"""The object that NetworkX's dispatcher talks to."""

import os
from importlib import import_module
from typing import Any

from lowhop_dask import Graph
from lowhop_dask.adapters import as_networkx
from nx_lowhop import limits
from nx_lowhop.conversion import Converted
from nx_lowhop.info import functions


class Backend:
    """The `networkx.backends` entry point. It also has an attribute for each function."""

    @staticmethod
    def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Converted:
        """Reads nothing yet: NetworkX reuses a conversion for other weights, and caches errors."""
        return Converted(graph)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        """Graphs become NetworkX's. All other results already are."""
        if isinstance(result, Converted):
            return result.original
        return as_networkx(result) if isinstance(result, Graph) else result

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Declines by raising, since a reason that is returned reaches only the debug log.

        Under `backend_priority` NetworkX catches the error and falls back. Its test mode does not.
        """
        reason = limits.reason_to_decline(name, args, kwargs)
        if reason and not os.environ.get("NETWORKX_TEST_BACKEND"):
            raise NotImplementedError(f"lowhop cannot run {name}: {reason}")
        return reason or True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Asked under `backend_priority` only."""
        return limits.reason_to_leave(name, args, kwargs) or True


for _name, (_module, _) in functions().items():
    setattr(Backend, _name, staticmethod(getattr(import_module(f"nx_lowhop.{_module}"), _name)))
