"""Pickles name classes by their module. This keeps the names that releases have used working."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# A module that is gone, and for each of its classes the one that stands for it now.
_MOVED = {
    "graph.core": {"Graph": "api.graph:Graph"},
    "graph.blocks": {
        "Block": "partition.arcs:ArcChunk",
        "Blocks": "partition.arcs:ArcChunks",
        "Order": "partition.arcs:Order",
    },
    "shortcuts.index": {"ShortcutIndex": "api.index:ShortcutIndex"},
    "shortcuts.contraction": {
        "Remainder": "shortcuts.contract:Remainder",
        "Vertices": "shortcuts.contract:Survivors",
    },
    "emulator.emulator": {"Emulator": "api.emulator:Emulator"},
    "emulator.subemulator": {"Subemulator": "api.emulator:Subemulator"},
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> Any:
        try:
            module, new_name = _MOVED[self.__name__.removeprefix("lowhop_dask.")][name].split(":")
        except KeyError:
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}") from None
        return getattr(import_module(f"lowhop_dask.{module}"), new_name)


def forward_old_modules() -> None:
    """Let the modules that are gone be imported. Nothing is loaded until a class is asked for."""
    for old in _MOVED:
        sys.modules.setdefault(f"lowhop_dask.{old}", _Forwarder(f"lowhop_dask.{old}"))
