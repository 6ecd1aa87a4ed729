"""Pickles hold the same versioned records as folders do."""

from typing import Any

from lowhop_dask.runtime.tasks import check_picklable
from lowhop_dask.storage.migrations import check_version, migrate_tree
from lowhop_dask.storage.schema import VERSIONS, Record


def to_state(saved: Record) -> dict[str, Any]:
    """What `__getstate__` returns."""
    _check_local(saved)
    return {"version": VERSIONS[saved["type"]], "record": saved}


def from_state(state: dict[str, Any]) -> Record:
    """The record, in the current version."""
    kind, version = state["record"]["type"], state["version"]
    check_version(kind, version, f"this pickled {kind}")
    return migrate_tree(state["record"], kind, version)


def _check_local(value: object) -> None:
    check_picklable([value])
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            _check_local(item)
