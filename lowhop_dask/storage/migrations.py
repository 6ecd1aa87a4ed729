"""Bring the records of older versions up to the current one.

A step rewrites one type of record from one version to the next. Records are migrated one at a
time, children first, so that a worker can migrate the chunk that it loads.
"""

from collections.abc import Callable
from typing import Any

from lowhop_dask.errors import InputError
from lowhop_dask.storage.schema import VERSIONS, Kind, Record, record


def _labels_in_blocks(saved: Record) -> Record:
    """The one array of labels becomes the only block."""
    labels = saved["labels"]
    return saved if isinstance(labels, range | list) else saved | {"labels": [labels]}


# (kind, version, type of record): the step from that version to the next. Version 2 of the index
# only added records, so it needs none.
STEPS: dict[tuple[Kind, int, str], Callable[[Record], Record]] = {
    ("graph", 1, "graph"): _labels_in_blocks,
    ("index", 2, "index"): _labels_in_blocks,
    ("emulator", 1, "emulator"): _labels_in_blocks,
}


def check_version(kind: Any, version: int, source: object) -> None:
    """Refuse what a later release has written."""
    if version > VERSIONS.get(kind, 0):
        raise InputError(
            f"{source} has format version {version}, which this lowhop cannot read; upgrade it"
        )


def migrate(saved: Record, kind: Kind, version: int) -> Record:
    """One record whose children are current already, as a checked record of the current version."""
    for older in range(version, VERSIONS[kind]):
        if step := STEPS.get((kind, older, saved["type"])):
            saved = step(saved)
    return record(saved["type"], **{key: v for key, v in saved.items() if key != "type"})


def migrate_tree(saved: Any, kind: Kind, version: int) -> Any:
    """`migrate` for a record in this process and all those inside it."""
    if isinstance(saved, list):
        return [migrate_tree(item, kind, version) for item in saved]
    if isinstance(saved, dict):
        fields = {key: migrate_tree(value, kind, version) for key, value in saved.items()}
        return migrate(fields, kind, version)
    return saved
