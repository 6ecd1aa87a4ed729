"""Pickles name classes by their module. This keeps the names that releases have used working."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any

# A module that is gone: the one that has its classes now, and those that have another name there.
_MOVED: dict[str, tuple[str, dict[str, str]]] = {
    "graph.core": ("api.graph", {}),
    "graph.blocks": ("partition.arcs", {"Block": "ArcChunk", "Blocks": "ArcChunks"}),
    "shortcuts.build": ("shortcuts.construct.build", {}),
    "shortcuts.contraction": ("shortcuts.construct.contract", {"Vertices": "Survivors"}),
    "shortcuts.index": ("api.index", {}),
    "shortcuts.links": ("shortcuts.construct.links", {}),
    "shortcuts.partitioned": ("shortcuts.cluster.partitioned", {}),
    "shortcuts.pieces": ("shortcuts.cluster.pieces", {}),
    "shortcuts.whole": ("shortcuts.query.whole", {}),
    "emulator.emulator": ("api.emulator", {}),
    "emulator.subemulator": ("api.emulator", {}),
}


class _Forwarder(ModuleType):
    def __getattr__(self, name: str) -> Any:
        if not name[:1].isupper():  # tools probe every module for other names, which loads nothing
            raise AttributeError(f"module {self.__name__!r} has no attribute {name!r}")
        module, renamed = _MOVED[self.__name__.removeprefix("lowhop_dask.")]
        return getattr(import_module(f"lowhop_dask.{module}"), renamed.get(name, name))


def forward_old_modules() -> None:
    """Let the modules that are gone be imported. Nothing is loaded until a class is asked for."""
    for old in _MOVED:
        sys.modules.setdefault(f"lowhop_dask.{old}", _Forwarder(f"lowhop_dask.{old}"))
