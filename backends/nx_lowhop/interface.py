"""The object that NetworkX's dispatcher talks to."""

import os
from importlib import import_module
from typing import Any

from nx_lowhop import declining, private
from nx_lowhop.dispatch.race import is_lowhop
from nx_lowhop.info import functions
from nx_lowhop.types import AnyGraph


class Backend:
    """The `networkx.backends` entry point. It also has an attribute for each function."""

    @staticmethod
    def convert_from_nx(graph: AnyGraph, *_: Any, **__: Any) -> AnyGraph:
        """The graph itself. Each call decides whether a conversion pays; see `ledger`."""
        private.keep_out_of_cache(graph)  # again, if another thread has emptied the cache
        return graph

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        """Graphs become NetworkX's. All other results already are."""
        if not is_lowhop(result):
            return result
        from lowhop_dask.adapters import as_networkx

        return as_networkx(result)

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Declines by raising, since a reason that is returned reaches only the debug log.

        Under `backend_priority` NetworkX catches the error and falls back. Its test mode does not.
        """
        private.keep_out_of_cache(args[0] if args else kwargs.get("G"))
        reason = declining.reason_to_decline(name, args, kwargs)
        if reason and not os.environ.get("NETWORKX_TEST_BACKEND"):
            raise NotImplementedError(f"lowhop cannot run {name}: {reason}")
        return reason or True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        """Asked under `backend_priority` only."""
        return declining.reason_to_leave(name, args, kwargs) or True


for _name, (_module, _) in functions().items():
    _function = getattr(import_module(f"nx_lowhop.functions.{_module}"), _name)
    setattr(Backend, _name, staticmethod(_function))
